//! A radio's emergency states, in calls that the MCPTT system controls (TS 29.379 6.4.2,
//! 11.1.1.1.3 to 11.1.1.1.5, 11.1.2.1.2; TS 24.379 6.2.8.3).

use super::scenes::*;

fn pending_info(response: Draft) -> Draft {
    response.warning(INFO_PENDING)
}

fn info(call: &Call, alert: &str) -> Draft {
    let info = call.leg.request("INFO").header("Info-Package", "g.3gpp.mcptt-info");
    info.element("alert-ind", alert)
}

/// The radio's order, and the response that the MCPTT system gives to its re-INVITE.
#[track_caller]
fn change(lab: &mut Lab, call: &Call, details: Details, status: u16, edit: Edit) -> Seen {
    let order = lab.order("radio1", Action::Change { call: call.id }, details);
    let reinvite = lab.expect_on(&call.leg, "INVITE");
    lab.reply_with(&reinvite, edit(Draft::response(&reinvite, status)));
    lab.outcome(order, status);
    reinvite
}

/// The states as they are: an INFO that says nothing of an alert changes none.
#[track_caller]
fn states_now(lab: &mut Lab, call: &Call) -> (bool, bool) {
    lab.ask(info(call, "").without("alert-ind").element("imminentperil-ind", "false"), 200);
    lab.own_states()
}

#[test]
fn an_emergency_call_says_so_and_makes_the_next_call_one_too() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, invite, news) = lab.reach_user(emergency_and_alert());
    invite.indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY);
    assert!(invite.part(LOCATION_TYPE).unwrap().contains(">1234567<"));
    assert_eq!(states(&news), (true, true));
    lab.user_ends(&call);

    let (call, invite, news) = lab.reach_user(ordinary());
    invite.indicates(&[Emergency(true), Alert(false)]).at_priority(EMERGENCY).lacks(LOCATION_TYPE);
    assert_eq!(states(&news), (true, true));

    let (cancellation, states) = lab.radio_changes(&call, no_emergency_or_alert());
    cancellation.indicates(&[Emergency(false), Alert(false)]).at_priority(NORMAL).by("radio1");
    assert!(cancellation.has_floor_control());
    assert_eq!((states, lab.next_priority().unwrap().as_str()), ((false, false), NORMAL));
}

#[test]
fn an_alert_with_no_location_has_the_one_from_an_earlier_order() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) =
        lab.reach_user(Details { location: emergency_and_alert().location, ..ordinary() });
    let (upgrade, states) = lab.radio_changes(&call, Details { alert: Some(true), ..emergency() });
    upgrade.indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY).by("radio1");
    assert!(
        upgrade.part(LOCATION_TYPE).unwrap().contains(">1234567<") && upgrade.has_floor_control()
    );
    assert_eq!(states, (true, true));
}

#[test]
fn a_radio_stays_in_its_emergency_unless_that_was_denied() {
    for (denied, priority) in [(true, NORMAL), (false, EMERGENCY)] {
        let refuse: Edit = if denied { |no| no.element("emergency-ind", "false") } else { |no| no };
        let mut lab = served(CONTROLLED_THERE);
        let (_, invite) = lab.dial(emergency());
        lab.reply_with(&invite, refuse(Draft::response(&invite, 403)));
        assert_eq!(lab.news("radio1", "call-ended").status, Some(403));
        assert_eq!(lab.next_priority().unwrap(), priority);

        let mut lab = served(CONTROLLED_THERE);
        let (call, ..) = lab.reach_user(ordinary());
        change(&mut lab, &call, emergency(), 403, refuse);
        assert_eq!(lab.next_priority().unwrap(), priority);
    }
}

#[test]
fn a_denial_that_our_controlling_role_passes_on_counts_too() {
    let mut lab = served("");
    let (_, invite) = lab.dial(emergency());
    lab.reply_with(&invite, Draft::response(&invite, 403).element("emergency-ind", "false"));
    lab.news("radio1", "call-ended");
    assert_eq!(lab.next_priority(), None);
}

#[test]
fn a_refused_upgrade_leaves_nothing_pending() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    change(&mut lab, &call, emergency_and_alert(), 403, |no| no);
    lab.ask(info(&call, "true"), 200);
    assert_eq!(lab.own_states(), (false, false));
    assert_eq!(lab.radio_changes(&call, emergency_and_alert()).1, (true, true));
    change(&mut lab, &call, emergency(), 403, |no| no);
    assert_eq!(states_now(&mut lab, &call), (true, true));
}

#[test]
fn the_alert_is_cancelled_with_the_emergency_or_stays_with_the_emergency_state() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency_and_alert());
    let (cancellation, states) = lab.radio_changes(&call, no_emergency());
    cancellation.indicates(&[Emergency(false)]).at_priority(NORMAL);
    assert_eq!((states, lab.next_priority().unwrap().as_str()), ((false, true), EMERGENCY));
    let (cancellation, states) = lab.radio_changes(&call, no_emergency_or_alert());
    cancellation.indicates(&[Emergency(false), Alert(false)]).at_priority(NORMAL);
    assert_eq!((states, lab.next_priority().unwrap().as_str()), ((false, false), NORMAL));
}

