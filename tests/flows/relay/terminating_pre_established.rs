//! Invitations over a pre-established session (TS 24.379 6.3.2.2.5.3, 6.3.2.2.6.3; TS 24.380 9.3).

use shall_media::floor::{CallControl, CallControlKind::*, MediaStreams};

use super::pre_established::{sharing, through_the_core};
use super::scenes::*;
use crate::lab::*;

/// Each way in: the kind of call, and whether the client is asked by re-INVITE.
const WAYS: [(Kind, bool); 5] =
    [(PREARRANGED, false), (PRIVATE, false), (PREARRANGED, true), (PRIVATE, true), (CHAT, true)];

fn stage_for(asks: bool) -> (Stage, Line) {
    let mut stage = if asks { Stage::manual() } else { Stage::new() };
    let line = stage.establish();
    (stage, line)
}

/// The call, and its Connect, which has not been acknowledged.
#[track_caller]
fn invite(stage: &mut Stage, line: &Line, invitation: Draft, asks: bool) -> (Call, CallControl) {
    let sent = stage.peer().send(invitation);
    if asks {
        assert_eq!(stage.controls(line), []);
        let reinvite = stage.client().accept_on(&line.leg, "INVITE");
        reinvite.offers_our_media().has("mcptt-request-uri", "unit1").lacks("Answer-Mode");
    }
    let ok = stage.peer().expect(&sent, 200);
    stage.peer().ack(&ok);
    let (near, far) = (line.leg.clone(), Lab::leg(&sent, &ok));
    (
        Call { near, far, to_client: line.ok.clone(), to_controller: ok },
        stage.control(line, Connect),
    )
}

#[test]
fn a_connect_brings_the_call_and_a_disconnect_ends_it() {
    for (kind, asks) in WAYS {
        let (mut stage, line) = stage_for(asks);
        let (call, connect) = invite(&mut stage, &line, invitation(kind), asks);
        let ok = call.to_controller.is_success_upstream();
        if !asks {
            ok.with("P-Answer-State", "Unconfirmed").with("P-Asserted-Identity", UNIT1);
        }
        let session = connect.session.clone().unwrap();
        assert!(session.uri.starts_with("sip:call-"));
        assert_eq!(
            session.kind,
            [(PRIVATE, 1), (PREARRANGED, 3), (CHAT, 4)].iter().find(|k| k.0 == kind).unwrap().1
        );
        assert_eq!(connect.group, (kind != PRIVATE).then(|| id(kind.1)));
        assert_eq!((&connect.inviting_user, connect.media_streams), (&Some(id("radio1")), None));
        stage.lab.advance(secs(2));
        assert_eq!(stage.connected(&line), connect);
        assert!(stage.carries_media(&call));

        stage.peer().hang_up(&call.far);
        assert!(!stage.carries_media(&call));
        assert_eq!(stage.disconnected(&line).session, Some(session));
        stage.expect_idle(&line);
    }
}

#[test]
fn a_caller_who_is_unknown_or_asks_for_privacy_is_anonymous() {
    let edits: [Edit; 2] = [|i| i.header("Privacy", "id"), |i| i.without("mcptt-calling-user-id")];
    for ((kind, asks), edit) in WAYS.into_iter().flat_map(|way| edits.map(|edit| (way, edit))) {
        let (mut stage, line) = stage_for(asks);
        let (_, connect) = invite(&mut stage, &line, edit(invitation(kind)), asks);
        assert_eq!(connect.inviting_user.as_deref(), Some("sip:anonymous@anonymous.invalid"));
    }
}

#[test]
fn a_call_without_floor_control_says_which_streams_it_uses() {
    for asks in [false, true] {
        let (mut stage, line) = stage_for(asks);
        let (call, connect) =
            invite(&mut stage, &line, invitation(PRIVATE).sdp(without_floor(&far_sdp())), asks);
        assert_eq!(connect.media_streams, Some(MediaStreams { speech: 1, control: 0 }));
        assert!(!call.to_controller.body().contains("m=application"));
    }
}

#[test]
fn a_session_that_is_busy_or_does_not_fit_leaves_the_call_to_go_on_demand() {
    for (kind, asks) in WAYS {
        let progress = !asks;
        let (mut stage, line) = stage_for(asks);
        stage.be_called(invitation(kind).sdp(&far_sdp().replace("97 0", "0")), progress);
        let (call, _) = invite(&mut stage, &line, invitation(kind), asks);
        stage.be_called(invitation(kind), progress);
        stage.peer().hang_up(&call.far);
        stage.be_called(invitation(kind), progress);
        stage.establish_with(stage.establishment().sdp(without_floor(OFFER)));
        stage.be_called(invitation(kind), progress);
    }
    let mut stage = Stage::with("chat_on_pre_established = false", "");
    let line = stage.establish();
    let call = stage.be_called(invitation(CHAT), false);
    assert_ne!(call.near.call_id(), line.leg.call_id());
}

