//! The speech of gateways that have asked for it: a binary message is a call, and then samples.

use std::collections::HashMap;
use std::time::Instant;

use axum::extract::ws::Message;
use axum::http::StatusCode;
use shall_engine::{Action, CallId, Engine, Identity, News, Order};
use shall_media::speech::Rate;
use shall_radio::{Talker, pcm};
use shall_sip::Deadlines;

use super::gateways::GatewayId;
use super::outcome::Reply;

/// The length of a call as text.
const CALL: usize = 16;

pub(super) fn read(message: &[u8]) -> Result<(CallId, Vec<i16>), Reply> {
    let parts = message.split_at_checked(CALL).and_then(|(call, samples)| {
        Some((str::from_utf8(call).ok()?.parse().ok()?, pcm::read(samples)?))
    });
    let advice = "speech is the 16 characters of a `call`, and then samples of 16 bits";
    parts.ok_or_else(|| Reply::refusal(StatusCode::BAD_REQUEST, advice))
}

pub(super) fn write(call: CallId, frame: &[i16]) -> Message {
    let mut bytes = call.to_string().into_bytes();
    pcm::write(frame, &mut bytes);
    Message::binary(bytes)
}

struct Call {
    radio: Identity,
    gateway: GatewayId,
    talker: Talker,
}

/// The calls that carry speech.
#[derive(Default)]
pub(super) struct Speech {
    calls: HashMap<CallId, Call>,
    deadlines: Deadlines<CallId>,
}

impl Speech {
    /// Does nothing if the call is known.
    pub(super) fn open(
        &mut self,
        engine: &mut Engine,
        call: CallId,
        radio: &Identity,
        (gateway, rate): (GatewayId, Rate),
    ) {
        self.calls.entry(call).or_insert_with(|| {
            engine.set_listening(call, Some(rate));
            Call { radio: radio.clone(), gateway, talker: Talker::new(rate) }
        });
    }

    pub(super) fn close_all(&mut self, gateway: GatewayId) {
        for (id, _) in self.calls.extract_if(|_, call| call.gateway == gateway) {
            self.deadlines.clear(&id);
        }
    }

    pub(super) fn gateway_of(&self, call: CallId) -> Option<GatewayId> {
        Some(self.calls.get(&call)?.gateway)
    }

    pub(super) fn press(&mut self, call: CallId, radio: &Identity) {
        self.talker(call, radio).map(Talker::press);
    }

    /// Gives the call if the order is a release that the talker will give when its speech has left.
    pub(super) fn handle_order(&mut self, engine: &mut Engine, order: &Order) -> Option<CallId> {
        match order.action {
            Action::Press { call } => self.press(call, &order.radio),
            Action::Change { call } if order.details.press == Some(true) => {
                self.press(call, &order.radio)
            }
            Action::Release { call }
                if self.talker(call, &order.radio).is_some_and(Talker::release) =>
            {
                self.drive(engine, Instant::now(), call);
                return Some(call);
            }
            _ => {}
        }
        None
    }

    pub(super) fn handle_news(&mut self, engine: &mut Engine, news: &News) {
        let (Some(id), now) = (news.call, Instant::now()) else { return };
        if &*news.kind == News::CALL_ENDED {
            self.calls.remove(&id);
            self.deadlines.clear(&id);
        } else if let Some(call) = self.calls.get_mut(&id) {
            call.talker.handle_news(now, &news.kind);
            self.drive(engine, now, id);
        }
    }

    /// A gateway can speak only in the calls of its own radios.
    pub(super) fn handle_speech(
        &mut self,
        engine: &mut Engine,
        from: GatewayId,
        id: CallId,
        samples: &[i16],
    ) {
        if let Some(call) = self.calls.get_mut(&id).filter(|call| call.gateway == from) {
            let now = Instant::now();
            call.talker.handle_speech(now, samples);
            self.drive(engine, now, id);
        }
    }

    pub(super) fn handle_timeout(&mut self, engine: &mut Engine, now: Instant) {
        while let Some(call) = self.deadlines.pop_due(now) {
            self.drive(engine, now, call);
        }
    }

    pub(super) fn poll_timeout(&self) -> Option<Instant> {
        self.deadlines.next()
    }

    fn talker(&mut self, call: CallId, radio: &Identity) -> Option<&mut Talker> {
        self.calls.get_mut(&call).filter(|call| call.radio == *radio).map(|call| &mut call.talker)
    }

    fn drive(&mut self, engine: &mut Engine, now: Instant, id: CallId) {
        let Some(call) = self.calls.get_mut(&id) else { return };
        call.talker.drive(engine, now, &call.radio, id);
        match call.talker.poll_timeout() {
            Some(due) => self.deadlines.set(id, due),
            None => self.deadlines.clear(&id),
        }
    }
}
