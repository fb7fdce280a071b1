//! What can happen while a handler waits for the response to its UPDATE.

use super::emergencies::{WAYS, Way, summons};
use crate::lab::*;

/// unit1 and unit2 in an ordinary call, and unit1's emergency waiting for its correction.
fn emergency_waiting(lab: &mut Lab) -> (Correction, Leg) {
    let (first, second) = lab.ordinary_call();
    (lab.correction(first.reinvite().emergency().priority(NORMAL), Some(&first)), second)
}

/// How each state begins and ends, and its priority.
const STATES: [(Edit, Edit, &str); 2] = [
    (Draft::emergency, Draft::ending_emergency, EMERGENCY),
    (Draft::imminent_peril, Draft::ending_peril, IMMINENT_PERIL),
];

#[test]
fn an_emergency_that_is_overtaken_by_another_becomes_the_second() {
    let mut lab = Lab::new();
    let (waiting, second) = emergency_waiting(&mut lab);
    lab.change(second.reinvite().emergency());
    lab.decline("unit4");
    lab.complete(&waiting);
    for user in ["unit2", "unit4"] {
        lab.notice(user).by("unit1").indicates(&[Emergency(true)]);
    }
    assert!(
        lab.settle().iter().all(|news| news.element("mcptt-calling-user-id") == Some(id("unit2")))
    );
}

#[test]
fn a_peril_that_is_overtaken_by_an_emergency_yields_to_it() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, first, second) = way.begin(&mut lab);
        let waiting = lab.correction(request.imminent_peril().priority(NORMAL), first.as_ref());
        lab.change(second.reinvite().emergency());
        lab.decline("unit4");
        let ok = lab.complete(&waiting);
        if first.is_none() {
            ok.warns(INFO_PENDING);
        }
        assert!(
            lab.settle()
                .iter()
                .all(|seen| seen.element("imminentperil-ind").as_deref() != Some("true"))
        );
        assert_eq!(lab.last_priority(&waiting.leg).unwrap(), EMERGENCY);
        lab.expect_state(EMERGENCY);
    }
}

#[test]
fn an_ordinary_caller_does_not_revive_a_state_that_ended_while_it_waited() {
    for (upgrade, ending, _) in STATES {
        let mut lab = Lab::new();
        let (request, _, second) = Way::Invite.begin_in(&mut lab, upgrade);
        let waiting = lab.correction(request, None);
        lab.change(ending(second.reinvite()));
        lab.notice("unit4");
        lab.complete(&waiting);
        lab.settle();
        lab.expect_state(NORMAL);
        assert_eq!(lab.last_priority(&waiting.leg).unwrap(), NORMAL);
    }
}

#[test]
fn an_ending_that_is_overtaken_by_another_is_not_told_again() {
    for (upgrade, ending, _) in STATES {
        let mut lab = Lab::new();
        let (request, first, second) = Way::Reinvite.begin_in(&mut lab, upgrade);
        let waiting = lab.correction(ending(request).without("Resource-Priority"), first.as_ref());
        lab.change(ending(second.reinvite()));
        lab.notice("unit4");
        lab.complete(&waiting);
        assert!(
            lab.settle().iter().all(|news| news.header("Call-ID") == waiting.invite.get("Call-ID"))
        );
        lab.expect_state(NORMAL);
    }
}

#[test]
fn the_end_of_a_peril_does_not_lower_an_emergency_that_overtook_it() {
    let mut lab = Lab::new();
    let (first, second) = lab.peril_call();
    let ending = first.reinvite().ending_peril().priority(IMMINENT_PERIL);
    let waiting = lab.correction(ending, Some(&first));
    lab.change(second.reinvite().emergency());
    lab.decline("unit4");
    lab.complete(&waiting);
    lab.accept_on(&first, "INVITE").at_priority(EMERGENCY);
    lab.expect_state(EMERGENCY);
}

#[test]
fn an_emergency_that_waits_while_tng2_ends_the_last_one_begins_the_next() {
    let mut lab = Lab::timed();
    let (request, first, second) = Way::Reinvite.begin_in(&mut lab, Draft::emergency);
    lab.advance(secs(TNG2 - 1));
    let waiting = lab.correction(request.emergency().priority(NORMAL), first.as_ref());
    lab.advance(secs(1));
    lab.accept_on(&second, "INVITE").at_priority(NORMAL);
    lab.notice("unit4");
    lab.complete(&waiting);
    summons(&mut lab, &second, EMERGENCY);
    lab.settle();
    assert_eq!(lab.last_priority(&waiting.leg).unwrap(), EMERGENCY);
    lab.expect_state(EMERGENCY);
}

