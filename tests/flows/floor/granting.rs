//! One talker at a time (6.3.4.3, 6.3.4.4, 6.3.5.2 to 6.3.5.5).

use shall_media::switch::Dropped;

use super::scenes::*;

#[test]
fn the_floor_is_granted_and_released_and_only_its_holder_is_heard() {
    for mut scene in Scene::both("") {
        let first = scene.enters("unit1", "");
        scene.gets(&first, &["Idle?"]);
        let second = scene.enters("unit2", "");
        scene.gets(&second, &["Idle"]);
        assert!(!scene.is_heard(&first, &second));

        scene.press(&first);
        scene.gets(&first, &[GRANTED]);
        scene.gets(&second, &["Taken? unit1 may"]);
        assert!(scene.is_heard(&first, &second));
        let late = scene.enters("unit4", "");
        scene.gets(&late, &["Taken unit1 may"]);
        assert!(scene.is_heard(&first, &late));
        scene.press(&late);
        scene.gets(&late, &[BUSY]);

        scene.says(&first, floor(Kind::Release).acked());
        scene.gets(&first, &["Ack of=4 source=2", "Idle?"]);
        scene.all_get(&[&second, &late], &["Idle?"]);
        scene.rests(&second);
        assert!(!scene.is_heard(&first, &second));
    }
}

#[test]
fn a_floor_idle_is_repeated_until_c7_or_a_grant() {
    for mut scene in Scene::both("floor_idle_limit = 3") {
        let [first, second, _] = scene.three("");
        for _ in 0..2 {
            scene.waits(&second, 2);
            scene.gets(&second, &["Idle?"]);
        }
        scene.waits(&second, 10);
        scene.press(&first);
        scene.release(&first);
        scene.press(&first);
        scene.talks_for(&first, 3);
        scene.gets(&second, &["Taken? unit1 may", "Idle?", "Taken? unit1 may"]);
    }
}

#[test]
fn one_who_is_alone_or_may_only_listen_is_denied() {
    let listener = keyed("ops", "receive_only = [\"sip:unit2@mcptt.example\"]");
    for mut scene in Scene::both_edited(listener, "") {
        let first = scene.enters("unit1", QUEUEING);
        scene.press(&first);
        scene.gets(&first, &["Idle?", "Deny? 3 \"Only one participant\" bare"]);
        let second = scene.enters("unit2", IMPLICIT);
        assert_eq!(parameters(&second.described), "mc_queueing");
        scene.says(&second, floor(Kind::Request).via(&[9], true));
        scene.gets(&second, &["Idle", "Deny? 5 \"Receive only\" via=[9] bare"]);
        scene.press(&first);
        scene.says(&second, floor(Kind::Request).via(&[9], true));
        scene.gets(&second, &["Taken? unit1 may", "Deny 5 \"Receive only\" via=[9]"]);
        assert!(scene.is_heard(&first, &second) && !scene.is_heard(&second, &first));
    }
}

#[test]
fn a_talker_whose_grant_was_lost_is_granted_again() {
    for mut scene in Scene::both("") {
        let [first, second, _] = scene.three(QUEUEING);
        scene.says(&first, floor(Kind::Request).priority(3).via(&[9], true));
        scene.says(&first, floor(Kind::Request).via(&[9], true));
        scene.gets(&first, &["Granted? 30s priority=3 via=[9]"; 2]);
        scene.gets(&second, &["Taken? unit1 may"]);
        // Asking again buys no time.
        scene.advance(secs(3));
        scene.press(&first);
        scene.waits(&second, 1);
        scene.gets(&second, &["Idle?"]);
    }
}

#[test]
fn the_floor_is_idle_when_t1_has_passed_since_the_last_packet() {
    for talks in [None, Some(0), Some(9)] {
        let mut scene = Scene::new("");
        let [first, second, _] = scene.three_with_talker("");
        if let Some(seconds) = talks {
            scene.advance(secs(3));
            scene.talks_for(&first, seconds);
        }
        scene.waits(&first, 4);
        scene.all_get(&[&first, &second], &["Idle"]);
        assert!(!scene.is_heard(&first, &second));
        scene.rests(&first);
    }
}

