//! Random presses, releases, joins, leaves and lost packets.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use shall_engine::{Action, CallId, Details};

use super::scenes::*;

const SEEDS: u64 = 30;
const STEPS: usize = 120;
const USERS: [&str; 3] = ["unit1", "unit2", "unit3"];
const OFFERS: [&str; 5] = ["", "mc_priority=5", QUEUEING, IMPLICIT, "mc_implicit_request"];

struct Member {
    party: Party,
    /// What it would think if it had missed nothing.
    was_granted: bool,
    /// What it thinks, having missed some.
    thinks_granted: bool,
}

/// unit4 and radio1 stay in the call of "ops", and the others come and go.
struct Run {
    scene: Scene,
    random: StdRng,
    listener: Party,
    members: [Option<Member>; 3],
    call: CallId,
    radio_talks: bool,
    grants: usize,
}

impl Run {
    fn new(seed: u64) -> Self {
        let mut scene = Scene::new("pre_emptive_floor_priority = 5\nstop_talking = \"6s\"");
        let listener = scene.enters("unit4", "");
        let call = scene.dials("ops", Details::default());
        let (random, members) = (StdRng::seed_from_u64(seed), Default::default());
        Self { scene, random, listener, members, call, radio_talks: false, grants: 0 }
    }

    fn step(&mut self) {
        let Self { scene, random, .. } = self;
        let at = random.random_range(0..USERS.len());
        let offer = OFFERS.choose(random).unwrap();
        let is_lost = random.random_bool(0.2);
        match (&self.members[at], random.random_range(0..24)) {
            (_, 0..3) => scene.advance(millis(random.random_range(0..3000))),
            (_, 3) => scene.radio_presses(self.call),
            (_, 4) => {
                scene.radio_releases(self.call);
                self.radio_talks = false;
            }
            (None, _) => {
                let invite = scene.invite(USERS[at], offer);
                // unit3 is affiliated by its emergency.
                let party = scene.calls_in(if at == 2 { invite.emergency() } else { invite });
                scene.indicator = scene.indicator.or((at == 2).then_some(Indicator::EMERGENCY));
                self.members[at] =
                    Some(Member { party, was_granted: false, thinks_granted: false });
            }
            (Some(member), 5..7) => {
                scene.hang_up(&member.party.leg);
                self.members[at] = None;
            }
            (Some(member), 7) => {
                scene.change(member.party.leg.reinvite().emergency().sdp(&offering(offer)));
                scene.indicator = Some(Indicator::EMERGENCY);
            }
            (Some(_), _) if is_lost => {}
            (Some(member), 8..15) => {
                scene.says(&member.party, floor(Kind::Request).priority(random.random_range(3..7)));
            }
            (Some(member), 15..19) => scene.release(&member.party),
            (Some(member), 19) => drop(scene.speak(&member.party.media)),
            (Some(member), _) if member.thinks_granted => drop(scene.speak(&member.party.media)),
            (Some(member), _) => scene.says(&member.party, floor(Kind::QueuePositionRequest)),
        }
        scene.settle();
        scene.take_outputs();
        self.look();
    }

    fn look(&mut self) {
        for member in self.members.iter_mut().flatten() {
            for message in self.scene.messages(&member.party) {
                if matches!(message.kind, Kind::Granted | Kind::Idle | Kind::Taken) {
                    member.was_granted = message.kind == Kind::Granted;
                    self.grants += usize::from(member.was_granted);
                    if self.random.random_bool(0.8) {
                        member.thinks_granted = member.was_granted;
                    }
                }
            }
        }
        for news in self.scene.floor_news() {
            self.radio_talks = &*news.kind == "floor-granted";
        }
    }

    fn holders(&self) -> usize {
        let members = self.members.iter().flatten();
        members.filter(|member| member.was_granted).count() + usize::from(self.radio_talks)
    }

    /// Everybody speaks at once, and only one who has been granted the floor is heard.
    fn shout(&mut self) {
        for member in self.members.iter().flatten() {
            assert_eq!(self.scene.is_heard(&member.party, &self.listener), member.was_granted);
        }
        self.look();
    }

    /// Nobody sends anything more, not even a release. The floor must come free, for everybody.
    fn finish(&mut self) {
        self.scene.advance(secs(30));
        self.look();
        assert_eq!(self.holders(), 0);
        assert_eq!(self.scene.messages(&self.listener).last().unwrap().kind, Kind::Idle);
        for member in self.members.iter().flatten() {
            self.scene.press(&member.party);
            assert!(self.scene.is_heard(&member.party, &self.listener));
            self.scene.release(&member.party);
        }
        self.scene.floor_news();
        self.scene.radio_presses(self.call);
        self.scene.radio_is_told(&["granted"]);
        self.scene.command("radio1", Action::End { call: self.call }, Details::default(), 200);
        self.scene.settle();
        self.scene.take_outputs();
    }
}

#[test]
fn there_are_never_two_holders_and_the_floor_is_never_stuck() {
    let mut grants = 0;
    for seed in 0..SEEDS {
        println!("seed {seed}");
        let mut run = Run::new(seed);
        for step in 0..STEPS {
            run.step();
            assert!(run.holders() <= 1, "two holders after step {step}");
            if run.random.random_bool(0.1) {
                run.shout();
            }
        }
        run.finish();
        grants += run.grants;
    }
    assert!(grants > 5 * SEEDS as usize, "only {grants} grants");
}
