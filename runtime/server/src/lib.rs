//! The shell around the engine: sockets, the clock, the configuration and the radio API.

mod api;
mod client;
mod config;
mod console;
mod embedded;
mod intake;
mod log;
mod media;
mod server;
mod sockets;
mod store;
mod tcp;
mod tls;
mod udp;

pub use api::{HttpConfig, Token};
pub use client::{ClientSetup, client_id_of};
pub use config::{Config, ConfigError, LAB, SERVER_LAB, template};
pub use embedded::{Heard, Remote};
pub use server::{Reloader, Server};
pub use store::{Sqlite, Store, StoreConfig, StoreError};
