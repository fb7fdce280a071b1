//! Set-ups in which everything happens in a random order. The lab itself checks that no rule
//! fails, and that nothing is left behind.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;
use super::temporary::joint_lab;

struct Play {
    lab: Lab,
    random: StdRng,
    /// Our INVITEs with no final response, and the IWF's.
    calls: Vec<Draft>,
    invitations: Vec<Seen>,
    legs: Vec<Leg>,
}

impl Play {
    fn call(&mut self, invite: Draft) {
        let edits: [Edit; 4] = [|call| call, |call| call, Draft::emergency, Draft::imminent_peril];
        let invite = edits.choose(&mut self.random).unwrap()(invite);
        self.calls.push(self.lab.send(invite));
    }

    fn act(&mut self, caller: &Draft) {
        let leg = self.legs.choose(&mut self.random).cloned();
        match (self.random.random_range(0..12), leg) {
            (0, _) => self.lab.advance(secs(TNG1 / 2)),
            (1, _) => {
                let user = ["unit1", "unit2", "unit4"].choose(&mut self.random).unwrap();
                self.call(caller.clone().element("mcptt-calling-user-id", &id(user)));
            }
            (2, _) if !self.calls.is_empty() => {
                _ = self.lab.send(self.calls[0].companion("CANCEL"))
            }
            (3, Some(leg)) => _ = self.lab.send(leg.request("BYE")),
            (4, Some(leg)) => self.calls.push(self.lab.send(leg.reinvite().ending_emergency())),
            _ if !self.invitations.is_empty() => {
                let at = self.random.random_range(0..self.invitations.len());
                let status = *[183, 200, 200, 486].choose(&mut self.random).unwrap();
                self.respond(at, status);
            }
            _ => {}
        }
        self.read();
    }

    fn respond(&mut self, at: usize, status: u16) {
        if status == 183 {
            return self.lab.send_bytes(&unconfirmed(&self.invitations[at]).to_bytes());
        }
        let invite = self.invitations.remove(at);
        let response = Draft::response(&invite, status);
        self.lab.send_bytes(&response.to_bytes());
        self.legs.extend((status == 200).then(|| Lab::leg_answered_by(&invite, &response)));
    }

    fn read(&mut self) {
        loop {
            let unread = self.lab.take_all();
            if unread.is_empty() {
                return;
            }
            unread.into_iter().for_each(|seen| self.handle(seen));
        }
    }

    fn handle(&mut self, seen: Seen) {
        let is_its =
            |call: &Draft| ["Call-ID", "CSeq"].iter().all(|h| call.get(h) == seen.header(h));
        match (seen.method(), seen.status(), self.calls.iter().position(is_its)) {
            (_, Some(status @ 200..), Some(at)) => {
                assert_ne!(status, 500, "{}", self.lab.last_decision());
                let call = self.calls.remove(at);
                if status == 200 {
                    self.lab.ack(&seen);
                    self.legs.extend(
                        (call.get("To").is_some_and(|to| !to.contains("tag=")))
                            .then(|| Lab::leg(&call, &seen)),
                    );
                } else {
                    self.lab.send(call.companion("ACK").header("To", &seen.header("To").unwrap()));
                }
            }
            (Some("INVITE"), ..) if !seen.header("To").unwrap().contains("tag=") => {
                self.lab.send_bytes(&Draft::response(&seen, 100).to_bytes());
                self.invitations.push(seen);
            }
            (Some("ACK") | None, ..) => {}
            _ => self.lab.send_bytes(&Draft::response(&seen, 200).to_bytes()),
        }
    }
}

#[test]
fn every_caller_is_answered_and_no_call_is_left_with_one_participant() {
    for seed in 0..160 {
        let required = listing("required", &["unit4"]);
        let keys =
            ["", "minimum_to_start = 2", "without_required = \"abandon\"", "max_participants = 3"];
        let keys = format!("{}{}", if seed % 3 == 0 { "" } else { &required }, keys[seed / 4 % 4]);
        let (lab, first, later) = match seed % 4 {
            0 => (fire_lab(&keys, ""), fire("unit1"), fire("unit1")),
            1 => (joint_lab(&["police"], &keys), group_call("unit1", "joint"), fire("unit1")),
            2 => (regrouped(&keys, ""), from_partner("unit1"), group_call("unit1", TASK_FORCE)),
            _ => (regrouped(&keys, ""), group_call("unit1", TASK_FORCE), from_partner("unit1")),
        };
        let random = StdRng::seed_from_u64(seed as u64);
        let mut play = Play { lab, random, calls: vec![], invitations: vec![], legs: vec![] };
        play.call(first);
        play.read();
        (0..12).for_each(|_| play.act(&later));
        while !play.invitations.is_empty() {
            play.respond(0, 486);
            play.read();
        }
        assert!(play.calls.is_empty(), "seed {seed}: a caller has no answer");
        let census = play.lab.engine.census();
        assert!(census.legs >= 2 * census.sessions, "seed {seed}: {census:?}");
    }
}

on_server! {
    every_caller_is_answered_and_no_call_is_left_with_one_participant,
}
