//! RTP and the addresses of media, in calls without floor control.

mod addresses;
mod links;

use crate::lab::*;

/// `OFFER` with no control channel, from this port.
fn offer_at(port: u16) -> String {
    OFFER.split("m=application").next().unwrap().replace("30000", &port.to_string())
}

fn join(lab: &mut Lab, user: &str, offer: &str) -> (Leg, Media) {
    let (leg, ok) = lab.call(chat(user, "pair").sdp(offer));
    let port = offer.split("m=audio ").nth(1).unwrap().split(' ').next().unwrap();
    (leg, lab.media(&ok).at(port.parse().unwrap()))
}

#[test]
fn a_call_without_floor_control_is_full_duplex_until_one_leaves() {
    let mut lab = Lab::new();
    let (last, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (leg, two) = join(&mut lab, "unit2", &offer_at(31_000));
    let (first, second) = (lab.speak(&one), lab.speak(&two));
    assert_eq!((lab.take_speech(&two), lab.take_speech(&one)), (vec![first], vec![second]));
    lab.hang_up(&leg);
    lab.accept_on(&last, "BYE");
    assert_eq!(lab.engine.census().media_lines, 0);
}

#[test]
fn a_leg_without_a_control_channel_cannot_talk_over_those_with_one() {
    let mut lab = Lab::new();
    let (_, one) = join(&mut lab, "unit1", OFFER);
    let (_, two) = join(&mut lab, "unit2", &offer_at(31_000));
    lab.speak(&two);
    assert_eq!((lab.heard(&one), lab.engine.media_counts().unheard), (0, 1));
}

#[test]
fn speech_keeps_to_the_direction_that_was_offered() {
    for (direction, heard, hears) in [("sendonly", 1, 0), ("recvonly", 0, 1), ("inactive", 0, 0)] {
        let mut lab = Lab::new();
        let (_, one) = join(&mut lab, "unit1", &offer_at(30_000).replace("ptime:20", direction));
        let (_, two) = join(&mut lab, "unit2", &offer_at(31_000));
        lab.speak(&one);
        lab.speak(&two);
        assert_eq!((lab.heard(&two), lab.heard(&one)), (heard, hears), "{direction}");
    }
}

#[test]
fn each_leg_gets_the_codec_that_it_chose() {
    let mut lab = Lab::new();
    let (_, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (_, two) = join(&mut lab, "unit2", &offer_at(31_000).replace("97 0", "8 97"));
    lab.speak(&one);
    let [packet] = &lab.take_speech(&two)[..] else { panic!("expected one packet") };
    assert_eq!((packet[1], packet.len()), (8, 12 + 160));
}

#[test]
fn amr_wb_with_an_option_that_we_lack_is_passed_over() {
    for (options, taken) in
        [("crc=0", 97), ("crc=1", 0), ("robust-sorting=1", 0), ("interleaving=4", 0)]
    {
        let offer = OFFER.replace("mode-set=2", &format!("octet-align=1; {options}"));
        let (_, ok) = Lab::new().call(chat("unit1", "pair").sdp(&offer));
        assert!(ok.sdp().unwrap().contains(&format!("RTP/AVP {taken}\r\n")), "{options}");
    }
}
