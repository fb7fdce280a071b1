//! The media of all calls: whose datagram is whose, and where speech and floor messages go.
//!
//! A *line* is the media of one leg, and a *room* is the lines of one call. The far end of a line
//! is an address, or its *twin*: the other end of the same dialog, when both ends are ours.

mod batch;
mod forward;
mod line;
mod ports;

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};
use std::time::Instant;

use foldhash::HashMap;
use slotmap::SlotMap;

pub use self::batch::{Batch, Datagram};
pub use self::line::{Agreement, Controls, Remote, Setup};
use self::line::{Line, Path};
pub use self::ports::Pair;
use self::ports::{CHANNELS, Channel, Ports};
use crate::floor::is_floor_packet;

/// No RTP or floor packet that we take is longer: 240 ms of G.711 fit.
pub const MAX_DATAGRAM: usize = 2048;
const MAX_EARLY: usize = 8;
const MAX_INWARD: usize = 1 << 16;

slotmap::new_key_type! {
    pub struct LineId;
}

/// Why a datagram was dropped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dropped {
    Stranger,
    Malformed,
}

/// Datagrams since the start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    /// RTP packets sent, one for each listener.
    pub forwarded: u64,
    /// Packets of speech that was not to be forwarded.
    pub unheard: u64,
    /// Frames of 20 ms that were encoded, one for each format.
    pub encoded: u64,
    pub from_strangers: u64,
    pub malformed: u64,
}

/// Another line on the same ports has the same far end, so this one carries nothing.
#[derive(Debug, PartialEq, Eq)]
pub struct Clash;

/// `T` is the owner of a line.
pub struct Switch<T> {
    lines: SlotMap<LineId, Line<T>>,
    rooms: HashMap<usize, Vec<LineId>>,
    /// The lines that can be twins, by number.
    inside: HashMap<u64, LineId>,
    ports: Ports,
    out: Batch,
    /// Floor messages on their way to a twin.
    inward: VecDeque<(LineId, Vec<u8>)>,
    noticed: VecDeque<LineId>,
    work: forward::Work,
    counts: Counts,
}

impl<T: Clone> Switch<T> {
    pub fn new(pairs: &[Pair]) -> Self {
        Self {
            lines: SlotMap::default(),
            rooms: HashMap::default(),
            inside: HashMap::default(),
            ports: Ports::new(pairs),
            out: Batch::default(),
            inward: VecDeque::new(),
            noticed: VecDeque::new(),
            work: forward::Work::default(),
            counts: Counts::default(),
        }
    }

    pub fn open(&mut self, setup: Setup<T>) -> LineId {
        let room = self.rooms.entry(setup.room).or_default();
        let id = self.lines.insert(Line::new(setup));
        room.push(id);
        id
    }

    pub fn close(&mut self, id: LineId) {
        self.part(id);
        self.leave_ports(id);
        let Some(Line { setup, .. }) = self.lines.remove(id) else { return };
        self.inside.remove(&setup.number);
        let room = self.rooms.entry(setup.room).or_default();
        room.retain(|other| *other != id);
        if room.is_empty() {
            self.rooms.remove(&setup.room);
        }
    }

