//! A radio's speech on its way into a call: held until the floor is granted, then sent at its
//! own pace. The floor is released when the last of it has left, not when the radio unkeys.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use shall_engine::{Action, CallId, Details, Engine, Identity, Order, OrderId};
use shall_media::speech::Rate;

use crate::FRAME;

/// How much speech is held, and for how long after the last of it came.
const MAX_WAIT: Duration = Duration::from_secs(10);
/// The number of the orders whose outcome nobody needs.
const UNWATCHED: OrderId = OrderId::MAX;

pub(crate) fn order(engine: &mut Engine, now: Instant, radio: &Identity, action: Action) {
    let order = Order { radio: radio.clone(), action, details: Details::default() };
    engine.handle_order(now, UNWATCHED, order);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Floor {
    Unwanted,
    Asked,
    /// With the time at which the next frame may leave.
    Granted(Instant),
}

pub struct Talker {
    rate: Rate,
    floor: Floor,
    unkeyed: bool,
    samples: VecDeque<i16>,
    last_speech: Option<Instant>,
}

impl Talker {
    pub fn new(rate: Rate) -> Self {
        Self {
            rate,
            floor: Floor::Unwanted,
            unkeyed: false,
            samples: VecDeque::new(),
            last_speech: None,
        }
    }

    pub(crate) fn wants_floor(&self) -> bool {
        self.floor != Floor::Unwanted
    }

    /// The radio keys up. False if the floor is still asked for, or held, for its last burst.
    pub fn press(&mut self) -> bool {
        let is_new = !self.wants_floor();
        self.unkeyed = false;
        if is_new {
            self.floor = Floor::Asked;
        }
        is_new
    }

    /// The radio unkeys. True if it wants the floor: [`Self::drive`] then releases that in time.
    pub fn release(&mut self) -> bool {
        self.unkeyed = true;
        self.wants_floor()
    }

    /// Speech counts only between a press and a release. Beyond the limit, the oldest is lost.
    pub fn handle_speech(&mut self, now: Instant, samples: &[i16]) {
        if !self.wants_floor() || self.unkeyed {
            return;
        }
        // Time that passed with nothing to send earns no right to send faster.
        if let Floor::Granted(next) = &mut self.floor
            && self.samples.len() < self.rate.frame()
        {
            *next = now.max(*next);
        }
        self.last_speech = Some(now);
        self.samples.extend(samples);
        let limit = MAX_WAIT.as_secs() as usize * self.rate.hertz() as usize;
        self.samples.drain(..self.samples.len().saturating_sub(limit));
    }

    /// Takes the kind of any news about the call.
    pub fn handle_news(&mut self, now: Instant, kind: &str) {
        match kind {
            "floor-granted" => self.floor = Floor::Granted(now),
            "floor-denied" | "floor-revoked" => self.give_up(),
            _ => {}
        }
    }

    pub(crate) fn give_up(&mut self) {
        *self = Self::new(self.rate);
    }

    /// Sends the frames that are due, and releases the floor after the last.
    pub fn drive(&mut self, engine: &mut Engine, now: Instant, radio: &Identity, call: CallId) {
        while self.poll_timeout().is_some_and(|due| due <= now) {
            match &mut self.floor {
                Floor::Granted(next) if !self.samples.is_empty() => {
                    *next += FRAME;
                    let mut frame = [0; Rate::Wide.frame()];
                    let frame = &mut frame[..self.rate.frame()];
                    frame.fill_with(|| self.samples.pop_front().unwrap_or(0));
                    engine.handle_audio(now, call, self.rate, frame);
                }
                Floor::Asked if !self.unkeyed => self.samples.clear(),
                _ => self.stop(engine, now, radio, call),
            }
        }
        if self.floor == Floor::Asked && self.unkeyed && self.samples.is_empty() {
            self.stop(engine, now, radio, call);
        }
    }

    fn stop(&mut self, engine: &mut Engine, now: Instant, radio: &Identity, call: CallId) {
        self.give_up();
        order(engine, now, radio, Action::Release { call });
    }

    /// When to call [`Self::drive`], besides after each input.
    pub fn poll_timeout(&self) -> Option<Instant> {
        match self.floor {
            Floor::Granted(next) if self.unkeyed || self.samples.len() >= self.rate.frame() => {
                Some(next)
            }
            Floor::Asked if !self.samples.is_empty() => Some(self.last_speech? + MAX_WAIT),
            _ => None,
        }
    }
}
