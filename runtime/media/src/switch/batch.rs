//! What the switch has for its host to send. The buffers are reused, and listeners share bytes.

use std::net::SocketAddr;
use std::ops::Range;

/// More than this waits only if the host has stopped polling.
const MAX_WAITING: usize = 1 << 18;

#[derive(Default)]
pub struct Batch {
    pub(super) bytes: Vec<u8>,
    pub(super) routes: Vec<(SocketAddr, SocketAddr, Range<usize>)>,
    samples: Vec<i16>,
    frames: Vec<(u64, Range<usize>)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Datagram<'a> {
    /// The IP address of the leg's signalling, with the port to send from.
    pub local: SocketAddr,
    pub remote: SocketAddr,
    pub bytes: &'a [u8],
}

impl Batch {
    pub fn datagrams(&self) -> impl Iterator<Item = Datagram<'_>> {
        let routes = self.routes.iter().cloned();
        routes.map(|(local, remote, at)| Datagram { local, remote, bytes: &self.bytes[at] })
    }

    /// Frames of 20 ms for radios, each with the number of its line.
    pub fn audio(&self) -> impl Iterator<Item = (u64, &[i16])> {
        self.frames.iter().map(|(line, at)| (*line, &self.samples[at.clone()]))
    }

    pub fn is_empty(&self) -> bool {
        self.routes.is_empty() && self.frames.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.routes.len() + self.frames.len() >= MAX_WAITING
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.routes.clear();
        self.samples.clear();
        self.frames.clear();
    }

    pub(super) fn write(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> Range<usize> {
        let start = self.bytes.len();
        write(&mut self.bytes);
        start..self.bytes.len()
    }

    pub(super) fn push_audio(&mut self, line: u64, frame: &[i16]) {
        self.frames.push((line, self.samples.len()..self.samples.len() + frame.len()));
        self.samples.extend(frame);
    }
}
