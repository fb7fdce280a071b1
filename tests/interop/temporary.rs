//! SIPp plays the partner of an MCPTT server in a temporary group call, on either side of it, and
//! a speaker is reported by INFO.

use std::net::UdpSocket;
use std::process::Command;

use crate::capture::Capture;
use crate::process::{Process, eventually};
use crate::rig::{Transport, fixture, free_port, judge, sipp};

const GROUPS: &str = r#"
[[group]]
id = "sip:fire@iwf.example"
kind = "prearranged"
home = "peer"
members = []

[[group]]
id = "sip:joint@mcptt.example"
kind = "prearranged"
members = ["sip:radio1@iwf.example"]
affiliated = ["sip:radio1@iwf.example"]
constituents = ["sip:fire@iwf.example"]

[[group]]
id = "sip:patrol@mcptt.example"
kind = "chat"
members = ["sip:radio1@iwf.example", "sip:radio2@iwf.example"]
"#;

/// Gives back the socket of the caller's floor control channel.
fn play(scenario: &str, called: Option<&str>, messages: [&[(&str, usize)]; 2]) -> UdpSocket {
    let folder = tempfile::tempdir().unwrap();
    let ports @ [server_port, partner_port] = [(); 2].map(|()| free_port());
    let capture = Capture::start(folder.path(), &ports);
    let [own, partner] = ports.map(|port| format!("127.0.0.1:{port}"));
    let file = folder.path().join("server.toml");
    std::fs::write(&file, format!("{}{GROUPS}", shall_server::SERVER_LAB)).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_shall"));
    command.args(["serve", "--sip", &own, "--peer", &partner]).arg(file).current_dir(&folder);
    let mut server = Process::start(&mut command);
    server.line("listening");

    let mut command = sipp(scenario, Transport::Udp, partner_port, 1);
    let [floor, _partner_floor, _speech] = ["caller_floor", "partner_floor", "speech"].map(|key| {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        command.args(["-key", key, &socket.local_addr().unwrap().port().to_string()]);
        socket
    });
    if let Some(called) = called {
        command.arg("-oocsf").arg(fixture(&format!("scenarios/{called}.xml")));
    }
    let mut partner = Process::start(command.arg(own).current_dir(&folder));
    assert_eq!(partner.status(), Some(0), "{}{}", server.output(), partner.output());
    judge(&capture, &server, server_port, messages, || server.output());
    floor
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_constituents_speaker_keeps_the_floor_in_our_temporary_group() {
    let received =
        [("INVITE", 1), ("200 INVITE", 1), ("ACK", 1), ("INFO", 1), ("BYE", 1), ("200 BYE", 1)];
    let sent =
        [("INVITE", 1), ("200 INVITE", 1), ("ACK", 1), ("200 INFO", 1), ("BYE", 1), ("200 BYE", 1)];
    let floor = play("temporary-caller", Some("temporary-constituent"), [&received, &sent]);
    floor.set_nonblocking(true).unwrap();
    let names_the_speaker = || {
        let mut packet = [0; 1500];
        let length = floor.recv(&mut packet).ok()?;
        String::from_utf8_lossy(&packet[..length]).contains("sip:chief@iwf.example").then_some(())
    };
    assert!(eventually(names_the_speaker).is_some(), "the caller got no Floor Taken");
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn our_speaker_is_reported_to_the_partners_temporary_group() {
    let received = [("INVITE", 3), ("ACK", 3), ("200 INFO", 1), ("BYE", 1)];
    let sent = [("200 INVITE", 3), ("INFO", 1), ("200 BYE", 1)];
    play("temporary-merge", None, [&received, &sent]);
}
