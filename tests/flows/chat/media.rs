//! The SDP that the rules compose (TS 24.379 6.3.3.1.1, 6.3.3.2.1).

use crate::lab::*;

/// The SDP of the answer to unit1's emergency call, and of the offers to unit2 and unit4.
/// The priorities of the three are 4, 2 and 9.
fn descriptions(offer: &str) -> [String; 3] {
    let mut lab = Lab::configured(|lab| {
        [(1, 4), (2, 2), (4, 9)].iter().fold(lab.into(), |lab: String, (unit, priority)| {
            let line = format!("id = \"sip:unit{unit}@mcptt.example\"");
            lab.replace(&line, &format!("{line}\npriority = {priority}"))
        })
    });
    let (_, ok) = lab.call(chat("unit1", "ops").emergency().sdp(offer));
    [ok, lab.decline("unit2"), lab.decline("unit4")].map(|seen| seen.sdp().unwrap().into())
}

#[test]
fn the_callers_floor_priority_is_capped_and_the_invited_are_offered_their_own() {
    for (sdp, priority) in descriptions(OFFER).iter().zip([4, 2, 9]) {
        assert!(sdp.contains(&format!("mc_priority={priority}\r\n")), "{sdp}");
    }
}

#[test]
fn no_floor_priority_is_given_where_none_was_offered() {
    let [sdp, ..] = descriptions(OFFER.split_once("a=fmtp:MCPTT").unwrap().0);
    assert!(sdp.contains("m=application") && !sdp.contains("mc_priority"), "{sdp}");
}

#[test]
fn no_floor_control_is_given_where_none_was_offered() {
    for sdp in descriptions(OFFER.split_once("m=application").unwrap().0) {
        assert!(sdp.contains("m=audio") && !sdp.contains("m=application"), "{sdp}");
    }
}

#[test]
fn our_offers_keep_the_speech_attributes() {
    for sdp in &descriptions(OFFER)[1..] {
        assert!(sdp.contains("a=ptime:20"), "{sdp}");
    }
}

#[test]
fn every_description_has_our_address_and_ports() {
    let ports = |sdp: &str| -> Vec<String> {
        let streams = sdp.lines().filter(|line| line.starts_with("m="));
        streams.map(|line| line.split(' ').nth(1).unwrap().into()).collect()
    };
    let lab = shall_server::Config::parse("test", shall_server::LAB.as_bytes());
    let ours = lab.unwrap().engine.media.ports;
    let descriptions = descriptions(&OFFER.replace("127.0.0.1", "192.0.2.7"));
    for sdp in &descriptions {
        assert!(sdp.contains("c=IN IP4 127.0.0.1") && !sdp.contains("192.0.2.7"), "{sdp}");
        let is_ours = |pair: &&shall_media::switch::Pair| pair.speech.to_string() == ports(sdp)[0];
        let pair = ours.iter().find(is_ours).unwrap_or_else(|| panic!("not our port:\n{sdp}"));
        assert_eq!(ports(sdp)[1], pair.floor.to_string());
    }
}

on_server! {
    the_callers_floor_priority_is_capped_and_the_invited_are_offered_their_own,
    no_floor_priority_is_given_where_none_was_offered,
    no_floor_control_is_given_where_none_was_offered,
    our_offers_keep_the_speech_attributes,
    every_description_has_our_address_and_ports,
}
