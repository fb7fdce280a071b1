//! Imminent peril calls (TS 29.379 10.2.3.1.1 step 14, 10.2.3.1.3; TS 24.379 6.3.3.1.15).

use super::emergencies::{WAYS, summons};
use crate::lab::*;

#[test]
fn a_peril_reinvites_the_participants_and_invites_the_other_affiliated_members() {
    for way in WAYS {
        let mut lab = Lab::denying(&["cancel-imminent-peril"]);
        let (request, _, second) = way.begin(&mut lab);
        let ok = lab.change(request.imminent_peril());
        ok.describes_our_media().mentions("Supported", "tdialog").lacks("Warning");
        for news in summons(&mut lab, &second, IMMINENT_PERIL) {
            news.indicates(&[Peril(true)]).details_no_alert();
        }
        lab.expect_state(IMMINENT_PERIL);
    }
}

#[test]
fn a_peril_needs_the_users_right_and_the_groups_consent() {
    for way in WAYS {
        let forbidding = Lab::with_ops("allow_imminent_peril = false");
        for mut lab in [Lab::denying(&["imminent-peril"]), forbidding] {
            let (request, ..) = way.begin(&mut lab);
            lab.ask(request.imminent_peril().priority(NORMAL), 403).indicates(&[Peril(false)]);
            lab.expect_state(NORMAL);
        }
    }
}

#[test]
fn a_reinvite_without_the_right_may_not_use_the_priority() {
    let mut lab = Lab::new();
    let leg = lab.join("unit4", "ops");
    lab.ask(leg.reinvite().imminent_peril(), 403);
}

#[test]
fn a_second_users_peril_is_told_by_message() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, ..) = way.begin_in(&mut lab, Draft::imminent_peril);
        lab.call(request.imminent_peril());
        for notice in lab.notices(&["unit2", "unit4"]) {
            notice.by("unit1").indicates(&[Peril(true)]);
        }
    }
}

#[test]
fn anyone_may_use_the_priority_of_a_peril_in_progress() {
    for way in WAYS {
        let mut lab = Lab::denying(&["imminent-peril"]);
        let (request, ..) = way.begin_in(&mut lab, Draft::imminent_peril);
        lab.change(request.priority(IMMINENT_PERIL)).lacks("Warning");
        lab.expect_state(IMMINENT_PERIL);
    }
}

#[test]
fn a_peril_yields_to_an_emergency_and_an_info_says_so() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, ..) = way.begin_in(&mut lab, Draft::emergency);
        let info = lab.info_after(request.imminent_peril().priority(EMERGENCY));
        info.indicates(&[Emergency(true), Peril(false)]);
        lab.expect_state(EMERGENCY);
    }
}

#[test]
fn ending_a_peril_reinvites_the_participants_and_tells_the_rest() {
    let mut lab = Lab::new();
    let (first, second) = lab.peril_call();
    let [ok, reinvite, notice] = lab.downgrade(second.reinvite().ending_peril(), &first);
    ok.describes_our_media().mentions("Supported", "norefersub").lacks("Warning");
    reinvite.by("unit2").at_priority(NORMAL).names_the_session().describes_our_media();
    reinvite.indicates(&[Emergency(false), Peril(false)]);
    notice.is_notice("ops").indicates(&[Peril(false)]);
    lab.expect_state(NORMAL);
}

#[test]
fn after_a_peril_has_ended_its_users_indication_is_new_again() {
    for by_its_user in [true, false] {
        let mut lab = Lab::new();
        let (first, second) = lab.peril_call();
        let (ender, other) = if by_its_user { (&first, &second) } else { (&second, &first) };
        lab.downgrade(ender.reinvite().ending_peril(), other);
        lab.upgrade(second.reinvite().imminent_peril(), &first);
        lab.change(first.reinvite().imminent_peril());
        lab.notices(&["unit2", "unit4"]);
    }
}

#[test]
fn ending_a_peril_needs_the_right() {
    let mut lab = Lab::denying(&["cancel-imminent-peril"]);
    let (first, _) = lab.peril_call();
    let refusal = lab.ask(first.reinvite().ending_peril(), 403);
    assert!(refusal.element("imminentperil-ind").is_some());
    lab.expect_state(IMMINENT_PERIL);
}

#[test]
fn ending_a_peril_that_is_not_there_tells_nobody() {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.change(first.reinvite().ending_peril());
    lab.upgrade(first.reinvite().emergency(), &second);
    lab.change(first.reinvite().ending_peril().priority(EMERGENCY)).lacks("Warning");
    lab.expect_state(EMERGENCY);
}

#[test]
fn a_peril_without_the_right_is_refused_during_an_emergency_too() {
    let mut lab = Lab::denying(&["imminent-peril"]);
    let (first, _) = lab.emergency_call();
    lab.ask(first.reinvite().imminent_peril().priority(EMERGENCY), 403).indicates(&[Peril(false)]);
}

on_server! {
    a_peril_reinvites_the_participants_and_invites_the_other_affiliated_members,
    a_peril_needs_the_users_right_and_the_groups_consent,
    a_reinvite_without_the_right_may_not_use_the_priority,
    a_second_users_peril_is_told_by_message,
    anyone_may_use_the_priority_of_a_peril_in_progress,
    a_peril_yields_to_an_emergency_and_an_info_says_so,
    ending_a_peril_reinvites_the_participants_and_tells_the_rest,
    after_a_peril_has_ended_its_users_indication_is_new_again,
    ending_a_peril_needs_the_right,
    ending_a_peril_that_is_not_there_tells_nobody,
    a_peril_without_the_right_is_refused_during_an_emergency_too,
}
