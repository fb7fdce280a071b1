//! Which procedure takes a request (TS 29.379 6.6.1, 6.6.6.1; TS 24.379 6.6.2).

use crate::lab::*;

const FOCUS: &str = "<sip:focus@127.0.0.1:5071>;isfocus";

#[test]
fn a_server_does_not_run_the_rules_of_the_iwf() {
    let request = alert("unit1", "ops").uri("sip:controlling@mcptt.example");
    let mut lab = Lab::server();
    lab.ask(request.without("Accept-Contact"), 403);
    let decided = format!("{:?}", lab.reports);
    assert!(decided.contains("TS 24.379") && !decided.contains("TS 29.379"), "{decided}");
}

#[test]
fn an_identity_that_is_not_ours_gets_404() {
    let mut lab = Lab::new();
    for request in [alert("unit1", "ops"), chat("unit1", "ops"), watch("unit1", "ops")] {
        lab.ask(request.uri(&id("nobody")), 404).lacks("Warning");
    }
}

#[test]
fn either_indication_makes_a_message_an_emergency_notification() {
    let mut lab = Lab::new();
    for name in ["alert-ind", "emergency-ind"] {
        let untagged = message("unit1", "ops").element(name, "true").without("Accept-Contact");
        lab.ask(untagged, 403);
        assert!(lab.last_decision().contains("12.2.1"), "{}", lab.last_decision());
    }
}

#[test]
fn an_invite_from_a_focus_starts_no_chat_call() {
    let focus = chat("unit1", "ops").header("Contact", FOCUS);
    Lab::new().ask(focus, 403).warns("100 function not allowed due to local policy");
}

#[test]
fn an_encrypted_body_gets_403_with_warning_140() {
    let body = "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>\
        <mcptt-request-uri type=\"Encrypted\"><EncryptedData xmlns=\"http://www.w3.org/2001/04/xmlenc#\">\
        <CipherData><CipherValue>AAAA</CipherValue></CipherData></EncryptedData></mcptt-request-uri>\
        <alert-ind><mcpttBoolean>true</mcpttBoolean></alert-ind></mcptt-Params></mcpttinfo>";
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    for request in [alert("unit1", "ops"), chat("unit2", "ops"), leg.reinvite()] {
        lab.ask(request.part(INFO_TYPE, body), 403).warns("140 unable to decrypt XML content");
    }
}

#[test]
fn a_kind_that_has_no_procedure_gets_501() {
    let mut lab = Lab::new();
    let remote = |kind: &str| {
        let value = format!("remotely-initiated-group-call-{kind}");
        message("unit1", "ops").element(&format!("{kind}-type"), &value)
    };
    for request in [
        remote("request"),
        remote("response"),
        remote("request").uri(&id("participating")),
        remote("response").uri(&id("participating")),
    ] {
        lab.ask(request, 501);
    }
}

#[test]
fn a_request_of_no_listed_kind_gets_403() {
    let mut lab = Lab::new();
    for request in [
        message("unit1", "ops"),
        message("unit1", "ops").uri(&id("participating")),
        alert("unit1", "ops").uri(&id("private")),
        chat("unit1", "ops").uri(&id("private")).header("Contact", FOCUS),
    ] {
        lab.ask(request, 403).lacks("Warning");
    }
}

#[test]
fn an_event_package_that_we_do_not_serve_gets_489() {
    let mut lab = Lab::new();
    let refusal = lab.ask(watch("unit1", "ops").header("Event", "dialog"), 489);
    refusal.with("Allow-Events", "presence, conference");
    lab.ask(publish("unit1", "ops").without("Event"), 489).with("Allow-Events", "presence");
}
