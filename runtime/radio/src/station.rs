//! A link's radio. A link knows only of speech and its end; this gives the orders that a gateway would.

use std::time::{Duration, Instant};

use shall_engine::{Action, CallId, Details, Engine, News, Order, OrderId, Outcome};
use tracing::warn;

use crate::LinkConfig;
use crate::playout::Playout;
use crate::talker::{Talker, order};

/// The pause before the radio affiliates, or joins its chat call, again.
const RETRY: Duration = Duration::from_secs(5);

/// What passes over a link, in either direction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Signal {
    Speech(Vec<i16>),
    /// The burst is over.
    End,
}

pub struct Station {
    config: LinkConfig,
    /// The number of its call orders. That of its affiliations is the next.
    number: OrderId,
    is_up: bool,
    call: Option<CallId>,
    /// Set while a radio on the link is keyed: when its burst ends, if no more speech comes.
    burst_ends: Option<Instant>,
    /// The floor was denied during this burst, so it is asked for again when it is idle.
    was_denied: bool,
    affiliate_at: Option<Instant>,
    join_at: Option<Instant>,
    talker: Talker,
    playout: Playout,
}

impl Station {
    /// The outcomes of the orders `number` and `number + 1` are for [`Self::handle_outcome`].
    pub fn new(config: LinkConfig, number: OrderId) -> Self {
        let rate = config.protocol.rate();
        Self {
            config,
            number,
            is_up: false,
            call: None,
            burst_ends: None,
            was_denied: false,
            affiliate_at: None,
            join_at: None,
            talker: Talker::new(rate),
            playout: Playout::new(rate),
        }
    }

    pub(crate) fn config(&self) -> &LinkConfig {
        &self.config
    }

    pub(crate) fn is_up(&self) -> bool {
        self.is_up
    }

    pub(crate) fn call(&self) -> Option<CallId> {
        self.call
    }

    /// A link that goes down leaves its call, and with that the floor.
    pub fn handle_link(&mut self, engine: &mut Engine, now: Instant, is_up: bool) {
        *self = Self { is_up, ..Self::new(self.config.clone(), self.number) };
        engine.handle_reachable(now, &self.config.radio, is_up);
        self.affiliate_at = is_up.then_some(now);
        self.join_at = (is_up && self.config.joins).then_some(now);
    }

    pub fn handle_signal(&mut self, engine: &mut Engine, now: Instant, signal: Signal) {
        let Signal::Speech(samples) = signal else { return self.unkey() };
        if self.burst_ends.replace(now + self.config.silence).is_none() {
            self.ask_for_floor(engine, now);
        }
        self.talker.handle_speech(now, &samples);
    }

    /// Takes a frame of the call's speech.
    pub fn handle_audio(&mut self, now: Instant, frame: &[i16]) {
        self.playout.push(now, frame);
    }

    pub fn handle_outcome(&mut self, engine: &mut Engine, now: Instant, outcome: &Outcome) {
        let (radio, cause) = (&self.config.radio, outcome.warning.as_deref());
        let is_call = outcome.order == self.number;
        match outcome.call {
            _ if !self.is_up => {}
            Some(call) if outcome.status < 300 => self.enter(engine, call),
            _ if outcome.status < 300 => {}
            _ if is_call => {
                warn!(%radio, status = outcome.status, cause, "a radio link cannot call its group");
                self.leave(now);
            }
            _ => self.affiliate_at = Some(now + RETRY),
        }
    }