#[test]
fn a_cancellation_that_is_granted_or_refused_is_no_longer_pending() {
    let refusals: [Edit; 3] = [
        |no| no,
        |no| no.element("mcptt-client-id", "anything"),
        |no| no.element("emergency-ind", "true").element("alert-ind", "true"),
    ];
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency_and_alert());
    for refusal in refusals {
        change(&mut lab, &call, no_emergency_or_alert(), 403, refusal);
        assert_eq!(states_now(&mut lab, &call), (true, true));
    }
    lab.radio_changes(&call, no_emergency_or_alert());
    change(&mut lab, &call, no_emergency(), 403, refusals[0]);
    assert_eq!(states_now(&mut lab, &call), (false, false));
    change(&mut lab, &call, no_emergency(), 403, refusals[2]);
    assert_eq!(states_now(&mut lab, &call), (true, true));
}

#[test]
fn after_warning_149_the_info_says_what_became_of_the_alert() {
    for (alert, text) in [(true, "true"), (false, "false")] {
        let mut lab = served(CONTROLLED_THERE);
        let (call, ..) = lab.reach_user(ordinary());
        change(&mut lab, &call, emergency_and_alert(), 200, pending_info);
        assert_eq!(lab.own_states(), (true, false));
        lab.ask(info(&call, text), 200);
        assert_eq!(lab.own_states(), (true, alert));
        lab.quiet_for(60);
        lab.ask(info(&call, "true"), 200);
        assert_eq!(lab.own_states(), (true, alert));

        lab.radio_changes(&call, emergency_and_alert());
        change(&mut lab, &call, no_emergency_or_alert(), 200, pending_info);
        assert_eq!(lab.news("radio1", "call-changed").reason.as_deref(), Some(INFO_PENDING));
        lab.ask(info(&call, text), 200);
        assert_eq!(lab.own_states(), (false, alert));
        lab.quiet_for(60);
        lab.ask(info(&call, "true"), 200);
        assert_eq!(lab.own_states(), (false, alert));
    }
}

#[test]
fn an_info_that_never_comes_counts_as_a_denial() {
    let mut lab = served(CONTROLLED_THERE);
    let (id, invite) = lab.dial(emergency_and_alert());
    let ok = lab.reply_with(&invite, pending_info(Draft::response(&invite, 200)));
    let call = Call { leg: Lab::leg_answered_by(&invite, &ok), id };
    assert_eq!(states(&lab.news("radio1", "call-answered")), (true, false));
    lab.quiet_for(32);
    assert_eq!(lab.own_states(), (true, false));
    lab.ask(info(&call, "true"), 200);
    assert_eq!(lab.own_states(), (true, false));

    lab.radio_changes(&call, emergency_and_alert());
    change(&mut lab, &call, no_emergency_or_alert(), 200, pending_info);
    lab.own_states();
    lab.quiet_for(32);
    assert_eq!(lab.own_states(), (false, true));
}

#[test]
fn any_other_info_is_not_taken() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    lab.ask(info(&call, "true").header("Info-Package", "other"), 469);
    lab.ask(info(&call, "true").without(INFO_TYPE), 469);
    lab.ask(info(&call, "true").without("alert-ind").element("mcptt-client-id", "a"), 469);
}

#[test]
fn the_user_ends_the_radios_emergency_and_only_by_name_its_alert() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency_and_alert());
    for (user, alert, priority) in [("unit1", true, EMERGENCY), ("radio1", false, NORMAL)] {
        lab.change(reinvite(&call.leg).ending_emergency().ending_alert().originated_by(user));
        lab.own_states();
        assert_eq!(states_now(&mut lab, &call), (false, alert));
        assert_eq!(lab.next_priority().unwrap(), priority);
    }
}

#[test]
fn the_users_upgrade_stands_though_the_radios_own_is_refused() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    lab.change(reinvite(&call.leg).emergency());
    lab.own_states();
    change(&mut lab, &call, emergency(), 403, |no| no);
    assert_eq!(states_now(&mut lab, &call), (true, false));
}

#[test]
fn an_alert_to_a_group_keeps_the_radio_in_its_emergency_state() {
    let mut lab = served(CONTROLLED_THERE);
    let raise = Details { alert: Some(true), ..ordinary() };
    let order = lab.order("radio1", Action::Alert { group: identity("police") }, raise);
    lab.notice("police");
    lab.outcome(order, 200);
    lab.news("radio1", "affiliated");
    for (first, last) in
        [(emergency(), no_emergency()), (emergency_and_alert(), no_emergency_or_alert())]
    {
        let (call, ..) = lab.reach_user(first);
        lab.radio_changes(&call, last);
        assert_eq!(lab.next_priority().unwrap(), EMERGENCY);
    }
}

