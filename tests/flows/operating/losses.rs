//! Calls over a network that loses one packet in ten. With `SHALL_FULL=1` there are 10,000.
//!
//! The MCPTT system is a second SIP endpoint here, since it too must repeat what is lost.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use bytes::Bytes;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use shall_engine::{Census, Engine, Report};
use shall_server::{Config, LAB};
use shall_sip::{
    Deadlines, DialogId, Endpoint, Event, Flow, Message, Method, Request, RequestId, Response,
    Routing,
};

use crate::lab::*;

const LOSS: f64 = 0.1;
/// A call begins each 100 ms, and no transaction outlasts a round of the groups.
const GROUPS: usize = 500;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Happening {
    Call(usize),
    HangUp(DialogId),
    /// A serial number, whether it is for the IWF, and the packet.
    Arrival(u64, bool, Bytes),
}

struct Network {
    iwf: Engine,
    system: Endpoint,
    /// As the IWF sees it.
    flow: Flow,
    now: Instant,
    random: StdRng,
    agenda: Deadlines<Happening>,
    calling: HashMap<RequestId, DialogId>,
    given_up: HashSet<DialogId>,
    outcomes: HashMap<&'static str, usize>,
    sent: u64,
    lost: u64,
}

/// Even groups are prearranged, and odd ones chat.
fn configuration() -> Config {
    let members = format!("{:?}", ["unit1", "unit2", "unit3"].map(id));
    let group = |n: usize| {
        format!(
            "[[group]]\nid = \"sip:g{n}@iwf.example\"\nkind = \"{}\"\nmaximum_duration = \"4h\"\n\
             members = {members}\naffiliated = {members}\n",
            ["prearranged", "chat"][n % 2]
        )
    };
    let groups: String = (0..GROUPS).map(group).collect();
    let policy = "[policy]\nemergency_time_limit = \"20s\"";
    Config::parse("test", format!("{LAB}{groups}{policy}").as_bytes()).unwrap()
}

impl Network {
    fn new() -> Self {
        let (config, now, seeded) = (configuration(), Instant::now(), StdRng::seed_from_u64);
        let routing = config.routing(|_| Some(config.listen[0])).unwrap();
        let flow = routing.peer;
        let back = Routing::through(Flow { local: flow.remote, remote: flow.local, ..flow });
        Self {
            iwf: Engine::new(&shall_rules::RULES, config.engine, routing, now, seeded(1)),
            system: Endpoint::new(back, "mcptt.example".into(), now, seeded(2)),
            flow,
            now,
            random: seeded(3),
            agenda: Deadlines::default(),
            calling: HashMap::new(),
            given_up: HashSet::new(),
            outcomes: HashMap::new(),
            sent: 0,
            lost: 0,
        }
    }

    fn plan(&mut self, happening: Happening, milliseconds: std::ops::Range<u64>) {
        self.agenda.set(happening, self.now + millis(self.random.random_range(milliseconds)));
    }

    /// One call in ten is an emergency, and one in ten is given up at about the time of its answer.
    fn call(&mut self, number: usize) {
        let kind = ["prearranged", "chat"][number % 2];
        let draft = chat("unit1", &format!("g{}", number % GROUPS)).element("session-type", kind);
        let draft = if self.random.random_bool(0.1) { draft.emergency() } else { draft };
        let bytes = draft.addressed(0, self.flow).to_bytes();
        let Ok(Message::Request(mut invite)) = Message::parse(bytes.into()) else { unreachable!() };
        for name in ["Via", "Max-Forwards", "From", "To", "Call-ID", "CSeq", "Content-Length"] {
            invite.headers.remove(name);
        }
        let (request, dialog) = self.system.send(invite, "sip:participating@mcptt.example");
        self.calling.insert(request, dialog.unwrap());
        if self.random.random_bool(0.1) {
            self.given_up.extend(dialog);
            self.plan(Happening::HangUp(dialog.unwrap()), 0..100);
        }
    }

