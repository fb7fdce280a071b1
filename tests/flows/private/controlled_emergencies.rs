//! Emergencies in the private calls that we control (TS 29.379 11.1.3.2 to 11.1.3.6).

use super::scenes::*;

fn call() -> Draft {
    private_call("unit1", "radio1")
}

/// Whether unit1 and radio1 are in an emergency. If not, a claim to its priority is forbidden.
#[track_caller]
fn in_emergency(lab: &mut Lab) -> bool {
    let claim = lab.send(call().priority(EMERGENCY).header("Answer-Mode", "Manual"));
    let granted = lab.history.last().unwrap().status() == Some(180);
    lab.expect(&claim, if granted { 180 } else { 403 });
    if granted {
        lab.ask(claim.companion("CANCEL"), 200);
        lab.expect(&claim, 487);
        lab.news("radio1", "incoming-call");
        lab.news("radio1", "call-ended");
    }
    granted
}

#[test]
fn an_emergency_call_brings_its_alert_to_the_radio() {
    let mut lab = served("");
    assert!(!in_emergency(&mut lab));
    let (_, news, ok) = lab.reach_radio(call().emergency().with_alert());
    ok.lacks("Warning");
    assert_eq!(
        (states(&news), news.organisation.as_deref()),
        ((true, true), Some("Fire and Rescue"))
    );
    assert_eq!(news.details.location.unwrap().coordinate(), Some((1_234_567, 7_654_321)));
    let (_, news, _) = lab.reach_radio(call().emergency());
    assert_eq!((states(&news), news.details.location), ((true, false), None));
}

#[test]
fn the_emergency_outlasts_the_call_and_holds_for_these_two_only() {
    let mut lab = served("");
    let (first, ..) = lab.reach_radio(call().emergency());
    lab.user_ends(&first);
    assert!(in_emergency(&mut lab));
    assert_eq!(lab.next_priority().unwrap(), EMERGENCY);
    lab.ask(private_call("unit2", "radio1").priority(EMERGENCY), 403);
    lab.ask(private_call("unit1", "radio2").priority(EMERGENCY), 403);

    let (second, ..) = lab.reach_radio(call());
    lab.change(reinvite(&second.leg).ending_emergency()).is_success_of_the_focus().lacks("Warning");
    let news = lab.news("radio1", "call-changed");
    assert_eq!((news.details.emergency, news.details.alert), (Some(false), None));
    assert_eq!(lab.next_priority(), None);
}

#[test]
fn an_emergency_call_that_fails_ends_only_an_emergency_that_it_began() {
    let mut lab = served("");
    for was_in_emergency in [false, true] {
        lab.disconnect(&["radio1"]);
        lab.ask(call().emergency(), 480);
        lab.connect(&["radio1"]);
        assert_eq!(in_emergency(&mut lab), was_in_emergency);
        let (answered, ..) = lab.reach_radio(call().emergency());
        lab.user_ends(&answered);
    }
}

#[test]
fn an_emergency_needs_its_right_and_sound_indications() {
    let mut lab = served_with("unit1", "", &["private-emergency"], "");
    let (call_now, ..) = lab.reach_radio(call());
    refuses_bad_emergencies(&mut lab, call, &call_now.leg);
    assert!(!in_emergency(&mut lab));
}

#[test]
fn an_alert_without_the_right_gets_149_and_an_info_while_the_emergency_goes_on() {
    let mut lab = served_with("unit1", "", &["alert"], "");
    let (call_now, news, ok) = lab.reach_radio(call().emergency().with_alert());
    ok.warns(INFO_PENDING);
    assert_eq!((states(&news), news.details.location), ((true, false), None));
    lab.accept_on(&call_now.leg, "INFO").indicates(&[Emergency(true), Alert(false)]);

    let info = lab.info_after(reinvite(&call_now.leg).emergency().with_alert());
    info.indicates(&[Emergency(true), Alert(false)]);
    assert_eq!(lab.own_states(), (true, false));
}