#[test]
fn a_change_waits_for_the_answer_and_for_the_change_before_it() {
    let mut lab = served(CONTROLLED_THERE);
    let (id, invite) = lab.dial(ordinary());
    let action = || Action::Change { call: id };
    lab.command("radio1", action(), emergency(), 491);
    let call = Call { leg: lab.pick_up(&invite), id };
    lab.news("radio1", "call-answered");
    for details in [emergency_and_alert(), no_emergency(), no_emergency_or_alert(), no_emergency()]
    {
        let order = lab.order("radio1", action(), details);
        lab.command("radio1", action(), emergency(), 491);
        lab.accept_on(&call.leg, "INVITE");
        lab.outcome(order, 200);
        lab.own_states();
    }
}

#[test]
fn the_outcome_of_a_refused_change_has_its_warning() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    let order = lab.order("radio1", Action::Change { call: call.id }, emergency());
    let upgrade = lab.expect_on(&call.leg, "INVITE");
    lab.reply_with(&upgrade, Draft::response(&upgrade, 403).warning(INVALID_MIX));
    assert_eq!(lab.outcome(order, 403).warning.as_deref(), Some(INVALID_MIX));
}

#[test]
fn a_change_gets_its_outcome_even_if_the_call_ends_first() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    let order = lab.order("radio1", Action::Change { call: call.id }, emergency());
    let upgrade = lab.expect_on(&call.leg, "INVITE");
    lab.user_ends(&call);
    lab.reply(&upgrade, 481);
    lab.outcome(order, 481);
}

#[test]
fn a_radio_does_only_what_it_has_the_right_to() {
    let mut lab =
        served_with("radio1", "", &["alert", "cancel-private-emergency"], CONTROLLED_THERE);
    let (call, invite, news) = lab.reach_user(emergency_and_alert());
    invite.indicates(&[Emergency(true), Alert(false)]);
    assert_eq!(states(&news), (true, false));
    lab.command("radio1", Action::Change { call: call.id }, no_emergency(), 403);
    let unclear = lab.command("radio1", Action::Change { call: call.id }, ordinary(), 403);
    assert_eq!(unclear.warning.as_deref(), Some(INVALID_MIX));

    let mut lab = served_with("radio1", "", &["cancel-alert"], CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency_and_alert());
    let (cancellation, states) = lab.radio_changes(&call, no_emergency_or_alert());
    cancellation.indicates(&[Emergency(false)]);
    assert_eq!(states, (false, true));

    let mut lab = served_with("radio1", "", &["private-emergency"], CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    lab.command("radio1", Action::Change { call: call.id }, emergency(), 403);
}

#[test]
fn an_alert_is_cancelled_in_a_later_call_than_the_one_that_raised_it() {
    for policy in [CONTROLLED_THERE, ""] {
        let mut lab = served(policy);
        let (first, ..) = lab.reach_user(emergency_and_alert());
        lab.user_ends(&first);
        let (second, ..) = lab.reach_user(ordinary());
        let (cancellation, states) = lab.radio_changes(&second, no_emergency_or_alert());
        cancellation.indicates(&[Emergency(false), Alert(false)]);
        assert_eq!(states, (false, false));
    }
}

#[test]
fn a_refusal_makes_no_alert_and_that_of_a_repeat_ends_none() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency());
    change(&mut lab, &call, no_emergency_or_alert(), 403, |no| no);
    assert_eq!(states_now(&mut lab, &call), (true, false));
    lab.radio_changes(&call, emergency_and_alert());
    change(&mut lab, &call, emergency_and_alert(), 403, |no| no);
    assert_eq!(states_now(&mut lab, &call), (true, true));
}

#[test]
fn a_radio_that_ends_the_users_emergency_stays_in_its_own() {
    let mut lab = served(CONTROLLED_THERE);
    let (own, ..) = lab.reach_user(emergency());
    lab.user_ends(&own);
    let (call, ..) = lab.reach_radio(invitation("unit1", "radio1").emergency());
    lab.radio_changes(&call, no_emergency());
    assert_eq!(lab.next_priority().unwrap(), EMERGENCY);
    lab.radio_changes(&call, no_emergency());
    assert_eq!(lab.next_priority().unwrap(), NORMAL);
}

#[test]
fn a_denial_does_not_end_the_emergency_of_an_alert_that_was_raised_meanwhile() {
    let mut lab = served(CONTROLLED_THERE);
    let (_, invite) = lab.dial(emergency());
    let raise = Details { alert: Some(true), ..ordinary() };
    let order = lab.order("radio1", Action::Alert { group: identity("police") }, raise);
    lab.notice("police");
    lab.outcome(order, 200);
    lab.news("radio1", "affiliated");
    lab.reply_with(&invite, Draft::response(&invite, 403).element("emergency-ind", "false"));
    lab.news("radio1", "call-ended");
    assert_eq!(lab.next_priority().unwrap(), EMERGENCY);
}
