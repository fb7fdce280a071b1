//! Media plane control packets against octets worked out from the figures of TS 24.380 clause 8.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use shall_media::floor::*;

fn octets(hex: &str) -> Vec<u8> {
    let digits: Vec<_> = hex.chars().filter_map(|c| c.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

fn floor(hex: &str) -> FloorMessage {
    match &Packet::parse_all(&octets(hex)).unwrap()[..] {
        [Packet::Floor(message)] => message.clone(),
        other => panic!("{other:?}"),
    }
}

fn of(kind: FloorKind) -> FloorMessage {
    FloorMessage { ssrc: 7, ..FloorMessage::new(kind) }
}

#[test]
fn floor_messages_are_coded_as_the_figures_show() {
    let track = TrackInfo { queueing: true, participant_type: "chief".into(), references: vec![9] };
    let cases = [
        (
            FloorMessage { priority: Some(5), track: Some(track), ..of(FloorKind::Request) },
            "80cc0007 00000007 4d435054 00020500 0b0e0105 63686965 66000000 00000009",
        ),
        (
            FloorMessage { wants_ack: true, duration: Some(300), ..of(FloorKind::Granted) },
            "91cc0003 00000007 4d435054 0102012c",
        ),
        (
            FloorMessage {
                granted_party: Some("sip:a".into()),
                may_request: Some(true),
                sequence: Some(258),
                indicator: Some(Indicator::EMERGENCY),
                ..of(FloorKind::Taken)
            },
            "82cc0007 00000007 4d435054 04057369 703a6100 05020001 08020102 0d021000",
        ),
        (
            FloorMessage { cause: Some(5), phrase: Some("no".into()), ..of(FloorKind::Deny) },
            "83cc0004 00000007 4d435054 02040005 6e6f0000",
        ),
        (of(FloorKind::Release), "84cc0002 00000007 4d435054"),
        (
            FloorMessage {
                queue: Some(QueueInfo { position: 2, priority: 9 }),
                ..of(FloorKind::QueuePositionInfo)
            },
            "89cc0003 00000007 4d435054 03020209",
        ),
        (
            FloorMessage { source: Some(2), message_type: Some(4), ..of(FloorKind::Ack) },
            "8acc0004 00000007 4d435054 0a020002 0c020400",
        ),
    ];
    for (message, hex) in cases {
        assert_eq!(message.write(), octets(hex), "{message:?}");
        assert_eq!(floor(hex), message);
    }
}

#[test]
fn call_control_messages_are_coded_as_the_figures_show() {
    let session = Some(SessionIdentity { kind: SessionIdentity::CHAT, uri: "sip:s".into() });
    let connect = CallControl {
        wants_ack: true,
        session: session.clone(),
        group: Some("sip:g".into()),
        media_streams: Some(MediaStreams { speech: 1, control: 2 }),
        confirmed: Some(false),
        ..CallControl::new(CallControlKind::Connect)
    };
    let cases = [
        (
            connect,
            "90cc0008 00000000 4d435043 01060473 69703a73 03057369 703a6700 00020102 04020000",
        ),
        (
            CallControl { session, ..CallControl::new(CallControlKind::Disconnect) },
            "81cc0004 00000000 4d435043 01060473 69703a73",
        ),
        (
            CallControl { reason_code: Some(1), ..CallControl::new(CallControlKind::Acknowledge) },
            "82cc0003 00000000 4d435043 06020001",
        ),
    ];
    for (message, hex) in cases {
        assert_eq!(message.write(), octets(hex));
        assert_eq!(Packet::parse_all(&octets(hex)), Ok(vec![Packet::CallControl(message)]));
        assert!(is_floor_packet(&octets(hex)));
    }
}

#[test]
fn unknown_and_unsound_fields_are_passed_over() {
    // A long field, a location, a priority of one octet, the indicator, and one that is cut short.
    let message = floor("80cc0007 00000007 4d435054 c0000100 13010000 00010500 0d021000 06097369");
    assert_eq!(message, FloorMessage { indicator: Some(0x1000), ..of(FloorKind::Request) });
}

#[test]
fn a_datagram_may_hold_several_packets_and_some_that_are_not_ours() {
    let report = "80c90001 00000007";
    let (unknown, other) = ("8fcc0002 00000007 4d435054", "80cc0002 00000007 506f4331");
    let ours = "84cc0002 00000007 4d435054 80cc0002 00000007 4d435054";
    let packets = Packet::parse_all(&octets(&[report, unknown, other, ours].concat()));
    let expected = [FloorKind::Release, FloorKind::Request].map(|kind| Packet::Floor(of(kind)));
    assert_eq!(packets, Ok(expected.to_vec()));
}

#[test]
fn a_broken_frame_is_malformed() {
    for hex in [
        "",
        "80cc",
        "40cc0002 00000007 4d435054",
        "80610002 00000007 4d435054",
        "80cc0003 00000007 4d435054",
        "80cc0001 00000007",
        "80cc0002 00000007 4d435054 00",
        "a0cc0003 00000007 4d435054 000000ff",
    ] {
        assert_eq!(Packet::parse_all(&octets(hex)), Err(Malformed), "{hex}");
    }
}

#[test]
fn only_what_a_message_may_have_is_written() {
    let revoke = FloorMessage { wants_ack: true, priority: Some(1), ..of(FloorKind::Revoke) };
    assert_eq!(revoke.write(), octets("86cc0002 00000007 4d435054"));
    let taken = FloorMessage { granted_party: Some("x".repeat(256)), ..of(FloorKind::Taken) };
    assert_eq!(taken.write(), of(FloorKind::Taken).write());
    let deny =
        FloorMessage { cause: Some(1), phrase: Some("é".repeat(200)), ..of(FloorKind::Deny) };
    let cut = FloorMessage { phrase: Some("é".repeat(126)), ..deny.clone() };
    assert_eq!(Packet::parse_all(&deny.write()), Ok(vec![Packet::Floor(cut)]));
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_client_s_packets_are_read_and_written_back() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/wire/client/floor.hex");
    let lines = std::fs::read_to_string(path).unwrap();
    let kinds = lines.lines().map(|hex| {
        assert_eq!(floor(hex).write(), octets(hex));
        floor(hex).kind
    });
    assert_eq!(kinds.collect::<Vec<_>>(), [FloorKind::Request, FloorKind::Release]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(8),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whatever_is_read_is_written_so_that_it_reads_the_same(
        first in 0x80..0xc0_u8,
        name in prop::sample::select(vec![*b"MCPT", *b"MCPC"]),
        words in prop::collection::vec((0..15_u8, 0..12_u8, any::<u8>(), any::<u8>()), 0..12),
    ) {
        let mut datagram = vec![first, 204, 0, words.len() as u8 + 2, 0, 0, 0, 7];
        datagram.extend(name.into_iter().chain(words.into_iter().flat_map(<[u8; 4]>::from)));
        for packet in Packet::parse_all(&datagram).unwrap_or_default() {
            let written = match &packet {
                Packet::Floor(message) => message.write(),
                Packet::CallControl(message) => message.write(),
            };
            prop_assert_eq!(Packet::parse_all(&written), Ok(vec![packet]));
        }
    }
}
