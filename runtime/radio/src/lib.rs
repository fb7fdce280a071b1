//! Links to radio software (docs/radio-links.md).
//!
//! A [`Station`] is a link's radio as the engine sees it, and a [`Talker`] holds speech until the
//! floor is granted. Neither has a socket or a clock. Each protocol is a task that has both, and
//! [`Links`] joins the two.

mod links;
pub mod pcm;
mod playout;
mod station;
mod svx;
mod talker;
mod usrp;

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

pub use links::{LinkInput, Links};
use shall_engine::Identity;
use shall_media::speech::Rate;
pub use station::{Signal, Station};
pub use talker::Talker;

const FRAME: Duration = Duration::from_millis(20);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkConfig {
    /// Everyone on the link is this one user to the MCPTT system.
    pub radio: Identity,
    pub group: Identity,
    /// Whether the radio joins the call by itself, as it must to hear a chat group.
    pub joins: bool,
    /// A burst whose end is not signalled is over after this long with no speech.
    pub silence: Duration,
    pub address: SocketAddr,
    pub protocol: Protocol,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Protocol {
    Usrp {
        listen: SocketAddr,
        /// Whether the peer may send from another port than the one it listens on.
        any_port: bool,
    },
    SvxReflector {
        callsign: String,
        key: Secret,
    },
}

impl Protocol {
    fn rate(&self) -> Rate {
        match self {
            Self::Usrp { .. } => Rate::Narrow,
            Self::SvxReflector { .. } => Rate::Wide,
        }
    }
}

/// It cannot be printed.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(String);

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret")
    }
}
