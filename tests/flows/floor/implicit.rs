//! Implicit floor requests (6.3.4.2.2, 6.3.4.3.6, 6.3.4.4.12, 6.3.5.2.2; TS 29.379 6.7).

use super::scenes::*;

const TOP: &str = "Granted? 30s priority=5";

fn upgrade(scene: &mut Scene, reinvite: Draft, indicator: u16) -> Seen {
    let ok = scene.change(reinvite.sdp(&offering(IMPLICIT)));
    scene.settle();
    scene.indicator = Some(indicator);
    ok
}

#[test]
fn the_caller_of_a_prearranged_call_has_the_floor_once_it_is_answered() {
    let mut scene = Scene::new("");
    let call = scene.send(prearranged("unit1", "fire").sdp(&offering(IMPLICIT)));
    let second = scene.picks_up("unit2", "");
    let first = scene.is_answered(&call);
    assert_eq!(parameters(&first.described), IMPLICIT);
    scene.gets(&first, &[TOP]);
    scene.gets(&second, &["Taken unit1 may"]);
    let third = scene.picks_up("unit4", "");
    scene.press(&third);
    scene.gets(&third, &["Taken unit1 may", BUSY]);
    assert!(scene.is_heard(&first, &third));
}

#[test]
fn without_a_request_a_prearranged_call_begins_idle() {
    let mut scene = Scene::new("");
    let call = scene.send(prearranged("unit1", "fire").emergency());
    scene.indicator = Some(Indicator::EMERGENCY);
    let second = scene.picks_up("unit2", "");
    let first = scene.is_answered(&call);
    let third = scene.picks_up("unit4", "");
    scene.all_get(&[&first, &second, &third], &["Idle"]);
}

#[test]
fn a_member_cannot_take_the_floor_before_the_caller_is_answered() {
    let mut scene = Scene::of(Lab::configured(keyed("fire", "minimum_to_start = 2")));
    let call = scene.send(prearranged("unit1", "fire").sdp(&offering(IMPLICIT)));
    let second = scene.picks_up("unit2", "");
    scene.press(&second);
    scene.gets(&second, &[]);
    scene.picks_up("unit4", "");
    let first = scene.is_answered(&call);
    scene.gets(&first, &[TOP]);
}

#[test]
fn the_answer_grants_the_floor_if_the_policy_and_the_caller_allow() {
    let early = "mc_granted;mc_implicit_request";
    for (policy, offered, answered) in [
        (true, early, early),
        (false, early, "mc_implicit_request"),
        (true, "mc_implicit_request", "mc_implicit_request"),
        (true, "mc_granted", ""),
    ] {
        let mut scene = Scene::new(&format!("grant_in_answer = {policy}"));
        let call = scene.send(prearranged("unit1", "fire").sdp(&offering(offered)));
        scene.picks_up("unit2", "");
        scene.decline("unit4");
        let first = scene.is_answered(&call);
        assert_eq!(parameters(&first.described), answered);
        scene.gets(&first, &[if answered.is_empty() { "Idle" } else { GRANTED }]);
        let late = scene.calls_in(prearranged("unit4", "fire").sdp(&offering(early)));
        assert_eq!(parameters(&late.described), "mc_implicit_request");
    }
}

#[test]
fn in_a_chat_call_the_first_is_denied_and_the_second_granted() {
    let mut scene = Scene::new("grant_in_answer = true");
    let first = scene.enters("unit1", "mc_granted;mc_implicit_request");
    scene.gets(&first, &["Deny 3 \"Only one participant\"", "Idle"]);
    let second = scene.enters("unit2", IMPLICIT);
    scene.gets(&second, &[TOP]);
    scene.gets(&first, &["Taken unit2 may"]);
}

#[test]
fn one_who_joins_while_another_talks_queues_and_does_not_pre_empt() {
    for mut scene in Scene::both("pre_emptive_floor_priority = 5") {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.hang_up(&third.leg);
        let third = scene.enters("unit4", "mc_priority=5;mc_implicit_request");
        scene.press(&third);
        scene.gets(&third, &["Taken unit1 may", &BUSY.replace('?', "")]);
        scene.hang_up(&third.leg);

        for asks in [false, true] {
            scene.says(&second, floor(Kind::Request).priority(1).via(&[9], true));
            if asks {
                scene.says(&second, floor(Kind::QueuePositionRequest));
            }
            scene.skip([&second]);
            let third = scene.enters("unit4", IMPLICIT);
            scene.says(&third, floor(Kind::QueuePositionRequest));
            scene.gets(&third, &["Queued 1 priority=4", "Queued? 1 priority=4"]);
            scene.gets(&second, &["Queued 2 priority=1 via=[9]"][..usize::from(asks)]);
            scene.hang_up(&third.leg);
        }
        scene.gets(&first, &[]);
    }
}

