//! Wireshark's reading of the floor messages that we send.

use std::process::Command;

use shall_engine::Details;
use shall_media::floor::{CallControl, CallControlKind, MediaStreams, SessionIdentity};

use super::scenes::*;

/// What a floor server and a radio send, with each way of the policy.
fn conversation() -> Vec<Vec<u8>> {
    let mut capture = Vec::new();
    for mut scene in Scene::both("pre_emptive_floor_priority = 5") {
        let parties = scene.three(QUEUEING);
        let [first, second, third] = &parties;
        scene.says(first, floor(Kind::Request).via(&[1], true));
        scene.says(second, floor(Kind::Request).via(&[2, 3], false));
        scene.says(third, floor(Kind::Request).priority(5).via(&[4], true));
        scene.says(first, floor(Kind::Release).via(&[1], true).acked());
        scene.release(third);
        scene.skip(&parties);
        let (call, server) = scene.with_police(Details::default(), QUEUEING);
        scene.radio_presses(call);
        scene.says(&server, floor(Kind::Granted).acked());
        scene.radio_releases(call);
        scene.skip([&server]);
        capture.append(&mut scene.capture);
    }
    let [mut scene, _] = super::constituent::scenes("");
    let [server, first, _] = scene.constituent(super::constituent::from_partner("fire"));
    for kind in [Kind::Request, Kind::QueuePositionRequest, Kind::Release] {
        scene.says(&first, floor(kind));
    }
    scene.skip([&server]);
    capture.append(&mut scene.capture);
    capture
}

fn call_control() -> [Vec<u8>; 3] {
    let full = CallControl {
        session: Some(SessionIdentity { kind: SessionIdentity::CHAT, uri: id("session-1") }),
        group: Some(id("ops")),
        media_streams: Some(MediaStreams { speech: 1, control: 2 }),
        warning: Some("122 too many participants".into()),
        confirmed: Some(true),
        inviting_user: Some(id("unit1")),
        reason_code: Some(0),
        ..CallControl::default()
    };
    [CallControlKind::Connect, CallControlKind::Disconnect, CallControlKind::Acknowledge]
        .map(|kind| CallControl { kind, ..full.clone() }.write())
}

fn run(command: &mut Command) -> String {
    let output = command.output().expect("Wireshark's tools are installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// For each datagram, the values of these fields.
fn decoded(datagrams: &[Vec<u8>], fields: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let (dump, capture) = (folder.path().join("floor.txt"), folder.path().join("floor.pcap"));
    let line = |datagram: &Vec<u8>| {
        datagram.iter().fold("000000".to_owned(), |line, octet| format!("{line} {octet:02x}"))
            + "\n"
    };
    std::fs::write(&dump, datagrams.iter().map(line).collect::<String>()).unwrap();
    run(Command::new("text2pcap").args(["-u", "40002,30002"]).args([&dump, &capture]));
    let mut tshark = Command::new("tshark");
    tshark.arg("-r").arg(&capture).args(["-n", "-d", "udp.port==30002,rtcp", "-T", "fields"]);
    tshark.args(fields.iter().flat_map(|field| ["-e", field]));
    run(&mut tshark).lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_every_kind_of_message_as_we_mean_it() {
    let datagrams = conversation();
    let messages: Vec<_> = datagrams.iter().map(|datagram| read(datagram)).collect();
    for kind in Kind::ALL {
        assert!(messages.iter().any(|message| message.kind == kind), "no {kind:?} was sent");
    }
    let fields = [
        "rtcp.app.subtype",
        "rtcp.app_data.mcptt.priority",
        "rtcp.app_data.mcptt.duration",
        "rtcp.mcptt.granted_partys_id",
        "rtcp.app_data.mcptt.user_id",
        "rtcp.app_data.mcptt.msg_seq_num",
        "rtcp.app_data.mcptt.queue_pos_inf",
        "rtcp.app_data.mcptt.floor_participant_ref",
        "rtcp.app_data.mcptt.floor_ind",
    ];
    let number = |value: Option<u16>| value.map(|value| value.to_string());
    let expected = messages.iter().map(|message| {
        let references = message.track.iter().flat_map(|track| &track.references);
        let values = [
            number(Some(message.kind as u16 + 16 * u16::from(message.wants_ack))),
            number(message.priority.map(u16::from)),
            number(message.duration),
            message.granted_party.clone(),
            message.user.clone(),
            number(message.sequence),
            number(message.queue.map(|info| info.position.into())),
            Some(references.map(u32::to_string).collect::<Vec<_>>().join(",")),
            number(message.indicator),
        ];
        values.map(Option::unwrap_or_default).join("\t")
    });
    assert_eq!(decoded(&datagrams, &fields), expected.collect::<Vec<_>>());

    let all = [datagrams, call_control().to_vec()].concat();
    let complaints = decoded(&all, &["rtcp.pt", "_ws.malformed", "_ws.expert.message"]);
    assert_eq!(complaints, vec!["204\t\t"; all.len()]);
}
