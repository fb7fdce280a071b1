//! TS 29.379 12.2.2.

use crate::lab::*;

fn cancel_both(user: &str) -> Draft {
    alert_cancellation(user, "ops").element("emergency-ind", "false")
}

/// Gives back the leg of unit2, in a call where unit1 has an emergency and an alert.
fn emergency_with_alert(lab: &mut Lab) -> Leg {
    let (first, second) = lab.ordinary_call();
    lab.upgrade(first.reinvite().emergency().with_alert(), &second);
    second
}

#[test]
fn a_cancellation_reaches_the_affiliated_members_and_its_sender_gets_a_receipt() {
    let mut lab = Lab::new();
    lab.raise_alert("unit1");
    lab.ask(alert_cancellation("unit1", "ops"), 200).lacks(INFO_TYPE);
    lab.notice("unit1").is_notice("ops");
    lab.receipt("unit1").indicates(&[Alert(false)]);
    for notice in lab.notices(&["unit2", "unit4"]) {
        notice.by("unit1").indicates(&[Alert(false)]).lacks("originated-by").details_no_alert();
    }
}

#[test]
fn a_cancellation_clears_the_senders_alert() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let first = lab.join("unit1", "ops");
    lab.raise_alert("unit1");
    lab.ask(alert_cancellation("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit4"]);
    assert!(!lab.alert_is_outstanding(&first));
}

#[test]
fn a_cancellation_for_another_user_names_that_user_and_clears_only_that_alert() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, _) = lab.ordinary_call();
    lab.raise_alert("unit1");
    for (sender, originator, outstanding) in [("unit1", "unit2", true), ("unit2", "unit1", false)] {
        lab.ask(alert_cancellation(sender, "ops").originated_by(originator), 200);
        lab.receipt(sender);
        for notice in lab.notices(&["unit4"]) {
            notice.by(sender).has("originated-by", originator);
        }
        assert_eq!(lab.alert_is_outstanding(&first), outstanding);
    }
}

#[test]
fn a_cancellation_without_the_right_leaves_the_alert_standing() {
    let mut lab = Lab::denying(&["cancel-alert", "cancel-emergency"]);
    let first = lab.join("unit1", "ops");
    lab.raise_alert("unit1");
    lab.ask(alert_cancellation("unit1", "ops"), 403).indicates(&[Alert(true)]);
    lab.ask(cancel_both("unit1"), 403).indicates(&[Alert(true)]);
    assert!(lab.alert_is_outstanding(&first));
}

