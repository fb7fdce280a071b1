//! The shell around the engine: sockets, the clock, the configuration and the radio API.

mod api;
mod config;
mod log;
mod media;
mod server;
mod sockets;
mod tcp;

pub use api::{HttpConfig, Token};
pub use config::{Config, ConfigError, LAB, SERVER_LAB, template};
pub use server::Server;
