//! Emergencies in the private calls that the MCPTT server controls (TS 24.379 11.1.1.4).

use super::scenes::*;
use super::server_calls::{Connected, answered, call, connect, connect_early, dial, server};

/// Whether unit1 and unit2 are in an emergency: an ordinary call then gets its priority.
#[track_caller]
fn in_emergency(lab: &mut Lab) -> bool {
    let (sent, invite) = dial(lab, call());
    lab.reply(&invite, 486);
    lab.expect(&sent, 486);
    invite.indicates(&[]).header("Resource-Priority").is_some_and(|value| value == EMERGENCY)
}

/// Gives back the re-INVITE on the `other` leg, and the 200 that its acceptance brings about.
#[track_caller]
fn pass_on(lab: &mut Lab, reinvite: Draft, other: &Leg) -> (Seen, Seen) {
    let sent = lab.send(reinvite);
    let passed = lab.expect_on(other, "INVITE");
    lab.expect_nothing();
    lab.reply(passed.describes_our_media(), 200);
    (passed, answered(lab, &sent).1)
}

#[test]
fn an_emergency_call_brings_its_alert_and_outlasts_the_call_for_these_two() {
    let mut lab = server("", &[], "");
    assert!(!in_emergency(&mut lab));
    lab.ask(call().priority(EMERGENCY), 403);
    let Connected { first, second, invite, ok } =
        connect(&mut lab, call().emergency().with_alert());
    invite.indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY).details_the_alert();
    ok.lacks("Warning");
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    assert!(in_emergency(&mut lab));
    connect(&mut lab, call().priority(EMERGENCY));
    lab.ask(private_call("unit3", "unit2").priority(EMERGENCY), 403);
    let invite = connect(&mut lab, call().emergency()).invite;
    invite.indicates(&[Emergency(true), Alert(false)]).details_no_alert();
}

#[test]
fn an_emergency_with_a_user_of_whom_we_have_no_profile_is_remembered_too() {
    const STRANGER: &str = "sip:able@mcptt.example";
    let mut lab = server("", &[], "");
    for call in [Draft::emergency, |call| call].map(|edit| edit(private_call("unit1", STRANGER))) {
        let call = lab.send(call);
        let invite = lab.expect_for(STRANGER, "INVITE");
        lab.pick_up(invite.at_priority(EMERGENCY));
        answered(&mut lab, &call);
    }
}

#[test]
fn an_emergency_call_that_fails_ends_only_an_emergency_that_it_began() {
    for is_refused in [true, false] {
        let mut lab = server("", &[], "");
        for was_in_emergency in [false, true] {
            let (sent, invite) = dial(&mut lab, call().emergency());
            let status = if is_refused { 486 } else { 200 };
            lab.reply_with(&invite, Draft::response(&invite, status).without("application/sdp"));
            lab.expect(&sent, if is_refused { 486 } else { 488 });
            lab.settle();
            assert_eq!(in_emergency(&mut lab), was_in_emergency);
            connect(&mut lab, call().emergency());
        }
    }
}

#[test]
fn an_emergency_needs_its_right_and_sound_indications() {
    let mut lab = server("", &["private-emergency"], "");
    let first = connect(&mut lab, call()).first;
    refuses_bad_emergencies(&mut lab, call, &first);
    assert!(!in_emergency(&mut lab));
}

#[test]
fn an_alert_without_the_right_gets_149_and_an_info_while_the_emergency_goes_on() {
    let mut lab = server("", &["alert"], "");
    let asked = || call().emergency().with_alert();
    let Connected { first, second, invite, ok } = connect(&mut lab, asked());
    let mut outcomes = vec![(invite, ok, lab.accept_on(&first, "INFO"))];
    let (passed, ok) = pass_on(&mut lab, reinvite(&first).emergency().with_alert(), &second);
    outcomes.push((passed, ok, lab.accept_on(&first, "INFO")));
    let (early, invite, ok) = connect_early(&mut lab, asked());
    outcomes.push((invite, ok, lab.accept_on(&early, "INFO")));
    for (passed, ok, info) in outcomes {
        passed.indicates(&[Emergency(true), Alert(false)]).details_no_alert();
        ok.warns(INFO_PENDING);
        info.indicates(&[Emergency(true), Alert(false)]);
    }
}

