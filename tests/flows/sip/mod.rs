//! SIP itself, as the RFCs have it, seen through the lab.

mod bad_input;
mod dialogs;
mod offers;
mod publications;
mod routing;
mod session_timers;
mod subscriptions;
mod transactions;
