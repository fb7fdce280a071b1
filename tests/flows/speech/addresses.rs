//! Whose packet is whose.

use shall_media::switch::Dropped;

use super::{join, offer_at};
use crate::lab::*;

fn try_speaking(lab: &mut Lab, media: &Media) -> Result<(), Dropped> {
    let packet = lab.speech_packet();
    lab.send_datagram(media.speech_port, media.speech_from, &packet)
}

fn behind_nat() -> String {
    offer_at(30_000).replace("127.0.0.1", "10.0.0.7")
}

#[test]
fn strangers_and_junk_are_dropped_and_counted_and_the_call_goes_on() {
    let mut lab = Lab::new();
    let (_, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (_, two) = join(&mut lab, "unit2", &offer_at(31_000));
    for stranger in [one.at(30_010), one.on("127.0.0.2")] {
        assert_eq!(try_speaking(&mut lab, &stranger), Err(Dropped::Stranger));
    }
    let sound = lab.speech_packet();
    let other_type = [&[0x80, 99], &sound[2..]].concat();
    for junk in [&b"junk"[..], &sound[..20], &other_type] {
        let outcome = lab.send_datagram(one.speech_port, one.speech_from, junk);
        assert_eq!(outcome, Err(Dropped::Malformed));
    }
    lab.speak(&one);
    let counts = lab.engine.media_counts();
    assert_eq!((lab.heard(&two), counts.from_strangers, counts.malformed), (1, 2, 3));
}

#[test]
fn two_legs_from_one_address_and_port_are_told_apart_by_ours() {
    let mut lab = Lab::new();
    let (_, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (_, two) = join(&mut lab, "unit2", &offer_at(30_000));
    lab.speak(&two);
    assert_eq!((lab.heard(&one), lab.heard(&two)), (1, 0));
}

#[test]
fn a_leg_that_cannot_be_told_apart_gets_no_media_and_takes_none_away() {
    let mut lab = Lab::configured(|lab| lab.replace("[media]", "[media]\nports = \"20000-20003\""));
    let (_, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (leg, _) = join(&mut lab, "unit2", &offer_at(30_000));
    assert!(format!("{:?}", lab.reports).contains("widen `media.ports`"));
    lab.speak(&one);
    assert_eq!((one.speech_port, lab.heard(&one)), (20_000, 0));
    lab.change(leg.reinvite().sdp(&offer_at(31_000)));
    lab.speak(&one);
    assert_eq!(lab.heard(&one.at(31_000)), 1);
}

#[test]
fn a_leg_moves_with_its_offer_or_with_the_answer_in_its_ack() {
    let mut lab = Lab::new();
    let (leg, one) = join(&mut lab, "unit1", &offer_at(30_000));
    let (_, two) = join(&mut lab, "unit2", &offer_at(31_000));
    lab.change(leg.reinvite().sdp(&offer_at(32_000)));
    assert_eq!(try_speaking(&mut lab, &one), Err(Dropped::Stranger));
    lab.speak(&two);
    assert_eq!((lab.heard(&one), lab.heard(&one.at(32_000))), (0, 1));

    let ok = lab.ask(leg.reinvite().without("application/sdp"), 200);
    let ack = leg.request("ACK").header("CSeq", &format!("{} ACK", ok.cseq()));
    lab.send(ack.sdp(&offer_at(33_000)));
    lab.speak(&two);
    assert_eq!(lab.heard(&one.at(33_000)), 1);
}

#[test]
fn a_leg_behind_a_nat_latches_once_and_only_to_where_its_signalling_comes_from() {
    let mut lab = Lab::new();
    let (leg, one) = join(&mut lab, "unit1", &behind_nat());
    let (_, two) = join(&mut lab, "unit2", &offer_at(31_000));
    assert_eq!(try_speaking(&mut lab, &one.on("127.0.0.2")), Err(Dropped::Stranger));
    assert!(lab.send_datagram(one.speech_port, one.at(5).speech_from, b"junk").is_err());
    lab.speak(&one.at(50_000));
    lab.change(leg.reinvite().sdp(&behind_nat()));
    assert_eq!(try_speaking(&mut lab, &one.at(50_010)), Err(Dropped::Stranger));
    lab.speak(&two);
    assert_eq!((lab.heard(&two), lab.heard(&one.at(50_000))), (1, 1));
}

#[test]
fn the_negotiated_address_wins_over_a_latched_one() {
    let mut lab = Lab::new();
    let (_, one) = join(&mut lab, "unit1", &behind_nat());
    lab.speak(&one.at(50_000));
    lab.speak(&one.on("10.0.0.7"));
    assert_eq!(try_speaking(&mut lab, &one.at(50_000)), Err(Dropped::Stranger));
}

#[test]
fn latching_can_be_turned_off_and_an_address_can_be_advertised() {
    let keys = "[media]\nlatch = false\naddress = \"192.0.2.9\"";
    let mut lab = Lab::configured(|lab| lab.replace("[media]", keys));
    let (_, ok) = lab.call(chat("unit1", "pair").sdp(&behind_nat()));
    assert!(ok.sdp().unwrap().contains("c=IN IP4 192.0.2.9"));
    let one = lab.media(&ok);
    assert_eq!(try_speaking(&mut lab, &one), Err(Dropped::Stranger));
}

#[test]
fn nothing_is_sent_to_our_own_ports_or_to_many_hosts() {
    let at = |ip| offer_at(31_000).replace("127.0.0.1", ip);
    for offer in [offer_at(40_000), at("0.0.0.0"), at("224.0.0.1")] {
        let mut lab = Lab::new();
        let (_, one) = join(&mut lab, "unit1", &offer_at(30_000));
        join(&mut lab, "unit2", &offer);
        lab.speak(&one);
        assert_eq!(lab.wire.datagrams, []);
    }
}
