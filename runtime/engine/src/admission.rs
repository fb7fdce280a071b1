//! Load, and the requests that are turned away before any rule sees them.

use std::cell::Cell;
use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_sip::{Flow, Method, Response, Transport};

use crate::Engine;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::radio::Action;
use crate::report::Decision;

pub(crate) const STORE_FAILS: &str = "the store cannot be written";
pub(crate) const STOPPING: &str = "the server is stopping";

/// The room beyond `congested_at` that emergencies and running calls have.
const HEADROOM: usize = 250_000;

#[derive(Default)]
pub(crate) struct Admission {
    /// The host's measure: messages wait too long to be handled.
    lagging: Cell<bool>,
    pub(crate) stopping: Cell<bool>,
}

impl Node {
    fn retry_after(&self) -> Duration {
        self.policy.borrow().duration("retry_after").unwrap_or(Duration::from_secs(5))
    }

    pub(crate) fn limit_the_endpoint(&self) {
        let ceiling = self.congested_at.saturating_add(HEADROOM);
        self.endpoint.borrow_mut().set_capacity(ceiling, self.retry_after());
    }

    fn has_too_much(&self) -> bool {
        let endpoint = self.endpoint.borrow();
        endpoint.transaction_count() + endpoint.dialog_count() > self.congested_at
    }

    fn refusal(&self, status: u16, cause: &str) -> Response {
        let response = Response::new(status).with("Warning", self.endpoint.borrow().warning(cause));
        response.with("Retry-After", self.retry_after().as_secs().to_string())
    }

    pub(crate) fn store_refusal(&self) -> Response {
        self.refusal(500, STORE_FAILS)
    }

    /// Answers a request outside a dialog that cannot be served now, and says whether it did.
    pub(crate) fn turns_away(&self, request: &Message) -> bool {
        let Some(received) = request.as_incoming().map(|incoming| &incoming.received) else {
            return false;
        };
        self.turns_away_unless_sound(request, || match received.request.method() {
            // One from inside follows from what has been let in, or renews it.
            Some(Method::Publish) => received.flow.transport != Transport::Internal,
            Some(Method::Register) => true,
            Some(Method::Invite) => self.would_affiliate(request),
            _ => false,
        })
    }

    /// The same for an order that is about no call of the radio's.
    pub(crate) fn turns_order_away(&self, order: &Message, action: &Action) -> bool {
        self.turns_away_unless_sound(order, || action.changes_affiliation())
    }

    fn turns_away_unless_sound(&self, request: &Message, stores: impl FnOnce() -> bool) -> bool {
        let (status, cause) = match () {
            () if self.admission.stopping.get() => (503, STOPPING),
            () if self.store.refuses_changes() && stores() => (500, STORE_FAILS),
            () => return false,
        };
        self.answer(request, self.refusal(status, cause), Decision::because(cause));
        true
    }

    /// Whether it is an ordinary call by a member of one of our groups who is not affiliated yet.
    fn would_affiliate(&self, request: &Message) -> bool {
        let content = request.content();
        let element = |name| content.bodies.info.as_ref()?.get(name);
        let is_urgent = ["emergency-ind", "imminentperil-ind", "alert-ind"]
            .into_iter()
            .any(|name| element(name).is_some_and(|value| !matches!(value, "false" | "0")));
        let named = |name| element(name).and_then(Identity::parse);
        let group = named("mcptt-request-uri").and_then(|id| self.group(&id));
        let user = named("mcptt-calling-user-id").and_then(|id| self.user(&id));
        group.zip(user).is_some_and(|(group, user)| {
            // To join a call that is an emergency is to be a part of it.
            let is_ordinary = !is_urgent && !group.emergency() && !group.imminent_peril();
            is_ordinary
                && group.exists()
                && group.has_member(&user.clone().into())
                && !group.affiliated().contains(&user)
        })
    }
}

impl Cx {
    pub fn congested(&self) -> bool {
        self.node.admission.lagging.get() || self.node.has_too_much()
    }
}

impl Engine {
    /// Whether the host is behind with its input. The rules' `congested` is true while it is.
    pub fn set_lagging(&mut self, lagging: bool) {
        self.node.admission.lagging.set(lagging);
    }

    /// Whether more is in progress than `congested_at`.
    pub fn has_too_much(&self) -> bool {
        self.node.has_too_much()
    }

    /// Like [`Self::handle_message`], but a new request outside a dialog gets 500 with Retry-After.
    /// Its body is not read, no rule runs, and it leaves no transaction.
    pub fn handle_excess(&mut self, now: Instant, flow: Flow, bytes: Bytes) {
        self.node.clock.set(now);
        self.node.endpoint.borrow_mut().handle_excess(now, flow, bytes);
        self.settle();
    }

    /// How many requests have been refused in that way, or for want of room.
    pub fn excess_count(&self) -> u64 {
        self.node.endpoint.borrow().excess_count()
    }
}
