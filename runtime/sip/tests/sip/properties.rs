//! What holds for any message, URI and stream. The seed is fixed.

use bytes::Bytes;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use shall_sip::{Frame, Framer, Message, Uri, syntax};

use crate::{OPTIONS, edited, parse, request};

/// Bytes put in place of others, mostly ones that mean something in SIP.
fn damage() -> impl Strategy<Value = Vec<(Index, usize, u8)>> {
    let byte =
        prop_oneof![3 => prop::sample::select(&b"\r\n\t :;,<>\"\\%@[]=?0"[..]), 1 => any::<u8>()];
    prop::collection::vec((any::<Index>(), 0..3_usize, byte), 0..5)
}

fn damaged(text: &str, damage: Vec<(Index, usize, u8)>) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for (at, cut, byte) in damage {
        let at = at.index(bytes.len());
        bytes.splice(at..bytes.len().min(at + cut), [byte]);
    }
    bytes
}

fn with_body(body: &[u8]) -> Vec<u8> {
    [edited("Length: 0", &format!("Length: {}", body.len())).as_bytes(), body].concat()
}

/// The frames of a stream that is cut at these places, up to the first broken one.
fn frames(stream: &[u8], cuts: &[Index]) -> Vec<Frame> {
    let mut ends: Vec<_> = cuts.iter().map(|cut| cut.index(stream.len())).collect();
    ends.push(stream.len());
    ends.sort();
    let (mut framer, mut frames, mut start) = (Framer::default(), Vec::new(), 0);
    for end in ends {
        framer.handle_bytes(&stream[std::mem::replace(&mut start, end)..end]);
        frames.extend(std::iter::from_fn(|| framer.poll_frame()));
        if let Some(Frame::Broken(_)) = frames.last() {
            break;
        }
    }
    frames
}

proptest! {
    #![proptest_config(Config { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_message_is_refused_or_can_be_written_and_read_again(is_response: bool, damage in damage()) {
        let start = "OPTIONS sip:iwf.example SIP/2.0";
        let text = edited(start, if is_response { "SIP/2.0 200 OK" } else { start });
        match Message::parse(damaged(&text, damage).into()) {
            Ok(message) => {
                let again = parse(message.to_bytes());
                prop_assert_eq!(again.headers().cseq(), message.headers().cseq());
                prop_assert_eq!(again.body(), message.body());
            }
            Err(malformed) => prop_assert!(malformed.to_string().bytes().all(|b| (0x20..0x7f).contains(&b))),
        }
    }

    #[test]
    fn headers_and_a_body_come_back_as_they_were_written(
        values in prop::collection::vec("[!-~é]([ -~é]{0,20}[!-~])?", 0..5),
        body: Vec<u8>,
    ) {
        let mut written = request(OPTIONS);
        values.iter().for_each(|value| written.headers.push("Subject", value.clone()));
        written.body = body.into();
        let read = request(written.to_bytes());
        prop_assert_eq!(read.headers.lines("Subject").collect::<Vec<_>>(), values);
        prop_assert_eq!(read.body, written.body);
    }

    #[test]
    fn text_in_a_header_adds_no_header_and_no_body(text in "(\r\n|\r|\n|X: 1|l: 9|[ -~]){0,12}") {
        let mut written = request(OPTIONS);
        written.headers.push("Subject", text);
        let read = request(written.to_bytes());
        let names: Vec<_> = read.headers.iter().map(|line| line.0).collect();
        prop_assert_eq!(names, ["Via", "From", "To", "Call-ID", "CSeq", "Subject", "Content-Length"]);
        prop_assert!(read.body.is_empty());
    }

    #[test]
    fn quoted_text_stays_one_display_name(name in r#"[ -~é"\\<>,;]{0,16}"#) {
        let from = format!("From: {} <", syntax::quote(&name));
        let headers = request(edited("From: <", &from)).headers;
        let from = headers.address("From").unwrap();
        prop_assert_eq!(syntax::unquote(from.display_name), name);
        prop_assert_eq!((from.uri, from.tag()), ("sip:a@mcptt.example", Some("1")));
    }

    #[test]
    fn a_uri_comes_apart_into_what_it_was_made_of(
        user in "([a-zA-Z0-9_.!~*'()&=+$,;?/-]|%[0-9a-f]{2}){1,8}",
        host in r"[a-z]{1,5}\.example|\[2001:db8::[0-9a-f]{1,4}\]",
        port: Option<u16>,
        params in "(;[a-z]{1,4}(=[a-z0-9]{1,4})?){0,3}",
    ) {
        let text = format!("sip:{user}@{host}{}{params}?a=b", port.map_or(String::new(), |p| format!(":{p}")));
        let expected = Uri { scheme: "sip", user: Some(&user), host: &host, port, params: &params, headers: "a=b" };
        prop_assert_eq!(Uri::parse(&text), Some(expected));
    }

    #[test]
    fn the_identity_of_any_uri_is_a_uri_with_that_identity(
        sound in prop::sample::select(&["sip:%41b:pw@[::1]:5070;lr?a=b", "tel:+1-%3b2;phone-context=a", "tel:-1", "urn:a:b"][..]),
        damage in damage(),
    ) {
        let text = String::from_utf8_lossy(&damaged(sound, damage)).into_owned();
        if let Some(identity) = Uri::parse(&text).map(|uri| uri.identity()) {
            prop_assert!(!text.contains(['<', '>', '"', ' ', '\r', '\n']));
            prop_assert_eq!(Uri::parse(&identity).map(|uri| uri.identity()), Some(identity.clone()));
        }
    }

    #[test]
    fn an_identity_is_the_same_whether_or_not_its_uri_was_parsed(
        text in "(sip|sips|SIP):[a1;?=:%&]{0,4}@(\\[::1\\]|[aA1.-]{0,3})(:0?[0-9]{0,5})?([;?@ ]a)?",
    ) {
        let parsed = Uri::parse(&text).map(|uri| uri.identity());
        prop_assert_eq!(Uri::identity_of(&text).map(String::from), parsed);
    }

    #[test]
    fn any_chunking_gives_the_frames_that_were_sent(
        bodies in prop::collection::vec(prop::option::of("[\r\nl:1 ]{0,12}"), 1..6),
        cuts in prop::collection::vec(any::<Index>(), 0..100),
    ) {
        let pieces: Vec<Bytes> = (bodies.iter())
            .map(|body| body.as_ref().map_or("\r\n\r\n".into(), |body| with_body(body.as_bytes()).into()))
            .collect();
        let sent = pieces.iter().map(|piece| if piece.len() == 4 { Frame::Ping } else { Frame::Message(piece.clone()) });
        prop_assert_eq!(frames(&pieces.concat(), &cuts), sent.collect::<Vec<_>>());
    }

    #[test]
    fn any_chunking_of_a_damaged_stream_gives_the_same_frames(
        damage in damage(),
        cuts in prop::collection::vec(any::<Index>(), 0..100),
    ) {
        let stream = damaged(&format!("A\nl:2\n\nab\r\n\r\n\r\nB\r\nl:\r\n 1\r\n\r\nc{OPTIONS}"), damage);
        prop_assert_eq!(frames(&stream, &cuts), frames(&stream, &[]));
    }
}