#[test]
fn with_neither_right_the_refusal_says_that_the_emergency_stands_too() {
    let mut lab = Lab::new();
    lab.emergency_call();
    lab.ask(cancel_both("unit4"), 403).indicates(&[Emergency(true), Alert(true)]);
    lab.ask(alert_cancellation("unit4", "ops"), 403).indicates(&[Alert(true)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn the_right_to_end_an_emergency_does_not_cancel_an_alert() {
    let mut lab = Lab::denying(&["cancel-alert"]);
    lab.ask(cancel_both("unit1"), 403).indicates(&[Alert(true)]);
    emergency_with_alert(&mut lab);
    lab.ask(alert_cancellation("unit1", "ops"), 403).indicates(&[Alert(true)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn with_only_the_right_to_end_the_emergency_the_alert_stands() {
    let mut lab = Lab::denying(&["cancel-alert"]);
    let second = emergency_with_alert(&mut lab);
    lab.ask(cancel_both("unit1"), 200);
    let reinvite = lab.accept_on(&second, "INVITE");
    reinvite.by("unit1").at_priority(NORMAL).indicates(&[Emergency(false)]);
    lab.receipt("unit1").indicates(&[Emergency(false), Alert(true)]);
    lab.notice("unit4").is_notice("ops").by("unit1").indicates(&[Emergency(false)]);
    lab.expect_state(NORMAL);
}

#[test]
fn with_only_the_right_to_cancel_the_alert_the_emergency_stands() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    lab.emergency_call();
    lab.ask(cancel_both("unit1"), 200);
    lab.receipt("unit1").indicates(&[Emergency(true), Alert(false)]);
    lab.notice("unit4").is_notice("ops").indicates(&[Alert(false)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn the_receipt_claims_no_emergency_where_there_is_none() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    lab.ordinary_call();
    lab.ask(cancel_both("unit1"), 200);
    lab.receipt("unit1").indicates(&[Alert(false)]);
    lab.notice("unit4").indicates(&[Alert(false)]);
}

#[test]
fn cancelling_only_the_alert_leaves_the_emergency() {
    let mut lab = Lab::new();
    lab.emergency_call();
    lab.ask(alert_cancellation("unit1", "ops"), 200);
    lab.receipt("unit1").indicates(&[Alert(false)]);
    lab.notice("unit4").indicates(&[Alert(false)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn an_emergency_indication_that_is_true_ends_no_emergency() {
    let mut lab = Lab::new();
    lab.emergency_call();
    lab.ask(alert_cancellation("unit1", "ops").element("emergency-ind", "true"), 200);
    lab.receipt("unit1").indicates(&[Alert(false)]);
    lab.notice("unit4").indicates(&[Alert(false)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn one_message_ends_both_the_alert_and_the_emergency() {
    let mut lab = Lab::new();
    let (first, _) = lab.emergency_call();
    lab.ask(cancel_both("unit2").originated_by("unit1"), 200);
    let reinvite = lab.accept_on(&first, "INVITE");
    reinvite.at_priority(NORMAL).describes_our_media();
    lab.receipt("unit2").indicates(&[Emergency(false), Alert(false)]);
    for news in [&reinvite, &lab.notices(&["unit4"])[0]] {
        news.by("unit2").has("originated-by", "unit1").indicates(&[Emergency(false), Alert(false)]);
    }
    lab.expect_state(NORMAL);
}

#[test]
fn the_alert_is_cancelled_for_all_though_the_emergency_had_already_ended() {
    let mut lab = Lab::new();
    lab.ordinary_call();
    lab.raise_alert("unit1");
    lab.ask(cancel_both("unit1"), 200);
    lab.receipt("unit1").indicates(&[Emergency(false), Alert(false)]);
    lab.notice("unit4").has("alert-ind", "false");
}

#[test]
fn the_rights_to_cancel_hold_only_in_the_users_own_groups() {
    let mut lab = Lab::new();
    lab.emergency_call();
    lab.ask(cancel_both("unit5"), 403).indicates(&[Emergency(true), Alert(true)]);
    lab.expect_state(EMERGENCY);
}

#[test]
fn after_a_message_has_ended_an_emergency_its_users_indication_is_new_again() {
    for mut lab in [Lab::new(), Lab::denying(&["cancel-alert"])] {
        let (first, second) = lab.emergency_call();
        lab.ask(cancel_both("unit1"), 200);
        lab.settle();
        lab.upgrade(second.reinvite().emergency(), &first);
        lab.change(first.reinvite().emergency());
        lab.notices(&["unit2", "unit4"]);
    }
}

on_server! {
    a_cancellation_reaches_the_affiliated_members_and_its_sender_gets_a_receipt,
    a_cancellation_clears_the_senders_alert,
    a_cancellation_for_another_user_names_that_user_and_clears_only_that_alert,
    a_cancellation_without_the_right_leaves_the_alert_standing,
    with_neither_right_the_refusal_says_that_the_emergency_stands_too,
    the_right_to_end_an_emergency_does_not_cancel_an_alert,
    with_only_the_right_to_end_the_emergency_the_alert_stands,
    with_only_the_right_to_cancel_the_alert_the_emergency_stands,
    the_receipt_claims_no_emergency_where_there_is_none,
    cancelling_only_the_alert_leaves_the_emergency,
    an_emergency_indication_that_is_true_ends_no_emergency,
    one_message_ends_both_the_alert_and_the_emergency,
    the_alert_is_cancelled_for_all_though_the_emergency_had_already_ended,
    the_rights_to_cancel_hold_only_in_the_users_own_groups,
    after_a_message_has_ended_an_emergency_its_users_indication_is_new_again,
}