    fn react(&mut self, event: Event) {
        match event {
            Event::Request { id, received, dialog } => {
                let mut ok = Response::new(200);
                if received.request.is(Method::Invite) {
                    ok = ok.with("Content-Type", "application/sdp");
                    ok.body = OFFER.into();
                    // Whoever is called stays for a while, unless the IWF ends the call first.
                    let opened = self.system.dialog_of(id).filter(|_| dialog.is_none());
                    opened
                        .into_iter()
                        .for_each(|leg| self.plan(Happening::HangUp(leg), 2000..6000));
                }
                self.system.respond(id, ok);
            }
            Event::Response { id, response } if response.is_final() => {
                let Some(dialog) = self.calling.remove(&id) else { return };
                let outcome = match response.status {
                    _ if self.given_up.remove(&dialog) => "given up",
                    200 => "answered",
                    408 => "timed out",
                    status => panic!("a call got {status}"),
                };
                *self.outcomes.entry(outcome).or_default() += 1;
                self.plan(Happening::HangUp(dialog), 1000..4000);
            }
            _ => {}
        }
    }

    fn carry(&mut self, bytes: Bytes, to_iwf: bool) {
        self.sent += 1;
        if self.random.random_bool(LOSS) {
            self.lost += 1;
        } else {
            self.plan(Happening::Arrival(self.sent, to_iwf, bytes), 5..50);
        }
    }

    fn run_until(&mut self, end: Instant) {
        let due =
            |own: &Self| [own.agenda.next(), own.iwf.poll_timeout(), own.system.poll_timeout()];
        while let Some(next) = due(self).into_iter().flatten().min().filter(|next| *next <= end) {
            self.now = self.now.max(next);
            self.iwf.handle_timeout(self.now);
            self.system.handle_timeout(self.now);
            match self.agenda.pop_due(self.now) {
                Some(Happening::Call(number)) => self.call(number),
                Some(Happening::HangUp(dialog)) => {
                    self.system.send_in_dialog(dialog, Request::new(Method::Bye, ""));
                }
                Some(Happening::Arrival(_, true, bytes)) => {
                    self.iwf.handle_message(self.now, self.flow, bytes);
                }
                Some(Happening::Arrival(_, false, bytes)) => {
                    self.system.handle_message(self.now, self.system.routing().peer, bytes);
                }
                None => {}
            }
            while let Some(event) = self.system.poll_event() {
                self.react(event);
            }
            while let Some(transmit) = self.system.poll_transmit() {
                self.carry(transmit.bytes, true);
            }
            while let Some(transmit) = self.iwf.poll_transmit() {
                self.carry(transmit.bytes, false);
            }
            self.iwf.poll_media(&mut Default::default());
            while let Some(report) = self.iwf.poll_report() {
                assert!(!matches!(report, Report::Fault(_)), "{report:?}");
            }
        }
    }
}

#[test]
fn calls_with_a_tenth_of_the_packets_lost_all_end_and_leave_nothing_behind() {
    let calls = if std::env::var_os("SHALL_FULL").is_some() { 10_000 } else { 200 };
    let mut network = Network::new();
    let at = |call: usize| millis(100) * call as u32;
    (0..calls).for_each(|call| network.agenda.set(Happening::Call(call), network.now + at(call)));
    // Too soon for a session timer or TNG3 to have cleared up after anybody.
    network.run_until(network.now + at(calls) + secs(120));

    let Network { iwf, system, outcomes, sent, lost, .. } = &network;
    println!("{calls} calls: {outcomes:?}; {lost} of {sent} packets lost");
    assert_eq!(outcomes.values().sum::<usize>(), calls);
    assert!(outcomes.get("timed out").is_none_or(|count| *count <= calls / 1000));
    assert_eq!(iwf.census(), Census::default());
    assert_eq!((system.dialog_count(), system.transaction_count()), (0, 0));
}
