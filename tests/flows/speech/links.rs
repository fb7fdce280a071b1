//! A radio link's station, between a link that the test plays and the engine.

use std::time::Duration;

use shall_engine::RadioOutput;
use shall_media::floor::{FloorKind as Kind, FloorMessage, Packet};
use shall_radio::{LinkConfig, Protocol, Signal, Station};

use crate::lab::*;

const ORDERS: u64 = 1 << 40;

struct Rig {
    lab: Lab,
    station: Station,
    /// What the link has been given to transmit.
    transmitted: Vec<Signal>,
    spoken: u8,
}

/// In A-law, so that a frame's number can be read from any byte of its packet.
fn alaw() -> String {
    OFFER.replace("97 0", "8")
}

/// The samples whose A-law code is `number`, for a number below 32 (G.711 table 1a).
fn frame(number: u8) -> Vec<i16> {
    vec![16 * i16::from(number % 32) + 8; 160]
}

impl Rig {
    fn new(group: &str) -> Self {
        let address = "192.0.2.1:32001".parse().unwrap();
        let config = LinkConfig {
            radio: identity("radio1"),
            group: identity(group),
            joins: group == "ops",
            silence: millis(500),
            address,
            protocol: Protocol::Usrp { listen: address, any_port: false },
        };
        let lab = Lab::configured(|lab| lab.replace("\"AMR-WB\", \"PCMU\", \"PCMA\"", "\"PCMA\""));
        let station = Station::new(config, ORDERS);
        let mut rig = Self { lab, station, transmitted: Vec::new(), spoken: 0 };
        rig.set_link(true);
        rig
    }

    /// The link's radio and unit1 in the chat call.
    fn with_unit() -> (Self, Leg, Media) {
        let mut rig = Self::new("ops");
        let (leg, ok) = rig.lab.call(chat("unit1", "ops").sdp(&alaw()));
        let media = rig.lab.media(&ok);
        rig.floor(&media);
        (rig, leg, media)
    }

    fn set_link(&mut self, is_up: bool) {
        let now = self.lab.now();
        self.station.handle_link(&mut self.lab.engine, now, is_up);
        self.settle();
    }

    fn settle(&mut self) {
        let (lab, station) = (&mut self.lab, &mut self.station);
        let now = lab.now();
        loop {
            self.transmitted.extend(std::iter::from_fn(|| station.poll(&mut lab.engine, now)));
            lab.advance(secs(0));
            lab.wire.audio.drain(..).for_each(|(_, frame)| station.handle_audio(now, &frame));
            let mut outputs = lab.take_outputs();
            outputs.extend(lab.floor_news().into_iter().map(|news| RadioOutput::News(news.into())));
            if outputs.is_empty() {
                return;
            }
            for output in outputs {
                match output {
                    RadioOutput::News(news) => station.handle_news(&mut lab.engine, now, &news),
                    RadioOutput::Outcome(outcome) if outcome.order / 2 == ORDERS / 2 => {
                        station.handle_outcome(&mut lab.engine, now, &outcome);
                    }
                    RadioOutput::Outcome(_) => {}
                }
            }
        }
    }

    /// The station is woken only when it asks to be.
    fn wait(&mut self, time: Duration) {
        let end = self.lab.now() + time;
        loop {
            self.settle();
            let due = self.station.poll_timeout().into_iter().chain(self.lab.engine.poll_timeout());
            let next = due.fold(end, Ord::min);
            self.lab.advance(next - self.lab.now());
            if next == end {
                return self.settle();
            }
        }
    }

    fn signal(&mut self, signal: Signal) {
        let now = self.lab.now();
        self.station.handle_signal(&mut self.lab.engine, now, signal);
        self.settle();
    }

    /// Numbered frames, in real time.
    fn talk(&mut self, frames: usize) {
        for _ in 0..frames {
            self.signal(Signal::Speech(frame(self.spoken)));
            self.spoken = self.spoken.wrapping_add(1);
            self.wait(millis(20));
        }
    }

