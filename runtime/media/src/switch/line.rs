//! One leg's media: where its far end is, and what has been agreed with it.

use std::cell::Cell;
use std::net::{IpAddr, SocketAddr};
use std::rc::Rc;
use std::time::Instant;

use super::LineId;
use super::ports::{Channel, Pair};
use crate::speech::{Format, Header, Numbering, Rate, Transcoder, amr};

/// What a line shares with its owner, so that neither has to call the other for each packet.
#[derive(Debug, Default)]
pub struct Controls {
    /// Whether its speech goes to the other lines of its room.
    pub talks: Cell<bool>,
    /// Whether its call has been answered. Until then it carries no speech.
    pub live: Cell<bool>,
    /// Whether the owner has been told that speech arrives. Clear it to be told again.
    pub noticed: Cell<bool>,
    pub last_speech: Cell<Option<Instant>>,
    /// The rate at which a radio wants what arrives on it. With none, nothing is decoded.
    pub listens: Cell<Option<Rate>>,
}

/// What never changes about a line.
pub struct Setup<T> {
    pub owner: T,
    /// Random. It names the line to its twin and in [`super::Batch::audio`].
    pub number: u64,
    /// Lines with the same room are one call.
    pub room: usize,
    pub controls: Rc<Controls>,
}

/// The far end of a line, as its description gives it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Remote {
    pub speech: Option<SocketAddr>,
    pub floor: Option<SocketAddr>,
    /// The one IP address from which a first packet may correct those addresses (RFC 7362 4).
    pub latch: Option<IpAddr>,
}

impl Remote {
    pub(super) fn addresses(&self) -> [Option<SocketAddr>; 2] {
        [self.speech, self.floor]
    }
}

/// The outcome of an offer and its answer.
#[derive(Debug, Clone, Default)]
pub struct Agreement {
    /// What the far end may send. We send the first.
    pub formats: Vec<Format>,
    pub has_floor: bool,
    /// Whether the far end sends speech, and whether it wants any.
    pub sends: bool,
    pub receives: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub(super) negotiated: Option<SocketAddr>,
    pub(super) latched: Option<SocketAddr>,
    /// Set until the first packet has come, from either address.
    pub(super) latch: Option<IpAddr>,
}

pub(super) struct Line<T> {
    pub(super) setup: Setup<T>,
    pub(super) agreement: Agreement,
    /// Our side, if the far end is outside the process.
    pub(super) local: Option<(IpAddr, Pair)>,
    pub(super) remote: Remote,
    pub(super) paths: [Path; 2],
    /// The far end, if it is a line of ours.
    pub(super) twin: Option<LineId>,
    /// The line that it is back to back with.
    pub(super) joined: Option<LineId>,
    /// Floor messages that were sent before the far end was known.
    pub(super) early: Vec<Vec<u8>>,
    pub(super) source: Source,
}

/// A line as the origin of speech.
#[derive(Default)]
pub(super) struct Source {
    pub(super) last_packet: Option<Instant>,
    /// The AMR-WB modes that it has used since its last pause.
    pub(super) modes: amr::Modes,
    pub(super) numbering: Numbering,
    pub(super) transcoder: Option<Box<Transcoder>>,
    /// The header that a radio's next samples get.
    pub(super) next: Header,
}

impl<T> Line<T> {
    pub(super) fn new(setup: Setup<T>) -> Self {
        Self {
            setup,
            agreement: Agreement::default(),
            local: None,
            remote: Remote::default(),
            paths: Default::default(),
            twin: None,
            joined: None,
            early: Vec::new(),
            source: Source::default(),
        }
    }

    /// From where and to where a datagram goes.
    pub(super) fn route(&self, channel: Channel) -> Option<(SocketAddr, SocketAddr)> {
        let ((ip, pair), path) = (self.local?, &self.paths[channel as usize]);
        Some((SocketAddr::new(ip, pair.port(channel)), path.latched.or(path.negotiated)?))
    }
}
