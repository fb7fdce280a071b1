//! However one leg ends, the other ends too (TS 24.379 6.3.2.1.6, 6.3.2.2.8).

use super::scenes::*;
use crate::lab::*;

#[test]
fn a_clients_bye_is_answered_once_the_controlling_function_has_answered() {
    for (kind, status) in [(PREARRANGED, 200), (CHAT, 481), (PRIVATE, 200)] {
        let mut stage = Stage::new();
        let call = stage.call(kind);
        let sent = stage.client().send(call.client_request("BYE"));
        let bye = stage.at_controller("BYE");
        assert_eq!(bye.with("P-Asserted-Identity", UNIT1).request_uri(), FOCUS);
        stage.lab.expect_nothing();
        assert!(!stage.carries_media(&call));
        stage.peer().reply(&bye, status);
        stage.client().expect(&sent, 200);
    }
}

#[test]
fn a_bye_of_the_controlling_function_is_answered_once_the_client_has_answered() {
    let cases = KINDS.map(|kind| (kind, CONTROLLER)).into_iter();
    for (kind, sender) in cases.chain([(PRIVATE, "<sip:private@iwf.example>")]) {
        let mut stage = Stage::new();
        let call = stage.call(kind);
        let sent = stage.peer().send(call.far.request("BYE").header("P-Asserted-Identity", sender));
        let bye = stage.at_client("BYE");
        bye.with("P-Asserted-Identity", sender);
        stage.lab.expect_nothing();
        stage.client().reply(&bye, 200);
        stage.peer().expect(&sent, 200);
    }
}

#[test]
fn byes_that_cross_are_both_answered() {
    let mut stage = Stage::new();
    let call = stage.call(CHAT);
    let sent = stage.client().send(call.client_request("BYE"));
    stage.peer().ask(call.far.request("BYE"), 481);
    stage.controller_accepts("BYE");
    stage.client().expect(&sent, 200);
}

#[test]
fn a_bye_that_nobody_answers_is_answered_in_the_end() {
    let mut stage = Stage::new();
    let call = stage.call(CHAT);
    let sent = stage.client().send(call.client_request("BYE"));
    stage.at_controller("BYE");
    stage.lab.quiet_for(32);
    stage.client().expect(&sent, 200);
}

#[test]
fn a_clients_cancel_is_passed_on_and_undoes_the_affiliation() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let (sent, relayed) = stage.dial(stage.invite(kind).emergency());
        stage.peer().reply(&relayed, 100);
        stage.client().ask(sent.companion("CANCEL"), 200);
        stage.client().expect(&sent, 487);
        stage.controller_accepts("CANCEL");
        assert_eq!(stage.affiliation(), None);
        stage.peer().reply(&relayed, 487);
    }
}

#[test]
fn a_success_that_crosses_the_cancel_gets_a_bye() {
    let mut stage = Stage::new();
    let (sent, relayed) = stage.dial(stage.invite(PREARRANGED));
    stage.client().ask(sent.companion("CANCEL"), 200);
    stage.client().expect(&sent, 487);
    stage.peer().reply_with(&relayed, success(&relayed));
    stage.controller_accepts("BYE");
}

#[test]
fn a_bye_while_it_rings_cancels_the_call() {
    let mut stage = Stage::new();
    let (sent, relayed) = stage.dial(stage.invite(PRIVATE));
    stage.peer().reply(&relayed, 180);
    let ringing = stage.client().expect(&sent, 180);
    stage.client().ask(Lab::leg(&sent, &ringing).request("BYE"), 200);
    stage.client().expect(&sent, 487);
    stage.controller_accepts("CANCEL");
    stage.peer().reply(&relayed, 487);
}

#[test]
fn a_cancel_of_the_controlling_function_reaches_the_client() {
    for kind in KINDS {
        let mut stage = Stage::manual();
        let sent = stage.peer().send(invitation(kind));
        let invite = stage.at_client("INVITE");
        stage.client().reply(&invite, 100);
        stage.peer().ask(sent.companion("CANCEL"), 200);
        stage.peer().expect(&sent, 487);
        stage.client_accepts("CANCEL");
        stage.client().reply(&invite, 487);
    }
}

#[test]
fn a_silent_controlling_function_or_client_is_a_timeout_to_the_other() {
    let mut stage = Stage::manual();
    let (outgoing, _) = stage.dial(stage.invite(CHAT));
    let incoming = stage.peer().send(invitation(PREARRANGED));
    stage.at_client("INVITE");
    stage.lab.advance(secs(32));
    for status in [100, 408] {
        stage.client().expect(&outgoing, status);
        stage.peer().expect(&incoming, status);
    }
    assert_eq!(stage.affiliation(), None);
}

#[test]
fn a_client_that_never_acknowledges_is_taken_out_of_the_call() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let (sent, relayed) = stage.dial(stage.invite(kind));
        stage.peer().reply_with(&relayed, success(&relayed));
        stage.client().expect(&sent, 200);
        stage.lab.quiet_for(32);
        stage.client_accepts("BYE");
        stage.controller_accepts("BYE").with("P-Asserted-Identity", UNIT1);
    }
}

#[test]
fn a_controlling_function_that_has_forgotten_the_call_ends_it_for_the_client() {
    let mut stage = Stage::new();
    let call = stage.call(CHAT);
    stage.lab.advance(secs(900));
    let refresh = stage.at_controller("INVITE");
    stage.peer().reply(&refresh, 481);
    stage.client().accept_on(&call.near, "BYE");
}
