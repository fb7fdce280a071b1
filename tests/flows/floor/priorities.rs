//! Pre-emption (4.1.1.4, 6.3.4.4.7, 6.3.5.4.4).

use super::scenes::*;

const LOW_BAR: &str = "pre_emptive_floor_priority = 5";

fn urgent() -> FloorMessage {
    floor(Kind::Request).priority(5)
}

#[test]
fn a_pre_emptive_request_revokes_the_talker_and_goes_first() {
    for mut scene in Scene::both(LOW_BAR) {
        let [first, second, third] = scene.three_with_talker(QUEUEING);
        scene.speak(&first.media);
        scene.says(&third, floor(Kind::Request).priority(4));
        scene.gets(&first, &[]);
        scene.says(&second, urgent().via(&[9], true));
        scene.gets(&first, &["Revoke 4"]);
        scene.gets(&second, &["Queued 1 priority=5 via=[9] bare"]);
        assert!(scene.is_heard(&first, &third));
        scene.release(&first);
        scene.gets(&second, &["Granted? 30s priority=5 via=[9]"]);
        scene.gets(&first, &["Taken? unit2 may"]);

        // Neither talker's T2 is the other's.
        scene.advance(millis(500));
        scene.talks_for(&second, 29);
        scene.waits(&second, 1);
        scene.gets(&second, &["Revoke 2 via=[9]"]);
    }
}

#[test]
fn a_pre_empted_talker_who_does_not_answer_loses_the_floor_at_t3() {
    let mut scene = Scene::new(LOW_BAR);
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    scene.press(&third);
    scene.release(&first);
    scene.advance(millis(1500));
    scene.skip([&second, &third]);
    scene.says(&second, urgent());
    scene.skip([&second]);
    scene.waits(&second, 3);
    scene.gets(&second, &["Granted 30s priority=5"]);
    let kinds: Vec<_> = scene.messages(&third).iter().map(|message| message.kind).collect();
    assert!(!kinds.contains(&Kind::Granted) && kinds.ends_with(&[Kind::Taken]), "{kinds:?}");
    assert!(!scene.is_heard(&third, &first) && scene.is_heard(&second, &first));
}

#[test]
fn without_queueing_one_pre_empts_in_silence_and_may_think_again() {
    let mut scene = Scene::new(LOW_BAR);
    let [first, second, third] = scene.three_with_talker("mc_priority=5");
    scene.says(&second, urgent());
    scene.says(&second, urgent());
    scene.gets(&second, &[]);
    scene.release(&second);
    scene.says(&third, urgent());
    scene.press(&third);
    scene.gets(&third, &[BUSY]);
    scene.gets(&first, &["Revoke 4"]);
    scene.release(&first);
    scene.gets(&first, &["Idle"]);
}

#[test]
fn a_second_pre_emptive_request_queues_or_is_denied() {
    let denied = "Deny 1 \"Another MCPTT client has permission\" via=[9]";
    for (queueing, answer) in [(true, "Queued? 2 priority=5 via=[9]"), (false, denied)] {
        for mut scene in Scene::both(LOW_BAR) {
            let [first, second, third] = scene.three_with_talker(QUEUEING);
            scene.says(&second, urgent());
            scene.says(&third, urgent().via(&[9], queueing));
            scene.gets(&third, &[answer]);
            scene.release(&first);
            scene.skip([&first, &second]);
            scene.says(&first, urgent().via(&[9], queueing));
            scene.gets(&first, &[answer]);
            scene.gets(&second, &[]);
        }
    }
}

#[test]
fn an_emergency_outranks_an_imminent_peril_and_that_a_pre_emptive_priority() {
    let mut scene = Scene::new(LOW_BAR);
    let [first, second, third] = scene.three(QUEUEING);
    scene.says(&third, urgent());
    scene.change(second.leg.reinvite().imminent_peril().sdp(&offering("")));
    scene.settle();
    scene.skip([&first, &second, &third]);
    scene.indicator = Some(Indicator::IMMINENT_PERIL);
    scene.press(&second);
    scene.gets(&third, &["Revoke 4"]);
    scene.release(&third);
    scene.gets(&second, &[GRANTED]);
    scene.says(&third, urgent().marked(Indicator::EMERGENCY));
    scene.gets(&second, &[]);

    scene.change(first.leg.reinvite().emergency());
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.press(&first);
    scene.gets(&second, &["Revoke 4"]);
}

#[test]
fn an_emergency_pre_empts_though_its_sender_was_queued_already() {
    let mut scene = Scene::new("");
    let [first, second, _] = scene.three_with_talker(QUEUEING);
    scene.press(&second);
    scene.change(second.leg.reinvite().emergency().sdp(&offering(QUEUEING)));
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.press(&second);
    scene.gets(&first, &["Revoke 4"]);
}

#[test]
fn an_emergency_goes_first_while_the_talker_is_being_revoked() {
    let mut scene = Scene::new(LOW_BAR);
    let [first, second, third] = scene.three_with_talker(QUEUEING);
    scene.says(&third, urgent());
    scene.advance(millis(2500));
    scene.change(second.leg.reinvite().emergency().sdp(&offering(IMPLICIT)));
    scene.settle();
    scene.indicator = Some(Indicator::EMERGENCY);
    scene.gets(&second, &["Queued 1 priority=5 bare"]);
    scene.advance(millis(500));
    scene.gets(&second, &["Granted 30s priority=5"]);
    assert!(scene.is_heard(&second, &first));
}

#[test]
fn the_floor_indicator_counts_only_if_the_policy_trusts_it() {
    let marked = |indicator| floor(Kind::Request).marked(indicator);
    let (emergency, peril) = (Indicator::EMERGENCY, Indicator::IMMINENT_PERIL);
    for (held, asked, pre_empts) in [
        (0, 0, false),
        (0, peril, true),
        (peril, peril, false),
        (peril, emergency, true),
        (emergency, emergency, false),
    ] {
        for trusts in [false, true] {
            let mut scene = Scene::new(&format!("trust_floor_indicator = {trusts}"));
            let [first, second, _] = scene.three("");
            scene.says(&first, marked(held));
            scene.says(&second, marked(asked));
            let revoked = scene.messages(&first).last().unwrap().kind == Kind::Revoke;
            assert_eq!(revoked, trusts && pre_empts, "{held:x} {asked:x}");
        }
    }
}
