//! A user in an emergency gets the floor, is heard, and keeps the call.

use super::scenes::*;

impl Scene {
    fn declares(&mut self, party: &Party, parameters: &str) {
        self.change(party.leg.reinvite().emergency().sdp(&offering(parameters)));
        self.settle();
        self.indicator = Some(Indicator::EMERGENCY);
    }
}

fn without_channel(invite: Draft) -> Draft {
    invite.sdp(OFFER.split("m=application").next().unwrap())
}

/// unit1's INVITE, which waits for the required unit4, and unit2, who has accepted.
fn waiting_for_unit4() -> (Scene, Draft, Party, Seen) {
    let edit = keyed("fire", "required = [\"sip:unit4@mcptt.example\"]");
    let [mut scene, _] = Scene::each_way(edit, "");
    let call = scene.send(prearranged("unit1", "fire").sdp(&offering(IMPLICIT)));
    let second = scene.picks_up("unit2", QUEUEING);
    let invite = scene.expect_for("unit4", "INVITE");
    scene.reply(&invite, 100);
    scene.skip_trying();
    (scene, call, second, invite)
}

#[test]
fn an_emergency_does_not_wait_for_the_caller_to_be_answered() {
    let (mut scene, call, second, invite) = waiting_for_unit4();
    scene.change(second.leg.reinvite().emergency().sdp(&offering(IMPLICIT)));
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.gets(&second, &["Granted 30s priority=5"]);
    let third = scene.accepts(invite, |ok| ok);
    let first = scene.is_answered(&call);
    scene.settle();
    scene.gets(&first, &["Queued 1 priority=5"]);
    assert!(scene.is_heard(&second, &first) && scene.is_heard(&second, &third));
}

#[test]
fn a_call_that_outlives_its_unanswered_caller_has_a_floor() {
    let (mut scene, call, second, invite) = waiting_for_unit4();
    scene.declares(&second, QUEUEING);
    scene.send(call.companion("CANCEL"));
    scene.take_all();
    let third = scene.accepts(invite, |ok| ok);
    scene.settle();
    scene.press(&third);
    scene.gets(&third, &[GRANTED]);
    assert!(scene.is_heard(&third, &second));
}

#[test]
fn t4_spares_a_call_while_a_user_in_an_emergency_is_in_it() {
    for releases in [false, true] {
        let policy = format!("hang_time = \"30s\"\nrelease_idle_emergencies = {releases}");
        let mut scene = Scene::new(&policy);
        let call = scene.send(prearranged("unit1", "fire").emergency());
        let [second, third] = ["unit2", "unit4"].map(|user| scene.picks_up(user, ""));
        let first = scene.is_answered(&call);
        scene.quiet_for(30);
        if releases {
            scene.expect_release(&[&first.leg, &second.leg, &third.leg]);
        } else {
            scene.quiet_for(60);
            scene.hang_up(&first.leg);
            scene.quiet_for(30);
            scene.expect_release(&[&second.leg, &third.leg]);
        }
    }
}

#[test]
fn a_queued_request_pre_empts_once_its_sender_declares_an_emergency() {
    let mut scene = Scene::new("");
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    scene.press(&third);
    scene.press(&second);
    scene.skip([&second, &third]);
    scene.declares(&second, QUEUEING);
    scene.gets(&first, &["Revoke 4"]);
    scene.gets(&third, &[]);
    scene.skip([&second]);
    scene.release(&first);
    scene.gets(&second, &[GRANTED]);
}

#[test]
fn a_talker_who_declares_an_emergency_while_being_revoked_gets_the_floor_back() {
    for (parameters, queued) in [(IMPLICIT, 1), ("mc_priority=5;mc_implicit_request", 0)] {
        let mut scene = Scene::new("pre_emptive_floor_priority = 5");
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.says(&second, floor(Kind::Request).priority(5));
        scene.press(&first);
        scene.gets(&first, &["Revoke 4"]);
        scene.declares(&first, parameters);
        scene.gets(&first, &["Queued 1 priority=5"][..queued]);
        scene.release(&first);
        scene.gets(&first, &["Granted 30s priority=5"]);
        assert!(scene.is_heard(&first, &third));
    }
}

