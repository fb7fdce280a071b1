//! A radio calls an MCPTT user, under our control or the MCPTT system's (TS 29.379 11.1.3.1,
//! 11.1.2.1.1, 11.2.1.1).

use super::scenes::*;

const ICSI: &str = "urn:urn-7:3gpp-service.ims.icsi.mcptt";
const EITHER_CONTROL: [&str; 2] = ["", CONTROLLED_THERE];

#[track_caller]
fn is_private_call_of_radio1(invite: &Seen) {
    invite
        .by("radio1")
        .has("session-type", "private")
        .lacks("mcptt-calling-group-id")
        .indicates(&[])
        .with("P-Asserted-Service", ICSI)
        .with("Session-Expires", "1800")
        .mentions("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
        .mentions("Accept-Contact", &format!("*;{ICSI_TAG};require;explicit"));
    assert!(invite.has_floor_control());
}

#[test]
fn in_control_we_invite_the_user_at_its_participating_function() {
    let mut lab = served("");
    let (call, invite, news) = lab.reach_user(ordinary());
    assert_eq!(invite.request_uri(), "sip:participating@mcptt.example");
    is_private_call_of_radio1(&invite);
    invite.is_from_the_focus().has("mcptt-request-uri", "unit1").lacks("Resource-Priority");
    invite.with("P-Asserted-Identity", "<sip:private@iwf.example>").lacks(LISTS_TYPE);
    assert_eq!((states(&news), news.details.floor_control), ((false, false), Some(true)));
    lab.radio_ends(&call);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn otherwise_we_ask_the_controlling_function_of_the_mcptt_system() {
    let mut lab = served(CONTROLLED_THERE);
    let (call, invite, news) = lab.reach_user(ordinary());
    assert_eq!(invite.request_uri(), "sip:controlling@mcptt.example");
    is_private_call_of_radio1(&invite);
    invite.is_from_a_participant().at_priority(NORMAL).lacks("Answer-Mode");
    invite.with("P-Asserted-Identity", "<sip:participating@iwf.example>");
    assert!(invite.part(LISTS_TYPE).unwrap().contains("<entry uri=\"sip:unit1@mcptt.example\""));
    assert_eq!((states(&news), lab.engine.census().sessions), ((false, false), 0));
    lab.radio_ends(&call).with("P-Asserted-Identity", "<sip:participating@iwf.example>");
}

#[test]
fn that_function_may_have_an_identity_of_its_own() {
    let key = "[peer]\nprivate_call = \"sip:pc@mcptt.example\"";
    let mut lab = Lab::configured(|lab| lab.replace("[peer]", key) + CONTROLLED_THERE);
    lab.connect(&["radio1"]);
    assert_eq!(lab.reach_user(ordinary()).1.request_uri(), "sip:pc@mcptt.example");
}

#[test]
fn the_order_says_how_the_user_should_answer_and_whether_there_is_a_floor() {
    for control in EITHER_CONTROL {
        let mut lab = served(control);
        for (manual, mode) in [(true, "Manual"), (false, "Auto")] {
            let details = Details { manual_answer: Some(manual), ..ordinary() };
            lab.reach_user(details.clone()).1.with("Answer-Mode", mode).lacks("Priv-Answer-Mode");
            let (_, forced, _) = lab.reach_user(Details { force_answer: Some(true), ..details });
            forced.with("Priv-Answer-Mode", "Auto").lacks("Answer-Mode");
        }
        let (call, invite, news) =
            lab.reach_user(Details { floor_control: Some(false), ..ordinary() });
        assert!(!invite.has_floor_control());
        assert_eq!(news.details.floor_control, Some(false));
        lab.user_ends(&call);
    }
}

#[test]
fn the_radio_hears_why_its_call_was_refused() {
    for control in EITHER_CONTROL {
        let mut lab = served(control);
        let (call, invite) = lab.dial(ordinary());
        lab.reply(&invite, 180);
        lab.reply_with(&invite, Draft::response(&invite, 480).warning(DECLINED));
        let news = lab.news("radio1", "call-ended");
        assert_eq!((news.call, news.status), (Some(call), Some(480)));
        assert_eq!(news.reason.as_deref(), Some(DECLINED));
        assert_eq!(lab.engine.census().sessions, 0);
    }
}

#[test]
fn the_radio_hears_a_warning_that_comes_with_the_answer() {
    for control in EITHER_CONTROL {
        let mut lab = served(control);
        let (_, invite) = lab.dial(ordinary());
        lab.reply_with(&invite, Draft::response(&invite, 200).warning("999 recorded"));
        assert_eq!(lab.news("radio1", "call-answered").reason.as_deref(), Some("999 recorded"));
    }
}

#[test]
fn a_system_that_does_not_answer_ends_the_call() {
    for control in EITHER_CONTROL {
        let mut lab = served(control);
        lab.dial(ordinary());
        lab.quiet_for(32);
        assert_eq!(lab.news("radio1", "call-ended").status, Some(408));
    }
}

#[test]
fn a_radio_that_gives_up_or_loses_its_gateway_cancels_the_call() {
    for (control, gateway_goes) in EITHER_CONTROL.into_iter().flat_map(|c| [(c, true), (c, false)])
    {
        let mut lab = served(control);
        let (call, invite) = lab.dial(ordinary());
        lab.reply(&invite, 180);
        if gateway_goes {
            lab.disconnect(&["radio1"]);
        } else {
            lab.command("radio1", Action::End { call }, ordinary(), 200);
            lab.news("radio1", "call-ended");
        }
        let cancel = lab.take("CANCEL", |seen| seen.method() == Some("CANCEL"));
        lab.reply(&cancel, 200);
        lab.reply(&invite, 487);
        let census = lab.engine.census();
        assert_eq!((census.sessions, census.radio_calls), (0, 0));
    }
}

#[test]
fn an_answer_with_no_usable_media_ends_the_call() {
    let edits: [Edit; 2] = [Draft::with_unknown_codec, |ok| ok.without("application/sdp")];
    for (control, edit) in EITHER_CONTROL.into_iter().flat_map(|c| edits.map(|edit| (c, edit))) {
        let mut lab = served(control);
        let (_, invite) = lab.dial(emergency());
        let ok = lab.reply_with(&invite, edit(Draft::response(&invite, 200)));
        lab.accept_on(&Lab::leg_answered_by(&invite, &ok), "BYE");
        lab.news("radio1", "call-ended");
        lab.ask(private_call("unit1", "radio1").priority(EMERGENCY), 403);
    }
}

#[test]
fn an_order_that_the_radio_may_not_give_reaches_nobody() {
    let refusal = |lab: &mut Lab, details| {
        let outcome = lab.command("radio1", call_to("unit1"), details, 403);
        assert_eq!(outcome.call, None);
        outcome.warning.map(|warning| warning[..3].to_owned())
    };
    let mut lab = served_with("radio1", "make_private_calls = false", &[], CONTROLLED_THERE);
    assert_eq!(refusal(&mut lab, ordinary()).unwrap(), "107");
    let denied = ["force-answer", "private-emergency"];
    let mut lab = served_with("radio1", "", &denied, CONTROLLED_THERE);
    assert_eq!(refusal(&mut lab, emergency()), None);
    for (details, code) in [
        (Details { force_answer: Some(true), ..ordinary() }, "143"),
        (Details { imminent_peril: Some(true), ..ordinary() }, "150"),
        (Details { alert: Some(true), ..no_emergency() }, "150"),
    ] {
        assert_eq!(refusal(&mut lab, details).unwrap(), code);
    }
    assert_eq!(lab.next_priority().unwrap(), NORMAL);
}
