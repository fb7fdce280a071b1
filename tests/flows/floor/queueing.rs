//! The floor request queue (6.3.4.3.2, 6.3.4.4.9, 6.3.5.4.4 to 6.3.5.4.7).

use super::scenes::*;

#[test]
fn requests_are_served_by_priority_and_then_in_turn() {
    for mut scene in Scene::both("") {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.says(&second, floor(Kind::Request).priority(2));
        scene.gets(&second, &["Queued? 1 priority=2"]);
        scene.says(&third, floor(Kind::Request).priority(2).via(&[9], true));
        scene.gets(&third, &["Queued? 2 priority=2 via=[9]"]);
        scene.says(&second, floor(Kind::Request).priority(2).via(&[8], true));
        scene.gets(&second, &["Queued 1 priority=2 via=[8]"]);
        // No more than was negotiated.
        scene.says(&third, floor(Kind::Request).priority(200));
        scene.gets(&third, &["Queued? 1 priority=5"]);
        scene.says(&second, floor(Kind::QueuePositionRequest).via(&[8], true));
        scene.gets(&second, &["Queued? 2 priority=2 via=[8]"]);

        scene.release(&first);
        scene.gets(&third, &["Granted? 30s priority=5"]);
        scene.gets(&first, &["Taken? unit4 may"]);
        scene.gets(&second, &["Taken? unit4 may"]);
        assert!(scene.is_heard(&third, &first));
        scene.says(&first, floor(Kind::QueuePositionRequest));
        scene.gets(&first, &["Queued? 254 priority=0"]);
        scene.release(&third);
        scene.release(&second);
        scene.gets(&second, &["Granted? 30s priority=2", "Idle?"]);
        scene.rests(&second);
    }
}

#[test]
fn a_grant_from_the_queue_is_repeated_until_c20_or_speech() {
    for mut scene in Scene::both("") {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.says(&second, floor(Kind::Request).priority(1).via(&[9], true));
        scene.press(&third);
        scene.skip([&second]);
        scene.release(&first);
        for wait in [1, 1, 2] {
            scene.gets(&second, &["Granted? 30s priority=1 via=[9]"]);
            scene.skip([&third]);
            scene.waits(&second, wait);
        }
        scene.gets(&second, &["Taken? unit4 may"]);
        scene.talks_for(&third, 3);
        scene.gets(&third, &[GRANTED]);
    }
}

#[test]
fn t20_ends_with_the_grant() {
    let mut scene = Scene::new("floor_granted_limit = 99");
    let [first, second, _] = scene.three_with_talker(QUEUEING);
    scene.press(&second);
    scene.release(&first);
    scene.advance(secs(4));
    assert_eq!(scene.messages(&second).last().unwrap().kind, Kind::Idle);
    scene.rests(&second);
}

#[test]
fn one_who_releases_or_leaves_loses_the_place_in_the_queue() {
    for leaves in [false, true] {
        let mut scene = Scene::new("");
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.press(&second);
        if leaves {
            scene.hang_up(&second.leg);
        } else {
            scene.release(&second);
        }
        scene.release(&first);
        scene.gets(&third, &["Idle"]);
    }
}

#[test]
fn without_queueing_a_request_is_denied() {
    for (parameters, policy) in
        [("", ""), ("mc_priority=5", ""), (QUEUEING, "floor_queueing = false")]
    {
        for mut scene in Scene::both(policy) {
            let [first, second, third] = scene.three_with_talker(parameters);
            scene.says(&second, floor(Kind::Request).via(&[9], false));
            let denial = if parameters.is_empty() { BUSY.into() } else { BUSY.replace('?', "") };
            scene.gets(&second, &[&format!("{denial} via=[9]")]);
            scene.release(&first);
            scene.gets(&third, &["Idle?"]);
        }
    }
}

#[test]
fn a_request_with_no_priority_of_its_own_has_the_default() {
    let mut scene = Scene::new("default_floor_priority = 3");
    let [first, second] = ["unit1", "unit2"].map(|user| scene.enters(user, QUEUEING));
    let third = scene.enters("unit4", "mc_queueing");
    scene.press(&first);
    scene.gets(&first, &["Idle", "Granted 30s priority=3"]);
    scene.skip([&second, &third]);
    scene.press(&second);
    scene.gets(&second, &["Queued 1 priority=3"]);
    scene.says(&third, floor(Kind::Request).priority(7));
    scene.gets(&third, &["Queued 2 priority=3"]);
}

#[test]
fn a_full_queue_takes_nobody_else() {
    for mut scene in Scene::both("floor_queue_limit = 1") {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.press(&second);
        scene.says(&third, floor(Kind::Request).via(&[9], true));
        scene.gets(&third, &["Deny 7 \"Queue full\" via=[9]"]);
        scene.says(&second, floor(Kind::Request).priority(1));
        scene.gets(&second, &["Queued? 1 priority=0", "Queued? 1 priority=1"]);
        scene.release(&first);
        scene.release(&second);
        scene.gets(&third, &["Taken? unit2 may", "Idle?"]);
    }
}

#[test]
fn the_answer_has_only_what_the_offer_and_the_limits_allow() {
    for (offered, policy, answered) in [
        ("", "", ""),
        ("mc_queueing;mc_priority=200;mc_granted", "", "mc_queueing;mc_priority=7"),
        (QUEUEING, "floor_priority_levels = 4\nfloor_queueing = false", "mc_priority=4"),
    ] {
        let party = Scene::new(policy).enters("unit1", offered);
        assert_eq!(parameters(&party.described), answered);
    }
}

#[test]
fn an_invited_member_is_offered_queueing_and_its_own_priority() {
    let mut scene = Scene::of(Lab::configured(keyed("unit4", "priority = 0")));
    let call = scene.send(prearranged("unit1", "fire"));
    let second = scene.picks_up("unit2", "mc_queueing;mc_priority=200");
    let third = scene.picks_up("unit4", "mc_priority=200");
    assert_eq!(parameters(&second.described), "mc_queueing;mc_priority=7");
    assert_eq!(parameters(&third.described), "mc_queueing");
    scene.is_answered(&call);
    scene.says(&third, floor(Kind::Request).priority(200));
    scene.gets(&third, &["Idle", GRANTED]);
    scene.says(&second, floor(Kind::Request).priority(200));
    scene.gets(&second, &["Idle", "Taken unit4 may", "Queued 1 priority=7"]);
}

on_server! {
    an_invited_member_is_offered_queueing_and_its_own_priority,
}
