//! Required members and TNG1 (6.6.3.3). unit4 is required.

use super::scenes::*;

const PROCEEDED: &str = "111 group call proceeded without all required group members";
const ABANDONED: &str =
    "112 group call abandoned due to required group members not part of the group session";
const ABANDON: &str = "without_required = \"abandon\"";

fn lab(keys: &str, policy: &str) -> Lab {
    fire_lab(&(listing("required", &["unit4"]) + keys), &format!("[policy]\n{policy}"))
}

/// `ring` has taken 200 ms of it.
#[track_caller]
fn wait_out(lab: &mut Lab, seconds: u64) {
    lab.advance(secs(seconds) - millis(201));
    lab.expect_nothing();
    lab.advance(millis(1));
}

#[test]
fn the_caller_waits_for_the_required_member() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply_with(&second, unconfirmed(&second));
    lab.pick_up(&second);
    lab.expect_nothing();
    lab.pick_up(&fourth);
    accepts_the_call(&lab.connected(&call).1).lacks("Warning");
    assert_eq!(lab.engine.census().timers, 1, "only TNG3 runs");
}

#[test]
fn every_required_member_is_waited_for() {
    let mut lab = fire_lab(&listing("required", &["unit2", "unit4"]), "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.pick_up(&fourth);
    lab.expect_nothing();
    lab.pick_up(&second);
    lab.connected(&call);
}

#[test]
fn the_minimum_holds_after_the_required_have_answered() {
    let mut lab = lab("minimum_to_start = 2", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.pick_up(&fourth);
    lab.expect_nothing();
    lab.pick_up(&second);
    lab.connected(&call).1.lacks("Warning");
}

#[test]
fn nobody_waits_for_the_caller_or_for_a_member_who_is_not_affiliated() {
    fire_lab(&listing("required", &["unit1", "unit3"]), "").two_in_call(fire("unit1"));
}

#[test]
fn required_members_get_the_places_first() {
    let mut lab = lab("max_participants = 2", "");
    let call = lab.send(fire("unit1"));
    let fourth = lab.expect_for("unit4", "INVITE");
    lab.pick_up(&fourth);
    lab.connected(&call).1.warns(TOO_MANY);
}

#[test]
fn the_call_proceeds_when_tng1_expires() {
    for (key, seconds) in [("", TNG1), ("required_timeout = \"3s\"", 3)] {
        let mut lab = lab(key, "");
        let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
        let leg = lab.pick_up(&second);
        wait_out(&mut lab, seconds);
        accepts_the_call(&lab.connected(&call).1).warns(PROCEEDED);
        lab.pick_up(&fourth);
        lab.hang_up(&leg);
    }
}

#[test]
fn policy_may_remind_the_caller_as_members_come_and_go() {
    let mut lab = lab("", "report_missing_members = true");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leaver = lab.pick_up(&second);
    wait_out(&mut lab, TNG1);
    let (leg, _) = lab.connected(&call);
    lab.pick_up(&fourth);
    assert_eq!(lab.accept_on(&leg, "MESSAGE").part("text/plain"), Some(&PROCEEDED[4..]));
    lab.hang_up(&leaver);
    lab.accept_on(&leg, "MESSAGE");
}

#[test]
fn the_call_is_abandoned_when_tng1_expires() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let leg = lab.pick_up(&second);
    wait_out(&mut lab, TNG1);
    lab.expect(&call, 480).warns(ABANDONED);
    lab.cancelled(&fourth);
    lab.expect_release(&[&leg]);
}

#[test]
fn an_expiry_counts_only_once_enough_have_accepted() {
    let mut lab = lab("", "");
    let Ringing { call, second, .. } = lab.ring(fire("unit1"));
    lab.advance(secs(2 * TNG1));
    lab.reply_with(&second, unconfirmed(&second));
    lab.expect_nothing();
    lab.pick_up(&second);
    lab.connected(&call).1.warns(PROCEEDED);
}

#[test]
fn a_required_members_refusal_abandons_the_call_at_once() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply(&fourth, 603);
    lab.expect(&call, 603).warns(ABANDONED);
    lab.cancelled(&second);
}

