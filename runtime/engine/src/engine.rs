//! The engine as its host sees it, and the step from the endpoint's events to the rules'.

mod media;

use std::cell::{Cell, RefCell};

use std::rc::Rc;
use std::time::{Instant, SystemTime};

use bytes::Bytes;
use futures::executor::LocalPool;
use rand::SeedableRng;
use rand::rngs::StdRng;
use shall_bodies::Bodies;
use shall_sip::{
    self as sip, DialogId, Endpoint, Flow, Method, Received, Routing, ServerId, Transmit,
};

use crate::config::Config;
use crate::message::Message;
use crate::node::Node;
use crate::report::{Decision, Report, Visit};
use crate::rulebook::{Event, Rulebook};

pub struct Engine {
    pub(crate) node: Rc<Node>,
    pool: LocalPool,
}

/// How much is in progress. Everything is zero in an engine at rest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Census {
    pub transactions: usize,
    pub dialogs: usize,
    pub sessions: usize,
    /// Those of the calls that we control.
    pub legs: usize,
    pub radio_calls: usize,
    /// Legs of any kind that have media.
    pub media_lines: usize,
    pub subscriptions: usize,
    pub timers: usize,
    pub tasks: usize,
    /// Messages that wait for a response or an ACK.
    pub exchanges: usize,
}

impl Engine {
    /// `config.policy` must have been made for `rules`.
    pub fn new(
        rules: &'static Rulebook,
        config: Config,
        routing: Routing,
        now: Instant,
        mut random: StdRng,
    ) -> Self {
        let (pool, clock) = (LocalPool::new(), Rc::new(Cell::new(now)));

        let agent = config.identities.controlling.host().to_owned();
        let mut endpoint = Endpoint::new(routing, agent, now, StdRng::from_rng(&mut random));
        let own = &config.identities;
        for psi in [&own.controlling, &own.private_call, &own.participating] {
            endpoint.set_own(psi.as_str(), true);
        }
        if config.node == crate::NodeKind::Server {
            endpoint.accept_registrations();
            endpoint.serve_refer();
        }
        let node = Node {
            rules,
            kind: config.node,
            identities: config.identities.into(),
            access: crate::access::Access::new(config.access),
            plane: crate::plane::Plane::new(&config.media),
            media: config.media,
            congested_at: config.congested_at,
            policy: config.policy.into(),
            keys: config.keys,
            directory: RefCell::default(),
            store: Default::default(),
            admission: Default::default(),
            clock,
            random: RefCell::new(random),
            endpoint: RefCell::new(endpoint),
            timers: RefCell::default(),
            spawner: pool.spawner(),
            tasks: Cell::new(0),
            sessions: RefCell::default(),
            legs: RefCell::default(),
            unanswered: RefCell::default(),
            unacknowledged: RefCell::default(),
            sent: RefCell::default(),
            events: RefCell::new(crate::events::Events::new(now)),
            radio: RefCell::default(),
            relays: RefCell::default(),
            floor: Default::default(),
            reports: RefCell::default(),
            history: Default::default(),
            recording: Cell::new(false),
            visits: RefCell::default(),
        };
        node.enrol(config.users, config.groups);
        node.limit_the_endpoint();
        Self { node: Rc::new(node), pool }
    }

    /// Says what the date is at `now`, for the dates in affiliation documents.
    pub fn set_date(&mut self, now: Instant, date: SystemTime) {
        self.node.events.borrow_mut().calendar = (now, date);
    }

    /// Takes one datagram, or one frame of a stream, and runs the rules as far as they can go.
    pub fn handle_message(&mut self, now: Instant, flow: Flow, bytes: Bytes) {
        self.node.clock.set(now);
        self.node.store.note_message(&bytes);
        self.node.endpoint.borrow_mut().handle_message(now, flow, bytes);
        self.settle();
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        self.node.clock.set(now);
        self.node.endpoint.borrow_mut().handle_timeout(now);
        self.settle();
        while let Some((timer, owner)) = self.node.expire_timer() {
            self.node.history.attend_to_timer(&owner);
            self.node.report(Report::Expired { timer, owner: owner.identity() });
            self.node.raise(Event::Expiry { timer, owner });
            self.settle();
        }
    }

    pub fn handle_closed(&mut self, flow: Flow) {
        self.node.endpoint.borrow_mut().handle_closed(flow);
    }

    pub fn handle_unreachable(&mut self, now: Instant, flow: Flow) {
        self.node.clock.set(now);
        self.node.endpoint.borrow_mut().handle_unreachable(now, flow);
        self.settle();
    }

