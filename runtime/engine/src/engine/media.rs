//! The engine's inputs and outputs for speech and floor control.

use std::net::SocketAddr;
use std::time::Instant;

use shall_media::speech::Rate;
use shall_media::switch::{Batch, Counts, Dropped};

use super::Engine;
use crate::CallId;

impl Engine {
    /// Takes a datagram that came to one of the ports of `MediaConfig::ports`.
    pub fn handle_media(
        &mut self,
        now: Instant,
        port: u16,
        from: SocketAddr,
        bytes: &[u8],
    ) -> Result<(), Dropped> {
        self.node.clock.set(now);
        let outcome = self.node.receive_media(port, from, bytes);
        self.settle();
        outcome
    }

    /// Sends a radio's speech in one of its calls, at once. The host paces it.
    pub fn handle_audio(&mut self, now: Instant, call: CallId, rate: Rate, samples: &[i16]) {
        self.node.clock.set(now);
        self.node.receive_audio(call, rate, samples);
        self.settle();
    }

    /// Says at what rate a radio wants to hear a call, if at all. See [`CallId::audio_in`].
    pub fn set_listening(&mut self, call: CallId, rate: Option<Rate>) {
        self.node.set_listening(call, rate);
    }

    /// Replaces the content of `batch` with all the media that waits. Send it after the SIP.
    pub fn poll_media(&mut self, batch: &mut Batch) {
        self.node.plane.switch.borrow_mut().poll_batch(batch);
    }

    pub fn media_counts(&self) -> Counts {
        self.node.plane.switch.borrow().counts()
    }
}
