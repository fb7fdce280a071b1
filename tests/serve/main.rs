//! The real binary, over real loopback sockets.

mod alerts;
mod api;
mod bad_input;
mod client;
mod clients;
mod console;
mod demo;
mod endurance;
mod gateway;
mod iwf;
mod link;
mod phone;
mod process;
#[cfg(unix)]
mod signals;
mod speech;
mod start_up;
mod store;
mod streams;
mod subscriptions;
mod tls;