    /// Takes a gateway's order. Its outcome comes from [`Self::poll_radio`], now or later.
    pub fn handle_order(&mut self, now: Instant, id: crate::OrderId, order: crate::Order) {
        self.handle_timeout(now);
        self.node.receive_order(id, order);
        self.settle();
    }

    /// A gateway has begun, or has ceased, to serve a radio. At first none is served.
    pub fn handle_reachable(&mut self, now: Instant, radio: &crate::Identity, reachable: bool) {
        self.handle_timeout(now);
        self.node.set_reachable(radio, reachable);
        self.settle();
    }

    /// What the participating role holds of a radio in a group. `None` if it is no member.
    pub fn radio_states(
        &self,
        radio: &crate::Identity,
        group: &crate::Identity,
    ) -> Option<crate::words::RadioStates> {
        self.node.user(radio)?.states_in(&self.node.group(group)?)
    }

    pub fn poll_radio(&mut self) -> Option<crate::RadioOutput> {
        self.node.next_radio_output()
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.node.next_transmit()
    }

    pub fn poll_report(&mut self) -> Option<Report> {
        self.node.reports.borrow_mut().pop_front()
    }

    /// May be in the past, and then calls for [`Self::handle_timeout`] at once.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let sip = self.node.endpoint.borrow().poll_timeout();
        sip.into_iter().chain(self.node.timers.borrow().next()).min()
    }

    /// From now on, keeps each step that runs for [`Self::take_visits`].
    pub fn record_steps(&mut self) {
        self.node.recording.set(true);
    }

    pub fn take_visits(&mut self) -> Vec<Visit> {
        self.node.visits.take()
    }

    pub fn census(&self) -> Census {
        let (node, endpoint) = (&self.node, self.node.endpoint.borrow());
        Census {
            transactions: endpoint.transaction_count(),
            dialogs: endpoint.dialog_count(),
            sessions: node.sessions.borrow().len(),
            legs: node.legs.borrow().values().filter(|leg| !leg.is_radio_call()).count(),
            media_lines: node.plane.switch.borrow().line_count(),
            radio_calls: node.radio.borrow().call_count(),
            subscriptions: endpoint.subscription_count(),
            timers: node.timers.borrow().len(),
            tasks: node.tasks.get(),
            exchanges: node.unanswered.borrow().len()
                + node.unacknowledged.borrow().len()
                + node.sent.borrow().len(),
        }
    }

    /// Each event's rules run until they end or wait, before the next event is looked at.
    pub(crate) fn settle(&mut self) {
        loop {
            if self.node.tasks.get() > 0 {
                self.pool.run_until_stalled();
            }
            let changed = self.node.events.borrow().changes.borrow_mut().pop_front();
            if let Some(group) = changed {
                self.node.raise(Event::ChangeOfGroup { group });
                continue;
            }
            let event = self.node.endpoint.borrow_mut().poll_event();
            let Some(event) = event else {
                if self.node.poll_floor() || self.node.poll_plane() {
                    continue;
                }
                return self.node.history.rest();
            };
            if let Some(prack) = self.node.handle_event(event) {
                // A rule that waits for the PRACK may answer it. If none does, we do.
                self.pool.run_until_stalled();
                self.node.answer(&prack, sip::Response::new(200), Decision::because("RFC 3262"));
            }
        }
    }
}

impl Node {
    /// Gives back the request if the event was a PRACK.
    fn handle_event(self: &Rc<Self>, event: sip::Event) -> Option<Message> {
        match event {
            sip::Event::Request { id, received, dialog } => {
                self.receive_request(id, received, dialog)
            }
            sip::Event::Prack { id, received, invite } => {
                return Some(self.receive_prack(id, received, invite));
            }
            sip::Event::Ack { invite, ack } => self.receive_ack(invite, ack),
            sip::Event::Response { id, response } => self.receive_response(id, response),
            sip::Event::Settled { id, received, status, cause } => {
                let request = id.and_then(|id| self.unanswered.borrow_mut().remove(&id));
                request.iter().for_each(Message::withdraw);
                request.iter().for_each(|request| self.note_withdrawal(request));
                let (caller, decision) =
                    (request.and_then(|r| r.party()), Decision::because(cause));
                self.report(Report::Answered { received, caller, status, warning: None, decision });
            }
            sip::Event::DialogEnded { dialog, cause } => {
                let dialog = self.legs.borrow().get(&dialog).cloned()?;
                self.history.attend(&dialog);
                self.note_ending(&dialog, None, Some(cause.into()));
                self.detach(&dialog);
                if dialog.established() {
                    let group = dialog.called_group().unwrap_or_else(|| dialog.group());
                    let (user, group) = (dialog.user().into(), group.into());
                    self.report(Report::Lost { user, group, cause });
                }
                self.raise(match dialog.is_radio_call() {
                    true => Event::LossOfARadioCall { dialog },
                    false if dialog.is_relayed() => dialog.relay_loss()?,
                    false => Event::LossOfDialog { dialog },
                });
            }
            sip::Event::Subscription { id, event } => self.handle_subscription(id, event),
            sip::Event::Dropped { flow, cause } => self.report(Report::Dropped { flow, cause }),
        }
        None
    }

