//! Both sides act at random, and lose and delay what they owe. No request may go unanswered, no
//! rule may fail, and nothing may be left behind.

use std::net::SocketAddr;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::scenes::*;
use crate::lab::*;

struct Play {
    stage: Stage,
    random: StdRng,
    /// The test's requests, and the server's that it has yet to answer.
    sent: Vec<(Draft, SocketAddr)>,
    owed: Vec<Seen>,
    legs: Vec<(Leg, SocketAddr)>,
    lines: Vec<Line>,
}

fn is_response_to(seen: &Seen, request: &Draft) -> bool {
    let fits = |name: &&str| seen.header(name) == request.get(name);
    seen.status() >= Some(200) && ["Call-ID", "CSeq"].iter().all(fits)
}

impl Play {
    fn at(&mut self, address: SocketAddr) -> &mut Lab {
        self.stage.lab.flow.remote = address;
        &mut self.stage.lab
    }

    fn send(&mut self, request: Draft, from: SocketAddr) {
        let edits: [Edit; 3] = [|request| request, |request| request, Draft::emergency];
        let is_invite = request.method() == "INVITE";
        let request =
            if is_invite { edits.choose(&mut self.random).unwrap()(request) } else { request };
        let sent = self.at(from).send(request);
        self.sent.push((sent, from));
    }

    fn answer(&mut self) {
        let request = self.owed.swap_remove(self.random.random_range(0..self.owed.len()));
        let status =
            *[100, 180, 200, 200, 200, 200, 302, 403, 481, 491].choose(&mut self.random).unwrap();
        let response = match status {
            302 => redirection(&request),
            200 if request.flow.remote.port() == 5060 => success(&request),
            _ => Draft::response(&request, status),
        };
        self.at(request.flow.remote).send_bytes(&response.to_bytes());
        if status < 200 {
            self.owed.push(request);
        } else if status == 200 && request.method() == Some("INVITE") && request.cseq() == 1 {
            self.legs.push((Lab::leg_answered_by(&request, &response), request.flow.remote));
        }
    }

    fn act(&mut self) {
        let (client, peer) = (self.stage.unit1.address, self.stage.peer().flow.remote);
        let kind = *KINDS.choose(&mut self.random).unwrap();
        let line = self.lines.last().cloned();
        let leg = self.legs.iter().rev().take(3).nth(self.random.random_range(0..3)).cloned();
        match (self.random.random_range(0..16), line, leg) {
            (0, ..) => self.send(self.stage.invite(kind), client),
            (1, ..) => self.send(invitation(kind), peer),
            (2, ..) => self.send(invitation(kind).header("Answer-Mode", "Manual"), peer),
            (3, None, _) => self.send(self.stage.establishment(), client),
            (3, Some(line), _) => self.send(self.stage.refer(&line, kind), client),
            (4, Some(line), _) => self.send(self.stage.leaving(&line, &line.ok.contact()), client),
            (5, Some(line), _) => {
                let (media, code) =
                    (self.stage.lab.media(&line.ok), self.random.random_range(0..2));
                // The session may be over, and its port closed.
                let _ = self.stage.lab.send_datagram(
                    media.floor_port,
                    media.floor_from,
                    &acknowledge(code),
                );
            }
            (6, _, Some((leg, from))) => {
                self.lines.retain(|line| line.leg.call_id() != leg.call_id());
                self.send(leg.request("BYE"), from);
            }
            (7 | 8, _, Some((leg, from))) => self.send(leg.request("INVITE").sdp(OFFER), from),
            (9, ..) => {
                let invite = self.sent.iter().rfind(|sent| sent.0.method() == "INVITE").cloned();
                invite
                    .into_iter()
                    .for_each(|(sent, from)| drop(self.at(from).send(sent.companion("CANCEL"))));
            }
            (10, ..) => self.stage.lab.advance(millis(self.random.random_range(0..9000))),
            _ if !self.owed.is_empty() => self.answer(),
            _ => {}
        }
    }

    fn read(&mut self) {
        for seen in self.stage.lab.take_all() {
            let invite = self.sent.iter().find(|sent| is_response_to(&seen, &sent.0)).cloned();
            match invite.filter(|sent| sent.0.method() == "INVITE" && seen.status() == Some(200)) {
                Some((sent, from)) if self.random.random_ratio(7, 8) => {
                    self.at(from).ack(&seen);
                    if sent.get("To").is_some_and(|to| !to.contains("tag=")) {
                        let leg = Lab::leg(&sent, &seen);
                        self.legs.push((leg.clone(), from));
                        if seen.contact().starts_with("sip:pre-established") {
                            self.lines.push(Line { leg, ok: seen });
                        }
                    }
                }
                _ if seen.method().is_some_and(|method| method != "ACK") => self.owed.push(seen),
                _ => {}
            }
        }
    }
}

#[test]
fn neither_leg_ever_hangs() {
    for seed in 0..40 {
        let (stage, random) = (Stage::new(), StdRng::seed_from_u64(seed));
        let mut play =
            Play { stage, random, sent: vec![], owed: vec![], legs: vec![], lines: vec![] };
        for _ in 0..80 {
            play.act();
            play.read();
        }
        // An INVITE rings for three minutes, and its CANCEL waits for 32 seconds.
        play.stage.lab.advance(secs(300));
        play.stage.lab.take_all();
        for (request, _) in &play.sent {
            let is_answered =
                play.stage.lab.history.iter().any(|seen| is_response_to(seen, request));
            assert!(is_answered, "seed {seed}: {}", String::from_utf8_lossy(&request.to_bytes()));
        }
    }
}