#[test]
fn an_emergency_comes_as_an_invite_that_replaces_the_session() {
    let edits: [Edit; 2] = [Draft::emergency, Draft::imminent_peril];
    for (asks, edit) in [false, true].into_iter().flat_map(|asks| edits.map(|edit| (asks, edit))) {
        let (mut stage, line) = stage_for(asks);
        let call = stage.be_called(edit(invitation(PREARRANGED)), !asks);
        let tag = line.ok.header("To").unwrap().split("tag=").nth(1).unwrap().to_owned();
        let replaced = format!("{};to-tag=client;from-tag={tag}", line.leg.call_id());
        call.to_client
            .with("Replaces", &replaced)
            .describes("RTP/AVP 97\r\n")
            .lacks("Resource-Share");
        stage.client().hang_up(&line.leg);
        assert!(stage.carries_media(&call));
    }
}

#[test]
fn the_replacing_invite_has_the_sharing_keys_of_the_session() {
    for mode in ["Auto", "Manual"] {
        let mut stage = sharing();
        let line = stage.establish_with(through_the_core(stage.establishment(), "ue1"));
        let call = stage
            .be_called(invitation(PRIVATE).emergency().header("Answer-Mode", mode), mode == "Auto");
        let rules =
            line.ok.header("Resource-Share").unwrap().split("; ").last().unwrap().to_owned();
        call.to_client.with(
            "Resource-Share",
            &format!("media-sharing; session-receiver; timestamp=2; {rules}"),
        );
    }
}

#[test]
fn a_client_that_rings_and_declines_keeps_its_session() {
    let (mut stage, line) = stage_for(true);
    let sent = stage.peer().send(invitation(PRIVATE).part(LOCATION_TYPE, LOCATION));
    let reinvite = stage.at_client("INVITE");
    assert!(reinvite.is_invitation_to_client().part(LOCATION_TYPE).is_some());
    for status in [180, 183] {
        stage.client().reply(&reinvite, status);
        stage.peer().expect(&sent, status).has_tags(false);
    }
    stage.client().reply(&reinvite, 603);
    stage.peer().expect(&sent, 603);
    stage.expect_idle(&line);
}

#[test]
fn a_caller_who_gives_up_cancels_the_reinvite() {
    for (kind, status) in [(PRIVATE, 487), (PRIVATE, 200), (CHAT, 200)] {
        let (mut stage, line) = stage_for(true);
        let sent = stage.peer().send(invitation(kind));
        let reinvite = stage.at_client("INVITE");
        stage.client().reply(&reinvite, 100);
        stage.peer().ask(sent.companion("CANCEL"), 200);
        stage.peer().expect(&sent, 487);
        stage.client_accepts("CANCEL");
        stage.client().reply(&reinvite, status);
        if status == 200 {
            stage.disconnected(&line);
        }
        stage.expect_idle(&line);
    }
}

#[test]
fn a_client_that_does_not_accept_the_connect_leaves_the_call() {
    for (code, cause) in [(1, Some(0)), (2, None), (5, Some(3)), (99, None)] {
        let (mut stage, line) = stage_for(false);
        let (_, connect) = invite(&mut stage, &line, invitation(PREARRANGED), false);
        stage.acknowledge(&line, code);
        stage.controller_accepts("BYE");
        let disconnect = stage.control(&line, Disconnect);
        assert_eq!((&disconnect.session, disconnect.reason_cause), (&connect.session, cause));
        stage.lab.advance(secs(6));
        assert_eq!(stage.controls(&line), [disconnect.clone(), disconnect]);
        stage.expect_idle(&line);
    }
}

#[test]
fn a_connect_and_a_disconnect_are_each_sent_three_times() {
    for asks in [false, true] {
        let (mut stage, line) = stage_for(asks);
        invite(&mut stage, &line, invitation(PREARRANGED), asks);
        stage.lab.quiet_for(6);
        assert_eq!(stage.controls(&line).len(), 2);
        stage.controller_accepts("BYE");

        let (call, _) = invite(&mut stage, &line, invitation(PREARRANGED), asks);
        stage.lab.advance(secs(3));
        stage.control(&line, Connect);
        stage.peer().hang_up(&call.far);
        stage.lab.advance(secs(6));
        assert_eq!(
            stage.controls(&line).iter().map(|m| m.kind).collect::<Vec<_>>(),
            [Disconnect; 3]
        );
        stage.expect_idle(&line);
    }
}