    fn frames_at(&mut self, media: &Media) -> Vec<u8> {
        self.lab.take_speech(media).iter().map(|packet| packet[12] ^ 0xd5).collect()
    }

    fn floor(&mut self, media: &Media) -> Vec<Kind> {
        self.settle();
        let packets =
            self.lab.take_floor(media).into_iter().flat_map(|d| Packet::parse_all(&d).unwrap());
        let kind =
            |packet| if let Packet::Floor(message) = packet { Some(message.kind) } else { None };
        let mut kinds: Vec<_> = packets.filter_map(kind).collect();
        kinds.dedup();
        kinds
    }

    fn say(&mut self, media: &Media, kind: Kind) {
        self.lab.send_floor(media, &FloorMessage::new(kind).write());
        self.settle();
    }

    fn unit_talks(&mut self, media: &Media, number: u8) {
        let packet = [&[0x80, 8, 0, number, 0, 0, 0, 0, 0, 0, 0, 7][..], &[number ^ 0xd5; 160]];
        self.lab.send_datagram(media.speech_port, media.speech_from, &packet.concat()).unwrap();
        self.wait(millis(20));
    }

    fn pick_up(&mut self, user: &str) -> Media {
        let invite = self.lab.expect_for(user, "INVITE");
        self.lab.reply_with(&invite, Draft::response(&invite, 200).sdp(&alaw()));
        self.settle();
        self.lab.media(&invite)
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.set_link(false);
            self.lab.take_all();
        }
    }
}

#[test]
fn a_radio_that_keys_up_starts_the_call_and_no_word_is_lost_while_it_rings() {
    let mut rig = Rig::new("fire");
    rig.talk(25);
    let unit = rig.pick_up("unit1");
    assert_eq!((rig.floor(&unit), rig.frames_at(&unit)), (vec![Kind::Taken], vec![0]));
    rig.talk(5);
    rig.signal(Signal::End);
    assert_eq!((rig.floor(&unit), rig.frames_at(&unit)), (vec![], (1..6).collect()));
    rig.wait(millis(500));
    assert_eq!((rig.floor(&unit), rig.frames_at(&unit)), (vec![Kind::Idle], (6..30).collect()));
}

#[test]
fn a_burst_that_is_over_before_the_answer_is_sent_unless_it_has_waited_ten_seconds() {
    for (waits, frames) in [(9, 10), (11, 0)] {
        let mut rig = Rig::new("fire");
        rig.talk(10);
        rig.signal(Signal::End);
        rig.wait(secs(waits));
        let unit = rig.pick_up("unit1");
        rig.wait(millis(300));
        assert_eq!(rig.frames_at(&unit), Vec::from_iter(0..frames));
        assert_eq!(rig.floor(&unit).last(), Some(&Kind::Idle));
    }
}

#[test]
fn a_radio_in_a_group_of_the_mcptt_system_waits_for_its_floor_server() {
    let mut rig = Rig::new("police");
    rig.talk(3);
    let server = rig.pick_up("police");
    rig.talk(2);
    assert_eq!(rig.frames_at(&server), [0; 0]);
    rig.say(&server, Kind::Granted);
    rig.floor(&server);
    rig.signal(Signal::End);
    rig.wait(millis(100));
    assert_eq!(
        (rig.frames_at(&server), rig.floor(&server)),
        ((0..5).collect(), vec![Kind::Release])
    );
}

#[test]
fn a_burst_whose_end_is_lost_ends_on_silence() {
    let (mut rig, _, unit) = Rig::with_unit();
    rig.talk(3);
    rig.wait(millis(460));
    assert_eq!(rig.floor(&unit), [Kind::Taken]);
    rig.wait(millis(20));
    assert_eq!(rig.floor(&unit), [Kind::Idle]);
}

