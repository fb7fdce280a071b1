//! Radios in prearranged and temporary group calls, through both roles of the IWF.

use shall_engine::{Action, CallId, Details};

use super::constituent::{TASK_FORCE, from_partner, regrouped};
use super::scenes::*;
use super::temporary::joint_lab;

fn served(mut lab: Lab) -> Lab {
    lab.connect(&["radio1", "radio2"]);
    lab.skip_news("affiliated");
    lab
}

fn emergency(state: bool) -> Details {
    Details { emergency: Some(state), ..Details::default() }
}

#[track_caller]
fn radio_calls(lab: &mut Lab, group: &str, details: Details) -> CallId {
    lab.command("radio1", Action::CallGroup { group: identity(group) }, details, 202).call.unwrap()
}

#[track_caller]
fn radio_changes(lab: &mut Lab, call: CallId, state: bool) {
    lab.command("radio1", Action::Change { call }, emergency(state), 200);
    assert_eq!(lab.news("radio1", "call-changed").details.emergency, Some(state));
}

#[track_caller]
fn radio_answers(lab: &mut Lab, radio: &str, group: &str) -> CallId {
    let news = lab.news(radio, "incoming-call");
    assert_eq!(news.group, Some(identity(group)));
    lab.answer(radio, news.call.unwrap());
    news.call.unwrap()
}

#[test]
fn a_required_radio_is_waited_for_and_keeps_the_call_going() {
    let mut lab = served(fire_lab(&listing("required", &["radio1"]), ""));
    let Ringing { call, second, fourth } = lab.ring(fire("unit1"));
    let second = lab.pick_up(&second);
    lab.reply(&fourth, 486);
    let radio = lab.news("radio1", "incoming-call").call.unwrap();
    lab.expect_nothing();
    lab.answer("radio1", radio);
    let (first, _) = lab.connected(&call);
    lab.hang_up(&second);
    lab.expect_nothing();
    lab.command("radio1", Action::End { call: radio }, Details::default(), 200);
    lab.news("radio1", "call-ended");
    lab.expect_release(&[&first]);
}

#[test]
fn a_radios_emergency_call_is_cancelled_by_a_user_and_raised_again() {
    let mut lab = served(Lab::new());
    let call = radio_calls(&mut lab, "fire", emergency(true));
    let invite = lab.expect_for("unit1", "INVITE");
    let first = lab.pick_up(invite.by("radio1").at_priority(EMERGENCY));
    lab.news("radio1", "call-answered");
    lab.settle();

    lab.change(first.reinvite().ending_emergency());
    assert_eq!(lab.news("radio1", "call-changed").details.emergency, Some(false));
    lab.settle();
    for (state, priority) in [(true, EMERGENCY), (false, NORMAL)] {
        radio_changes(&mut lab, call, state);
        lab.accept_on(&first, "INVITE").by("radio1").at_priority(priority);
        lab.settle();
    }
    lab.hang_up(&first);
    lab.news("radio1", "call-ended");
}

#[test]
fn a_radio_hears_why_its_call_failed() {
    let keys = listing("required", &["unit4"]) + "without_required = \"abandon\"";
    let mut lab = served(fire_lab(&keys, ""));
    radio_calls(&mut lab, "fire", Details::default());
    for user in ["unit1", "unit2", "unit4"] {
        lab.decline(user);
    }
    let end = lab.news("radio1", "call-ended");
    assert!(end.status == Some(480) && end.reason.unwrap().starts_with("112 "));
}

#[test]
fn a_radio_that_affiliates_is_brought_into_the_call() {
    let mut lab = Lab::new();
    let (first, second) = lab.two_in_call(fire("unit1"));
    lab.connect(&["radio2"]);
    let affiliate = Action::Affiliate { group: identity("fire") };
    lab.command("radio2", affiliate, Details::default(), 200);
    lab.skip_news("affiliated");
    radio_answers(&mut lab, "radio2", "fire");
    lab.hang_up(&first);
    lab.expect_nothing();
    lab.hang_up(&second);
    lab.news("radio2", "call-ended");
}

#[test]
fn a_radio_calls_our_temporary_group_by_the_name_of_its_own() {
    let mut lab = served(joint_lab(&["police"], ""));
    let call = radio_calls(&mut lab, "fire", Details::default());
    let invite = lab.expect_for("police", "INVITE");
    let police = lab.pick_up(invite.by("radio1").has("mcptt-calling-group-id", "joint"));
    lab.news("radio1", "call-answered");
    lab.settle();
    for (state, priority) in [(true, EMERGENCY), (false, NORMAL)] {
        radio_changes(&mut lab, call, state);
        lab.accept_on(&police, "INVITE").by("radio1").at_priority(priority);
        lab.settle();
    }
    lab.command("radio1", Action::End { call }, Details::default(), 200);
    lab.news("radio1", "call-ended");
    lab.expect_release(&[&police]);
}

#[test]
fn a_radio_is_invited_to_our_temporary_group_and_upgrades_the_call() {
    let mut lab = served(joint_lab(&[], ""));
    let Ringing { call, .. } = lab.ring(group_call("unit1", "joint"));
    let radio = radio_answers(&mut lab, "radio1", "joint");
    let (first, _) = lab.connected(&call);
    radio_changes(&mut lab, radio, true);
    lab.accept_on(&first, "INVITE").by("radio1").at_priority(EMERGENCY);
    lab.hang_up(&first);
    lab.news("radio1", "call-ended");
    assert_eq!(lab.take_all().len(), 2, "the two open invitations are cancelled");
}

#[test]
fn a_radio_is_invited_to_the_partners_temporary_group_and_upgrades_the_call() {
    let mut lab = served(regrouped("", ""));
    let Ringing { call, second, fourth } = lab.ring(from_partner("unit1"));
    lab.reply(&second, 486);
    lab.reply(&fourth, 486);
    let radio = radio_answers(&mut lab, "radio1", TASK_FORCE);
    let (partner, _) = lab.connected(&call);
    radio_changes(&mut lab, radio, true);
    lab.accept_on(&partner, "INVITE").by("radio1").at_priority(EMERGENCY);
    lab.hang_up(&partner);
    lab.news("radio1", "call-ended");
}

#[test]
fn a_radio_starts_the_call_of_the_partners_temporary_group() {
    let mut lab = served(regrouped("", ""));
    radio_calls(&mut lab, "fire", emergency(true));
    let upward = lab.expect_for(TASK_FORCE, "INVITE");
    let partner = lab.pick_up(upward.by("radio1").at_priority(EMERGENCY));
    lab.news("radio1", "call-answered");
    assert_eq!(lab.settle().len(), 3, "unit1, unit2 and unit4 are invited");
    lab.hang_up(&partner);
    lab.news("radio1", "call-ended");
}
