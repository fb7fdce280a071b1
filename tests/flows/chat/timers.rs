//! TNG2 and TNG3 (TS 29.379 6.6.3.1.10, 6.6.3.5).

use super::emergencies::{WAYS, summons};
use crate::lab::*;

#[test]
fn tng3_runs_from_the_first_join_and_releases_the_call() {
    let mut lab = Lab::timed();
    let first = lab.join("unit1", "ops");
    lab.advance(secs(40));
    let second = lab.join("unit2", "ops");
    lab.quiet_for(TNG3 - 40);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn a_group_with_no_maximum_duration_has_no_tng3() {
    let mut lab = Lab::timed();
    lab.join("unit1", "pair");
    lab.quiet_for(10 * TNG3);
}

#[test]
fn the_tng3_of_an_ended_call_does_not_touch_the_next() {
    let mut lab = Lab::timed();
    let earlier = lab.join("unit1", "ops");
    lab.advance(secs(40));
    lab.hang_up(&earlier);
    let later = lab.join("unit1", "ops");
    lab.quiet_for(TNG3);
    lab.expect_release(&[&later]);
}

#[test]
fn tng2_takes_over_from_tng3_ends_the_emergency_and_hands_back() {
    for way in WAYS {
        let mut lab = Lab::timed();
        let (request, _, second) = way.begin(&mut lab);
        lab.advance(secs(TNG3 - 10));
        let (first, _) = lab.call(request.emergency());
        summons(&mut lab, &second, EMERGENCY);
        lab.quiet_for(TNG2);
        for leg in [&first, &second] {
            let reinvite = lab.accept_on(leg, "INVITE");
            reinvite.at_priority(NORMAL).describes_our_media().indicates(&[Emergency(false)]);
        }
        lab.notice("unit4").is_notice("ops").indicates(&[Emergency(false)]);
        lab.expect_state(NORMAL);
        lab.quiet_for(TNG3);
        lab.expect_release(&[&first, &second]);
    }
}

#[test]
fn a_second_users_emergency_does_not_restart_tng2_and_both_are_forgotten_at_its_end() {
    let mut lab = Lab::timed();
    let (first, second) = lab.emergency_call();
    lab.advance(secs(20));
    lab.change(second.reinvite().emergency());
    lab.notices(&["unit1", "unit4"]);
    lab.quiet_for(TNG2 - 20);
    lab.accept_on(&first, "INVITE");
    lab.accept_on(&second, "INVITE");
    lab.notice("unit4");
    lab.upgrade(first.reinvite().emergency(), &second);
    lab.change(second.reinvite().emergency());
    lab.notices(&["unit1", "unit4"]);
}

#[test]
fn ending_the_emergency_by_reinvite_stops_tng2_and_starts_tng3() {
    let mut lab = Lab::timed();
    let (first, second) = lab.emergency_call();
    lab.advance(secs(20));
    lab.downgrade(first.reinvite().ending_emergency(), &second);
    lab.quiet_for(TNG3);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn ending_the_emergency_by_message_stops_tng2_and_starts_tng3() {
    for rights in ["[\"everything\"]", "[\"cancel-emergency\"]"] {
        let mut lab = Lab::configured(|lab| timed(lab).replacen("[\"everything\"]", rights, 1));
        let (first, second) = lab.ordinary_call();
        lab.upgrade(second.reinvite().emergency(), &first);
        lab.advance(secs(20));
        lab.ask(alert_cancellation("unit1", "ops").element("emergency-ind", "false"), 200);
        lab.accept_on(&second, "INVITE");
        lab.receipt("unit1");
        lab.notice("unit4");
        lab.quiet_for(TNG3);
        lab.expect_release(&[&first, &second]);
    }
}

#[test]
fn a_peril_leaves_tng3_running() {
    let mut lab = Lab::timed();
    let (first, second) = lab.peril_call();
    lab.quiet_for(TNG3);
    lab.expect_release(&[&first, &second]);
}

#[test]
fn an_emergency_outlives_its_call_until_tng2_runs_out() {
    let mut lab = Lab::timed();
    let (first, second) = lab.emergency_call();
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    lab.expect_state(EMERGENCY);
    lab.quiet_for(TNG2);
    for notice in lab.notices(&["unit1", "unit2", "unit4"]) {
        notice.indicates(&[Emergency(false)]);
    }
    lab.expect_state(NORMAL);
    lab.advance(secs(10));
    let later = lab.join("unit1", "ops");
    lab.quiet_for(TNG3);
    lab.expect_release(&[&later]);
}

#[test]
fn a_call_that_begins_during_an_emergency_has_no_tng3_until_that_ends() {
    let mut lab = Lab::configured(|lab| timed(lab).replace(&format!("\"{TNG3}s"), "\"10s"));
    let (first, second) = lab.emergency_call();
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    let (leg, _) = lab.call(chat("unit1", "ops").priority(EMERGENCY));
    lab.quiet_for(TNG2);
    lab.accept_on(&leg, "INVITE");
    lab.notices(&["unit2", "unit4"]);
    lab.quiet_for(10);
    lab.expect_release(&[&leg]);
}

on_server! {
    tng3_runs_from_the_first_join_and_releases_the_call,
    a_group_with_no_maximum_duration_has_no_tng3,
    the_tng3_of_an_ended_call_does_not_touch_the_next,
    tng2_takes_over_from_tng3_ends_the_emergency_and_hands_back,
    a_second_users_emergency_does_not_restart_tng2_and_both_are_forgotten_at_its_end,
    ending_the_emergency_by_reinvite_stops_tng2_and_starts_tng3,
    ending_the_emergency_by_message_stops_tng2_and_starts_tng3,
    a_peril_leaves_tng3_running,
    an_emergency_outlives_its_call_until_tng2_runs_out,
    a_call_that_begins_during_an_emergency_has_no_tng3_until_that_ends,
}