    pub fn handle_news(&mut self, engine: &mut Engine, now: Instant, news: &News) {
        let is_our_group = self.is_up && news.group.as_ref() == Some(&self.config.group);
        match (&*news.kind, news.call) {
            ("deaffiliated", _) if is_our_group => self.affiliate_at = Some(now + RETRY),
            (News::INCOMING_CALL, Some(call)) if is_our_group => {
                self.enter(engine, call);
                order(engine, now, &self.config.radio, Action::Answer { call });
                if self.talker.wants_floor() {
                    order(engine, now, &self.config.radio, Action::Press { call });
                }
            }
            (News::INCOMING_CALL, Some(call)) => {
                order(engine, now, &self.config.radio, Action::Decline { call });
            }
            // The call was ordered over the API, in the radio's name.
            ("call-answered", Some(call)) if is_our_group => self.enter(engine, call),
            (kind, Some(call)) if self.call == Some(call) => {
                self.handle_call_news(engine, now, kind, news.reason.as_deref());
            }
            _ => {}
        }
    }

    fn handle_call_news(
        &mut self,
        engine: &mut Engine,
        now: Instant,
        kind: &str,
        cause: Option<&str>,
    ) {
        let (radio, wanted_floor) = (&self.config.radio, self.talker.wants_floor());
        // No link can tell a radio so, and the log is the only trace.
        if wanted_floor && matches!(kind, "floor-denied" | "floor-revoked" | News::CALL_ENDED) {
            warn!(%radio, news = kind, cause, "speech from a radio link is lost");
        }
        self.talker.handle_news(now, kind);
        match kind {
            News::CALL_ENDED => self.leave(now),
            "floor-granted" if !wanted_floor => drop(self.talker.release()),
            "floor-denied" => self.was_denied = self.burst_ends.is_some(),
            "floor-taken" => self.playout.set_done(false),
            "floor-idle" => {
                self.playout.set_done(true);
                if std::mem::take(&mut self.was_denied) {
                    self.ask_for_floor(engine, now);
                }
            }
            _ => {}
        }
    }

    /// Does what is due, and gives the next thing for the link. Call it after each input.
    pub fn poll(&mut self, engine: &mut Engine, now: Instant) -> Option<Signal> {
        if self.affiliate_at.take_if(|at| *at <= now).is_some() {
            let action = Action::Affiliate { group: self.config.group.clone() };
            self.order(engine, now, self.number + 1, action, Details::default());
        }
        if self.join_at.take_if(|at| *at <= now).is_some() {
            self.call_group(engine, now, None);
        }
        if self.burst_ends.is_some_and(|end| end <= now) {
            self.unkey();
        }
        if let Some(call) = self.call {
            self.talker.drive(engine, now, &self.config.radio, call);
        }
        self.playout.poll(now)
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let talker = self.call.and(self.talker.poll_timeout());
        let all =
            [self.affiliate_at, self.join_at, self.burst_ends, talker, self.playout.poll_timeout()];
        all.into_iter().flatten().min()
    }

    fn unkey(&mut self) {
        (self.burst_ends, self.was_denied) = (None, false);
        self.talker.release();
    }

    fn ask_for_floor(&mut self, engine: &mut Engine, now: Instant) {
        match self.call {
            _ if !self.talker.press() => {}
            Some(call) => order(engine, now, &self.config.radio, Action::Press { call }),
            None => self.call_group(engine, now, Some(true)),
        }
    }

    fn call_group(&mut self, engine: &mut Engine, now: Instant, press: Option<bool>) {
        self.join_at = None;
        let action = Action::CallGroup { group: self.config.group.clone() };
        self.order(engine, now, self.number, action, Details { press, ..Details::default() });
    }

    fn order(
        &self,
        engine: &mut Engine,
        now: Instant,
        id: OrderId,
        action: Action,
        details: Details,
    ) {
        engine.handle_order(now, id, Order { radio: self.config.radio.clone(), action, details });
    }

    fn enter(&mut self, engine: &mut Engine, call: CallId) {
        (self.call, self.join_at) = (Some(call), None);
        engine.set_listening(call, Some(self.config.protocol.rate()));
    }

    /// The rest of a burst begins no new call: a transmitter that is stuck would ring for ever.
    fn leave(&mut self, now: Instant) {
        (self.call, self.was_denied) = (None, false);
        self.talker.give_up();
        self.playout.set_done(true);
        self.join_at = self.config.joins.then(|| now + RETRY);
    }
}
