//! Private emergencies that are refused, implied or outlast their call (TS 29.379 6.4.2, 11.1.3.5).

use super::scenes::*;

fn alert_alone() -> Details {
    Details { alert: Some(true), ..ordinary() }
}

#[test]
fn a_plain_call_goes_on_as_one_if_the_emergency_of_the_radios_state_is_denied() {
    for (policy, is_usable) in [(CONTROLLED_THERE, true), (CONTROLLED_THERE, false), ("", true)] {
        let mut lab = served(policy);
        let (_, refused) = lab.dial(emergency());
        lab.reply(&refused, 486);
        lab.news("radio1", "call-ended");

        let (id, first) = lab.dial(Details { manual_answer: Some(true), ..ordinary() });
        lab.reply_with(&first, Draft::response(&first, 403).element("emergency-ind", "false"));
        let second = lab.take("an INVITE", |seen| seen.method() == Some("INVITE"));
        second.indicates(&[]).by("radio1").has("session-type", "private");
        second.with("Answer-Mode", "Manual");
        assert_eq!(second.part(LISTS_TYPE), first.part(LISTS_TYPE));
        let priority = (policy == CONTROLLED_THERE).then_some(NORMAL);
        assert_eq!(second.header("Resource-Priority").as_deref(), priority);
        if is_usable {
            lab.pick_up(&second);
            let answered = lab.news("radio1", "call-answered");
            assert_eq!((answered.call, states(&answered)), (Some(id), (false, false)));
        } else {
            let ok = lab.reply_with(&second, Draft::response(&second, 200).with_unknown_codec());
            lab.accept_on(&Lab::leg_answered_by(&second, &ok), "BYE");
            lab.news("radio1", "call-ended");
        }
    }
}

#[test]
fn an_alert_alone_makes_the_call_an_emergency() {
    let mut lab = served(CONTROLLED_THERE);
    let (_, invite, news) = lab.reach_user(alert_alone());
    invite.indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY);
    assert_eq!(states(&news), (true, true));

    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(ordinary());
    let (upgrade, states) = lab.radio_changes(&call, alert_alone());
    upgrade.indicates(&[Emergency(true), Alert(true)]);
    assert_eq!(states, (true, true));

    served_with("radio1", "", &["private-emergency"], "").command(
        "radio1",
        call_to("unit1"),
        alert_alone(),
        403,
    );
}

#[test]
fn an_alert_to_a_user_stands_in_their_later_calls_and_in_no_others() {
    for policy in [CONTROLLED_THERE, ""] {
        let mut lab = served(policy);
        let (first, ..) = lab.reach_user(emergency_and_alert());
        lab.user_ends(&first);

        let (other, ..) = lab.reach_radio(invitation("unit2", "radio1"));
        assert_eq!(lab.radio_changes(&other, emergency()).1, (true, false));
        let (second, ..) = lab.reach_radio(invitation("unit1", "radio1"));
        assert_eq!(lab.radio_changes(&second, emergency()).1, (true, true));
        let (third, ..) = lab.reach_user(ordinary());
        assert_eq!(lab.radio_changes(&third, no_emergency_or_alert()).1, (false, false));
        assert_eq!(lab.radio_changes(&second, emergency()).1, (true, false));
        assert_eq!(states(&lab.reach_user(ordinary()).2), (true, false));
    }
}

#[test]
fn an_alert_that_the_user_cancels_is_gone_in_the_next_call() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, ..) = lab.reach_user(emergency_and_alert());
    lab.change(reinvite(&call.leg).ending_emergency().ending_alert().originated_by("radio1"));
    lab.own_states();
    lab.user_ends(&call);
    assert_eq!(states(&lab.reach_user(ordinary()).2), (false, false));
}

/// radio1 upgrades a call that we control. Gives the re-INVITE for unit1.
#[track_caller]
fn upgrade(lab: &mut Lab, call: &Call) -> Seen {
    lab.command("radio1", Action::Change { call: call.id }, emergency(), 200);
    assert_eq!(lab.own_states(), (true, false));
    lab.expect_on(&call.leg, "INVITE")
}

#[test]
fn a_radio_hears_that_the_user_has_refused_its_upgrade() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(private_call("unit1", "radio1"));
    for _ in 0..2 {
        let passed_on = upgrade(&mut lab, &call);
        lab.reply_with(&passed_on, Draft::response(&passed_on, 403).warning(INVALID_MIX));
        let news = lab.news("radio1", "call-changed");
        assert_eq!((news.details.emergency, news.from), (Some(false), Some(identity("unit1"))));
        assert_eq!(news.reason.as_deref(), Some(INVALID_MIX));
        lab.ask(private_call("unit1", "radio1").priority(EMERGENCY), 403);
    }
}

#[test]
fn a_user_hears_that_the_radios_side_has_refused_its_upgrade() {
    let mut lab = Lab::small("emergencies_beat_congestion = false\nretry_after = \"60s\"");
    lab.connect(&["radio1"]);
    let (call, ..) = lab.reach_radio(private_call("unit1", "radio1"));
    lab.congest();
    lab.change(reinvite(&call.leg).emergency());
    let news = lab.accept_on(&call.leg, "INVITE");
    news.indicates(&[Emergency(false)]).at_priority(NORMAL).by("radio1").describes_our_media();
}

#[test]
fn the_refusal_of_a_repeat_ends_no_emergency_that_both_know_of() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(private_call("unit1", "radio1").emergency());
    let passed_on = upgrade(&mut lab, &call);
    lab.reply(&passed_on, 500);
    lab.expect_nothing();
}

#[test]
fn the_emergency_priority_alone_tells_a_radio_of_an_emergency_if_policy_heeds_it() {
    for heeded in [true, false] {
        let mut lab = served(&format!("[policy]\nhonour_resource_priority = {heeded}"));
        let (_, news, _) = lab.reach_radio(invitation("unit1", "radio1").priority(EMERGENCY));
        assert_eq!(news.details.emergency, Some(heeded));

        let (call, ..) = lab.reach_radio(invitation("unit1", "radio1"));
        lab.change(reinvite(&call.leg).priority(NORMAL));
        for _ in 0..2 {
            lab.change(reinvite(&call.leg).priority(EMERGENCY));
        }
        if heeded {
            assert_eq!(lab.news("radio1", "call-changed").details.emergency, Some(true));
        }
    }
}

#[test]
fn a_bye_that_a_client_began_ends_the_call_as_any_other() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(invitation("unit1", "radio1"));
    lab.ask(call.leg.request("BYE").element("mcptt-calling-user-id", &id("unit1")), 200);
    assert_eq!(lab.news("radio1", "call-ended").call, Some(call.id));
}
