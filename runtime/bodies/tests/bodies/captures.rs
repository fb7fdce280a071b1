//! The bodies of a real client's messages, and of those in RFC 4475 3.1.1.

use shall_bodies::{Bodies, Codec, Floor, Origin, Stream};
use shall_sip::Message;

use crate::shared;

fn bodies(name: &str) -> Bodies {
    let bytes = std::fs::read(shared(&format!("wire/{name}"))).unwrap();
    let message = Message::parse(bytes.into()).unwrap();
    Bodies::parse(message.headers().get("Content-Type"), message.body()).unwrap()
}

fn client(name: &str) -> Bodies {
    bodies(&format!("client/{name}.sip"))
}

#[test]
#[ignore = "needs ../shared"]
fn each_mcptt_info_has_its_values_and_no_others() {
    let names = "mcptt-access-token session-type mcptt-request-uri mcptt-called-party-id \
        emergency-ind alert-ind imminentperil-ind mcptt-client-id";
    for (file, values) in [
        ("005-PUBLISH", "tok - - - - - - sip:bob@mc.test"),
        ("009-SUBSCRIBE", "- - sip:bob@mc.test - - - - -"),
        ("017-PUBLISH", "- - sip:bob@mc.test - - - - -"),
        ("021-INVITE-prearranged", "- prearranged sip:g1@mc.test - - false - -"),
        ("026-200-INVITE", "- - - sip:bob@mc.test - - - -"),
        ("034-INVITE-private", "- private - - - false - -"),
        ("047-INVITE-chat", "- chat sip:chat1@mc.test - - false - -"),
        ("054-INVITE-prearranged-emergency", "- prearranged sip:g1@mc.test - true false - -"),
        ("067-INVITE-prearranged-imminentperil", "- prearranged sip:g1@mc.test - - false true -"),
        ("080-INVITE-prearranged-alert", "- prearranged sip:g1@mc.test - - true - -"),
    ] {
        let info = client(file).info.unwrap();
        let found: Vec<_> = names.split(' ').map(|name| info.get(name).unwrap_or("-")).collect();
        assert_eq!(found.join(" "), values, "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_sdp_has_its_speech_and_floor_control() {
    for (file, speech_port, floor_port, priority) in [
        ("021-INVITE-prearranged", 21318, 21322, 7),
        ("026-200-INVITE", 21642, 21630, 0),
        ("034-INVITE-private", 21288, 21350, 7),
        ("047-INVITE-chat", 21296, 21376, 7),
        ("054-INVITE-prearranged-emergency", 21206, 21372, 7),
        ("067-INVITE-prearranged-imminentperil", 21320, 21330, 7),
        ("080-INVITE-prearranged-alert", 21350, 21330, 7),
    ] {
        let sdp = client(file).sdp.unwrap();
        assert_eq!(sdp.origin, Origin { session: 1983, version: 678_901 });
        let speech = sdp.speech().unwrap();
        assert_eq!(speech.address, ([127, 0, 0, 1], speech_port).into(), "{file}");
        let formats: Vec<_> = speech.formats.iter().map(|f| (f.payload_type, f.codec())).collect();
        assert_eq!(
            formats,
            [(8, Some(Codec::Pcma)), (0, Some(Codec::Pcmu)), (9, None), (101, None)]
        );
        assert_eq!(speech.formats[3].parameters.as_deref(), Some("0-16"));
        let floor = Floor::at(([127, 0, 0, 1], floor_port).into());
        assert_eq!(sdp.floor(), Some(&Floor { priority: Some(priority), ..floor }), "{file}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn recipients_are_read_and_other_parts_are_kept() {
    assert_eq!(client("034-INVITE-private").recipients.unwrap().uris, ["sip:bob@mc.test"]);
    let [part] = &client("005-PUBLISH").others[..] else { panic!("one other part") };
    assert_eq!(part.content_type, "application/poc-settings+xml");
    assert!(part.content.ends_with(b"</poc-settings>"));
    let presence = client("017-PUBLISH").presence.unwrap();
    assert_eq!(presence.tuples[0].affiliations[0].group.as_deref(), Some("sip:g1@mc.test"));
    assert_eq!(presence.p_id.as_deref(), Some("1"));
    for file in ["001-REGISTER", "030-BYE"] {
        assert_eq!(client(file), Bodies::default());
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_torture_messages_have_their_bodies() {
    for (file, host) in [("wsinv", 4), ("esc01", 1), ("longreq", 1), ("unreason", 198)] {
        let sdp = bodies(&format!("rfc4475/{file}.dat")).sdp.unwrap();
        let [Stream::Speech(speech), Stream::Declined { media, .. }] = &sdp.streams[..] else {
            panic!("{file}: {sdp:?}")
        };
        assert_eq!((speech.address, &**media), (([192, 0, 2, host], 49217).into(), "video"));
        assert_eq!(speech.formats[0].codec(), Some(Codec::Pcmu));
    }
    let [text, binary] = &bodies("rfc4475/mpart01.dat").others[..] else { panic!("two parts") };
    assert_eq!((&*text.content_type, &text.content[..]), ("text/plain", &b"Hello"[..]));
    // A DER sequence, whose own header gives its length as 4 + 0x152.
    assert_eq!((&binary.content[..4], binary.content.len()), (&b"\x30\x82\x01\x52"[..], 342));
}