#[test]
fn a_release_from_one_who_does_not_talk_is_told_the_state_of_the_floor() {
    for parameters in ["", QUEUEING] {
        for mut scene in Scene::both("") {
            let [first, second, third] = scene.three(parameters);
            scene.says(&second, floor(Kind::Release).acked());
            scene.release(&second);
            scene.gets(&second, &["Ack of=4 source=2", "Idle?", "Idle?"]);
            scene.press(&first);
            scene.skip([&first, &second, &third]);
            scene.says(&second, floor(Kind::Release).acked().via(&[9], parameters == QUEUEING));
            scene.release(&second);
            let taken = if parameters == QUEUEING { "Taken? unit1 may" } else { "Taken? unit1" };
            let tracked = format!("{taken} via=[9]");
            scene.gets(&second, &["Ack of=4 source=2 via=[9]", &tracked, taken]);
            scene.all_get(&[&first, &third], &[]);
        }
    }
}

#[test]
fn the_floor_is_freed_by_the_talker_s_leaving_and_by_nobody_else_s() {
    let mut scene = Scene::new("");
    let [first, second, third] = scene.three_with_talker("");
    scene.hang_up(&third.leg);
    scene.gets(&second, &[]);
    assert!(scene.is_heard(&first, &second));
    let third = scene.enters("unit4", "");
    scene.hang_up(&first.leg);
    scene.gets(&first, &[]);
    scene.gets(&third, &["Taken unit1 may", "Idle"]);
    scene.rests(&third);
}

#[test]
fn a_talker_whose_leg_is_lost_frees_the_floor() {
    let mut scene = Scene::new("end_of_media = \"1h\"");
    let [second, third] = ["unit2", "unit4"].map(|user| scene.enters(user, ""));
    let invite = scene.send(chat("unit1", "ops").sdp(&offering(IMPLICIT)));
    scene.expect(&invite, 200);
    scene.skip([&second, &third]);
    // The ACK never comes.
    scene.advance(secs(32));
    scene.settle();
    scene.gets(&second, &["Idle"]);
}

#[test]
fn a_re_invite_can_take_the_control_channel_away_and_bring_it_back() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker("");
    scene.change(first.leg.reinvite());
    scene.gets(&second, &[]);
    scene.change(first.leg.reinvite().sdp(&OFFER.replace("30002", "0")));
    scene.gets(&second, &["Idle"]);
    assert!(!scene.is_heard(&first, &second));
    let ok = scene.change(first.leg.reinvite());
    let first = scene.party(first.leg, ok);
    scene.gets(&first, &["Idle"]);
}

#[test]
fn a_talker_who_asked_for_privacy_is_not_named() {
    for (privacy, taken) in [("id", "Taken may"), ("none", "Taken unit1 may")] {
        let mut scene = Scene::new("");
        let second = scene.enters("unit2", "");
        let first = scene.calls_in(scene.invite("unit1", "").header("Privacy", privacy));
        scene.change(first.leg.reinvite());
        scene.says(&first, floor(Kind::Request).naming("unit5"));
        scene.gets(&second, &["Idle", taken]);
    }
}

#[test]
fn only_the_one_who_began_a_broadcast_may_talk() {
    for mut scene in Scene::each_way(keyed("fire", "broadcast = true"), "") {
        scene.indicator = Some(Indicator::BROADCAST);
        let call = scene.send(prearranged("unit1", "fire").sdp(&offering(IMPLICIT)));
        let second = scene.picks_up("unit2", QUEUEING);
        let first = scene.is_answered(&call);
        let third = scene.picks_up("unit4", "");
        scene.gets(&second, &["Taken? unit1 barred"]);
        scene.gets(&third, &["Taken unit1 barred"]);
        for party in [&second, &third] {
            scene.says(party, floor(Kind::Request).via(&[9], false));
            scene.release(party);
            scene.gets(party, &["Deny? 5 \"Receive only\" via=[9]", "Taken? unit1 barred"]);
        }
        scene.speak(&third.media);
        scene.release(&third);
        scene.gets(&third, &["Revoke 3", "Taken? unit1 barred"]);
        scene.hang_up(&third.leg);
        let third = scene.calls_in(prearranged("unit4", "fire").sdp(&offering(IMPLICIT)));
        scene.gets(&third, &["Taken unit1 barred"]);

        scene.release(&first);
        scene.says(&second, floor(Kind::Request).via(&[9], false));
        scene.gets(&second, &["Idle?", "Deny? 5 \"Receive only\" via=[9]"]);
        scene.skip([&first]);
        scene.press(&first);
        scene.gets(&first, &[GRANTED]);
    }
}

