//! Invitations to a client on demand (TS 24.379 6.3.2.2, 10.1.1.3.2, 10.1.2.3.1.3, 11.1.1.3.2).

use super::scenes::*;
use crate::lab::*;

#[test]
fn an_invitation_reaches_the_client_and_its_answer_the_controlling_function() {
    for (kind, is_manual) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let mut stage = if is_manual { Stage::manual() } else { Stage::new() };
        let invitation =
            invitation(kind).emergency().with_alert().part(LIST_TYPE, &list_of(&[&id("unit1")]));
        let is_unconfirmed = !is_manual && kind != CHAT;
        let call = stage.be_called(invitation, is_unconfirmed);
        let (invite, ok) = (&call.to_client, &call.to_controller);
        invite
            .is_invitation_to_client()
            .at_priority(EMERGENCY)
            .with("P-Asserted-Identity", CONTROLLER);
        invite
            .with("To", UNIT1)
            .lacks("Priv-Answer-Mode")
            .lacks("Resource-Share")
            .lacks("Replaces");
        assert!(invite.part(LOCATION_TYPE).and(invite.part(LIST_TYPE)).is_some());
        let mode = (kind != CHAT).then_some(if is_manual { "Manual" } else { "Auto" });
        assert_eq!(invite.header("Answer-Mode").as_deref(), mode);

        ok.is_success_upstream().has("mcptt-called-party-id", "unit1");
        assert_eq!(ok.header("P-Asserted-Identity").as_deref(), (kind != CHAT).then_some(UNIT1));
        assert_eq!(ok.header("P-Answer-State").as_deref(), is_unconfirmed.then_some("Confirmed"));
        assert!(stage.carries_media(&call));
    }
}

#[test]
fn the_invitation_and_the_clients_setting_decide_the_commencement_mode() {
    // The setting, the header that comes, the header that goes, and whether a 183 promises an answer.
    let cases = [
        ("automatic", ("Answer-Mode", "Auto"), ("Answer-Mode", "Auto"), true),
        ("automatic", ("Answer-Mode", "Manual"), ("Answer-Mode", "Manual"), false),
        ("manual", ("Answer-Mode", "auto;require"), ("Answer-Mode", "Auto"), false),
        ("manual", ("Priv-Answer-Mode", "Auto"), ("Priv-Answer-Mode", "Auto"), true),
    ];
    for kind in [PREARRANGED, PRIVATE] {
        for (setting, (name, value), expected, progress) in cases {
            let mut stage = Stage::new();
            stage.lab.log_on_answering("unit1", setting);
            let call = stage.be_called(invitation(kind).header(name, value), progress);
            let other = if name == "Answer-Mode" { "Priv-Answer-Mode" } else { "Answer-Mode" };
            call.to_client.with(expected.0, expected.1).lacks(other);
        }
    }
}

#[test]
fn the_promise_of_an_automatic_answer_names_the_user() {
    let mut stage = Stage::new();
    let sent = stage.peer().send(invitation(PREARRANGED));
    let progress = stage.peer().expect(&sent, 183);
    progress
        .with("P-Answer-State", "Unconfirmed")
        .with("P-Asserted-Identity", UNIT1)
        .has_tags(false);
    progress.lacks("Require").lacks(SDP_TYPE);
    let invite = stage.at_client("INVITE");
    stage.client().reply(&invite, 180);
    stage.peer().expect(&sent, 180).has_tags(false);
    stage.client().reply_with(&invite, Draft::response(&invite, 183).sdp(OFFER));
    stage.client().reply_with(&invite, Draft::response(&invite, 480).header("Warning", NOTE));
    stage.peer().expect(&sent, 480).mentions("Warning", "111 ");
}