#[test]
fn after_a_refusal_the_call_proceeds_once_the_others_have_responded() {
    let mut lab = lab("", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply(&fourth, 486);
    lab.expect_nothing();
    lab.pick_up(&second);
    accepts_the_call(&lab.connected(&call).1).warns(PROCEEDED);
    assert_eq!(lab.engine.census().timers, 1, "only TNG3 runs");
}

#[test]
fn after_a_refusal_tng1_runs_on_for_those_who_have_not_responded() {
    let mut lab = fire_lab(&listing("required", &["radio1"]), "");
    let Ringing { call, second, .. } = lab.ring(fire("unit1"));
    lab.pick_up(&second);
    wait_out(&mut lab, TNG1);
    lab.connected(&call).1.warns(PROCEEDED);
}

#[test]
fn a_call_that_all_decline_does_not_wait_for_tng1() {
    let mut lab = lab("", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    lab.reply(&fourth, 486);
    lab.reply(&second, 486);
    lab.expect(&call, 486);
}

#[test]
fn a_required_member_who_calls_in_is_there() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, fourth, .. } = lab.ring(fire("unit1"));
    lab.call(fire("unit4")).1.warns(EXISTS);
    lab.cancelled(&fourth);
    lab.connected(&call).1.lacks("Warning");
}

#[test]
fn somebody_else_cannot_answer_for_a_required_member() {
    let mut lab = lab("", "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let other = Draft::response(&fourth, 200).element("mcptt-called-party-id", &id("unit5"));
    lab.reply_with(&fourth, other);
    lab.expect_nothing();
    lab.pick_up(&second);
    lab.connected(&call).1.warns(PROCEEDED);
}

#[test]
fn every_way_of_answering_reports_an_alert_that_was_not_allowed() {
    type Outcome = fn(&mut Lab, &Ringing);
    let outcomes: [Outcome; 3] = [
        |lab, ringing| drop(lab.pick_up(&ringing.fourth)),
        |lab, ringing| drop(lab.reply(&ringing.fourth, 486)),
        |lab, _| lab.advance(secs(TNG1)),
    ];
    for outcome in outcomes {
        let mut lab = lab("allow_alerts = false", "");
        let ringing = lab.ring(fire("unit1").emergency().with_alert());
        lab.pick_up(&ringing.second);
        outcome(&mut lab, &ringing);
        let (leg, ok) = lab.connected(&ringing.call);
        ok.mentions("Warning", INFO_PENDING);
        lab.accept_on(&leg, "INFO").indicates(&[Emergency(true), Alert(false)]);
    }
}

#[test]
fn abandoning_a_call_spares_the_emergency_of_one_who_has_called_in() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, second, .. } = lab.ring(fire("unit1"));
    let second = lab.pick_up(&second);
    let (third, _) = lab.call(fire("unit3").emergency());
    lab.accept_on(&second, "INVITE").by("unit3").at_priority(EMERGENCY);
    wait_out(&mut lab, TNG1);
    lab.expect(&call, 480).warns(ABANDONED);
    lab.group_is_at(&third, EMERGENCY);
}

#[test]
fn a_callers_own_emergency_does_not_keep_an_abandoned_call() {
    let mut lab = lab(ABANDON, "");
    let Ringing { call, second, fourth } = lab.ring(fire("unit1").emergency());
    let leg = lab.pick_up(&second);
    wait_out(&mut lab, TNG1);
    lab.expect(&call, 480).warns(ABANDONED);
    lab.cancelled(&fourth);
    lab.expect_release(&[&leg]);
}

on_server! {
    the_caller_waits_for_the_required_member,
    every_required_member_is_waited_for,
    the_minimum_holds_after_the_required_have_answered,
    nobody_waits_for_the_caller_or_for_a_member_who_is_not_affiliated,
    required_members_get_the_places_first,
    the_call_proceeds_when_tng1_expires,
    policy_may_remind_the_caller_as_members_come_and_go,
    the_call_is_abandoned_when_tng1_expires,
    an_expiry_counts_only_once_enough_have_accepted,
    a_required_members_refusal_abandons_the_call_at_once,
    after_a_refusal_the_call_proceeds_once_the_others_have_responded,
    a_call_that_all_decline_does_not_wait_for_tng1,
    a_required_member_who_calls_in_is_there,
    somebody_else_cannot_answer_for_a_required_member,
    every_way_of_answering_reports_an_alert_that_was_not_allowed,
    abandoning_a_call_spares_the_emergency_of_one_who_has_called_in,
    a_callers_own_emergency_does_not_keep_an_abandoned_call,
}