#[test]
fn a_prearranged_call_ends_when_nobody_has_talked_for_t4() {
    for (keys, seconds) in [("", 30), ("hang_time = \"7s\"", 7)] {
        let [mut scene, _] = Scene::each_way(keyed("fire", keys), "hang_time = \"30s\"");
        let call = scene.send(prearranged("unit1", "fire"));
        let second = scene.picks_up("unit2", "");
        let first = scene.is_answered(&call);
        scene.decline("unit4");
        scene.quiet_for(seconds - 1);
        scene.press(&second);
        scene.talks_for(&second, 10);
        scene.release(&second);
        scene.quiet_for(seconds);
        scene.expect_release(&[&first.leg, &second.leg]);
    }
}

#[test]
fn a_private_call_on_a_server_has_a_floor_and_ends_at_t4() {
    be_server();
    let mut scene = Scene::new("hang_time = \"30s\"");
    let entry = format!("<entry uri={:?}/>", id("unit2"));
    let list = format!("<resource-lists><list>{entry}</list></resource-lists>");
    let call = chat("unit1", "unit2").uri(&id("private")).element("session-type", "private");
    let call = call.part("application/resource-lists+xml", &list).sdp(&offering(IMPLICIT));
    let call = scene.send(call);
    let second = scene.picks_up("unit2", "");
    let first = scene.is_answered(&call);
    scene.release(&first);
    scene.gets(&second, &["Taken unit1 may", "Idle"]);
    scene.quiet_for(30);
    scene.expect_release(&[&first.leg, &second.leg]);
}

#[test]
fn a_chat_call_outlasts_t4() {
    let mut scene = Scene::new("hang_time = \"30s\"");
    let [first, ..] = scene.three("");
    scene.quiet_for(100);
    let expiries = scene.reports.iter().filter(|report| format!("{report:?}").contains("\"T4\""));
    assert_eq!(expiries.count(), 3);
    scene.skip([&first]);
    scene.press(&first);
    scene.gets(&first, &[GRANTED]);
}

#[test]
fn a_malformed_packet_is_dropped_and_a_stray_message_is_ignored() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker("");
    let release = floor(Kind::Release).write();
    let outcome =
        scene.send_datagram(first.media.floor_port, first.media.floor_from, &release[..11]);
    assert_eq!(outcome, Err(Dropped::Malformed));
    for kind in [Kind::Granted, Kind::Taken, Kind::Deny, Kind::Idle, Kind::Revoke, Kind::Ack] {
        scene.says(&second, floor(kind).acked());
    }
    scene.all_get(&[&first, &second], &[]);
    assert!(scene.is_heard(&first, &second));
}

#[test]
fn an_offer_that_needs_srtp_is_refused() {
    let secure = OFFER.replace("RTP/AVP", "RTP/SAVP");
    for invite in [chat("unit1", "ops"), prearranged("unit1", "fire")] {
        Lab::new().ask(invite.sdp(&secure), 488);
    }
}

on_server! {
    the_floor_is_granted_and_released_and_only_its_holder_is_heard,
    the_floor_is_freed_by_the_talker_s_leaving_and_by_nobody_else_s,
    only_the_one_who_began_a_broadcast_may_talk,
    a_prearranged_call_ends_when_nobody_has_talked_for_t4,
    a_chat_call_outlasts_t4,
}
