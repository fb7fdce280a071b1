//! Requests that there is no capacity for: a 500 with no transaction (RFC 3261 8.2.7, 21.5.1).

use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use rsip::Method;

use super::{Endpoint, Event, Print, Received, TIMEOUT, Token, server};
use crate::message::{Request, Response};
use crate::routing::Flow;

/// How many refusals are remembered, so that a repeat of the request is not then accepted.
const MAX_REMEMBERED: usize = 65_536;
/// At most one refusal in this long becomes an event. The rest are only counted.
const EVENT_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Excess {
    /// Whether the message in hand is to be refused, if it is a new request outside a dialog.
    is_due: bool,
    ceiling: Option<usize>,
    retry_after: Duration,
    hasher: RandomState,
    refused: HashSet<u64>,
    by_age: VecDeque<(Instant, u64)>,
    count: u64,
    last_event: Option<Instant>,
}

impl Endpoint {
    /// With `ceiling` transactions, dialogs and subscriptions, only requests that end one are taken.
    pub fn set_capacity(&mut self, ceiling: usize, retry_after: Duration) {
        (self.excess.ceiling, self.excess.retry_after) = (Some(ceiling), retry_after);
    }

    /// Like [`Self::handle_message`], but a new request outside a dialog is refused.
    pub fn handle_excess(&mut self, now: Instant, flow: Flow, bytes: Bytes) {
        self.excess.is_due = true;
        self.handle_message(now, flow, bytes);
        self.excess.is_due = false;
    }

    /// How many requests have been refused for want of capacity.
    pub fn excess_count(&self) -> u64 {
        self.excess.count
    }

    /// Gives back a request that belongs to no transaction, unless it has been refused.
    pub(super) fn unless_excess(
        &mut self,
        request: Request,
        key: Print,
        flow: Flow,
    ) -> Option<Request> {
        let load = self.servers.len() + self.clients.len() + self.dialogs.len();
        let (excess, now) = (&mut self.excess, self.now);
        let is_due = excess.is_due && request.headers.tag("To").is_none()
            || excess.ceiling.is_some_and(|ceiling| load + self.subscriptions.len() >= ceiling);
        if !is_due && excess.refused.is_empty()
            || request.is(Method::Bye)
            || request.is(Method::Cancel)
        {
            return Some(request);
        }
        while let Some(&(at, old)) = excess.by_age.front()
            && (now >= at + TIMEOUT || excess.by_age.len() >= MAX_REMEMBERED)
        {
            excess.by_age.pop_front();
            excess.refused.remove(&old);
        }
        let print =
            excess.hasher.hash_one((key, request.headers.top_via().map(|via| via.branch())));
        if is_due && excess.refused.insert(print) {
            excess.by_age.push_back((now, print));
            excess.count += 1;
        } else if !excess.refused.contains(&print) {
            return Some(request);
        }

        let response =
            Response::new(500).with("Retry-After", excess.retry_after.as_secs().to_string());
        let is_event = excess.last_event.is_none_or(|last| now >= last + EVENT_INTERVAL);
        let received = Received { request, flow };
        let response = server::addressed(&response, &received, Token(print));
        self.transmit(self.way_back(flow, server::reply_port(&received)), response);
        if is_event {
            self.excess.last_event = Some(now);
            let (received, cause) = (Rc::new(received), "congested".into());
            self.events.push_back(Event::Settled { id: None, received, status: 500, cause });
        }
        None
    }
}