#[test]
fn a_link_that_drops_gives_up_the_floor_and_joins_again_when_it_is_back() {
    let (mut rig, _, unit) = Rig::with_unit();
    rig.lab.call(chat("unit2", "ops").sdp(&alaw()));
    rig.talk(2);
    rig.set_link(false);
    assert_eq!(rig.floor(&unit), [Kind::Taken, Kind::Idle]);
    rig.set_link(true);
    assert_eq!((rig.lab.engine.census().radio_calls, rig.floor(&unit)), (1, vec![]));
}

#[test]
fn a_radio_that_is_queued_is_heard_from_its_first_word() {
    let (mut rig, _, unit) = Rig::with_unit();
    rig.say(&unit, Kind::Request);
    rig.talk(5);
    assert_eq!(rig.floor(&unit), [Kind::Granted]);
    rig.say(&unit, Kind::Release);
    rig.talk(2);
    assert_eq!(rig.floor(&unit).last(), Some(&Kind::Taken));
    rig.wait(millis(200));
    assert_eq!(rig.frames_at(&unit), Vec::from_iter(0..7));
}

#[test]
fn a_radio_that_is_denied_asks_again_when_the_floor_is_idle_if_it_is_still_keyed() {
    for is_keyed in [true, false] {
        let mut rig = Rig::new("police");
        rig.talk(1);
        let server = rig.pick_up("police");
        rig.say(&server, Kind::Deny);
        rig.talk(4);
        if !is_keyed {
            rig.signal(Signal::End);
        }
        rig.floor(&server);
        rig.say(&server, Kind::Idle);
        assert_eq!(rig.floor(&server).contains(&Kind::Request), is_keyed);
        rig.talk(2);
        rig.say(&server, Kind::Granted);
        rig.wait(millis(100));
        assert_eq!(rig.frames_at(&server), [5, 6]);
    }
}

#[test]
fn a_stuck_transmitter_loses_the_floor_and_does_not_get_it_back_until_it_unkeys() {
    let (mut rig, _, unit) = Rig::with_unit();
    rig.talk(40 * 50);
    assert_eq!(rig.floor(&unit), [Kind::Taken, Kind::Idle]);
    rig.signal(Signal::End);
    rig.talk(1);
    assert_eq!(rig.floor(&unit), [Kind::Taken]);
}

#[test]
fn a_transmitter_gets_a_frame_every_20_ms_until_the_floor_is_idle_or_the_talker_silent() {
    let (mut rig, _, unit) = Rig::with_unit();
    rig.say(&unit, Kind::Request);
    rig.unit_talks(&unit, 1);
    rig.wait(millis(80));
    rig.unit_talks(&unit, 2);
    rig.say(&unit, Kind::Release);
    rig.wait(millis(100));
    let [one, two, quiet] = [frame(1), frame(2), vec![0; 160]].map(Signal::Speech);
    assert_eq!(rig.transmitted, [one, quiet.clone(), quiet, two, Signal::End]);

    rig.transmitted.clear();
    rig.say(&unit, Kind::Request);
    rig.unit_talks(&unit, 3);
    rig.wait(secs(1));
    assert_eq!((rig.transmitted.len(), rig.transmitted.last()), (27, Some(&Signal::End)));
}

#[test]
fn the_radio_joins_its_chat_call_again_when_that_has_ended() {
    let (mut rig, leg, _) = Rig::with_unit();
    rig.lab.hang_up(&leg);
    rig.wait(secs(4));
    assert_eq!(rig.lab.engine.census().radio_calls, 0);
    rig.wait(secs(1));
    assert_eq!(rig.lab.engine.census().radio_calls, 1);
}

#[test]
fn the_radio_answers_the_calls_of_its_group_and_declines_all_others() {
    for (group, calls) in [("fire", 1), ("police", 0)] {
        let mut rig = Rig::new(group);
        rig.lab.send(chat("unit1", "fire").element("session-type", "prearranged").sdp(&alaw()));
        rig.settle();
        assert_eq!(rig.lab.engine.census().radio_calls, calls);
    }
}
