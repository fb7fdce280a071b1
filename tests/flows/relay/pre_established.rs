//! Setting up, changing and releasing a pre-established session (TS 24.379 8).

use super::scenes::*;
use crate::lab::*;

/// A server whose core shares resources, and has registered unit1's UE as "ue1".
pub(super) fn sharing() -> Stage {
    let mut stage = Stage::with("core_shares_resources = true", "");
    let enclosed = stage.lab.address(stage.unit1.register().header("Resource-Share", "supported"));
    let enclosed = enclosed.element("mcptt-access-token", &token_of("unit1"));
    let enclosed = enclosed.element("mcptt-client-id", &client_of("unit1")).to_bytes();
    let register = Draft::new("REGISTER", "sip:mcptt.example").header("To", UNIT1).expires(600_000);
    let register =
        register.header("Contact", "<sip:core@127.0.0.1:5060>;+g.3gpp.registration-token=\"ue1\"");
    stage.peer().ask(register.part("message/sip", &String::from_utf8(enclosed).unwrap()), 200);
    // From here on, the client is behind the core.
    stage.unit1.address.set_port(5060);
    let settings = through_the_core(stage.unit1.authorisation("automatic"), "ue1");
    stage.client().ask(settings.header("P-Asserted-Service", MCPTT_SERVICE), 200);
    stage
}

pub(super) fn through_the_core(request: Draft, device: &str) -> Draft {
    let caps = format!("*;+g.3gpp.registration-token=\"{device}\"");
    request.header("P-Asserted-Identity", UNIT1).header("Feature-Caps", &caps)
}

#[test]
fn a_client_sets_one_up() {
    let mut stage = Stage::new();
    let offer = with_floor_parameter("mc_queueing;mc_granted");
    let ok = stage.establish_with(stage.establishment().sdp(&offer)).ok;
    ok.is_success_to_client().with("P-Asserted-Identity", &format!("<{PRE_ESTABLISHED_PSI}>"));
    ok.describes("MCPTT mc_queueing;mc_priority=5\r\n")
        .mentions("Allow", "REFER")
        .lacks("Resource-Share");
    assert!(ok.contact().starts_with("sip:pre-established-") && ok.contact().ends_with(";gr"));
    assert_ne!(stage.establish().ok.contact(), ok.contact());
}

#[test]
fn the_identity_for_setting_one_up_can_be_configured() {
    let key = "[identities]\npre_established = \"sip:ready@mcptt.example\"";
    let lab = Lab::configured(|_| shall_server::SERVER_LAB.replace("[identities]", key));
    let mut stage = Stage::of(lab);
    stage.refuses(stage.establishment(), 404, None);
    stage.establish_with(stage.establishment().uri("sip:ready@mcptt.example"));
}

#[test]
fn one_that_cannot_be_had_is_refused() {
    let mut stage = Stage::new();
    let unbound = stage.establishment().header("P-Preferred-Identity", "<sip:unit2@mcptt.example>");
    stage.refuses(unbound, 403, Some(100));
    stage.refuses(stage.establishment().with_unknown_codec(), 488, None);
    for policy in ["pre_established_sessions = false", "core_shares_resources = true"] {
        let mut stage = Stage::with(policy, "");
        let refusal = stage.refuses(stage.establishment(), 403, Some(100));
        refusal.mentions("Warning", "not allowed due to pre-established session not supported\"");
    }
}

#[test]
fn a_core_that_shares_resources_must_name_the_registered_ue() {
    let mut stage = sharing();
    stage.refuses(through_the_core(stage.establishment(), "ue2"), 403, Some(100));
    let ok = stage.establish_with(through_the_core(stage.establishment(), "ue1")).ok;
    ok.mentions("Resource-Share", "media-sharing; session-initiator; timestamp=1; rules=\"k");
    ok.mentions("Resource-Share", "m1::UL-DL, k");
}

#[test]
fn a_client_changes_the_media_of_an_idle_one() {
    for method in ["INVITE", "UPDATE"] {
        let mut stage = Stage::new();
        let line = stage.establish();
        stage.refuses(line.leg.request(method).with_unknown_codec(), 488, None);
        let ok = stage.client().ask(line.leg.request(method).sdp(&OFFER.replace("97 0", "0")), 200);
        stage.client().ack(&ok);
        assert_eq!(ok.has_tags(true).describes("RTP/AVP 0\r\n").contact(), line.ok.contact());
        stage.refuses(line.leg.request("INVITE"), 488, None);
        stage.refer_on(stage.refer(&line, CHAT)).describes("RTP/AVP 0\r\n");
    }
}

#[test]
fn a_clients_bye_releases_it() {
    let mut stage = Stage::new();
    let line = stage.establish();
    stage.client().hang_up(&line.leg);
    stage.refuses(stage.refer(&line, CHAT), 404, None);
}

#[test]
fn a_clients_bye_ends_its_call_too() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let (call, _) = stage.call_on(&line, PREARRANGED);
    let bye = stage.client().send(call.client_request("BYE"));
    stage.controller_accepts("BYE").with("P-Asserted-Identity", UNIT1);
    stage.client().expect(&bye, 200);
}

#[test]
fn a_clients_bye_cancels_a_call_that_is_being_set_up() {
    for kind in KINDS {
        let mut stage = Stage::new();
        let line = stage.establish();
        let invite = stage.refer_on(stage.refer(&line, kind));
        stage.peer().reply(&invite, 100);
        stage.client().hang_up(&line.leg);
        stage.controller_accepts("CANCEL");
        stage.peer().reply_with(&invite, success(&invite));
        stage.controller_accepts("BYE");
        assert_eq!(stage.affiliation(), None);
    }
}

#[test]
fn one_too_many_releases_the_oldest_with_its_call() {
    let mut stage = Stage::with("max_pre_established = 2", "");
    let [first, second] = [stage.establish(), stage.establish()];
    stage.call_on(&first, CHAT);
    stage.establish();
    stage.controller_accepts("BYE").with("P-Asserted-Identity", UNIT1);
    let bye = stage.client().accept_on(&first.leg, "BYE");
    bye.with("P-Asserted-Identity", &format!("<{PRE_ESTABLISHED_PSI}>"));
    stage.establish();
    stage.client().accept_on(&second.leg, "BYE");
}

#[test]
fn logging_off_releases_it() {
    let mut stage = Stage::new();
    let line = stage.establish();
    let leaving = stage.unit1.settings("automatic").expires(0);
    stage.client().ask(leaving, 200);
    stage.client().accept_on(&line.leg, "BYE");
}

#[test]
fn a_client_that_stops_refreshing_it_is_taken_out_of_its_call() {
    let mut stage = Stage::new();
    let line = stage.establish_with(stage.establishment().header("Session-Expires", "90"));
    stage.call_on(&line, CHAT);
    stage.lab.quiet_for(60);
    stage.client_accepts("BYE");
    stage.controller_accepts("BYE");
}
