//! Speech on its way to the gateways and the links.

use std::time::Instant;

use shall_engine::{CallId, Engine, Identity};
use shall_media::switch::Batch;

use super::Gateways;
use crate::api::speech;

/// Speech is skipped while this many messages wait for a gateway, so it never crowds out news.
const MAX_BACKLOG: usize = 1024;

impl Gateways {
    pub(crate) fn deliver_audio(&mut self, batch: &Batch) {
        for (call, frame) in CallId::audio_in(batch) {
            let Some(gateway) = self.speech.gateway_of(call).and_then(|id| self.connected.get(&id))
            else {
                self.links.handle_audio(Instant::now(), call, frame);
                continue;
            };
            if gateway.outbox.max_capacity() - gateway.outbox.capacity() < MAX_BACKLOG {
                let _ = gateway.outbox.try_send(speech::write(call, frame));
            }
        }
    }

    /// Lets a call carry speech, if its radio's gateway has asked for that.
    pub(super) fn open_speech(&mut self, engine: &mut Engine, call: CallId, radio: &Identity) {
        let id = self.gateway_of(radio);
        if let Some(gateway) = id.and_then(|id| Some((id, self.connected.get(&id)?.audio?))) {
            self.speech.open(engine, call, radio, gateway);
        }
    }
}