#[test]
fn a_bye_from_the_waiting_user_leaves_no_emergency() {
    let mut lab = Lab::new();
    let (waiting, second) = emergency_waiting(&mut lab);
    lab.hang_up(&waiting.leg);
    lab.expect(&waiting.invite, 487);
    lab.expect_release(&[&second]);
    lab.reply(&waiting.update, 200);
    lab.expect_state(NORMAL);
}

#[test]
fn a_cancel_from_the_waiting_caller_leaves_no_emergency_and_spares_the_call() {
    for way in WAYS {
        let mut lab = Lab::new();
        let (request, first, _) = way.begin(&mut lab);
        let waiting = lab.correction(request.emergency().priority(NORMAL), first.as_ref());
        lab.ask(waiting.invite.companion("CANCEL"), 200);
        lab.expect(&waiting.invite, 487);
        lab.reply(&waiting.update, 200);
        lab.expect_state(NORMAL);
    }
}

#[test]
fn a_waiting_caller_holds_its_place_in_a_full_call() {
    let mut lab = Lab::new();
    let first = lab.join("unit1", "pair");
    let waiting = lab.correction(chat("unit2", "pair").emergency().priority(NORMAL), None);
    lab.ask(chat("unit3", "pair"), 486);
    lab.complete(&waiting);
    lab.accept_on(&first, "INVITE");
}

#[test]
fn a_user_whose_emergency_is_overtaken_still_hears_of_the_other_and_its_alert() {
    let mut lab = Lab::new();
    let (waiting, second) = emergency_waiting(&mut lab);
    lab.change(second.reinvite().emergency().with_alert());
    lab.decline("unit4");
    lab.complete(&waiting);
    lab.accept_on(&waiting.leg, "INVITE").by("unit2").details_the_alert();
    lab.notices(&["unit2", "unit4"]);
}

/// unit1's request for a state waits while unit2 ends that state, and so begins it again.
fn restart_while_waiting(way: Way, (upgrade, ending, priority): (Edit, Edit, &str)) {
    let mut lab = Lab::new();
    let (request, first, second) = way.begin_in(&mut lab, upgrade);
    let waiting = lab.correction(upgrade(request).priority(NORMAL), first.as_ref());
    lab.change(ending(second.reinvite()));
    lab.notice("unit4");
    lab.complete(&waiting);
    summons(&mut lab, &second, priority);
    lab.expect_state(priority);
}

#[test]
fn an_upgrade_that_begins_the_next_emergency_is_not_told_that_the_last_is_over() {
    restart_while_waiting(Way::Reinvite, STATES[0]);
}

#[test]
fn a_caller_who_begins_the_next_emergency_is_not_told_that_the_last_is_over() {
    restart_while_waiting(Way::Invite, STATES[0]);
}

#[test]
fn one_who_begins_the_next_peril_is_not_told_that_the_last_is_over() {
    for way in WAYS {
        restart_while_waiting(way, STATES[1]);
    }
}

/// The re-INVITE that tells unit2 of unit1's state meets glare, and unit2 ends the state.
fn end_after_glare((upgrade, ending, _): (Edit, Edit, &str)) {
    let mut lab = Lab::new();
    let (first, second) = lab.ordinary_call();
    lab.change(upgrade(first.reinvite()));
    lab.decline("unit4");
    let stale = lab.expect_on(&second, "INVITE");
    lab.reply(&stale, 491);
    lab.downgrade(ending(second.reinvite()), &first);
    lab.quiet_for(10);
}

#[test]
fn one_who_has_ended_an_emergency_is_not_told_that_it_has_begun() {
    end_after_glare(STATES[0]);
}

#[test]
fn one_who_has_ended_a_peril_is_not_told_that_it_has_begun() {
    end_after_glare(STATES[1]);
}

