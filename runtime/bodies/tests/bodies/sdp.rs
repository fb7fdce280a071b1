//! Session descriptions (RFC 4566, RFC 3264).

use shall_bodies::{Codec, Floor, Sdp, Stream};

use crate::OFFER;

fn edited(from: &str, to: &str) -> Sdp {
    assert!(OFFER.contains(from));
    Sdp::parse(OFFER.replace(from, to).as_bytes()).unwrap()
}

fn plain_floor() -> Floor {
    Floor::at(([192, 0, 2, 1], 30002).into())
}

#[test]
fn floor_control_may_be_udp_in_either_case() {
    for proto in ["udp", "UDP"] {
        let expected = Floor { queueing: true, priority: Some(5), ..plain_floor() };
        assert_eq!(edited("udp", proto).floor(), Some(&expected));
    }
}

#[test]
fn parameters_may_be_parted_by_colons() {
    let sdp = edited("mc_queueing;", "mc_no_floor_ctrl:");
    let expected = Floor { no_floor_control: true, priority: Some(5), ..plain_floor() };
    assert_eq!(sdp.floor(), Some(&expected));
}

#[test]
fn floor_control_needs_no_fmtp() {
    let sdp = edited("a=fmtp:MCPTT mc_queueing;mc_priority=5\r\n", "");
    assert_eq!(sdp.floor(), Some(&plain_floor()));
}

#[test]
fn unknown_and_misspelt_parameters_are_passed_over() {
    let sdp = edited("mc_queueing;", "mc_queuing; novel=1;;mc_granted; ");
    assert_eq!(sdp.floor(), Some(&Floor { granted: true, priority: Some(5), ..plain_floor() }));
}

#[test]
fn speech_keeps_its_formats_and_attributes() {
    let sdp = edited("m=application", "a=rtcp-mux\r\nm=application");
    let speech = sdp.speech().unwrap();
    let codecs: Vec<_> = speech.formats.iter().map(|format| format.codec()).collect();
    assert_eq!(codecs, [Some(Codec::AmrWb), Some(Codec::Pcmu)]);
    assert_eq!(speech.formats[0].parameters.as_deref(), Some("mode-set=2"));
    assert_eq!(speech.attributes, [("rtcp-mux".into(), None)]);
}

/// Each repeat would hold its own copy of the parameters.
#[test]
fn a_payload_type_counts_once_and_has_seven_bits() {
    let sdp = edited("97 0\r\n", "97 0 97 0 97 200\r\na=rtpmap:200 PCMA/8000\r\n");
    let types: Vec<_> = sdp.speech().unwrap().formats.iter().map(|f| f.payload_type).collect();
    assert_eq!(types, [97, 0]);
}

#[test]
fn a_stream_has_its_own_address_or_the_sessions() {
    let sdp = edited("udp MCPTT\r\n", "udp MCPTT\r\nc=IN IP6 2001:db8::1\r\n");
    assert_eq!(sdp.speech().unwrap().address.to_string(), "192.0.2.1:30000");
    assert_eq!(sdp.floor().unwrap().address.to_string(), "[2001:db8::1]:30002");
}

#[test]
fn a_stream_that_we_cannot_use_keeps_its_place_with_port_0() {
    let sdp = edited("RTP/AVP", "RTP/SAVP");
    assert!(matches!(sdp.streams[..], [Stream::Declined { .. }, Stream::Floor(_)]));
    assert!(
        String::from_utf8(sdp.write()).unwrap().contains("t=0 0\r\nm=audio 0 RTP/SAVP 97 0\r\nm=")
    );
}

#[test]
fn a_control_character_in_a_media_type_is_refused() {
    let error = Sdp::parse(OFFER.replace("audio", "au\tdio").as_bytes()).unwrap_err();
    assert!(error.to_string().contains("no sound media type"), "{error}");
}

#[test]
fn line_ends_and_blank_lines_do_not_matter() {
    for (from, to) in [("\r\n", "\n"), ("=5\r\n", "=5"), ("=5\r\n", "=5\r\n\r\n")] {
        assert_eq!(edited(from, to), Sdp::parse(OFFER.as_bytes()).unwrap());
    }
}
