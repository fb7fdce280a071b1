//! The shell around the engine: sockets, the clock and the configuration.

mod config;
mod log;
mod server;
mod sockets;
mod tcp;

pub use config::{Config, ConfigError, LAB, template};
pub use server::Server;