    pub(crate) fn raise(self: &Rc<Self>, event: Event) {
        self.run(None, async move |cx| (cx.node.rules.dispatch)(cx, &event).await.map(drop));
    }

    fn receive_request(
        self: &Rc<Self>,
        id: ServerId,
        received: Rc<Received>,
        dialog: Option<DialogId>,
    ) {
        let (sip, method) = (&received.request, received.request.method());
        let leg = dialog.and_then(|dialog| self.legs.borrow().get(&dialog).cloned());
        let (bodies, error) = match Bodies::parse(sip.headers.get("Content-Type"), &sip.body) {
            Ok(bodies) => (bodies, None),
            Err(error) => (Bodies::default(), Some(error)),
        };
        let body = sip.body.clone();
        let request = Message::incoming(id, received, bodies, leg.clone());
        self.unanswered.borrow_mut().insert(id, request.clone());
        // A BYE ends its dialog whatever its body.
        if let Some(error) = error.filter(|_| method != Some(Method::Bye)) {
            return self.refuse(&request, 400, Decision::because(error.to_string()));
        }

        if method != Some(Method::Bye) && !self.unprotect(&request, &body) {
            return;
        }
        if let Some(Err(error)) = (method == Some(Method::Refer)).then(|| request.read_referral()) {
            return self.refuse(&request, 400, Decision::because(error.to_string()));
        }
        self.screen(&request);
        if method == Some(Method::Publish) && !self.complete_publish(&request) {
            return;
        }

        let (asked, subscription) = (request.clone(), self.subscription_of(&request));
        let event = match (method, leg) {
            _ if subscription.is_some() => self.kept(subscription).map(|s| s.event(asked, method)),
            (Some(Method::Refer), _) => Some(Event::Refer { request: asked }),
            (Some(method), Some(leg)) if leg.is_relayed() && method != Method::Message => {
                if method == Method::Bye {
                    self.detach(&leg);
                }
                leg.relay_event(method, asked)
            }
            (Some(Method::Bye), Some(dialog)) if dialog.is_radio_call() => {
                self.detach(&dialog);
                Some(Event::ByeOnARadioCall { request: asked, dialog })
            }
            (Some(Method::Invite), Some(dialog)) if dialog.is_radio_call() => {
                Some(Event::ReInviteOnARadioCall { request: asked, dialog })
            }
            (Some(Method::Info), Some(dialog)) if dialog.is_radio_call() => {
                Some(Event::InfoOnARadioCall { request: asked, dialog })
            }
            (Some(Method::Bye), Some(dialog)) => {
                self.detach(&dialog);
                Some(Event::Bye { request: asked, dialog })
            }
            (Some(Method::Invite), Some(dialog)) => {
                Some(Event::ReInvite { request: asked, dialog })
            }
            (Some(Method::Info), Some(dialog)) => Some(Event::Info { request: asked, dialog }),
            (Some(Method::Update), Some(dialog)) if dialog.is_radio_call() => {
                Some(Event::UpdateOnARadioCall { request: asked, dialog })
            }
            (Some(Method::Update), Some(dialog)) => Some(Event::Update { request: asked, dialog }),
            (Some(Method::Message), _) => Some(Event::Message { request: asked }),
            _ if dialog.is_some() => None,
            (Some(Method::Options), _) => Some(Event::Options { request: asked }),
            (Some(Method::Invite), _) => Some(Event::Invite { request: asked }),
            (Some(Method::Subscribe), _) => Some(Event::Subscribe { request: asked }),
            (Some(Method::Publish), _) => Some(Event::Publish { request: asked }),
            (Some(Method::Register), _) => Some(Event::Register { request: asked }),
            _ => None,
        };
        let is_initial = dialog.is_none() && subscription.is_none();
        if is_initial && self.turns_away(&request) {
            return;
        }
        let first = is_initial.then(|| Event::InitialRequest { request: request.clone() });
        let takes_any_body = matches!(method, Some(Method::Bye | Method::Register));
        let event = event.filter(|_| takes_any_body || !request.has_only_foreign_bodies());
        self.run(Some(request.clone()), async move |cx| {
            for event in first.iter().chain(&event) {
                if (cx.node.rules.dispatch)(cx, event).await? {
                    return Ok(());
                }
            }
            cx.fall_back(&request);
            Ok(())
        });
    }
}
