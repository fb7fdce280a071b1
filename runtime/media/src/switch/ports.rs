//! Our ports, and which line a datagram belongs to.
//!
//! A line is known by our port together with the sender's address, so lines share ports. The first
//! pair serves all whose address is known in time and is not there yet. Any other line gets a pair
//! to itself while one is free.

use std::collections::VecDeque;
use std::net::SocketAddr;

use foldhash::HashMap;

use super::LineId;

/// The two things that a line carries. It indexes a [`Pair`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Channel {
    Speech,
    Floor,
}

pub(super) const CHANNELS: [Channel; 2] = [Channel::Speech, Channel::Floor];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pair {
    pub speech: u16,
    pub floor: u16,
}

impl Pair {
    pub(super) fn port(self, channel: Channel) -> u16 {
        match channel {
            Channel::Speech => self.speech,
            Channel::Floor => self.floor,
        }
    }
}

struct Slot {
    pair: Pair,
    lines: usize,
    /// The line that found it free, as long as no other has come.
    sole: Option<LineId>,
}

pub(super) struct Ports {
    slots: Vec<Slot>,
    by_port: HashMap<u16, (usize, Channel)>,
    /// The longest unused comes first, so that the stragglers of an old call meet no new one.
    free: VecDeque<usize>,
    last_shared: usize,
    pub(super) senders: HashMap<(u16, SocketAddr), (LineId, Channel)>,
}

impl Ports {
    pub(super) fn new(pairs: &[Pair]) -> Self {
        let numbered = pairs.iter().enumerate();
        Self {
            slots: pairs.iter().map(|&pair| Slot { pair, lines: 0, sole: None }).collect(),
            by_port: numbered
                .flat_map(|(at, pair)| CHANNELS.map(|channel| (pair.port(channel), (at, channel))))
                .collect(),
            free: (1..pairs.len()).collect(),
            last_shared: 0,
            senders: HashMap::default(),
        }
    }

    pub(super) fn has(&self, port: u16) -> bool {
        self.by_port.contains_key(&port)
    }

    /// Whether `line` can be told from the others on this pair, if it sends from these addresses.
    pub(super) fn suits(&self, pair: Pair, line: LineId, remotes: [Option<SocketAddr>; 2]) -> bool {
        CHANNELS.into_iter().zip(remotes).all(|(channel, remote)| {
            let known = remote.and_then(|remote| self.senders.get(&(pair.port(channel), remote)));
            known.is_none_or(|known| known.0 == line)
        })
    }

    /// `None` only if there are no ports at all.
    pub(super) fn take(
        &mut self,
        line: LineId,
        remotes: [Option<SocketAddr>; 2],
        wants_its_own: bool,
    ) -> Option<Pair> {
        let count = self.slots.len();
        let at = if !wants_its_own && self.suits(self.slots.first()?.pair, line, remotes) {
            0
        } else if let Some(free) = self.free.pop_front() {
            free
        } else {
            let mut turns = (1..=count).map(|step| (self.last_shared + step) % count);
            let suitable = turns.find(|at| self.suits(self.slots[*at].pair, line, remotes));
            self.last_shared = suitable.unwrap_or(0);
            self.last_shared
        };
        let slot = self.slots.get_mut(at)?;
        slot.sole = (at > 0 && slot.lines == 0).then_some(line);
        slot.lines += 1;
        Some(slot.pair)
    }

    pub(super) fn give_back(&mut self, pair: Pair) {
        let Some(&(at, _)) = self.by_port.get(&pair.speech) else { return };
        let slot = &mut self.slots[at];
        (slot.lines, slot.sole) = (slot.lines - 1, None);
        if at > 0 && slot.lines == 0 {
            self.free.push_back(at);
        }
    }

    pub(super) fn sole_line(&self, port: u16) -> Option<(LineId, Channel)> {
        let &(at, channel) = self.by_port.get(&port)?;
        Some((self.slots[at].sole?, channel))
    }
}
