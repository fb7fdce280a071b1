//! A call's speech on its way to a transmitter, which needs a frame every 20 ms with no gaps.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use shall_media::speech::Rate;

use crate::{FRAME, Signal};

/// The jitter that is evened out.
const DELAY: Duration = Duration::from_millis(60);
/// A burst ends after this many frames with no speech. A silent AMR-WB sender sends every eighth.
const MAX_SILENT: u32 = 25;
const MAX_QUEUED: usize = 50;

pub(crate) struct Playout {
    rate: Rate,
    frames: VecDeque<Vec<i16>>,
    /// Set while the transmitter is keyed.
    next: Option<Instant>,
    silent: u32,
    talker_is_done: bool,
}

impl Playout {
    pub(crate) fn new(rate: Rate) -> Self {
        Self { rate, frames: VecDeque::new(), next: None, silent: 0, talker_is_done: false }
    }

    pub(crate) fn push(&mut self, now: Instant, frame: &[i16]) {
        if self.frames.len() == MAX_QUEUED {
            self.frames.pop_front();
        }
        self.frames.push_back(frame.to_vec());
        if self.next.is_none() {
            (self.next, self.talker_is_done) = (Some(now + DELAY), false);
        }
    }

    /// Whether the burst ends as soon as the queue is empty.
    pub(crate) fn set_done(&mut self, done: bool) {
        self.talker_is_done = done;
    }

    pub(crate) fn poll(&mut self, now: Instant) -> Option<Signal> {
        let due = self.next.filter(|due| *due <= now)?;
        self.next = Some(due + FRAME);
        if let Some(frame) = self.frames.pop_front() {
            self.silent = 0;
            return Some(Signal::Speech(frame));
        }
        // If we are late ourselves, speech may be waiting unread: one frame of silence will do.
        (self.next, self.silent) = (Some(now + FRAME), self.silent + 1);
        if self.talker_is_done || self.silent > MAX_SILENT {
            self.next = None;
            return Some(Signal::End);
        }
        Some(Signal::Speech(vec![0; self.rate.frame()]))
    }

    pub(crate) fn poll_timeout(&self) -> Option<Instant> {
        self.next
    }
}
