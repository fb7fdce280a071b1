//! Requests that are malformed, too big, or not for us.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shall_engine::Report;

use crate::lab::*;

fn alert_with(xml: &str) -> Draft {
    alert("unit1", "fire").part(INFO_TYPE, xml)
}

/// The response to a sound alert whose text was edited.
fn edited(from: &str, to: &str) -> Seen {
    let mut lab = Lab::new();
    let text = String::from_utf8(lab.address(alert("unit1", "fire")).to_bytes()).unwrap();
    assert!(text.contains(from));
    lab.send_bytes(text.replacen(from, to, 1).as_bytes());
    lab.take("a response", |_| true)
}

#[test]
fn a_malformed_request_gets_400_with_the_cause() {
    let many = format!("{}Max-Forwards", "X-Filler: 1\r\n".repeat(128));
    for (from, to, cause) in [
        ("Call-ID: call-1\r\n", "", "missing Call-ID header"),
        ("CSeq: 1 MESSAGE", "CSeq: one MESSAGE", "malformed CSeq header"),
        ("CSeq: 1 MESSAGE", "CSeq: 4294967296 MESSAGE", "malformed CSeq header"),
        ("CSeq: 1 MESSAGE", "CSeq: 1 INVITE", "the method in CSeq is not the request's"),
        ("To: <", "To: <sip:a@b>\r\nTo: <", "more than one To header"),
        ("From: <sip:participating@mcptt.example>", "From: <nobody", "malformed From header"),
        ("Max-Forwards: 70", "Max-Forwards 70", "a header line has no name or no colon"),
        ("Max-Forwards", &many, "more than 128 header lines"),
        ("Content-Length: ", "Content-Length: 1", "the body is shorter than Content-Length"),
        ("Content-Length: ", "Content-Length: -", "malformed Content-Length header"),
        ("MESSAGE sip:controlling@", "MESSAGE <sip:controlling@", "malformed Request-URI"),
        ("Content-Type:", "X-Type:", "a body has no Content-Type"),
        (INFO_TYPE, "multipart/mixed", "the multipart Content-Type has no boundary"),
        (INFO_TYPE, "multipart/mixed;boundary=x", "the multipart body does not hold its boundary"),
        (">true<", ">oui!<", "<alert-ind> is neither true nor false"),
    ] {
        assert_eq!(edited(from, to).warns(cause).status(), Some(400));
    }
    assert_eq!(edited(" SIP/2.0\r\n", " SIP/3.0\r\n").status(), Some(505));
    assert_eq!(edited("Content-Length: ", "Content-Length: 999").status(), Some(513));
}

#[test]
fn a_body_beyond_the_limits_or_with_a_dtd_gets_400() {
    let mut lab = Lab::new();
    let deep = format!("<mcpttinfo>{}{}</mcpttinfo>", "<a>".repeat(32), "</a>".repeat(32));
    lab.ask(alert_with(&deep), 400).warns("XML nested more than 32 deep");
    let dtd = "<!DOCTYPE mcpttinfo [<!ENTITY a \"true\">]><mcpttinfo>&a;</mcpttinfo>";
    lab.ask(alert_with(dtd), 400).warns("an XML body has a DTD");
    lab.ask(alert_with("<mcpttinfo><a></mcpttinfo>"), 400).mentions("Warning", "malformed XML");
    let crowded =
        (0..16).fold(alert("unit1", "fire"), |draft, n| draft.part(&format!("text/x-{n}"), "x"));
    lab.ask(crowded, 400).warns("more than 16 body parts");
    lab.ask(chat("unit1", "ops").sdp("hello"), 400).mentions("Warning", "malformed SDP");
}

#[test]
fn a_request_that_lacks_what_its_rule_needs_gets_400() {
    let mut lab = Lab::new();
    let anonymous = alert("unit1", "fire").without("mcptt-calling-user-id");
    lab.ask(anonymous, 400).warns("missing or malformed <mcptt-calling-user-id>");
    let astray = chat("unit1", "ops").element("mcptt-request-uri", "not a URI");
    lab.ask(astray, 400).warns("missing or malformed <mcptt-request-uri>");
    lab.ask(chat("unit1", "ops").without("Contact"), 400);
}

#[test]
fn what_cannot_be_answered_is_dropped_and_reported() {
    let mut lab = Lab::new();
    let junk: [&[u8]; 4] = [
        b"\xff\x00junk",
        b"MESSAGE sip:a@b SIP/2.0\r\n\r\n",
        b"SIP/2.0 2000 OK\r\n\r\n",
        b"\r\n\r\n",
    ];
    junk.iter().for_each(|bytes| lab.send_bytes(bytes));
    assert_eq!(lab.reports.len(), 3, "a keep-alive is no junk");
    assert!(lab.reports.iter().all(|report| matches!(report, Report::Dropped { .. })));
}

#[test]
fn what_we_do_not_do_gets_the_status_that_says_so() {
    let mut lab = Lab::new();
    lab.ask(Draft::new("REGISTER", "sip:iwf.example"), 405).mentions("Allow", "INVITE");
    lab.ask(Draft::new("FLY", &id("controlling")), 501);
    lab.ask(alert("unit1", "fire").uri("mailto:a@iwf.example"), 416);
    lab.ask(alert("unit1", "fire").header("Require", "timer, magic"), 420)
        .with("Unsupported", "magic");
    lab.ask(alert("unit1", "fire").header("Content-Encoding", "gzip"), 415);
    let text = Draft::new("MESSAGE", &id("controlling")).part("text/plain", "hello");
    lab.ask(text, 415).mentions("Accept", INFO_TYPE);
}

#[test]
fn a_bye_ends_the_call_whatever_its_body() {
    let mut lab = Lab::new();
    let leg = lab.join("unit1", "ops");
    lab.ask(leg.request("BYE").part(INFO_TYPE, "<broken"), 200);
    assert_eq!(lab.engine.census().sessions, 0);
}

#[test]
fn a_peers_text_stays_text() {
    let mut lab = Lab::new();
    let escaped = "a&lt;/mcpttString&gt;&lt;x&gt;&amp;&quot;";
    lab.ask(alert("unit1", "pair").element("mcptt-client-id", escaped), 200);
    lab.notice("unit1").has("mcptt-client-id", escaped);

    lab.call(chat("unit1", "ops").emergency().header("Answer-Mode", "Auto\rX-Injected: 1"));
    for user in ["unit2", "unit4"] {
        lab.decline(user).with("Answer-Mode", "Auto X-Injected: 1");
    }
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Dropping the lab checks that no rule failed and that nothing is left behind.
    #[test]
    fn damaged_requests_never_cost_a_500_or_leave_anything_behind(
        invite: bool,
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0x20..0x7f_u8), 1..4),
    ) {
        let mut lab = Lab::new();
        let draft = if invite { chat("unit1", "ops").emergency() } else { alert("unit1", "fire") };
        let mut bytes = lab.address(draft.part(LOCATION_TYPE, LOCATION)).to_bytes();
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        lab.send_bytes(&bytes);
        prop_assert!(lab.take_all().iter().all(|seen| seen.status() != Some(500)));
        prop_assert_eq!(lab.reports.is_empty(), lab.history.iter().any(|seen| seen.status() == Some(183)));
    }
}
