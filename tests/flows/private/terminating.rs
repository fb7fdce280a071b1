//! The MCPTT system controls a call to a radio (TS 29.379 11.1.2.2, 11.1.1.1.2, 11.1.2.3, 6.2).

use super::scenes::*;

/// TS 29.379 6.2.1 and TS 24.379 6.3.2.2.4.2.
#[track_caller]
fn is_success_of_a_participant(ok: &Seen) {
    ok.is_from_a_participant()
        .mentions("Require", "timer")
        .with("Session-Expires", "1800;refresher=uas")
        .mentions("Supported", "tdialog")
        .describes_our_media();
}

#[test]
fn the_radio_is_told_and_its_answer_is_our_200() {
    let mut lab = served("");
    let (call, news, ok) = lab.reach_radio(invitation("unit1", "radio1"));
    assert_eq!((news.from, news.details.floor_control), (Some(identity("unit1")), Some(true)));
    assert_eq!(news.details.emergency, Some(false));
    is_success_of_a_participant(&ok);
    ok.with("P-Asserted-Identity", "<sip:participating@iwf.example>");
    lab.user_ends(&call);

    let (call, news, ok) = lab.reach_radio(invitation("unit1", "radio1").sdp(speech_only()));
    assert_eq!((news.details.floor_control, ok.has_floor_control()), (Some(false), false));
    lab.radio_ends(&call);
}

#[test]
fn we_refresh_the_session_unless_the_caller_said_that_it_would() {
    let mut lab = served("");
    let own = invitation("unit1", "radio1").header("Session-Expires", "1800;refresher=uac");
    lab.reach_radio(own).2.with("Session-Expires", "1800;refresher=uac");
    let (call, ..) = lab.reach_radio(invitation("unit1", "radio1"));
    lab.quiet_for(900);
    lab.accept_on(&call.leg, "INVITE");
}

#[test]
fn a_call_rings_if_the_caller_or_the_radio_wants_that_and_no_answer_is_forced() {
    for (answers_manually, header, mode, rings) in [
        (false, "Subject", "none", false),
        (false, "Answer-Mode", "Auto", false),
        (false, "Answer-Mode", "manual;require", true),
        (false, "Priv-Answer-Mode", "Manual", true),
        (true, "Subject", "none", true),
        (true, "Answer-Mode", "Auto", true),
        (true, "Answer-Mode", "Manual", true),
        (true, "Priv-Answer-Mode", "Auto", false),
    ] {
        let key = format!("answer_manually = {answers_manually}");
        let mut lab = served_with("radio1", &key, &[], "");
        let invite = lab.send(invitation("unit1", "radio1").header(header, mode));
        if rings {
            lab.expect(&invite, 180).is_from_a_participant().mentions("Require", "timer");
        }
        let news = lab.news("radio1", "incoming-call");
        assert_eq!(news.details.manual_answer, Some(rings), "{key}, {header}: {mode}");
        lab.expect_nothing();
        lab.answer("radio1", news.call.unwrap());
        is_success_of_a_participant(&lab.expect(&invite, 200));
    }
}

#[test]
fn a_decline_gets_480_and_a_cancel_487() {
    let mut lab = served("");
    let invite = lab.send(invitation("unit1", "radio1"));
    let call = lab.news("radio1", "incoming-call").call.unwrap();
    lab.command("radio1", Action::Decline { call }, ordinary(), 200);
    lab.expect(&invite, 480).warns(DECLINED);
    lab.news("radio1", "call-ended");

    let invite = lab.send(invitation("unit1", "radio1"));
    lab.news("radio1", "incoming-call");
    lab.ask(invite.companion("CANCEL"), 200);
    lab.expect(&invite, 487);
    lab.news("radio1", "call-ended");
}

#[test]
fn an_invitation_that_cannot_be_offered_is_refused() {
    let mut lab = served("");
    lab.disconnect(&["radio2"]);
    let invite = || invitation("unit1", "radio1");
    let no_focus = invite().header("Contact", "<sip:session@127.0.0.1:5071>");
    lab.ask(no_focus, 403).warns("104 isfocus not assigned");
    lab.ask(invitation("unit1", "unit2"), 404);
    lab.ask(invitation("unit1", "radio2"), 480);
    lab.ask(invite().with_unknown_codec(), 488);
    lab.ask(invite().without("application/sdp"), 488);
    for offer in keyed_offers() {
        lab.ask(invite().sdp(&offer), 488).warns(KEY_REFUSED);
    }
}

#[test]
fn the_radio_hears_of_an_emergency_and_of_its_end() {
    let mut lab = served("");
    let (call, news, _) = lab.reach_radio(invitation("unit1", "radio1").emergency().with_alert());
    assert_eq!((states(&news), news.details.location.is_some()), ((true, true), true));

    is_success_of_a_participant(&lab.change(reinvite(&call.leg).ending_emergency().ending_alert()));
    assert_eq!(lab.own_states(), (false, false));
    lab.change(reinvite(&call.leg).emergency().with_alert());
    let news = lab.news("radio1", "call-changed");
    assert_eq!((states(&news), news.from), ((true, true), Some(identity("unit1"))));
    assert_eq!(news.details.location.unwrap().coordinate(), Some((1_234_567, 7_654_321)));

    lab.change(reinvite(&call.leg));
    lab.ask(reinvite(&call.leg).ending_emergency().with_unknown_codec(), 488);
}

#[test]
fn congestion_refuses_a_refresh_and_no_emergency() {
    let mut lab = Lab::small("");
    lab.connect(&["radio1"]);
    let (call, ..) = lab.reach_radio(invitation("unit1", "radio1"));
    lab.congest();
    lab.ask(reinvite(&call.leg), 500).with("Retry-After", "5");
    lab.change(reinvite(&call.leg).emergency());
    assert_eq!(lab.own_states(), (true, false));
}