#[test]
fn a_reliable_183_holds_the_success_back_until_its_prack() {
    for prack_is_late in [false, true] {
        let mut stage = Stage::with("reliable_progress = true", "");
        let sent = stage.peer().send(invitation(PREARRANGED));
        let progress = stage.peer().expect(&sent, 183);
        let far = Lab::leg(&sent, progress.mentions("Require", "100rel"));
        if prack_is_late {
            stage.client_accepts("INVITE");
            stage.lab.expect_nothing();
        }
        stage.peer().prack(&far, &progress);
        if !prack_is_late {
            stage.client_accepts("INVITE");
        }
        stage.peer().expect(&sent, 200);
        assert_eq!(stage.lab.history.last().unwrap().header("CSeq"), sent.get("CSeq"));

        stage.be_called(invitation(PREARRANGED).header("Supported", "timer"), true);
    }
}

#[test]
fn a_client_that_rings_is_heard_ringing() {
    for kind in [PREARRANGED, PRIVATE] {
        let mut stage = Stage::manual();
        let sent = stage.peer().send(invitation(kind));
        let invite = stage.at_client("INVITE");
        for status in [180, 183, 182] {
            let progress =
                Draft::response(&invite, status).element("mcptt-called-party-id", &id("unit1"));
            stage.client().reply_with(&invite, progress);
            let progress = stage.peer().expect(&sent, status);
            progress.has_tags(false).has("mcptt-called-party-id", "unit1");
            assert_eq!(
                progress.header("P-Asserted-Identity").as_deref(),
                (status != 182).then_some(UNIT1)
            );
            stage.lab.expect_nothing();
        }
        stage.client().reply(&invite, 603);
        stage.peer().expect(&sent, 603);
    }
}

#[test]
fn an_invitation_that_cannot_be_delivered_is_refused() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let unfocused = invitation(kind).header("Contact", &format!("<{FOCUS}>"));
        stage.peer().ask(unfocused, 403).mentions("Warning", "104 ");
        stage.peer().ask(invitation(kind).element("mcptt-request-uri", &id("unit9")), 404);
        stage.peer().ask(invitation(kind).with_unknown_codec(), 488);
        stage.peer().ask(invitation(kind).without(SDP_TYPE), 488);
        let absent = invitation(kind).element("mcptt-request-uri", &id("unit2"));
        match kind {
            CHAT => drop(stage.peer().ask(absent, 404)),
            _ => drop(stage.peer().ask(absent, 480).mentions("Warning", "146 ").clone()),
        }
    }
}

#[test]
fn no_invitation_tells_a_client_to_report_where_it_is() {
    let mut stage = Stage::new();
    let order = "<location-info><Request RequestId=\"1\"/></location-info>";
    let invitation = invitation(CHAT).and_header("Accept-Contact", &format!("*;{ICSI_TAG}"));
    stage.be_called(invitation.part(LOCATION_TYPE, order), false).to_client.lacks(LOCATION_TYPE);
}

#[test]
fn an_invitation_with_no_session_type_is_told_by_its_group() {
    let mut stage = Stage::with("", "take_private_calls = false");
    stage.be_called(invitation(PREARRANGED).without("session-type"), true);
    stage.peer().ask(invitation(PRIVATE).without("session-type"), 403).mentions("Warning", "127 ");
}

#[test]
fn a_text_of_the_controlling_function_reaches_the_client() {
    let text = |user: &str| {
        Draft::new("MESSAGE", SERVED_PSI)
            .header("P-Asserted-Identity", CONTROLLER)
            .header("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit")
            .element("mcptt-request-uri", &id(user))
            .part("text/plain", "a required member is missing")
    };
    let mut stage = Stage::new();
    for status in [200, 486] {
        let sent = stage.peer().send(text("unit1"));
        let message = stage.at_client("MESSAGE");
        message
            .has("mcptt-request-uri", "unit1")
            .with("P-Asserted-Identity", CONTROLLER)
            .with("To", UNIT1);
        message.with("Accept-Contact", "*;+g.3gpp.mcptt;require;explicit");
        assert_eq!(message.part("text/plain"), Some("a required member is missing"));
        stage.client().reply(&message, status);
        stage.peer().expect(&sent, status);
    }
    stage.peer().ask(text("unit2"), 404);
    stage.peer().ask(text("unit1").uri("sip:private@mcptt.example"), 404);
}
