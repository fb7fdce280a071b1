//! Re-INVITE and INFO in a relayed call (TS 24.379 10.1.1.3.1.3, 10.1.1.3.6 and their kin).

use super::scenes::*;
use crate::lab::*;

/// A call of each kind on demand, and over a pre-established session.
fn every_call(test: impl Fn(&mut Stage, Kind, Call)) {
    for (kind, on_demand) in KINDS.into_iter().flat_map(|kind| [(kind, true), (kind, false)]) {
        let mut stage = Stage::new();
        let line = (!on_demand).then(|| stage.establish());
        let call = match line {
            Some(line) => stage.call_on(&line, kind).0,
            None => stage.call(kind),
        };
        test(&mut stage, kind, call);
    }
}

#[test]
fn a_clients_upgrade_reaches_the_controlling_function() {
    every_call(|stage, kind, call| {
        let upgrade =
            call.client_reinvite().emergency().with_alert().element("session-type", kind.0);
        let upgrade = upgrade.part(LIST_TYPE, &list_of(&[&id("radio1")]));
        let sent = stage.client().send(upgrade.sdp(&with_floor_parameter("mc_implicit_request")));
        let relayed = stage.peer().expect_on(&call.far, "INVITE");
        relayed.by("unit1").indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY);
        relayed.offers_our_media().describes("mc_implicit_request");
        assert!(relayed.part(LOCATION_TYPE).and(relayed.part(LIST_TYPE)).is_some());

        let ok = success(&relayed).header("Warning", NOTE).element("alert-ind", "true");
        stage.peer().reply_with(&relayed, ok);
        let ok = stage.client().expect(&sent, 200);
        stage.client().ack(&ok);
        ok.is_success_to_client().mentions("Warning", "111 ").has("alert-ind", "true");
        assert_eq!(ok.contact(), call.to_client.contact());
        assert_eq!(ok.header("P-Asserted-Identity").is_some(), kind != CHAT);
        assert!(stage.carries_media(&call));
    });
}

#[test]
fn only_an_upgrade_on_a_pre_established_session_asks_for_the_floor() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let (call, _) = stage.call_on(&line, CHAT);
    let cases: [(Edit, bool, bool); 3] = [
        (Draft::imminent_peril, true, true),
        (Draft::emergency, false, false),
        (|r| r, true, false),
    ];
    for (edit, asks, is_passed_on) in cases {
        let sdp = with_floor_parameter(if asks { "mc_implicit_request" } else { "mc_queueing" });
        let sent = stage.client().send(edit(call.client_reinvite()).sdp(&sdp));
        let relayed = stage.controller_accepts("INVITE");
        assert_eq!(relayed.body().contains("mc_implicit_request"), is_passed_on);
        let ok = stage.client().expect(&sent, 200);
        stage.client().ack(&ok);
    }
}

#[test]
fn a_refused_change_leaves_the_call_as_it_was() {
    every_call(|stage, _, call| {
        stage.refuses(call.client_reinvite().with_unknown_codec(), 488, None);
        stage.peer().ask(call.far_reinvite().with_unknown_codec(), 488);
        for status in [403, 486] {
            let sent = stage.client().send(call.client_reinvite().emergency());
            let relayed = stage.at_controller("INVITE");
            let refusal = Draft::response(&relayed, status).header("Warning", NOTE);
            stage.peer().reply_with(&relayed, refusal.element("emergency-ind", "false"));
            stage
                .client()
                .expect(&sent, status)
                .mentions("Warning", "111 ")
                .has("emergency-ind", "false");
        }
        let sent = stage.peer().send(call.far_reinvite());
        let relayed = stage.at_client("INVITE");
        stage.client().reply(&relayed, 488);
        stage.peer().expect(&sent, 488);
        assert!(stage.carries_media(&call));
    });
}