#[test]
fn an_emergency_keeps_its_place_when_it_repeats_its_request() {
    let mut scene = Scene::new("");
    let [first, second, third] = scene.three(QUEUEING);
    scene.press(&third);
    scene.skip([&first]);
    scene.declares(&first, "mc_priority=5;mc_implicit_request");
    scene.declares(&second, IMPLICIT);
    scene.press(&first);
    scene.release(&third);
    scene.gets(&first, &["Granted 30s priority=5"]);
}

#[test]
fn a_request_left_from_a_cancelled_emergency_does_not_hold_up_the_next() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three(QUEUEING);
    scene.declares(&first, IMPLICIT);
    scene.declares(&second, IMPLICIT);
    scene.change(first.leg.reinvite().ending_emergency());
    scene.settle();
    scene.skip([&first]);
    let newcomer = scene.calls_in(scene.invite("unit3", "mc_implicit_request").emergency());
    scene.settle();
    scene.gets(&first, &["Revoke 4"]);
    scene.release(&first);
    scene.gets(&newcomer, &[GRANTED]);
}

#[test]
fn without_a_control_channel_an_emergency_asks_by_speaking_and_lets_others_reply() {
    let mut scene = Scene::new("stop_talking = \"2s\"");
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    let phone = scene.calls_in(without_channel(chat("unit3", "ops").emergency()));
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.speak(&phone.media);
    scene.speak(&phone.media);
    scene.gets(&first, &["Revoke 4"]);
    scene.release(&first);
    assert!(scene.is_heard(&phone, &third));

    // It never pauses. After T2 and T3 the one who waited has a turn, and then it has the next.
    for party in [&second, &third] {
        scene.change(party.leg.reinvite().priority(EMERGENCY).sdp(&offering(QUEUEING)));
        scene.press(party);
    }
    scene.talks_for(&phone, 6);
    assert!(scene.is_heard(&second, &first) && !scene.is_heard(&phone, &first));
    scene.release(&second);
    assert!(scene.is_heard(&phone, &first));

    scene.release(&third);
    scene.advance(secs(9));
    scene.speak(&phone.media);
    assert!(scene.is_heard(&phone, &first));
}

#[test]
fn an_emergency_without_a_control_channel_is_still_heard_when_a_floor_begins() {
    let mut scene = Scene::new("");
    let phone = scene.calls_in(without_channel(chat("unit1", "ops").emergency()));
    scene.settle();
    scene.speak(&phone.media);
    scene.indicator = Some(Indicator::EMERGENCY);
    let second = scene.enters("unit2", "");
    scene.speak(&phone.media);
    scene.gets(&second, &["Idle", "Taken unit1 may"]);
    assert!(scene.is_heard(&phone, &second));
}

/// TS 24.379 6.3.3.1.1 step 2
#[test]
fn one_who_is_invited_to_an_emergency_is_offered_the_call_s_control_channel() {
    let mut scene = Scene::new("");
    let second = scene.enters("unit2", "");
    scene.calls_in(without_channel(chat("unit1", "ops").emergency()));
    scene.accept_on(&second.leg, "INVITE");
    let third = scene.picks_up("unit4", "");
    scene.press(&third);
    assert!(scene.is_heard(&third, &second));
}

on_server! {
    an_emergency_does_not_wait_for_the_caller_to_be_answered,
    a_call_that_outlives_its_unanswered_caller_has_a_floor,
    t4_spares_a_call_while_a_user_in_an_emergency_is_in_it,
    a_queued_request_pre_empts_once_its_sender_declares_an_emergency,
    one_who_is_invited_to_an_emergency_is_offered_the_call_s_control_channel,
}
