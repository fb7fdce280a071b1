//! Offer and answer (RFC 3264, RFC 3311).

use crate::lab::*;

fn lines<'a>(message: &'a Seen, kind: &str) -> Vec<&'a str> {
    message.sdp().unwrap().lines().filter(|line| line.starts_with(kind)).collect()
}

fn version(message: &Seen) -> u64 {
    lines(message, "o=")[0].split(' ').nth(2).unwrap().parse().unwrap()
}

fn with_video() -> String {
    OFFER.replace("m=audio", "m=video 30004 RTP/AVP 31\r\nm=audio")
}

#[test]
fn the_answer_has_a_line_for_each_offered_stream_and_takes_the_first_codec_of_ours() {
    let mut lab = Lab::new();
    let offer = with_video().replace("97 0", "9 8 97").replace("a=ptime:20", "a=sendonly");
    let (_, ok) = lab.call(chat("unit1", "ops").sdp(&offer));
    assert_eq!(
        lines(&ok, "m="),
        ["m=video 0 RTP/AVP 31", "m=audio 40000 RTP/AVP 8", "m=application 40002 udp MCPTT"]
    );
    assert_eq!(
        lines(&ok, "a="),
        ["a=rtpmap:8 PCMA/8000", "a=recvonly", "a=fmtp:MCPTT mc_priority=5"]
    );
}

#[test]
fn our_later_offers_keep_the_order_of_the_streams() {
    let mut lab = Lab::new();
    let invite = lab.send(chat("unit1", "pair").emergency().priority(NORMAL).sdp(&with_video()));
    let progress = lab.expect(&invite, 183);
    let leg = Lab::leg(&invite, &progress);
    lab.prack(&leg, &progress);
    let update = lab.accept_on(&leg, "UPDATE");
    assert_eq!(update.sdp(), progress.sdp());
    let ok = lab.expect(&invite, 200);
    lab.ack(&ok);
}

#[test]
fn the_version_rises_only_when_the_description_changes() {
    let mut lab = Lab::new();
    let (leg, first) = lab.call(chat("unit1", "ops"));
    assert_eq!(lab.change(leg.reinvite()).sdp(), first.sdp());
    let changed = lab.change(leg.reinvite().sdp(&OFFER.replace("97 0", "0")));
    assert_eq!(version(&changed), version(&first) + 1);
}

#[test]
fn a_reinvite_with_no_offer_gets_ours() {
    let mut lab = Lab::new();
    let (leg, first) = lab.call(chat("unit1", "ops"));
    assert_eq!(lab.change(leg.reinvite().without("application/sdp")).sdp(), first.sdp());
}

#[test]
fn an_update_is_answered_and_an_unusable_offer_changes_nothing() {
    let mut lab = Lab::new();
    let (leg, first) = lab.call(chat("unit1", "ops"));
    let unusable = OFFER.replace("97 0", "9");
    lab.ask(leg.request("UPDATE").sdp(&unusable), 488);
    lab.ask(leg.reinvite().sdp(&unusable).emergency(), 488);
    lab.ask(leg.request("UPDATE"), 200).lacks("application/sdp");
    assert_eq!(lab.ask(leg.request("UPDATE").sdp(OFFER), 200).sdp(), first.sdp());
}

#[test]
fn secure_rtp_is_not_acceptable() {
    Lab::new().ask(chat("unit1", "ops").sdp(&OFFER.replace("RTP/AVP", "RTP/SAVP")), 488);
}
