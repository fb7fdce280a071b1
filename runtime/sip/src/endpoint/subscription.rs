//! Subscriptions: what notifier and subscriber share (RFC 6665 4.4). Each has its own dialog.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rsip::Method;

use super::dialog::Path;
use super::inbound::Refusal;
use super::outbound::Outgoing;
use super::{ClientId, Endpoint, Event, Received, RequestId, ServerId, SubscriptionId};
use super::{TIMEOUT, Timer, Token};
use crate::headers::Headers;
use crate::message::{Request, Response};
use crate::routing::Flow;
use crate::syntax;

/// How many requests may wait their turn in one subscription. The oldest makes room.
const MAX_WAITING: usize = 16;
/// The seconds that a SUBSCRIBE with no Expires asks for (RFC 3856 6.4, RFC 4575 3.3).
pub(super) const DEFAULT_EXPIRES: u32 = 3600;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SubscriptionEvent {
    /// It was accepted, refreshed or terminated, and so its subscriber is owed a NOTIFY.
    NotifyDue,
    /// Ours will expire unless a SUBSCRIBE is sent in it.
    RefreshDue,
    /// Comes once for each subscription. Nothing more can be sent in it.
    Ended,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Alarm {
    Expiry,
    Refresh,
    /// Timer N: no NOTIFY has followed our SUBSCRIBE.
    Silence,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Notifier {
        owes_notify: bool,
    },
    /// Until the first NOTIFY, the dialog is open to any fork (RFC 6665 4.4.1).
    Subscriber {
        notified: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Active,
    /// The last NOTIFY has yet to be written, with this reason, or yet to come.
    Ending(&'static str),
    /// The last NOTIFY waits its turn, or waits for our response.
    Over,
}

pub(super) struct Subscription {
    pub(super) side: Side,
    pub(super) phase: Phase,
    tag: Token,
    pub(super) path: Path,
    flow: Flow,
    /// The value of the Event header.
    event: String,
    contact: Option<String>,
    local_cseq: u32,
    pub(super) remote_cseq: Option<u32>,
    pub(super) expires: Option<Instant>,
    /// One request at a time, so that none overtakes another.
    in_flight: Option<ClientId>,
    waiting: VecDeque<Outgoing>,
}

impl Subscription {
    pub(super) fn new(side: Side, tag: Token, path: Path, flow: Flow, opening: &Headers) -> Self {
        Self {
            side,
            phase: Phase::Active,
            tag,
            path,
            flow,
            event: opening.get("Event").unwrap_or_default().to_owned(),
            contact: None,
            local_cseq: 0,
            remote_cseq: None,
            expires: None,
            in_flight: None,
            waiting: VecDeque::new(),
        }
    }

    /// A Contact that the application sets stays in force for the rest of the subscription.
    pub(super) fn add_contact(&mut self, headers: &mut Headers) {
        let given = headers.get("Contact").map(str::to_owned).or(self.contact.take());
        let contact = given.unwrap_or_else(|| format!("<{}>", self.flow.local_uri(None)));
        headers.set("Contact", contact.as_str());
        self.contact = Some(contact);
    }

    fn takes(&self, request: &Request) -> bool {
        let headers = &request.headers;
        let from_peer = self.path.remote_tag.as_deref() == headers.tag("From").or(Some(""));
        let fits = match self.side {
            Side::Notifier { .. } => {
                request.is(Method::Subscribe) && from_peer && self.phase == Phase::Active
            }
            Side::Subscriber { notified } => request.is(Method::Notify) && (from_peer || !notified),
        };
        fits && headers.call_id() == self.path.call_id
    }
}

/// What must be equal in the Event headers of one subscription (RFC 6665 8.2.1).
fn package_and_id(event: &str) -> (&str, Option<&str>) {
    let (package, params) = syntax::value_and_params(event);
    (package, syntax::param(params, "id"))
}

/// RFC 6665 4.1.2.2 and 4.2.2. Any other failure concerns only its transaction.
pub(super) fn ends_subscription(status: u16) -> bool {
    matches!(status, 404 | 405 | 410 | 416 | 480..=485 | 489 | 501 | 604)
}

impl Endpoint {
    /// The subscription that a request came in, or that our 2xx to it has just opened.
    pub fn subscription_of(&self, id: ServerId) -> Option<SubscriptionId> {
        self.servers.get(id)?.subscription
    }

    /// False once either side has begun to end it.
    pub fn is_active(&self, id: SubscriptionId) -> bool {
        self.subscriptions.get(id).is_some_and(|subscription| subscription.phase == Phase::Active)
    }

    /// The flow that the other side last used.
    pub fn subscription_flow(&self, id: SubscriptionId) -> Option<Flow> {
        Some(self.subscriptions.get(id)?.flow)
    }

    pub fn subscription_count(&self) -> usize {
        self.subscriptions.len()
    }

    /// Sends a NOTIFY if we are the notifier, or a SUBSCRIBE if we are the subscriber, as soon as
    /// the request before it has been answered. Event and Subscription-State are added.
    pub fn send_in_subscription(&mut self, id: SubscriptionId, request: Request) -> RequestId {
        let (number, mut outgoing) = self.number(request);
        let now = self.now;
        let subscription = self.subscriptions.get_mut(id);
        let fits = subscription.is_some_and(|subscription| match subscription.side {
            Side::Notifier { .. } => subscription.prepare_notify(&mut outgoing.request, now),
            Side::Subscriber { .. } => subscription.prepare_subscribe(&outgoing.request),
        });
        if !fits {
            self.report(outgoing.id, Response::new(481));
            return number;
        }
        let waiting = &mut self.subscriptions[id].waiting;
        waiting.push_back(outgoing);
        if waiting.len() > MAX_WAITING {
            let oldest = waiting.pop_front().and_then(|oldest| oldest.id);
            self.report(oldest, Response::new(503));
        }
        self.send_next(id);
        number
    }

    /// Tells each of our subscribers to subscribe anew (RFC 6665 4.1.3).
    pub fn deactivate_subscriptions(&mut self) {
        let served = self.subscriptions.iter().filter(|(_, subscription)| {
            matches!(subscription.side, Side::Notifier { .. })
                && subscription.flow.transport != crate::Transport::Internal
        });
        for id in served.map(|(id, _)| id).collect::<Vec<_>>() {
            self.end_subscription(id, "deactivated");
        }
    }

    /// Ends a subscription from either side. `reason` is for a notifier's Subscription-State.
    pub fn end_subscription(&mut self, id: SubscriptionId, reason: &'static str) {
        match self.subscriptions.get_mut(id).filter(|found| found.phase == Phase::Active) {
            Some(subscription @ Subscription { side: Side::Notifier { .. }, .. }) => {
                subscription.phase = Phase::Ending(reason);
                self.owe_notify(id);
            }
            Some(_) => {
                let mut request = Request::new(Method::Subscribe, "");
                request.headers.push("Expires", "0");
                self.send_in_subscription(id, request);
            }
            None => {}
        }
    }

    pub(super) fn open_subscription(&mut self, subscription: Subscription) -> SubscriptionId {
        let tag = subscription.tag;
        let id = self.subscriptions.insert(subscription);
        self.subscriptions_by_tag.insert(tag, id);
        id
    }

    /// Checks a NOTIFY, or a SUBSCRIBE with a To tag, against its subscription.
    pub(super) fn admit_to_subscription(
        &mut self,
        server: ServerId,
        Received { request, flow }: &Received,
    ) -> Result<(), Refusal> {
        let headers = &request.headers;
        let tag = headers.tag("To").and_then(Token::parse);
        let found = tag.and_then(|tag| self.subscriptions_by_tag.get(&tag)).copied();
        let Some(id) = found.filter(|&id| self.subscriptions[id].takes(request)) else {
            return Err(Refusal::new(481, "no such subscription"));
        };
        let subscription = &mut self.subscriptions[id];
        if headers.get("Event").map(package_and_id) != Some(package_and_id(&subscription.event)) {
            return Err(Refusal::new(489, "not the event of this subscription"));
        }
        if request.is(Method::Notify) && headers.get("Subscription-State").is_none() {
            return Err(Refusal::new(400, "missing Subscription-State header"));
        }
        let cseq = headers.cseq().map(|cseq| cseq.0);
        if cseq <= subscription.remote_cseq {
            return Err(Refusal::new(500, "CSeq did not rise"));
        }
        (subscription.remote_cseq, subscription.flow) = (cseq, *flow);
        self.servers[server].subscription = Some(id);
        if request.is(Method::Notify) {
            self.take_notify(id, headers);
        }
        Ok(())
    }

    pub(super) fn send_next(&mut self, id: SubscriptionId) {
        let Some(subscription) = self.subscriptions.get_mut(id) else { return };
        if subscription.in_flight.is_none()
            && subscription.path.remote_tag.is_some()
            && let Some(outgoing) = subscription.waiting.pop_front()
        {
            self.launch_in_subscription(id, outgoing);
        }
    }

    pub(super) fn launch_in_subscription(&mut self, id: SubscriptionId, outgoing: Outgoing) {
        let flow = self.flow_along(&self.subscriptions[id].path, self.subscriptions[id].flow);
        let subscription = &mut self.subscriptions[id];
        subscription.local_cseq += 1;
        let mut request = subscription.path.address(&outgoing.request, subscription.local_cseq);
        request.headers.set("Event", subscription.event.as_str());
        subscription.add_contact(&mut request.headers);
        let is_last = subscription.phase == Phase::Over && subscription.waiting.is_empty();
        let is_subscribe = request.is(Method::Subscribe);
        self.subscriptions[id].in_flight =
            Some(self.open_client(outgoing, request, flow, None, None));
        if is_subscribe {
            self.set_alarm(id, Alarm::Silence, TIMEOUT);
        } else if is_last {
            self.remove_subscription(id);
        }
    }

    /// The final response to a SUBSCRIBE or a NOTIFY of ours.
    pub(super) fn finish_in_subscription(&mut self, client: ClientId, response: Response) {
        let request = self.clients[client].request.clone();
        self.report(self.clients[client].outgoing.id, response.clone());
        let tag = request.headers.tag("From").and_then(Token::parse);
        let Some(&id) = tag.and_then(|tag| self.subscriptions_by_tag.get(&tag)) else { return };
        self.subscriptions[id].in_flight = None;
        if request.is(Method::Subscribe) {
            self.take_answer_to_subscribe(id, &request, &response);
        } else if response.status == 408 || ends_subscription(response.status) {
            self.remove_subscription(id);
        }
        self.send_next(id);
    }

    pub(super) fn set_alarm(&mut self, id: SubscriptionId, alarm: Alarm, after: Duration) {
        self.set_timer(Timer::Subscription(id, alarm), after);
    }

    pub(super) fn ring_alarm(&mut self, id: SubscriptionId, alarm: Alarm) {
        match (self.subscriptions[id].side, alarm) {
            (Side::Notifier { .. }, _) => self.end_subscription(id, "timeout"),
            (_, Alarm::Expiry | Alarm::Silence) => self.remove_subscription(id),
            (_, Alarm::Refresh) if self.is_active(id) => {
                self.announce(id, SubscriptionEvent::RefreshDue);
            }
            (_, Alarm::Refresh) => {}
        }
    }

    pub(super) fn announce(&mut self, id: SubscriptionId, event: SubscriptionEvent) {
        self.events.push_back(Event::Subscription { id, event });
    }

    pub(super) fn remove_subscription(&mut self, id: SubscriptionId) {
        let Some(subscription) = self.subscriptions.remove(id) else { return };
        self.subscriptions_by_tag.remove(&subscription.tag);
        for alarm in [Alarm::Expiry, Alarm::Refresh, Alarm::Silence] {
            self.deadlines.clear(&Timer::Subscription(id, alarm));
        }
        self.announce(id, SubscriptionEvent::Ended);
        for outgoing in subscription.waiting {
            self.report(outgoing.id, Response::new(481));
        }
    }
}
