//! The forms of SIP that real peers send, and the limits.

use bytes::Bytes;
use shall_sip::{MAX_HEADERS, MAX_MESSAGE, Message, ParseError, Uri, syntax};

use crate::{OPTIONS, edited, parse, request, with_header};

fn fault(text: String) -> ParseError {
    Message::parse(Bytes::from(text)).unwrap_err().error
}

#[test]
fn compact_names_in_any_case_are_their_long_ones() {
    let compact =
        [("Via", "V"), ("From", "f"), ("To", "T"), ("Call-ID", "i"), ("Content-Length", "l")];
    let text =
        compact.iter().fold(OPTIONS.to_owned(), |text, (long, short)| text.replace(long, short));
    assert_eq!(parse(text), parse(OPTIONS));
    let headers = request(with_header("a: *;require\r\nX: 90\r\nsUpPoRtEd: timer")).headers;
    assert_eq!(headers.get("Accept-Contact"), Some("*;require"));
    assert_eq!(headers.number("Session-Expires"), Some(90));
    assert!(headers.has("Supported", "TIMER"));
}

#[test]
fn a_list_may_be_folded_joined_or_on_lines_of_its_own() {
    for lines in ["k: 100rel,timer", "k: 100rel,\r\n\t timer", "k:\r\n 100rel\r\nSupported: timer"]
    {
        let headers = request(with_header(lines)).headers;
        assert_eq!(headers.items("Supported").collect::<Vec<_>>(), ["100rel", "timer"], "{lines}");
    }
}

#[test]
fn a_comma_in_quotes_or_brackets_splits_no_list() {
    let icsi = r#""urn%3Aurn-7%3Aother,urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt""#;
    let lines = format!(
        "a: *;+g.3gpp.icsi-ref={icsi};require, *;audio\r\nm: \"A, B\" <sip:a,b@h>, <sip:c@h>"
    );
    let headers = request(with_header(&lines)).headers;
    let refs = headers.items("Accept-Contact").map(|item| syntax::param(item, "+g.3gpp.icsi-ref"));
    assert_eq!(refs.collect::<Vec<_>>(), [Some(icsi), None]);
    assert_eq!(headers.items("Contact").collect::<Vec<_>>(), ["\"A, B\" <sip:a,b@h>", "<sip:c@h>"]);
}

/// RFC 3261 20.10
#[test]
fn the_parameters_of_a_contact_without_brackets_are_the_headers() {
    let headers =
        request(with_header("Contact: sip:a@127.0.0.1:5071;+g.3gpp.mcptt;isfocus")).headers;
    let contact = headers.address("Contact").unwrap();
    assert_eq!((contact.uri, contact.params), ("sip:a@127.0.0.1:5071", ";+g.3gpp.mcptt;isfocus"));
}

#[test]
fn the_largest_expiry_is_kept_and_a_larger_one_is_cut_to_it() {
    for value in ["4294967295", "99999999999999999999"] {
        let headers = request(with_header(&format!("Expires: {value}"))).headers;
        assert_eq!(headers.number("Expires"), Some(u32::MAX));
    }
}

#[test]
fn bare_line_feeds_and_leading_line_ends_are_taken() {
    assert_eq!(parse(OPTIONS.replace('\r', "")), parse(OPTIONS));
    assert_eq!(parse(format!("\r\n\r\n{OPTIONS}")), parse(OPTIONS));
}

/// RFC 3261 18.3
#[test]
fn a_datagram_with_no_length_ends_where_it_ends() {
    let body = "x".repeat(3000);
    assert_eq!(request(edited("Content-Length: 0\r\n", "") + &body).body, body);
}

#[test]
fn the_method_in_a_responses_cseq_is_a_token() {
    let response = edited("OPTIONS sip:iwf.example SIP/2.0", "SIP/2.0 200 OK");
    assert_eq!(fault(response.replace("OPTIONS", "OPTIONS x")), ParseError::Invalid("CSeq"));
}

#[test]
fn the_limits_are_exact() {
    let crowded = |count: usize| with_header(&vec!["X-A: 1"; count - 6].join("\r\n"));
    assert_eq!(request(crowded(MAX_HEADERS)).headers.iter().count(), 128);
    assert_eq!(fault(crowded(MAX_HEADERS + 1)), ParseError::TooManyHeaders);
    let head = edited("Content-Length: 0\r\n", "");
    let sized = |size: usize| format!("{head}{}", "x".repeat(size - head.len()));
    assert_eq!(request(sized(MAX_MESSAGE)).body.len(), 65_535 - head.len());
    assert_eq!(fault(sized(MAX_MESSAGE + 1)), ParseError::TooLarge);
}

/// RFC 3261 19.1.4, RFC 3966 4
#[test]
fn uris_that_mean_the_same_have_one_identity() {
    for (uri, identity) in [
        ("SIP:%75nit1@MCPTT.Example;transport=tcp?Subject=x", "sip:unit1@mcptt.example"),
        ("sip:Unit1:secret@[2001:DB8::1]:5070", "sip:Unit1@[2001:db8::1]:5070"),
        ("tel:+1-(555).0100;ext=1", "tel:+15550100"),
        ("tel:70-42;Phone-Context=MCPTT.example", "tel:7042;phone-context=mcptt.example"),
    ] {
        assert_eq!(Uri::parse(uri).unwrap().identity(), identity);
    }
}

#[test]
fn an_escape_in_a_tel_uri_makes_no_parameter() {
    let identity = Uri::parse("tel:7042%3bext=1").unwrap().identity();
    assert_eq!(identity, "tel:7042%3Bext=1");
}

#[test]
fn malformed_uris_are_refused() {
    let uris = "sip: sip:@h sip:a@ sip:a@h:65536 sip:a@[::1 sip:a@[h] sip:%4@h sip:a>@h a@h tel: tel:-- :x";
    for uri in uris.split(' ').chain(["sip:a b@h", "sip:a@h\r\n"]) {
        assert_eq!(Uri::parse(uri), None, "{uri}");
    }
}