#[test]
fn one_user_upgrades_the_call_and_the_other_cancels() {
    let mut lab = server("", &[], "");
    let Connected { first, second, .. } = connect(&mut lab, call());
    let upgrade = reinvite(&first).emergency().with_alert().element("mcptt-client-id", "c1");
    let (passed, ok) = pass_on(&mut lab, upgrade, &second);
    passed.by("unit1").at_priority(EMERGENCY).details_the_alert().has("mcptt-client-id", "c1");
    passed.indicates(&[Emergency(true), Alert(true)]);
    ok.lacks("Warning");
    assert!(in_emergency(&mut lab));

    let ending = || reinvite(&second).ending_emergency().ending_alert().originated_by("unit1");
    lab.ask(ending().priority(EMERGENCY), 403);
    let (passed, ok) = pass_on(&mut lab, ending(), &first);
    passed.by("unit2").at_priority(NORMAL).has("originated-by", "unit1");
    passed.indicates(&[Emergency(false), Alert(false)]);
    ok.lacks("Warning");
    assert!(!in_emergency(&mut lab));
}

#[test]
fn a_cancellation_needs_its_right() {
    for (denied, indications) in [
        (&["cancel-private-emergency"][..], &[Emergency(true)][..]),
        (&["cancel-private-emergency", "cancel-alert"], &[Emergency(true), Alert(true)]),
    ] {
        let mut lab = server("", denied, "");
        let first = connect(&mut lab, call().emergency().with_alert()).first;
        lab.ask(reinvite(&first).ending_emergency().ending_alert(), 403).indicates(indications);
        assert!(in_emergency(&mut lab));
    }
}

#[test]
fn an_alert_stands_until_one_with_the_right_cancels_it() {
    let mut lab = server("", &["cancel-alert"], "");
    let Connected { first, second, .. } = connect(&mut lab, call().emergency().with_alert());
    let stands = |lab: &mut Lab, user: &str| {
        let attempt = reinvite(&first).ending_emergency().ending_alert().originated_by(user);
        let (passed, ok) = pass_on(lab, attempt, &second);
        ok.warns(INFO_PENDING);
        lab.accept_on(&first, "INFO").indicates(&[Alert(true)]);
        passed
            .lacks("originated-by")
            .element("alert-ind")
            .inspect(|v| assert_eq!(v, "true"))
            .is_some()
    };
    let ending = || reinvite(&second).ending_emergency().ending_alert();
    assert!(stands(&mut lab, "unit1") && !stands(&mut lab, "unit2"));
    pass_on(&mut lab, reinvite(&second).emergency().with_alert(), &first);
    pass_on(&mut lab, ending().originated_by("unit1"), &first);
    assert!(!stands(&mut lab, "unit1") && stands(&mut lab, "unit2"));
    pass_on(&mut lab, ending(), &first);
    assert!(!stands(&mut lab, "unit2"));
}

#[test]
fn a_change_that_the_other_side_refuses_is_refused_and_undone() {
    for (start, change) in [
        ((|call| call) as Edit, Draft::emergency as Edit),
        (Draft::emergency, Draft::emergency),
        (Draft::emergency, Draft::ending_emergency),
    ] {
        let mut lab = server("", &[], "");
        let Connected { first, second, .. } = connect(&mut lab, start(call()));
        let before = in_emergency(&mut lab);
        let sent = lab.send(change(reinvite(&first)));
        let passed = lab.expect_on(&second, "INVITE");
        lab.reply(&passed, 488);
        lab.expect(&sent, 488);
        assert_eq!(in_emergency(&mut lab), before);
    }
}

#[test]
fn of_two_changes_that_cross_the_first_goes_through() {
    let mut lab = server("", &[], "");
    let Connected { first, second, .. } = connect(&mut lab, call());
    let sent = lab.send(reinvite(&first).emergency());
    let passed = lab.expect_on(&second, "INVITE");
    lab.reply(&passed, 491);
    lab.ask(reinvite(&second).ending_emergency(), 491);
    lab.advance(secs(4));
    lab.expect(&sent, 100);
    lab.accept_on(&second, "INVITE").at_priority(EMERGENCY);
    answered(&mut lab, &sent);
}

#[test]
fn an_upgrade_waits_for_a_called_user_who_has_yet_to_answer() {
    let mut lab = server("", &[], "");
    let (first, invite, _) = connect_early(&mut lab, call());
    let sent = lab.send(reinvite(&first).emergency());
    lab.expect_nothing();
    let second = lab.pick_up(&invite);
    lab.accept_on(&second, "INVITE").at_priority(EMERGENCY);
    answered(&mut lab, &sent);
}

#[test]
fn a_user_who_hangs_up_during_a_change_ends_the_call() {
    let mut lab = server("", &[], "");
    let Connected { first, second, .. } = connect(&mut lab, call());
    let sent = lab.send(reinvite(&first).emergency());
    let passed = lab.expect_on(&second, "INVITE");
    lab.hang_up(&second);
    lab.expect(&sent, 487);
    lab.expect_release(&[&first]);
    lab.reply(&passed, 487);
}
