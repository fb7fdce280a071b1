//! BYE and the release policy (TS 29.379 10.2.3.2, 10.2.3.3, 6.6.3.2.1, 6.6.7.1).

use crate::lab::*;

#[test]
fn the_call_goes_on_without_its_initiator_and_ends_when_one_is_left() {
    let mut lab = Lab::new();
    let [first, second, fourth] = ["unit1", "unit2", "unit4"].map(|user| lab.join(user, "ops"));
    lab.hang_up(&first);
    lab.expect_nothing();
    lab.hang_up(&second);
    lab.accept_on(&fourth, "BYE").lacks(INFO_TYPE);
}

#[test]
fn the_next_call_has_another_session_identity() {
    let mut lab = Lab::new();
    let (leg, earlier) = lab.call(chat("unit1", "ops"));
    lab.hang_up(&leg);
    assert_ne!(lab.call(chat("unit1", "ops")).1.contact(), earlier.contact());
}

#[test]
fn the_call_ends_below_the_groups_minimum() {
    let mut lab = Lab::with_ops("min_participants = 3");
    let legs = ["unit1", "unit2", "unit3", "unit4"].map(|user| lab.join(user, "ops"));
    lab.hang_up(&legs[0]);
    lab.expect_nothing();
    lab.hang_up(&legs[1]);
    lab.expect_release(&[&legs[2], &legs[3]]);
}

#[test]
fn the_body_of_the_bye_that_ends_the_call_is_passed_on() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.ask(first.request("BYE").element("mcptt-calling-user-id", &id("unit1")), 200);
    lab.accept_on(&second, "BYE").by("unit1");
}

#[test]
fn one_who_has_left_is_invited_to_an_emergency() {
    let mut lab = Lab::new();
    let [first, second, fourth] = ["unit1", "unit2", "unit4"].map(|user| lab.join(user, "ops"));
    lab.hang_up(&fourth);
    lab.upgrade(first.reinvite().emergency(), &second);
}

/// unit1, unit2 and unit3 in a call, after the implicit affiliation of unit3 has lapsed.
fn lapsed(ops: &str) -> (Lab, [Leg; 3]) {
    let mut lab = Lab::configured(|lab| {
        let lab = lab.replacen("kind = \"chat\"", &format!("kind = \"chat\"\n{ops}"), 1);
        format!("{lab}\n[policy]\nimplicit_affiliation_lasts = \"60s\"")
    });
    let legs = ["unit1", "unit2", "unit3"].map(|user| lab.join(user, "ops"));
    lab.advance(secs(60));
    (lab, legs)
}

#[test]
fn only_affiliated_participants_count_towards_the_minimum() {
    let (mut lab, [first, second, _]) = lapsed("min_participants = 2");
    lab.hang_up(&first);
    lab.accept_on(&second, "BYE");
    lab.settle();
}

#[test]
fn a_participant_whose_affiliation_has_lapsed_is_removed_or_else_hears_of_an_emergency() {
    let (mut lab, [first, second, third]) = lapsed("");
    lab.upgrade(first.reinvite().emergency(), &second);
    let told = |seen: &Seen| seen.header("Call-ID").as_deref() == Some(third.call_id());
    assert!(lab.settle().iter().any(told));
}

on_server! {
    the_call_goes_on_without_its_initiator_and_ends_when_one_is_left,
    the_next_call_has_another_session_identity,
    the_call_ends_below_the_groups_minimum,
    one_who_has_left_is_invited_to_an_emergency,
    only_affiliated_participants_count_towards_the_minimum,
    a_participant_whose_affiliation_has_lapsed_is_removed_or_else_hears_of_an_emergency,
}
