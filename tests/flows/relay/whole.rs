//! Calls between two served clients, through the participating and the controlling function of one
//! server.

use shall_media::floor::SessionIdentity;

use super::scenes::*;
use crate::lab::*;

const POLICE: Kind = Kind("prearranged", "police");

/// unit1 and unit2 are affiliated to "police".
fn two_clients() -> (Stage, Client) {
    let mut stage = Stage::of(Lab::server());
    let unit2 = stage.lab.log_on("unit2");
    stage.lab.affiliate_client(&stage.unit1, &["police"]);
    stage.lab.affiliate_client(&unit2, &["police"]);
    (stage, unit2)
}

/// Answers unit2's INVITE, from media ports of its own.
#[track_caller]
fn pick_up(lab: &mut Lab, unit2: &Client) -> (Leg, Seen) {
    let invite = lab.expect_at(unit2, "INVITE");
    let ok = lab.at(unit2).reply_with(&invite, Draft::response(&invite, 200).sdp(&far_sdp()));
    (Lab::leg_answered_by(&invite, &ok), invite)
}

#[test]
fn a_prearranged_call_becomes_an_emergency_and_ends() {
    let (mut stage, unit2) = two_clients();
    let invite = stage.invite(POLICE).sdp(&with_floor_parameter("mc_implicit_request"));
    let sent = stage.client().send(invite);
    let (second, invitation) = pick_up(&mut stage.lab, &unit2);
    invitation.by("unit1").has("mcptt-calling-group-id", "police").maps_the_session();
    let ok = stage.client().expect(&sent, 200);
    stage.client().ack(ok.maps_the_session());
    let first = Lab::leg(&sent, &ok);

    let (talker, listener) = (stage.lab.media(&ok), stage.lab.media(&invitation).at(31_000));
    stage.lab.speak(&talker);
    assert_eq!(stage.lab.take_speech(&listener).len(), 1);

    stage.client().change(first.request("INVITE").sdp(OFFER).emergency());
    stage.lab.at(&unit2).accept_on(&second, "INVITE").has("emergency-ind", "true").by("unit1");
    stage.client().hang_up(&first);
    stage.lab.at(&unit2).accept_on(&second, "BYE");

    stage.refuses(stage.invite(POLICE).uri(&ok.contact()), 404, Some(137));
}

/// TS 24.379 13.2.5: only its own participating function tells a client to report.
#[test]
fn an_upgrade_brings_the_members_a_location_but_no_order_to_report_theirs() {
    let order = "<location-info><Request RequestId=\"1\"/></location-info>";
    for (body, arrives) in [(LOCATION, true), (order, false)] {
        let (mut stage, unit2) = two_clients();
        let invite = stage.invite(POLICE);
        let sent = stage.client().send(invite);
        let (second, _) = pick_up(&mut stage.lab, &unit2);
        let ok = stage.client().expect(&sent, 200);
        stage.client().ack(&ok);

        let upgrade = Lab::leg(&sent, &ok).request("INVITE").sdp(OFFER).emergency();
        stage.client().change(upgrade.element("alert-ind", "true").part(LOCATION_TYPE, body));
        let news = stage.lab.at(&unit2).accept_on(&second, "INVITE");
        news.indicates(&[Emergency(true), Alert(true)]);
        assert_eq!(news.part(LOCATION_TYPE).is_some(), arrives);
    }
}

#[test]
fn a_call_goes_from_one_pre_established_session_to_another() {
    for (kind, code) in [
        (POLICE, SessionIdentity::PREARRANGED),
        (Kind("private", "unit2"), SessionIdentity::PRIVATE),
    ] {
        let (mut stage, unit2) = two_clients();
        let first = stage.establish();
        let establishment = unit2.request("INVITE").uri(PRE_ESTABLISHED_PSI).sdp(OFFER);
        let (leg, ok) = stage.lab.at(&unit2).call(establishment);
        let second = Line { leg, ok };

        let refer = stage.refer(&first, kind);
        stage.client().ask(refer, 200);
        let incoming = stage.connected(&second);
        assert_eq!(
            (incoming.inviting_user, incoming.session.unwrap().kind),
            (Some(id("unit1")), code)
        );
        let session = stage.connected(&first).session.unwrap().uri;

        let leaving = stage.leaving(&first, &session);
        stage.client().ask(leaving, 200);
        stage.disconnected(&second);
    }
}

#[test]
fn a_client_in_a_chat_call_hears_who_else_is_in_it() {
    let (mut stage, unit2) = two_clients();
    let invite = stage.invite(Kind("chat", "traffic"));
    let (_, ok) = stage.client().call(invite);
    let watch = stage.unit1.request_for("SUBSCRIBE", "traffic").uri(&ok.contact());
    let (watching, first) =
        stage.client().subscribe(watch.header("Event", "conference").expires(LONGEST));
    first.lists("traffic", &["unit1"]);
    let join = unit2.request_for("INVITE", "traffic").element("session-type", "chat");
    stage.lab.at(&unit2).call(join.sdp(&far_sdp()));
    stage.client().notified(&watching).lists("traffic", &["unit1", "unit2"]);
}
