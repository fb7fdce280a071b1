//! The radio API: orders and news as JSON, over HTTP and WebSocket (docs/radio-api.md).
//!
//! Each connection is a task. The tasks speak to [`Gateways`], which stays with the engine.

mod access;
mod gateways;
mod listener;
mod news;
mod orders;
mod outcome;
mod routes;
mod socket;
mod speech;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::time::Duration;

use shall_engine::history::HistoryLimits;
use tokio::sync::watch;
use tracing::{info, warn};

pub use self::access::Token;
pub(crate) use self::gateways::Gateways;
use crate::console::Console;
use crate::tls::Tls;

/// The size of a request's body, and of a message on a WebSocket.
const MAX_ORDER: usize = 64 << 10;

#[derive(Debug, Clone)]
pub struct HttpConfig {
    /// `None` for [`Self::DEFAULT_ADDRESS`], if that is free.
    pub listen: Option<SocketAddr>,
    pub token: Option<Token>,
    /// Its clones share the certificate.
    pub(crate) tls: Option<watch::Sender<Tls>>,
    pub ping_interval: Duration,
    pub max_connections: usize,
    /// What the console keeps. With no cases, nothing is recorded.
    pub history: HistoryLimits,
}

impl Default for HttpConfig {
    fn default() -> Self {
        let ping_interval = Duration::from_secs(5);
        let history = HistoryLimits::default();
        Self { listen: None, token: None, tls: None, ping_interval, max_connections: 256, history }
    }
}

impl HttpConfig {
    pub const DEFAULT_ADDRESS: SocketAddr =
        SocketAddr::new(std::net::IpAddr::V4(Ipv4Addr::LOCALHOST), 8080);

    /// Connections from now on are shown the certificate of `new`.
    pub(crate) fn renew_certificate(&self, new: &Self) {
        match (&self.tls, &new.tls) {
            (Some(own), Some(new)) => drop(own.send_replace(new.borrow().clone())),
            (None, None) => {}
            _ => warn!("to turn TLS on or off under [http] needs a restart"),
        }
    }

    /// Why the API must not be served like this.
    pub(crate) fn fault(&self) -> Option<String> {
        let exposed = self.listen.filter(|own| !own.ip().is_loopback() && self.token.is_none())?;
        Some(format!(
            "{exposed} is not on loopback, so the radio API needs a token; \
             set `token_file` or `token` under [http]"
        ))
    }
}

/// The API's socket, bound and not yet served.
pub(crate) struct Api {
    config: HttpConfig,
    /// An error if the default address, which nobody asked for, could not be had.
    socket: io::Result<(SocketAddr, tokio::net::TcpListener)>,
}

impl Api {
    pub(crate) fn bind(config: HttpConfig) -> io::Result<Self> {
        if let Some(fault) = config.fault() {
            return Err(io::Error::other(fault));
        }
        let address = config.listen.unwrap_or(HttpConfig::DEFAULT_ADDRESS);
        let socket = TcpListener::bind(address).and_then(|socket| {
            socket.set_nonblocking(true)?;
            Ok((socket.local_addr()?, socket.try_into()?))
        });
        let socket = socket.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen for HTTP on {address}: {error}"))
        });
        match socket {
            Err(error) if config.listen.is_some() => Err(error),
            socket => Ok(Self { config, socket }),
        }
    }

    pub(crate) fn spawn(self, gateways: &Gateways, console: Console) {
        match self.socket {
            Ok((address, socket)) => {
                info!(http = %address, needs_token = self.config.token.is_some(), tls = self.config.tls.is_some(), "serving the radio API");
                let scheme = if self.config.tls.is_some() { "https" } else { "http" };
                info!(url = %format_args!("{scheme}://{address}/"), "serving the console");
                let router = routes::router(&self.config, gateways.mailbox(), console);
                tokio::spawn(listener::serve(
                    socket,
                    router,
                    self.config.max_connections,
                    self.config.tls,
                ));
            }
            Err(error) => {
                warn!("{error}; going on with no radio API; --http names another address")
            }
        }
    }
}
