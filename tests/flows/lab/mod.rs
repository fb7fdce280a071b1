//! The lab IWF under a virtual clock, and the MCPTT system's side of the wire.
//!
//! Users and groups go by their short names: "unit1", "ops". A lab that is dropped checks that
//! the test has looked at every message, lets every timer run out, and checks that nothing is
//! left behind.

#![allow(dead_code, unused_imports, reason = "each test binary uses its own part of the harness")]

mod clients;
mod compose;
mod events;
mod evidence;
mod host;
mod media;
mod nodes;
mod radio;
mod scenes;
mod seen;
mod shapes;

use std::cell::Cell;
use std::collections::HashSet;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::{Duration, Instant};

pub(crate) use clients::*;
pub(crate) use compose::*;
pub(crate) use events::*;
pub(crate) use host::{Disk, Host};
pub(crate) use media::Media;
pub(crate) use nodes::{be_server, is_server, on_server};
pub(crate) use radio::identity;
use rand::SeedableRng;
use rand::rngs::StdRng;
pub(crate) use scenes::*;
pub(crate) use seen::Seen;
use shall_engine::{Census, Engine, Policy, Report, Rulebook};
use shall_server::{Config, LAB, SERVER_LAB};
use shall_sip::{Flow, Transport};
pub(crate) use shapes::*;

pub(crate) const PEER: &str = "127.0.0.1:5070";

pub(crate) fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

