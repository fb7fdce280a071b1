//! What holds for any body. The seed is fixed.

use std::net::{IpAddr, SocketAddr};

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use shall_bodies::{Bodies, Floor, Location, McpttInfo, Origin, Part, ResourceLists, Sdp, Stream};

use crate::events::{PRESENCE, conference, user};
use crate::{INFO_TYPE, LOCATION, OFFER, info, read};

/// Text that would be markup, or a line of its own, if it were written as it is.
const HOSTILE: &str =
    "x(</mcpttString>|<alert-ind>1</alert-ind>|&amp;|]]>|<!--|\r\n|[\t\r\n\"'&<>é ]){0,6}x";

/// A sound text with pieces of its own, or single bytes, put in place of others.
fn damaged(sound: String) -> impl Strategy<Value = Vec<u8>> {
    let edit =
        (any::<Index>(), 0..4_usize, any::<Index>(), 0..12_usize, prop::option::of(any::<u8>()));
    prop::collection::vec(edit, 1..3).prop_map(move |edits| {
        let mut bytes = sound.as_bytes().to_vec();
        for (at, cut, from, length, byte) in edits {
            let piece = sound.bytes().skip(from.index(sound.len())).take(length);
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + cut), byte.map_or(piece.collect(), |b| vec![b]));
        }
        bytes
    })
}

/// A body is refused, or what we write of it is readable and, from then on, stays the same.
fn settles(content_type: &str, body: &[u8]) -> Result<(), TestCaseError> {
    let rewritten = |part: Part| read(&part.content_type, part.content).unwrap().write();
    if let Some(first) = read(content_type, body).ok().and_then(|bodies| bodies.write()) {
        let second = rewritten(first);
        prop_assert_eq!(second.clone().and_then(rewritten), second);
    }
    Ok(())
}

fn multipart() -> String {
    format!(
        "--b\r\nContent-Type: application/sdp\r\n\r\n{OFFER}\r\n--b\r\nc: multipart/mixed;boundary=c\r\n\r\n--c\r\n\r\nx\r\n--c--\r\n--b--\r\n"
    )
}

fn lists() -> String {
    "<resource-lists><list><entry uri='sip:a&amp;b@h'/><list><entry uri='tel:1'/></list></list></resource-lists>".into()
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_multipart_settles(body in damaged(multipart())) {
        settles("multipart/mixed;boundary=b", &body)?;
    }

    #[test]
    fn a_damaged_pidf_settles(body in damaged(PRESENCE.into())) {
        settles("application/pidf+xml", &body)?;
    }

    #[test]
    fn a_damaged_conference_settles(
        body in damaged(conference("version='1'", &format!("<users>{}</users>", user("a", "connected"))))
    ) {
        settles("application/conference-info+xml", &body)?;
    }

    #[test]
    fn a_damaged_sdp_settles(body in damaged(OFFER.into())) {
        settles("application/sdp", &body)?;
    }

    #[test]
    fn a_damaged_mcptt_info_settles(body in damaged(info("<alert-ind><mcpttBoolean>1</mcpttBoolean></alert-ind><x>a&#233;&lt;b c d e f</x>"))) {
        settles(INFO_TYPE, &body)?;
    }

    #[test]
    fn a_damaged_location_settles(body in damaged(LOCATION.into())) {
        settles("application/vnd.3gpp.mcptt-location-info+xml", &body)?;
    }

    #[test]
    fn a_damaged_resource_list_settles(body in damaged(lists())) {
        settles("application/resource-lists+xml", &body)?;
    }

    #[test]
    fn parts_come_back_whatever_they_hold(
        contents in prop::collection::vec(prop::string::bytes_regex("(?s-u)(\r\n|--|part-boundary|part-1-boundary|.){0,8}").unwrap(), 2..6),
    ) {
        let others = contents.into_iter().map(|content| Part::new("application/x", content)).collect();
        let bodies = Bodies { others, ..Bodies::default() };
        let whole = bodies.write().unwrap();
        prop_assert_eq!(read(&whole.content_type, whole.content), Ok(bodies));
    }

    #[test]
    fn text_stays_text_in_mcptt_info(text in HOSTILE) {
        let mut info = McpttInfo::default();
        for name in ["mc-org", "mcptt-client-id", "request-type"] {
            info.set(name, text.clone());
        }
        prop_assert_eq!(McpttInfo::parse(info.write().as_bytes()), Ok(info));
    }

    #[test]
    fn text_stays_text_in_resource_lists(uris in prop::collection::vec(HOSTILE, 0..4)) {
        let lists = ResourceLists { uris };
        prop_assert_eq!(ResourceLists::parse(lists.write().as_bytes()), Ok(lists));
    }

    #[test]
    fn a_location_keeps_its_point_and_its_text(longitude in 0..1_u32 << 24, text in HOSTILE) {
        let text: String = text.chars().map(|c| format!("&#{};", u32::from(c))).collect();
        let document = LOCATION.replace("1234567", &longitude.to_string()).replace("t1", &text).replace("t2", &text);
        let location = Location::parse(document.as_bytes()).unwrap();
        prop_assert_eq!(location.coordinate(), Some((longitude, 7_654_321)));
        prop_assert_eq!(Location::parse(location.write().as_bytes()), Ok(location));
    }

    #[test]
    fn a_description_comes_back_as_it_was_written(
        session: u64, version: u64, ip: IpAddr, port in 1_u16.., priority: Option<u8>, flags: [bool; 3],
    ) {
        let [queueing, granted, implicit_request] = flags;
        let mut sdp = Sdp::parse(OFFER.as_bytes()).unwrap();
        sdp.origin = Origin { session, version };
        sdp.streams[1] = Stream::Floor(Floor { address: SocketAddr::new(ip, port), queueing, priority, granted, implicit_request, no_floor_control: port % 2 == 0 });
        prop_assert_eq!(Sdp::parse(&sdp.write()), Ok(sdp));
    }

    #[test]
    fn text_adds_no_line_to_a_description(text in HOSTILE) {
        let mut sdp = Sdp::parse(OFFER.as_bytes()).unwrap();
        let breaks = |sdp: &Sdp| sdp.write().iter().filter(|byte| b"\r\n".contains(byte)).count();
        let before = breaks(&sdp);
        sdp.speech_mut().unwrap().formats[0].parameters = Some(text.into());
        prop_assert_eq!(breaks(&sdp), before);
    }
}