#[test]
fn an_upgrade_takes_an_idle_floor() {
    let cases: [(Edit, _); 2] = [
        (Draft::emergency, Indicator::EMERGENCY),
        (Draft::imminent_peril, Indicator::IMMINENT_PERIL),
    ];
    for (edit, indicator) in cases {
        let mut scene = Scene::new("hang_time = \"1s\"");
        let [first, second, _] = scene.three(QUEUEING);
        let ok = upgrade(&mut scene, edit(first.leg.reinvite()), indicator);
        assert_eq!(parameters(&ok), IMPLICIT);
        scene.talks_for(&first, 3);
        scene.gets(&first, &[TOP]);
        scene.gets(&second, &["Taken unit1 may"]);
        assert!(!format!("{:?}", scene.reports).contains("\"T4\""));
    }
}

#[test]
fn an_upgrade_by_the_only_participant_is_denied() {
    for mut scene in Scene::each_way(keyed("pair", ""), "") {
        let first = scene.calls_in(chat("unit1", "pair"));
        upgrade(&mut scene, first.leg.reinvite().emergency(), Indicator::EMERGENCY);
        scene.gets(&first, &["Idle? bare", "Deny? 3 \"Only one participant\" bare"]);
    }
}

#[test]
fn an_upgrade_pre_empts_the_talker() {
    let mut scene = Scene::new("stop_talking = \"2s\"");
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    scene.speak(&first.media);
    scene.advance(millis(1500));
    scene.press(&third);
    // Its early speech does not count against it.
    scene.speak(&second.media);
    scene.skip([&second]);
    upgrade(&mut scene, second.leg.reinvite().emergency(), Indicator::EMERGENCY);
    scene.gets(&first, &["Revoke 4"]);
    scene.gets(&second, &["Queued 1 priority=5"]);
    scene.waits(&second, 3);
    scene.gets(&second, &["Granted 2s priority=5"]);
    assert!(scene.messages(&first).iter().all(|message| message.cause.unwrap_or(4) == 4));
}

#[test]
fn an_emergency_call_into_a_running_call_pre_empts_the_talker() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker(QUEUEING);
    scene.press(&second);
    scene.release(&first);
    scene.skip([&second]);
    let newcomer = scene.calls_in(scene.invite("unit3", "mc_implicit_request").emergency());
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.advance(secs(1));
    scene.release(&second);
    scene.gets(&second, &["Revoke 4", "Revoke 4", "Taken unit3 may"]);
    scene.gets(&newcomer, &[GRANTED]);
}

#[test]
fn a_second_emergency_waits_for_the_first_and_a_talker_s_own_changes_nothing() {
    let mut scene = Scene::new("");
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    upgrade(&mut scene, first.leg.reinvite().emergency(), Indicator::EMERGENCY);
    scene.gets(&first, &[GRANTED]);
    upgrade(&mut scene, second.leg.reinvite().emergency(), Indicator::EMERGENCY);
    scene.gets(&second, &["Queued 1 priority=5"]);
    scene.all_get(&[&first, &third], &[]);
}

#[test]
fn a_re_invite_that_upgrades_nothing_is_no_request() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three(QUEUEING);
    let ok = scene.change(first.leg.reinvite().sdp(&offering(IMPLICIT)));
    assert_eq!(parameters(&ok), QUEUEING);
    scene.change(second.leg.reinvite().emergency());
    scene.settle();
    let ok = upgrade(&mut scene, first.leg.reinvite().imminent_peril().priority(EMERGENCY), 0);
    assert_eq!(parameters(&ok), QUEUEING);
    scene.all_get(&[&first, &second], &[]);
}

#[test]
fn a_member_who_is_invited_to_a_chat_call_joins_its_floor() {
    let cases: [(Edit, _); 2] = [
        (Draft::emergency, Indicator::EMERGENCY),
        (Draft::imminent_peril, Indicator::IMMINENT_PERIL),
    ];
    for (edit, indicator) in cases {
        for mut scene in Scene::each_way(str::to_owned, "") {
            let [first, second] = ["unit1", "unit2"].map(|user| scene.enters(user, QUEUEING));
            scene.change(edit(first.leg.reinvite()).sdp(&offering(IMPLICIT)));
            scene.accept_on(&second.leg, "INVITE");
            let third = scene.picks_up("unit4", "");
            scene.indicator = Some(indicator);
            scene.gets(&third, &["Taken unit1 may"]);
        }
    }
}

#[test]
fn a_member_who_drops_the_control_channel_in_its_answer_leaves_the_floor() {
    let mut scene = Scene::new("");
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    scene.change(second.leg.reinvite().emergency());
    let reinvite = scene.expect_on(&first.leg, "INVITE");
    scene.reply_with(&reinvite, Draft::response(&reinvite, 200).sdp(&OFFER.replace("30002", "0")));
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.gets(&third, &["Idle"]);
}

on_server! {
    a_member_who_is_invited_to_a_chat_call_joins_its_floor,
    a_member_who_drops_the_control_channel_in_its_answer_leaves_the_floor,
    the_caller_of_a_prearranged_call_has_the_floor_once_it_is_answered,
    an_upgrade_takes_an_idle_floor,
    an_upgrade_by_the_only_participant_is_denied,
    an_upgrade_pre_empts_the_talker,
    an_emergency_call_into_a_running_call_pre_empts_the_talker,
}