#[test]
fn an_emergency_of_another_user_reaches_the_client() {
    every_call(|stage, kind, call| {
        let reinvite = call.far_reinvite().emergency().with_alert();
        let sent = stage.peer().send(reinvite.element("mcptt-calling-user-id", &id("radio1")));
        let relayed = stage.client().expect_on(&call.near, "INVITE");
        relayed.by("radio1").indicates(&[Emergency(true), Alert(true)]).at_priority(EMERGENCY);
        relayed.mentions("Supported", "tdialog").offers_our_media().lacks("Resource-Share");
        assert!(relayed.part(LOCATION_TYPE).is_some());
        let ok = Draft::response(&relayed, 200).element("mcptt-called-party-id", &id("unit1"));
        stage.client().reply_with(&relayed, ok);
        let ok = stage.peer().expect(&sent, 200);
        stage.peer().ack(&ok);
        ok.is_success_upstream().has("mcptt-called-party-id", "unit1");
        assert!(kind == PRIVATE || ok.header("P-Asserted-Identity").is_none());
        assert!(stage.carries_media(&call));
    });
}

#[test]
fn an_info_is_passed_on_in_either_direction() {
    every_call(|stage, _, call| {
        let info = |draft: Draft| draft.header("Info-Package", "g.3gpp.mcptt-info").ending_alert();
        let sent = stage.peer().send(info(call.far.request("INFO")));
        stage
            .client_accepts("INFO")
            .with("Info-Package", "g.3gpp.mcptt-info")
            .has("alert-ind", "false");
        stage.peer().expect(&sent, 200);
        let sent = stage.client().send(info(call.client_request("INFO")));
        let relayed = stage.at_controller("INFO");
        stage.peer().reply(&relayed, 469);
        stage.client().expect(&sent, 469);
    });
}

#[test]
fn reinvites_that_cross_take_turns() {
    let mut stage = Stage::new();
    let call = stage.call(CHAT);
    let upgrade = stage.client().send(call.client_reinvite().emergency());
    let first = stage.at_controller("INVITE");
    stage.peer().ask(call.far_reinvite(), 491);
    stage.peer().reply(&first, 491);
    // If this were taken while ours waits to be repeated, each would wait for the other for ever.
    stage.peer().ask(call.far_reinvite(), 491);
    stage.lab.advance(secs(4));
    stage.controller_accepts("INVITE").has("emergency-ind", "true");
    stage.client().expect(&upgrade, 100);
    let ok = stage.client().expect(&upgrade, 200);
    stage.client().ack(&ok);

    let change = stage.peer().send(call.far_reinvite());
    let first = stage.at_client("INVITE");
    stage.client().reply(&first, 491);
    stage.client().ask(call.client_reinvite(), 491);
    stage.lab.advance(secs(2));
    stage.client_accepts("INVITE");
    stage.peer().expect(&change, 100);
    stage.peer().expect(&change, 200);
}

#[test]
fn the_cancel_of_a_reinvite_is_passed_on() {
    let mut stage = Stage::new();
    let call = stage.call(PREARRANGED);
    let sent = stage.client().send(call.client_reinvite().emergency());
    let relayed = stage.at_controller("INVITE");
    stage.peer().reply(&relayed, 100);
    stage.client().ask(sent.companion("CANCEL"), 200);
    stage.client().expect(&sent, 487);
    stage.controller_accepts("CANCEL");
    stage.peer().reply(&relayed, 487);
    assert!(stage.carries_media(&call));
}

#[test]
fn a_change_that_times_out_ends_the_call_but_not_the_pre_established_session() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let (call, _) = stage.call_on(&line, PREARRANGED);
    let sent = stage.client().send(call.client_reinvite());
    stage.at_controller("INVITE");
    stage.lab.advance(secs(32));
    stage.client().expect(&sent, 100);
    stage.client().expect(&sent, 504);
    stage.controller_accepts("BYE");
    stage.disconnected(&line);
    stage.expect_idle(&line);
}

#[test]
fn a_bye_during_a_change_ends_both_legs() {
    let mut stage = Stage::new();
    let call = stage.call(PREARRANGED);
    let change = stage.peer().send(call.far_reinvite());
    let relayed = stage.at_client("INVITE");
    let bye = stage.client().send(call.client_request("BYE"));
    stage.peer().expect(&change, 487);
    stage.controller_accepts("BYE");
    stage.client().expect(&bye, 200);
    stage.client().reply(&relayed, 200);
}
