//! Whatever a gateway and a controlling function do, in whatever order, a radio is not left stuck.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use shall_engine::words::{AlertState::*, EmergencyCallState::*, EmergencyGroupState::*};
use shall_engine::words::{PerilCallState::*, PerilGroupState::*};
use shall_engine::{CallId, News, RadioOutput};

use super::scenes::*;

const MIXES: [&[Indication]; 9] = [
    &[],
    ALARM,
    &[Emergency(true)],
    &[Emergency(false)],
    &[Emergency(false), Alert(false)],
    &[Alert(true)],
    &[Alert(false)],
    &[Peril(true)],
    &[Peril(false)],
];

struct Walk {
    scene: Scene,
    random: StdRng,
    /// The IWF's requests that have no answer yet, and the peer's end of the latest call.
    open: Vec<Seen>,
    leg: Option<Leg>,
    /// What the gateway waits for: the outcomes of its orders, and the end of its calls.
    orders: BTreeSet<u64>,
    calls: BTreeSet<CallId>,
    ended: BTreeSet<CallId>,
}

impl Walk {
    fn step(&mut self) {
        let mix = *MIXES.choose(&mut self.random).unwrap();
        let (group, call) = (identity(self.scene.group), self.calls.first().copied());
        let in_call = |method| self.leg.as_ref().map(|leg| leg.request(method).indicating(mix));
        match (self.random.random_range(0..20), call) {
            (0..=4, None) => self.order(Action::CallGroup { group }, mix),
            (0..=4, Some(call)) => self.order(Action::Change { call }, mix),
            (5, _) => self.order(Action::Alert { group }, mix),
            (6, Some(call)) => self.order(Action::End { call }, &[]),
            (7, Some(call)) => self.order(Action::Answer { call }, &[]),
            (7, None) => self.send(Some(self.scene.invitation().indicating(mix))),
            (8, _) => self.send(in_call("INVITE").map(|reinvite| reinvite.sdp(OFFER))),
            (9, _) => {
                self.send(in_call("INFO").map(|i| i.header("Info-Package", "g.3gpp.mcptt-info")))
            }
            (10, _) => self.send(Some(self.scene.notification(mix).originated_by("radio1"))),
            (11, _) if mix.is_empty() => self.send(in_call("BYE")),
            (11 | 12, _) => self.scene.advance(secs(self.random.random_range(1..25))),
            _ => {
                let status = *[200, 200, 200, 403, 491, 302].choose(&mut self.random).unwrap();
                let promises_info = self.random.random_bool(0.4);
                self.respond(status, |response| match (status, promises_info) {
                    (200, true) => response.warning(INFO_PENDING),
                    (302, true) => response
                        .header("Contact", "<sip:other@mcptt.example>")
                        .element("mcptt-request-uri", TRAFFIC),
                    _ => response.indicating(mix),
                });
            }
        }
        self.listen();
    }

    fn order(&mut self, action: Action, mix: &[Indication]) {
        self.orders.insert(self.scene.order("radio1", action, asking(mix)));
    }

    fn send(&mut self, request: Option<Draft>) {
        request.map(|request| self.scene.send(request));
    }

    fn respond(&mut self, status: u16, edit: impl FnOnce(Draft) -> Draft) {
        if self.open.is_empty() {
            return;
        }
        let request = self.open.remove(self.random.random_range(0..self.open.len()));
        let response = edit(Draft::response(&request, status));
        self.scene.send_bytes(&response.to_bytes());
        if status == 200 && request.method() == Some("INVITE") && request.cseq() == 1 {
            self.leg = Some(Lab::leg_answered_by(&request, &response));
        }
    }

    fn listen(&mut self) {
        for seen in self.scene.take_all() {
            match (seen.method(), seen.status()) {
                (None, Some(200)) if seen.sdp().is_some() => drop(self.scene.ack(&seen)),
                (None | Some("ACK"), _) => {}
                _ => self.open.push(seen),
            }
        }
        for output in self.scene.take_outputs() {
            let call = match output {
                RadioOutput::Outcome(outcome) => {
                    assert!(
                        self.orders.remove(&outcome.order) && outcome.status != 500,
                        "{outcome:?}"
                    );
                    outcome.call
                }
                RadioOutput::News(news) if &*news.kind == News::CALL_ENDED => {
                    assert!(self.calls.remove(&news.call.unwrap()), "{news:?}");
                    self.ended.insert(news.call.unwrap());
                    None
                }
                RadioOutput::News(news) => news.call,
            };
            self.calls.extend(call.filter(|call| !self.ended.contains(call)));
        }
    }
}

#[test]
fn every_order_has_its_outcome_and_no_state_stays_pending() {
    for seed in 0..120 {
        let mut walk = Walk {
            scene: Scene::new(BOTH[seed % 2]),
            random: StdRng::seed_from_u64(seed as u64),
            open: Vec::new(),
            leg: None,
            orders: BTreeSet::new(),
            calls: BTreeSet::new(),
            ended: BTreeSet::new(),
        };
        (0..10 + seed % 30).for_each(|_| walk.step());
        // From here on the peer accepts everything, so that a call which is up stays up.
        for _ in 0..20 {
            while !walk.open.is_empty() {
                walk.respond(200, |ok| ok);
                walk.listen();
            }
            walk.scene.advance(secs(5));
            walk.listen();
        }
        let (radio, group) = (identity("radio1"), identity(walk.scene.group));
        let states = walk.scene.engine.radio_states(&radio, &group).unwrap();
        let is_settled = matches!(states.mea, Mea1NoAlert | Mea3EmergencyAlertInitiated)
            && matches!(states.meg, Meg1NoEmergency | Meg2InProgress)
            && matches!(states.mig, Mig1NoImminentPeril | Mig2InProgress)
            && states.megc != Megc2EmergencyCallRequested
            && states.migc != Migc2ImminentPerilCallRequested;
        assert!(is_settled && walk.orders.is_empty(), "seed {seed}: {states:?} {:?}", walk.orders);
        assert_eq!(walk.calls.len(), walk.scene.engine.census().radio_calls, "seed {seed}");
    }
}