    pub fn line_count(&self) -> usize {
        self.lines.len()
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// From where and to where a line's floor messages go.
    pub fn floor_route(&self, id: LineId) -> Option<(SocketAddr, SocketAddr)> {
        self.lines.get(id)?.route(Channel::Floor)
    }

    pub fn has_port(&self, port: u16) -> bool {
        self.ports.has(port)
    }

    /// The ports for a description of ours. `offered` is the far end, if we are answering it.
    /// A line keeps its ports, unless the far end has moved to where another line's is.
    pub fn place(&mut self, id: LineId, ip: IpAddr, offered: Option<Remote>) -> Option<Pair> {
        let remotes = offered.unwrap_or_default().addresses();
        let kept = self.lines.get(id)?.local.map(|(_, pair)| pair);
        let pair = kept.filter(|pair| self.ports.suits(*pair, id, remotes)).or_else(|| {
            self.leave_ports(id);
            self.ports.take(id, remotes, offered.is_none_or(|remote| remote.latch.is_some()))
        })?;
        let line = &mut self.lines[id];
        (line.local, line.twin) = (Some((ip, pair)), None);
        Some(pair)
    }

    /// The far end of this line will be a line of ours. It needs no ports.
    pub fn place_inside(&mut self, id: LineId) {
        self.leave_ports(id);
        if let Some(line) = self.lines.get(id) {
            self.inside.insert(line.setup.number, id);
        }
    }

    pub fn connect(&mut self, id: LineId, remote: Remote, agreed: Agreement) -> Result<(), Clash> {
        let Some(line) = self.lines.get_mut(id) else { return Ok(()) };
        line.agreement = agreed;
        // A description that only repeats the addresses does not open the latch again.
        let Some((_, pair)) = line.local.filter(|_| line.remote != remote) else { return Ok(()) };
        self.forget_remote(id);
        if !self.ports.suits(pair, id, remote.addresses()) {
            return Err(Clash);
        }
        let line = &mut self.lines[id];
        line.remote = remote;
        for (channel, negotiated) in CHANNELS.into_iter().zip(remote.addresses()) {
            line.paths[channel as usize] = Path { negotiated, latched: None, latch: remote.latch };
            let sender = negotiated.map(|address| ((pair.port(channel), address), (id, channel)));
            self.ports.senders.extend(sender);
        }
        self.send_early(id);
        Ok(())
    }

    /// Makes twins of this line and the one with that number.
    pub fn connect_inside(&mut self, id: LineId, number: u64, agreed: Agreement) {
        let twin = self.inside.get(&number).copied().filter(|twin| *twin != id);
        let Some(line) = self.lines.get_mut(id) else { return };
        (line.agreement, line.twin) = (agreed, twin);
        if let Some(twin) = twin {
            self.lines[twin].twin = Some(id);
            self.send_early(id);
            self.send_early(twin);
        }
    }

    /// From now on what arrives on either line leaves on the other, and goes to no room.
    pub fn join(&mut self, first: LineId, second: LineId) {
        self.part(first);
        self.part(second);
        if let Some([one, other]) = self.lines.get_disjoint_mut([first, second]) {
            (one.joined, other.joined) = (Some(second), Some(first));
        }
    }

    pub fn part(&mut self, id: LineId) {
        let other = self.lines.get_mut(id).and_then(|line| line.joined.take());
        if let Some(other) = other.and_then(|other| self.lines.get_mut(other)) {
            other.joined = None;
        }
    }

    /// Takes a datagram that came to one of our ports. Gives the line's owner if it is a floor
    /// message for the owner to read.
    pub fn handle_datagram(
        &mut self,
        now: Instant,
        port: u16,
        from: SocketAddr,
        bytes: &[u8],
    ) -> Result<Option<T>, Dropped> {
        let outcome = match self.identify(port, from, bytes) {
            None => Err(Dropped::Stranger),
            Some(_) if bytes.len() > MAX_DATAGRAM => Err(Dropped::Malformed),
            // RFC 6263 4.1: it keeps a NAT's binding alive.
            Some(_) if bytes.is_empty() => Ok(None),
            // RTCP may share the port (RFC 5761 4). We read none of its reports.
            Some((_, Channel::Speech)) if matches!(bytes, [0x80..0xc0, 192..=223, ..]) => Ok(None),
            Some((id, Channel::Speech)) => self.handle_rtp(now, id, bytes).map(|()| None),
            Some((id, Channel::Floor)) => Ok(self.handle_floor(id, bytes)),
        };
        outcome.inspect_err(|cause| self.count(*cause))
    }

    pub fn count(&mut self, cause: Dropped) {
        match cause {
            Dropped::Stranger => self.counts.from_strangers += 1,
            Dropped::Malformed => self.counts.malformed += 1,
        }
    }

    pub fn send_floor(&mut self, id: LineId, bytes: &[u8]) {
        let Some(line) = self.lines.get_mut(id) else { return };
        match (line.twin, line.route(Channel::Floor)) {
            (Some(twin), _) if self.inward.len() < MAX_INWARD => {
                self.inward.push_back((twin, bytes.to_vec()));
            }
            (None, Some((local, remote))) if !self.out.is_full() => {
                let at = self.out.write(|out| out.extend(bytes));
                self.out.routes.push((local, remote, at));
            }
            (None, None) if line.early.len() < MAX_EARLY => line.early.push(bytes.to_vec()),
            _ => {}
        }
    }

    /// The next floor message that one line of ours has sent to another, with its reader.
    pub fn poll_floor(&mut self) -> Option<(T, Vec<u8>)> {
        // Lines that were joined in a ring would pass a message round for ever.
        for _ in 0..MAX_INWARD {
            let (id, bytes) = self.inward.pop_front()?;
            if let Some(owner) = self.handle_floor(id, &bytes) {
                return Some((owner, bytes));
            }
        }
        self.inward.clear();
        None
    }

    /// The owner of the next line on which speech has been noticed: see [`Controls::noticed`].
    pub fn poll_noticed(&mut self) -> Option<T> {
        let mut ids = std::iter::from_fn(|| self.noticed.pop_front());
        ids.find_map(|id| Some(self.lines.get(id)?.setup.owner.clone()))
    }

    /// Puts all that waits into `batch`, and keeps the buffers that were there.
    pub fn poll_batch(&mut self, batch: &mut Batch) {
        batch.clear();
        std::mem::swap(&mut self.out, batch);
    }

    fn handle_floor(&mut self, id: LineId, bytes: &[u8]) -> Option<T> {
        let line = self.lines.get(id)?;
        match line.joined.filter(|_| is_floor_packet(bytes) && bytes[8..].starts_with(b"MCPT")) {
            Some(other) => self.send_floor(other, bytes),
            None => return Some(line.setup.owner.clone()),
        }
        None
    }

    fn identify(&mut self, port: u16, from: SocketAddr, bytes: &[u8]) -> Option<(LineId, Channel)> {
        if let Some(&(id, channel)) = self.ports.senders.get(&(port, from)) {
            // The address that was negotiated always wins, and shuts the latch.
            let path = &mut self.lines.get_mut(id)?.paths[channel as usize];
            if path.negotiated == Some(from) {
                path.latch = None;
                path.latched.take().map(|latched| self.ports.senders.remove(&(port, latched)));
            }
            return Some((id, channel));
        }
        let (id, channel) = self.ports.sole_line(port)?;
        let path = &mut self.lines.get_mut(id)?.paths[channel as usize];
        let is_sound = match channel {
            Channel::Speech => rtp_types::RtpPacket::parse(bytes).is_ok(),
            Channel::Floor => is_floor_packet(bytes),
        };
        path.latch.take_if(|ip| is_sound && *ip == from.ip())?;
        path.latched = Some(from);
        self.ports.senders.insert((port, from), (id, channel));
        Some((id, channel))
    }

    fn send_early(&mut self, id: LineId) {
        for bytes in std::mem::take(&mut self.lines[id].early) {
            self.send_floor(id, &bytes);
        }
    }

    fn forget_remote(&mut self, id: LineId) {
        let Some(line) = self.lines.get_mut(id) else { return };
        let Some((_, pair)) = line.local else { return };
        line.remote = Remote::default();
        for (channel, path) in CHANNELS.into_iter().zip(std::mem::take(&mut line.paths)) {
            for address in path.negotiated.into_iter().chain(path.latched) {
                self.ports.senders.remove(&(pair.port(channel), address));
            }
        }
    }

    fn leave_ports(&mut self, id: LineId) {
        self.forget_remote(id);
        if let Some((_, pair)) = self.lines.get_mut(id).and_then(|line| line.local.take()) {
            self.ports.give_back(pair);
        }
    }
}
