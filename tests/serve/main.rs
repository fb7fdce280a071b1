//! The real binary, over real loopback sockets.

mod alerts;
mod bad_input;
mod iwf;
mod link;
mod process;
mod start_up;
mod streams;
mod subscriptions;
