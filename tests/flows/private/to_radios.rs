//! An MCPTT user calls a radio, and we control the call (TS 29.379 11.1.3.2, 11.4.3).

use super::scenes::*;

fn manual_call() -> Draft {
    private_call("unit1", "radio1").header("Answer-Mode", "Manual")
}

/// INVITE, 180, and the radio's call.
#[track_caller]
fn ring(lab: &mut Lab, invite: Draft) -> (Draft, CallId) {
    let invite = lab.send(invite);
    let ringing = lab.expect(&invite, 180);
    ringing.is_from_the_focus().with("P-Asserted-Identity", "<sip:private@iwf.example>");
    let news = lab.news("radio1", "incoming-call");
    assert_eq!(news.details.manual_answer, Some(true));
    lab.expect_nothing();
    (invite, news.call.unwrap())
}

#[test]
fn a_user_with_no_other_right_calls_a_radio_and_hangs_up() {
    let mut lab = served("");
    let (call, news, ok) = lab.reach_radio(private_call("unit4", "radio1"));
    assert_eq!((news.from, news.group), (Some(identity("unit4")), None));
    let Details { emergency, alert, manual_answer, floor_control, .. } = news.details;
    assert_eq!((emergency, alert), (Some(false), None));
    assert_eq!((manual_answer, floor_control), (Some(false), Some(true)));
    ok.is_success_of_the_focus().lacks("Warning");
    lab.user_ends(&call);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_call_without_floor_control_gets_none() {
    let mut lab = served("");
    let (call, news, ok) = lab.reach_radio(private_call("unit1", "radio1").sdp(speech_only()));
    assert_eq!(news.details.floor_control, Some(false));
    assert!(!ok.has_floor_control());
    lab.radio_ends(&call);
}

#[test]
fn a_manual_call_rings_until_the_radio_answers() {
    let mut lab = served("");
    let (invite, call) = ring(&mut lab, manual_call());
    lab.advance(secs(59));
    lab.answer("radio1", call);
    let ok = lab.expect(&invite, 200);
    lab.ack(&ok);
    lab.quiet_for(120);
}

#[test]
fn the_caller_hears_that_the_radio_declined() {
    let mut lab = served("");
    let (invite, call) = ring(&mut lab, manual_call());
    lab.command("radio1", Action::Decline { call }, ordinary(), 200);
    lab.expect(&invite, 480).warns(DECLINED);
    lab.news("radio1", "call-ended");
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_cancel_stops_the_ringing() {
    let mut lab = served("");
    let (invite, call) = ring(&mut lab, manual_call());
    lab.ask(invite.companion("CANCEL"), 200);
    lab.expect(&invite, 487);
    lab.news("radio1", "call-ended");
    lab.command("radio1", Action::Answer { call }, ordinary(), 481);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_call_that_nobody_answers_gets_480() {
    let mut lab = served("");
    let (invite, _) = ring(&mut lab, manual_call());
    lab.quiet_for(60);
    lab.expect(&invite, 480).lacks("Warning");
    lab.news("radio1", "call-ended");
}

#[test]
fn a_gateway_that_goes_ends_its_calls_ringing_or_not() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(private_call("unit2", "radio1"));
    let (invite, _) = ring(&mut lab, manual_call());
    lab.disconnect(&["radio1"]);
    lab.expect(&invite, 480).lacks("Warning");
    lab.expect_release(&[&call.leg]);
    lab.ask(manual_call(), 480);
    let census = lab.engine.census();
    assert_eq!((census.sessions, census.radio_calls), (0, 0));
}

#[test]
fn a_caller_who_falls_silent_is_dropped_with_the_radio() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(private_call("unit1", "radio1"));
    lab.quiet_for(1800 - 32);
    lab.accept_on(&call.leg, "BYE");
    lab.news("radio1", "call-ended");
}

#[test]
fn the_private_call_timer_is_the_callers_own_or_else_the_policys() {
    let limit = "[policy]\nprivate_call_limit = \"100s\"";
    let mut lab = served_with("unit1", "private_call_duration = \"40s\"", &[], limit);
    for (user, seconds) in [("unit1", 40), ("unit2", 100)] {
        let (call, ..) = lab.reach_radio(private_call(user, "radio1"));
        lab.quiet_for(seconds);
        lab.news("radio1", "call-ended");
        lab.expect_release(&[&call.leg]);
    }
}

#[test]
fn the_called_party_must_be_one_entry_and_a_radio() {
    let mut lab = served("");
    let call = || private_call("unit1", "radio1");
    for unclear in [
        call().without(LISTS_TYPE),
        call().part(LISTS_TYPE, &list_of(&[])),
        call().part(LISTS_TYPE, &list_of(&["radio1", "radio2"])),
    ] {
        lab.ask(unclear, 403).warns("145 unable to determine called party");
    }
    for called in ["unit2", "radio9", "ops"] {
        lab.ask(private_call("unit1", called), 404);
    }
}

#[test]
fn the_caller_needs_the_right_and_the_radio_too() {
    let mut lab = served_with("unit1", "make_private_calls = false", &[], "");
    for user in ["unit1", "unit9"] {
        for call in
            [private_call(user, "radio1"), private_call(user, "radio1").without("session-type")]
        {
            lab.ask(call, 403).warns("107 user not authorised to make private calls");
        }
    }
    lab.ask(private_call("unit2", "radio1").element("session-type", "chat"), 403).lacks("Warning");
    let mut lab = served_with("radio1", "take_private_calls = false", &[], "");
    lab.ask(manual_call(), 403).warns("127 user not authorised to be called in private call");
}

#[test]
fn only_a_caller_with_the_right_forces_an_answer() {
    let mut lab = served_with("radio1", "answer_manually = true", &[], "");
    let forced = |user| private_call(user, "radio1").header("Priv-Answer-Mode", "auto;require");
    lab.ask(forced("unit4"), 403).warns("143 not authorised to force auto answer");
    let (_, news, _) = lab.reach_radio(forced("unit1"));
    assert_eq!(news.details.manual_answer, Some(false));
    ring(&mut lab, private_call("unit1", "radio1"));
}

#[test]
fn an_offer_that_we_cannot_take_gets_488() {
    let mut lab = served("");
    lab.ask(manual_call().with_unknown_codec(), 488).lacks("Warning");
    lab.ask(manual_call().without("application/sdp"), 488);
    for offer in keyed_offers() {
        lab.ask(manual_call().sdp(&offer), 488).warns(KEY_REFUSED);
    }
}

#[test]
fn congestion_refuses_an_ordinary_call_and_no_emergency() {
    let mut lab = Lab::small("");
    lab.connect(&["radio1"]);
    lab.congest();
    lab.ask(private_call("unit1", "radio1"), 500).with("Retry-After", "5");
    lab.reach_radio(private_call("unit1", "radio1").emergency());
}

#[test]
fn a_refresh_is_answered_and_goes_no_further() {
    let mut lab = served("");
    let (call, ..) = lab.reach_radio(private_call("unit1", "radio1"));
    lab.change(reinvite(&call.leg)).is_success_of_the_focus();
    lab.change(call.leg.request("INVITE")).describes_our_media();
    lab.ask(reinvite(&call.leg).with_unknown_codec(), 488);
    lab.ask(reinvite(&call.leg).sdp(&keyed_offers()[0]), 488).warns(KEY_REFUSED);
    lab.ask(reinvite(&call.leg).imminent_peril(), 403).indicates(&[Peril(false)]);
    lab.user_ends(&call);
}

#[test]
fn a_private_call_and_a_group_call_leave_each_other_alone() {
    let mut lab = served("");
    let (first, second) = lab.ordinary_call();
    let (call, _, ok) = lab.reach_radio(private_call("unit1", "radio1"));
    lab.ask(chat("unit2", "ops").uri(&ok.contact()), 404);
    lab.hang_up(&first);
    lab.expect_release(&[&second]);
    lab.user_ends(&call);
}
