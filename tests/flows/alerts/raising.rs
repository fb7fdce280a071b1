//! TS 29.379 12.2.1, and the implicit affiliation of 9.2.1.3.6 to 9.2.1.3.8.

use crate::lab::*;

#[test]
fn an_alert_reaches_the_other_affiliated_members_and_its_sender_gets_a_receipt() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "ops").with_alert(), 200).lacks(INFO_TYPE).lacks("Warning");
    lab.receipt("unit1").indicates(&[Alert(true)]).details_no_alert();
    for notice in lab.notices(&["unit2", "unit4"]) {
        notice.by("unit1").indicates(&[Alert(true)]).details_the_alert().lacks("mcptt-client-id");
    }
    lab.expect_state(NORMAL);
}

#[test]
fn a_prearranged_group_takes_alerts_too() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "fire"), 200);
    lab.receipt("unit1");
    for user in ["unit2", "unit4"] {
        lab.notice(user).is_notice("fire");
    }
}

#[test]
fn an_alert_reaches_those_in_the_call_and_stays_outstanding() {
    let mut lab = Lab::denying(&["cancel-emergency"]);
    let (first, _) = lab.ordinary_call();
    lab.raise_alert("unit2");
    assert!(!lab.alert_is_outstanding(&first));
    lab.raise_alert("unit1");
    assert!(lab.alert_is_outstanding(&first));
}

#[test]
fn an_alert_needs_the_icsi_but_not_the_mcptt_tag() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "ops").header("Accept-Contact", "*;+g.3gpp.mcptt"), 403)
        .lacks(INFO_TYPE);
    lab.ask(alert_cancellation("unit1", "ops").without("Accept-Contact"), 403);
    lab.ask(alert("unit1", "pair").header("Accept-Contact", &format!("*;{ICSI_TAG}")), 200);
    lab.receipt("unit1");
}

#[test]
fn an_alert_needs_the_users_right_and_the_groups_consent() {
    for mut lab in [Lab::denying(&["alert"]), Lab::with_ops("allow_alerts = false")] {
        lab.ask(alert("unit1", "ops"), 403).indicates(&[Alert(false)]).lacks("Warning");
    }
}

#[test]
fn an_unknown_user_may_not_alert() {
    Lab::new().ask(alert("unit9", "ops"), 403).indicates(&[Alert(false)]);
}

#[test]
fn an_alert_from_one_who_is_no_member_gets_warning_120() {
    Lab::new().ask(alert("unit5", "ops"), 403).warns(NOT_AFFILIATED);
}

#[test]
fn an_alert_on_a_group_that_is_not_ours_is_refused() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "nowhere"), 403);
    lab.ask(alert("radio1", "police"), 403);
}

#[test]
fn an_alert_affiliates_a_member_for_good() {
    let mut lab = Lab::new();
    lab.ask(alert("unit3", "ops"), 200);
    lab.receipt("unit3");
    lab.notices(&["unit1", "unit2", "unit4"]);
    lab.advance(secs(90 * 3600));
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit3", "unit4"]);
}

#[test]
fn an_implicit_affiliation_ends_when_policy_says_but_a_standing_one_does_not() {
    let mut lab = Lab::with_policy("implicit_affiliation_lasts = \"60s\"");
    lab.ask(alert("unit3", "ops"), 200);
    lab.receipt("unit3");
    lab.notices(&["unit1", "unit2", "unit4"]);
    lab.advance(secs(59));
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    lab.notices(&["unit2", "unit3", "unit4"]);
    lab.advance(secs(100));
    lab.raise_alert("unit2");
}

#[test]
fn congestion_refuses_a_cancellation_but_not_an_alert() {
    let mut lab = Lab::small("");
    lab.congest();
    lab.ask(alert_cancellation("unit1", "ops"), 500).with("Retry-After", "5");
    lab.raise_alert("unit1");
}

#[test]
fn congestion_refuses_an_alert_if_policy_says_so() {
    let mut lab = Lab::small("emergencies_beat_congestion = false\nretry_after = \"9s\"");
    lab.raise_alert("unit1");
    lab.congest();
    lab.ask(alert("unit1", "ops"), 500).with("Retry-After", "9");
}

#[test]
fn an_alert_with_no_location_goes_out_with_an_empty_location_body() {
    let mut lab = Lab::new();
    lab.ask(alert("unit1", "ops"), 200);
    lab.receipt("unit1");
    for notice in lab.notices(&["unit2", "unit4"]) {
        assert!(!notice.part(LOCATION_TYPE).unwrap().contains("longitude"));
    }
}

#[test]
fn an_emergency_indication_with_no_alert_indication_gets_warning_150() {
    let mut lab = Lab::new();
    lab.emergency_call();
    for value in ["true", "false"] {
        lab.ask(message("unit1", "ops").element("emergency-ind", value), 403).warns(INVALID_MIX);
    }
    lab.expect_state(EMERGENCY);
}

/// Whether unit3 is affiliated at second `then`, after alerts from these clients at these seconds.
/// An implicit affiliation lasts 60 seconds.
fn affiliated_after(alerts: &[(u64, &str)], then: u64) -> bool {
    let mut lab = Lab::with_policy("implicit_affiliation_lasts = \"60s\"");
    let mut now = 0;
    for &(at, client) in alerts {
        lab.advance(secs(at - now));
        now = at;
        lab.ask(alert("unit3", "pair").element("mcptt-client-id", client), 200);
        lab.notice("unit3");
    }
    lab.advance(secs(then - now));
    lab.ask(alert("unit1", "pair"), 200);
    lab.receipt("unit1");
    !lab.settle().is_empty()
}

#[test]
fn only_a_new_client_renews_an_implicit_affiliation() {
    assert!(!affiliated_after(&[(0, "a"), (40, "a")], 70));
    assert!(affiliated_after(&[(0, "a"), (40, "b")], 70));
    assert!(!affiliated_after(&[(0, "a"), (40, "b"), (50, "a"), (55, "b")], 105));
}

#[test]
fn an_empty_client_id_matches_any() {
    assert!(!affiliated_after(&[(0, "a"), (40, "")], 70));
    assert!(!affiliated_after(&[(0, ""), (40, "a")], 70));
}

#[test]
fn a_lapsed_affiliation_is_made_anew() {
    assert!(affiliated_after(&[(0, "a"), (70, "a")], 120));
}

on_server! {
    an_alert_reaches_the_other_affiliated_members_and_its_sender_gets_a_receipt,
    a_prearranged_group_takes_alerts_too,
    an_alert_reaches_those_in_the_call_and_stays_outstanding,
    an_alert_needs_the_icsi_but_not_the_mcptt_tag,
    an_alert_needs_the_users_right_and_the_groups_consent,
    an_unknown_user_may_not_alert,
    an_alert_from_one_who_is_no_member_gets_warning_120,
    an_alert_on_a_group_that_is_not_ours_is_refused,
    an_alert_affiliates_a_member_for_good,
    an_implicit_affiliation_ends_when_policy_says_but_a_standing_one_does_not,
    congestion_refuses_a_cancellation_but_not_an_alert,
    congestion_refuses_an_alert_if_policy_says_so,
    an_emergency_indication_with_no_alert_indication_gets_warning_150,
    only_a_new_client_renews_an_implicit_affiliation,
    an_empty_client_id_matches_any,
    a_lapsed_affiliation_is_made_anew,
}
