//! The real binary, over real loopback sockets.

mod alerts;
mod api;
mod bad_input;
mod clients;
mod gateway;
mod iwf;
mod link;
mod phone;
mod process;
mod speech;
mod start_up;
mod streams;
mod subscriptions;