#[test]
fn a_peril_caller_whom_an_emergency_no_longer_outranks_begins_its_peril_with_one_correction() {
    let mut lab = Lab::new();
    let (request, _, second) = Way::Invite.begin_in(&mut lab, Draft::emergency);
    let waiting = lab.correction(request.imminent_peril().priority(NORMAL), None);
    lab.change(second.reinvite().ending_emergency());
    lab.notice("unit4");
    lab.complete(&waiting).lacks("Warning");
    summons(&mut lab, &second, IMMINENT_PERIL);
    lab.settle();
    lab.expect_state(IMMINENT_PERIL);
}

#[test]
fn the_info_refuses_the_peril_though_the_emergency_ended_before_the_ack() {
    let mut lab = Lab::new();
    let (request, _, second) = Way::Invite.begin_in(&mut lab, Draft::emergency);
    let invite = lab.send(request.imminent_peril().priority(EMERGENCY));
    let ok = lab.expect(&invite, 200);
    lab.change(second.reinvite().ending_emergency());
    lab.ack(&ok);
    lab.accept_on(&Lab::leg(&invite, &ok), "INFO").has("imminentperil-ind", "false");
    lab.settle();
}

#[test]
fn a_waiting_caller_keeps_the_call_open_when_the_last_participant_leaves() {
    let mut lab = Lab::new();
    let second = lab.join("unit2", "ops");
    let waiting = lab.correction(chat("unit1", "ops").emergency().priority(NORMAL), None);
    lab.hang_up(&second);
    lab.complete(&waiting);
    lab.decline("unit2");
    lab.decline("unit4");
}

#[test]
fn a_first_caller_who_gives_up_leaves_no_call_behind() {
    let mut lab = Lab::timed();
    let waiting = lab.correction(chat("unit1", "ops").emergency().priority(NORMAL), None);
    lab.ask(waiting.invite.companion("CANCEL"), 200);
    lab.expect(&waiting.invite, 487);
    lab.reply(&waiting.update, 200);
    lab.advance(secs(40));
    let later = lab.join("unit2", "ops");
    lab.quiet_for(TNG3);
    lab.expect_release(&[&later]);
}

#[test]
fn tng3_releases_a_call_whose_upgrade_is_waiting_and_leaves_no_emergency() {
    let mut lab = Lab::timed();
    let (first, second) = lab.ordinary_call();
    lab.advance(secs(TNG3 - 1));
    let waiting = lab.correction(first.reinvite().emergency().priority(NORMAL), Some(&first));
    lab.advance(secs(1));
    lab.expect(&waiting.invite, 487);
    lab.expect_release(&[&first, &second]);
    lab.reply(&waiting.update, 200);
    lab.expect_state(NORMAL);
}

on_server! {
    an_emergency_that_is_overtaken_by_another_becomes_the_second,
    a_peril_that_is_overtaken_by_an_emergency_yields_to_it,
    an_ordinary_caller_does_not_revive_a_state_that_ended_while_it_waited,
    an_ending_that_is_overtaken_by_another_is_not_told_again,
    the_end_of_a_peril_does_not_lower_an_emergency_that_overtook_it,
    an_emergency_that_waits_while_tng2_ends_the_last_one_begins_the_next,
    a_bye_from_the_waiting_user_leaves_no_emergency,
    a_cancel_from_the_waiting_caller_leaves_no_emergency_and_spares_the_call,
    a_waiting_caller_holds_its_place_in_a_full_call,
    a_user_whose_emergency_is_overtaken_still_hears_of_the_other_and_its_alert,
    an_upgrade_that_begins_the_next_emergency_is_not_told_that_the_last_is_over,
    a_caller_who_begins_the_next_emergency_is_not_told_that_the_last_is_over,
    one_who_begins_the_next_peril_is_not_told_that_the_last_is_over,
    one_who_has_ended_an_emergency_is_not_told_that_it_has_begun,
    one_who_has_ended_a_peril_is_not_told_that_it_has_begun,
    a_peril_caller_whom_an_emergency_no_longer_outranks_begins_its_peril_with_one_correction,
    the_info_refuses_the_peril_though_the_emergency_ended_before_the_ack,
    a_waiting_caller_keeps_the_call_open_when_the_last_participant_leaves,
    a_first_caller_who_gives_up_leaves_no_call_behind,
    tng3_releases_a_call_whose_upgrade_is_waiting_and_leaves_no_emergency,
}
