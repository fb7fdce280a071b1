//! Where rsip 0.4 goes wrong and our parser does not, and the conversions between the two.
//! If rsip's half of a test fails, rsip has been mended.

use rsip::SipMessage;
use rsip::prelude::*;
use shall_sip::{Message, ParseError, Uri, Via, syntax};

use crate::{OPTIONS, edited, parse, request, response, with_header};

fn theirs(bytes: impl AsRef<[u8]>) -> Result<rsip::Request, rsip::Error> {
    rsip::Request::try_from(bytes.as_ref())
}

const BINARY: &[u8] = b"\x00\xff\r\n\x80";

fn binary() -> Vec<u8> {
    [edited("Length: 0", "Length: 5").as_bytes(), BINARY].concat()
}

#[test]
fn an_mcptt_contact_has_its_feature_tags() {
    let icsi = "\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\"";
    let text = with_header(&format!("Contact: <sip:a@h>;+g.3gpp.icsi-ref={icsi};+g.3gpp.mcptt"));
    assert!(theirs(&text).unwrap().contact_header().unwrap().typed().is_err());
    let headers = request(text).headers;
    let params: Vec<_> = syntax::params(headers.address("Contact").unwrap().params).collect();
    assert_eq!(params, [("+g.3gpp.icsi-ref", icsi), ("+g.3gpp.mcptt", "")]);
}

#[test]
fn a_folded_line_is_one_header() {
    let text = with_header("Subject: one\r\n two");
    assert!(theirs(&text).is_err());
    assert_eq!(request(text).headers.get("Subject"), Some("one two"));
}

#[test]
fn a_request_uri_may_be_ipv6_or_tel() {
    for (uri, user, host) in
        [("sip:a@[::1]:5070", "a", "[::1]"), ("tel:+15550100", "+15550100", "")]
    {
        let text = edited("sip:iwf.example", uri);
        assert!(theirs(&text).is_err(), "{uri}");
        let request = request(text);
        let uri = Uri::parse(&request.uri).unwrap();
        assert_eq!((uri.user, uri.host), (Some(user), host));
    }
}

#[test]
fn the_body_ends_at_content_length() {
    let text = edited("Length: 0", "Length: 2") + "okjunk";
    assert_eq!(theirs(&text).unwrap().body, b"okjunk");
    assert_eq!(request(text).body, "ok");
}

#[test]
fn comma_joined_hops_are_all_there() {
    let text = edited("z9hG4bK1", "z9hG4bK1, SIP/2.0/TCP b.example;branch=z9hG4bK2");
    let typed = theirs(&text).unwrap().via_header().unwrap().typed().unwrap();
    assert!(!typed.to_string().contains("b.example"));
    let headers = request(text).headers;
    let hosts: Vec<_> = headers.items("Via").map(|hop| Via::parse(hop).unwrap().host).collect();
    assert_eq!(hosts, ["a.example", "b.example"]);
}

#[test]
fn a_uri_keeps_its_headers() {
    let uri = "sip:a@h;lr?Priority=urgent";
    assert!(!rsip::Uri::try_from(uri).unwrap().to_string().contains("urgent"));
    assert_eq!(Uri::parse(uri).unwrap().headers, "Priority=urgent");
}

#[test]
fn a_binary_body_is_written_as_it_came() {
    assert_ne!(theirs(binary()).unwrap().to_string().into_bytes(), binary());
    assert_eq!(parse(binary()).to_bytes(), binary());
}

#[test]
fn a_request_converts_both_ways_with_its_binary_body() {
    let ours = parse(binary());
    let converted = SipMessage::try_from(&ours).unwrap();
    assert_eq!(converted.body(), BINARY);
    assert_eq!(converted.cseq_header().unwrap().typed().unwrap().method, rsip::Method::Options);
    assert_eq!(Message::try_from(converted).unwrap(), ours);
}

#[test]
fn a_response_converts_both_ways() {
    for (code, reason) in [(200, "OK"), (486, "Busy Here"), (469, "Bad Info Package")] {
        let text = edited("OPTIONS sip:iwf.example SIP/2.0", &format!("SIP/2.0 {code} {reason}"));
        let converted = SipMessage::try_from(&parse(&text)).unwrap();
        let Ok(Message::Response(back)) = Message::try_from(converted) else { panic!("{code}") };
        assert_eq!(back, response(text));
    }
}

#[test]
fn a_body_that_was_set_in_rsip_outlives_a_stale_length() {
    let mut built = SipMessage::try_from(OPTIONS).unwrap();
    *built.body_mut() = b"hello".to_vec();
    let ours = Message::try_from(built).unwrap();
    assert_eq!(
        (&ours.body()[..], ours.headers().number("Content-Length")),
        (&b"hello"[..], Some(5))
    );
}

#[test]
fn what_the_other_side_cannot_hold_is_an_error() {
    assert!(SipMessage::try_from(&parse(OPTIONS.replace("OPTIONS", "FLY"))).is_err());
    let anonymous = SipMessage::try_from(edited("Call-ID: c1\r\n", "")).unwrap();
    assert_eq!(Message::try_from(anonymous).unwrap_err().error, ParseError::Missing("Call-ID"));
}