#[test]
fn a_user_upgrades_the_call_and_cancels_again() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(call());
    let ok = lab.change(reinvite(&call.leg).emergency().with_alert());
    ok.is_success_of_the_focus().lacks("Warning");
    let news = lab.news("radio1", "call-changed");
    assert_eq!((states(&news), news.from), ((true, true), Some(identity("unit1"))));
    assert_eq!(news.organisation.as_deref(), Some("Fire and Rescue"));
    assert_eq!(news.details.location.unwrap().coordinate(), Some((1_234_567, 7_654_321)));
    assert!(in_emergency(&mut lab));

    lab.change(reinvite(&call.leg).ending_emergency().ending_alert()).lacks("Warning");
    assert_eq!(lab.own_states(), (false, false));
    assert!(!in_emergency(&mut lab));
}

#[test]
fn a_cancellation_needs_its_right() {
    for (denied, indications) in [
        (&["cancel-private-emergency"][..], &[Emergency(true)][..]),
        (&["cancel-private-emergency", "cancel-alert"], &[Emergency(true), Alert(true)]),
    ] {
        let mut lab = served_with("unit1", "", denied, "");
        let (call, ..) = lab.reach_radio(call().emergency().with_alert());
        lab.ask(reinvite(&call.leg).ending_emergency().ending_alert(), 403).indicates(indications);
        assert!(in_emergency(&mut lab));
    }
}

#[test]
fn an_alert_outlasts_its_emergency_if_the_user_may_not_cancel_it() {
    let mut lab = served_with("unit1", "", &["cancel-alert"], "");
    let (call, ..) = lab.reach_radio(call().emergency().with_alert());
    let cancellation = reinvite(&call.leg).ending_emergency().ending_alert();
    lab.info_after(cancellation).indicates(&[Alert(true)]);
    assert_eq!(lab.own_states(), (false, true));
    assert!(!in_emergency(&mut lab));
}

#[test]
fn a_radios_emergency_call_reaches_the_user_with_its_alert() {
    let mut lab = served("");
    let (_, invite, news) = lab.reach_user(emergency_and_alert());
    invite.indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY).details_the_alert();
    assert_eq!(states(&news), (true, true));
    let (_, invite, news) = lab.reach_user(emergency());
    invite.indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY).details_no_alert();
    assert_eq!(states(&news), (true, true), "the first alert still stands");
}

#[test]
fn a_radio_upgrades_the_call_and_cancels_again() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(call());
    let (upgrade, states) = lab.radio_changes(&call, emergency());
    upgrade.indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY).details_no_alert();
    assert_eq!(states, (true, false));
    assert!(in_emergency(&mut lab));

    let (upgrade, states) = lab.radio_changes(&call, emergency_and_alert());
    upgrade.indicates(&[Emergency(true), Alert(true)]).details_the_alert();
    upgrade.by("radio1").describes_our_media();
    assert_eq!(states, (true, true));

    let (cancellation, states) = lab.radio_changes(&call, no_emergency_or_alert());
    cancellation.indicates(&[Emergency(false), Alert(false)]).at_priority(NORMAL);
    cancellation.by("radio1").lacks("originated-by").describes_our_media();
    assert_eq!(states, (false, false));
    assert!(!in_emergency(&mut lab));
}

#[test]
fn each_can_cancel_the_alert_of_the_other() {
    let mut lab = served("");
    let (call, ..) = lab.reach_user(emergency_and_alert());
    lab.change(reinvite(&call.leg).ending_emergency().ending_alert().originated_by("radio1"));
    let news = lab.news("radio1", "call-changed");
    assert_eq!(
        (states(&news), news.details.originated_by),
        ((false, false), Some(identity("radio1")))
    );

    lab.change(reinvite(&call.leg).emergency().with_alert());
    assert_eq!(lab.own_states(), (true, true));
    let details = Details { originated_by: Some(identity("unit1")), ..no_emergency_or_alert() };
    let (cancellation, states) = lab.radio_changes(&call, details);
    cancellation.indicates(&[Emergency(false), Alert(false)]).has("originated-by", "unit1");
    assert_eq!(states, (false, false));
}

#[test]
fn an_upgrade_that_lost_to_the_users_cancellation_is_not_sent_again() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(call());
    lab.command("radio1", Action::Change { call: call.id }, emergency(), 200);
    assert_eq!(lab.own_states(), (true, false));
    let upgrade = lab.expect_on(&call.leg, "INVITE");
    lab.reply(&upgrade, 491);
    lab.change(reinvite(&call.leg).ending_emergency());
    assert_eq!(lab.news("radio1", "call-changed").details.emergency, Some(false));
    lab.quiet_for(10);
}