pub(crate) fn millis(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub(crate) struct Lab {
    pub(crate) engine: Engine,
    start: Instant,
    now: Instant,
    /// The flow that the test's messages arrive on.
    pub(crate) flow: Flow,
    inbox: Vec<Seen>,
    known: HashSet<Vec<u8>>,
    /// Messages that the IWF has sent before, byte for byte. They do not show in the inbox.
    repeats: Vec<Seen>,
    /// Every message from the IWF, first copies only.
    pub(crate) history: Vec<Seen>,
    pub(crate) reports: Vec<Report>,
    serial: u32,
    gateway: radio::Gateway,
    pub(crate) wire: media::Wire,
}

/// The test's end of a dialog.
#[derive(Clone)]
pub(crate) struct Leg {
    user: String,
    group: String,
    call_id: String,
    ours: String,
    theirs: String,
    target: String,
    cseq: Rc<Cell<u32>>,
}

impl Leg {
    pub(crate) fn request(&self, method: &str) -> Draft {
        self.cseq.set(self.cseq.get() + 1);
        Draft::new(method, &self.target)
            .header("From", &self.ours)
            .header("To", &self.theirs)
            .header("Call-ID", &self.call_id)
            .header("CSeq", &format!("{} {method}", self.cseq.get()))
    }

    /// A re-INVITE with an offer, and with no indication yet.
    pub(crate) fn reinvite(&self) -> Draft {
        self.request("INVITE").for_call(&self.user, &self.group)
    }

    pub(crate) fn call_id(&self) -> &str {
        &self.call_id
    }
}

impl Lab {
    pub(crate) fn new() -> Self {
        Self::configured(str::to_owned)
    }

    /// The lab with these lines added: `[policy]`, `[limits]`, or more users and groups.
    pub(crate) fn with(extra: &str) -> Self {
        Self::configured(|lab| format!("{lab}\n{extra}"))
    }

    pub(crate) fn configured(edit: impl FnOnce(&str) -> String) -> Self {
        evidence::gather();
        let text = nodes::adapted(edit(LAB));
        let mut config = Config::parse("test", text.as_bytes()).unwrap();
        // In most tests nobody talks. T4 would end their calls, and T7 be among their timers.
        if !text.lines().any(|line| line.starts_with("hang_time")) {
            for name in ["hang_time", "floor_idle_interval"] {
                let at = shall_rules::RULES.settings.iter().position(|s| s.name == name);
                config.engine.policy.set(at.unwrap(), shall_engine::SettingValue::None).unwrap();
            }
        }
        Self::start(&shall_rules::RULES, config)
    }

    /// The MCPTT server of `examples/mcptt-server.toml`, in place of the IWF.
    pub(crate) fn server() -> Self {
        Self::server_with("")
    }

    pub(crate) fn server_with(extra: &str) -> Self {
        Self::configured(|_| format!("{SERVER_LAB}\n{extra}"))
    }

    /// The lab's users and groups under other rules.
    pub(crate) fn running(rules: &'static Rulebook) -> Self {
        let mut config = Config::parse("test", LAB.as_bytes()).unwrap();
        config.engine.policy = Policy::defaults(rules);
        Self::start(rules, config)
    }

    fn start(rules: &'static Rulebook, config: Config) -> Self {
        let routing = config.routing(|_| Some(config.listen[0])).unwrap();
        let flow = routing.peer;
        let now = Instant::now();
        Self {
            engine: Engine::new(rules, config.engine, routing, now, StdRng::seed_from_u64(7)),
            start: now,
            now,
            flow,
            inbox: Vec::new(),
            known: HashSet::new(),
            repeats: Vec::new(),
            history: Vec::new(),
            reports: Vec::new(),
            serial: 0,
            gateway: radio::Gateway::default(),
            wire: media::Wire::default(),
        }
    }

    /// From now on the test's messages come from here.
    pub(crate) fn move_to(&mut self, transport: Transport, remote: &str) {
        self.flow = Flow { transport, remote: remote.parse::<SocketAddr>().unwrap(), ..self.flow };
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.engine.handle_message(self.now, self.flow, bytes.to_vec().into());
        self.advance(Duration::ZERO);
    }

    /// Gives the request the headers that it still lacks, without sending it.
    pub(crate) fn address(&mut self, draft: Draft) -> Draft {
        self.serial += 1;
        draft.addressed(self.serial, self.flow)
    }

    /// Gives back the request as it was sent. To send that again is to repeat the packet.
    pub(crate) fn send(&mut self, draft: Draft) -> Draft {
        let sent = self.address(draft);
        self.send_bytes(&sent.to_bytes());
        sent
    }

    pub(crate) fn fail_to_connect(&mut self) {
        self.engine.handle_unreachable(self.now, self.flow);
        self.advance(Duration::ZERO);
    }

    /// Moves the clock on, stopping at each timer.
    pub(crate) fn advance(&mut self, by: Duration) {
        let end = self.now + by;
        self.collect();
        while let Some(due) = self.engine.poll_timeout().filter(|due| *due <= end) {
            self.now = self.now.max(due);
            self.engine.handle_timeout(self.now);
            self.collect();
        }
        self.now = end;
    }

    fn collect(&mut self) {
        while let Some(transmit) = self.engine.poll_transmit() {
            let seen = Seen::new(&transmit, self.now - self.start);
            if self.known.insert(transmit.bytes.to_vec()) {
                self.history.push(seen.clone());
                self.inbox.push(seen);
            } else {
                self.repeats.push(seen);
            }
        }
        std::iter::from_fn(|| self.engine.poll_radio()).for_each(|out| self.gateway.keep(out));
        self.collect_media();
        self.reports.extend(std::iter::from_fn(|| self.engine.poll_report()));
    }

    /// How many milliseconds after the first copy each repeat of `message` was sent.
    pub(crate) fn repeats_of(&self, message: &Seen) -> Vec<u128> {
        let copies = self.repeats.iter().filter(|copy| copy.text == message.text);
        copies.map(|copy| (copy.at - message.at).as_millis()).collect()
    }

    /// Takes the oldest unread message that fits.
    #[track_caller]
    pub(crate) fn take(&mut self, what: &str, fits: impl Fn(&Seen) -> bool) -> Seen {
        match self.inbox.iter().position(fits) {
            Some(at) => self.inbox.remove(at),
            None => panic!("expected {what}, but there is only {:#?}", self.inbox),
        }
    }

    pub(crate) fn take_all(&mut self) -> Vec<Seen> {
        std::mem::take(&mut self.inbox)
    }

    #[track_caller]
    pub(crate) fn expect_nothing(&self) {
        assert!(self.inbox.is_empty(), "did not expect {:#?}", self.inbox);
        assert!(self.gateway.outputs.is_empty(), "did not expect {:#?}", self.gateway.outputs);
    }

    /// The next response to `request`, which must have this status. A refused INVITE gets its ACK.
    #[track_caller]
    pub(crate) fn expect(&mut self, request: &Draft, status: u16) -> Seen {
        let response = self.take(&format!("{status} to {}", request.method()), |seen| {
            seen.status().is_some()
                && ["Call-ID", "CSeq"].iter().all(|name| seen.header(name) == request.get(name))
        });
        assert_eq!(response.status(), Some(status), "{}", response.text);
        if request.method() == "INVITE" && status >= 300 {
            self.send(request.companion("ACK").header("To", &response.header("To").unwrap()));
        }
        response
    }

    /// Sends a request and takes its response.
    #[track_caller]
    pub(crate) fn ask(&mut self, draft: Draft, status: u16) -> Seen {
        let sent = self.send(draft);
        self.expect(&sent, status)
    }

    /// The next request outside a dialog whose `<mcptt-request-uri>` is `user`.
    #[track_caller]
    pub(crate) fn expect_for(&mut self, user: &str, method: &str) -> Seen {
        self.take(&format!("{method} for {user}"), |seen| {
            seen.method() == Some(method) && seen.element("mcptt-request-uri") == Some(id(user))
        })
    }

    #[track_caller]
    pub(crate) fn expect_on(&mut self, leg: &Leg, method: &str) -> Seen {
        self.take(&format!("{method} on the leg of {}", leg.user), |seen| {
            seen.method() == Some(method) && seen.header("Call-ID").as_ref() == Some(&leg.call_id)
        })
    }

    /// Answers a request of the IWF's. An offer gets an answer, and a final response to an INVITE
    /// must get its ACK.
    #[track_caller]
    pub(crate) fn reply(&mut self, request: &Seen, status: u16) -> Draft {
        self.reply_with(request, Draft::response(request, status))
    }

    #[track_caller]
    pub(crate) fn reply_with(&mut self, request: &Seen, response: Draft) -> Draft {
        self.send_bytes(&response.to_bytes());
        if request.method() == Some("INVITE") && response.is_final() {
            self.take("ACK", |seen| {
                seen.method() == Some("ACK") && seen.header("Call-ID") == request.header("Call-ID")
            });
        }
        response
    }

    /// The next MESSAGE for `user`, answered with 200.
    #[track_caller]
    pub(crate) fn notice(&mut self, user: &str) -> Seen {
        let message = self.expect_for(user, "MESSAGE");
        self.reply(&message, 200);
        message
    }

    /// The next request on a leg, answered with 200.
    #[track_caller]
    pub(crate) fn accept_on(&mut self, leg: &Leg, method: &str) -> Seen {
        let request = self.expect_on(leg, method);
        self.reply(&request, 200);
        request
    }

    /// The next INVITE for `user`, answered with 480.
    #[track_caller]
    pub(crate) fn decline(&mut self, user: &str) -> Seen {
        let invite = self.expect_for(user, "INVITE");
        self.reply(&invite, 480);
        invite
    }

    /// Answers an initial INVITE of the IWF's with 200.
    #[track_caller]
    pub(crate) fn pick_up(&mut self, invite: &Seen) -> Leg {
        let response = self.reply(invite, 200);
        Self::leg_answered_by(invite, &response)
    }

    pub(crate) fn leg_answered_by(invite: &Seen, response: &Draft) -> Leg {
        Leg {
            user: invite.element("mcptt-request-uri").unwrap_or_default(),
            group: invite.element("mcptt-calling-group-id").unwrap_or_default(),
            call_id: invite.header("Call-ID").unwrap(),
            ours: response.get("To").unwrap(),
            theirs: invite.header("From").unwrap(),
            target: invite.contact(),
            cseq: Rc::default(),
        }
    }

    /// The dialog that a 183 or a 200 to the test's initial INVITE makes.
    pub(crate) fn leg(invite: &Draft, response: &Seen) -> Leg {
        Leg {
            user: invite.get_element("mcptt-calling-user-id").unwrap_or_default(),
            group: invite.get_element("mcptt-request-uri").unwrap_or_default(),
            call_id: invite.get("Call-ID").unwrap(),
            ours: invite.get("From").unwrap(),
            theirs: response.header("To").unwrap(),
            target: response.contact(),
            cseq: Rc::new(Cell::new(response.cseq())),
        }
    }

    /// Acknowledges a 2xx to an INVITE or a re-INVITE.
    pub(crate) fn ack(&mut self, ok: &Seen) -> Draft {
        let mut ack =
            Draft::new("ACK", &ok.contact()).header("CSeq", &format!("{} ACK", ok.cseq()));
        for name in ["From", "To", "Call-ID"] {
            ack = ack.header(name, &ok.header(name).unwrap());
        }
        self.send(ack)
    }

    /// Acknowledges a reliable provisional response, and takes the 200 for that.
    #[track_caller]
    pub(crate) fn prack(&mut self, leg: &Leg, progress: &Seen) {
        let rack = format!("{} {} INVITE", progress.header("RSeq").expect("RSeq"), progress.cseq());
        self.ask(leg.request("PRACK").header("RAck", &rack), 200);
    }

    /// INVITE, 200, ACK.
    #[track_caller]
    pub(crate) fn call(&mut self, invite: Draft) -> (Leg, Seen) {
        let invite = self.send(invite);
        let ok = self.expect(&invite, 200);
        self.ack(&ok);
        (Self::leg(&invite, &ok), ok)
    }

    /// An ordinary chat call.
    #[track_caller]
    pub(crate) fn join(&mut self, user: &str, group: &str) -> Leg {
        self.call(chat(user, group)).0
    }

    /// re-INVITE, 200, ACK.
    #[track_caller]
    pub(crate) fn change(&mut self, reinvite: Draft) -> Seen {
        let ok = self.ask(reinvite, 200);
        self.ack(&ok);
        ok
    }

    #[track_caller]
    pub(crate) fn hang_up(&mut self, leg: &Leg) {
        self.ask(leg.request("BYE"), 200);
    }

    /// What decided the last final response: a step's name, or else the runtime's cause.
    pub(crate) fn last_decision(&self) -> String {
        let mut decisions = self.reports.iter().filter_map(|report| match report {
            Report::Answered { decision, received, .. } => {
                Some(decision).filter(|_| received.flow.transport != Transport::Internal)
            }
            _ => None,
        });
        let last = decisions.next_back().expect("a request was answered");
        [last.step.map(|step| step.name), last.cause.as_deref()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(": ")
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        self.expect_nothing();
        // The peer falls silent, so that timers end whatever is still going on, affiliations too.
        self.advance(secs(2 * LONGEST));
        assert_eq!(self.engine.census(), Census::default(), "something was left behind");
        let fault = self.reports.iter().find(|report| matches!(report, Report::Fault(_)));
        assert!(fault.is_none(), "a rule failed: {fault:?}");
    }
}
