//! SIPp plays a client and a controlling function, with the MCPTT server between them.

use std::net::UdpSocket;
use std::process::Command;

use crate::capture::Capture;
use crate::process::{PATIENCE, Process};
use crate::rig::{Transport, await_listener, free_port, judge, sipp};

const RECEIVED: &[(&str, usize)] = &[
    ("REGISTER", 1),
    ("PUBLISH", 1),
    ("INVITE", 1),
    ("ACK", 1),
    ("REFER", 2),
    ("200 INVITE", 3),
    ("200 BYE", 1),
    ("BYE", 1),
];
const SENT: &[(&str, usize)] = &[
    ("200 REGISTER", 1),
    ("200 PUBLISH", 1),
    ("200 INVITE", 1),
    ("200 REFER", 2),
    ("INVITE", 3),
    ("ACK", 3),
    ("BYE", 1),
    ("200 BYE", 1),
];

#[test]
#[ignore = "needs SIPp and tshark"]
fn sipp_completes_a_refer_call_over_a_pre_established_session() {
    let folder = tempfile::tempdir().unwrap();
    let ports @ [server_port, controller_port, client_port] = [(); 3].map(|()| free_port());
    let capture = Capture::start(folder.path(), &ports);
    let (sip, peer) = (format!("127.0.0.1:{server_port}"), format!("127.0.0.1:{controller_port}"));
    // SIPp cannot acknowledge a Connect, so the server must not give up on one.
    let lab = format!("{}\n[policy]\nconnect_interval = \"1h\"", shall_server::SERVER_LAB);
    let file = folder.path().join("server.toml");
    std::fs::write(&file, lab).unwrap();
    let shall = || Command::new(env!("CARGO_BIN_EXE_shall"));
    let token = shall().args(["token", "sip:unit1@mcptt.example"]).output().unwrap().stdout;
    let mut server =
        Process::start(shall().args(["serve", "--sip", &sip, "--peer", &peer]).arg(file));
    server.line("listening");

    let mut controller =
        Process::start(&mut sipp("refer-controller", Transport::Udp, controller_port, 1));
    await_listener(&controller, Transport::Udp, controller_port);
    let control_channel = UdpSocket::bind("127.0.0.1:0").unwrap();
    let mut client = sipp("refer-client", Transport::Udp, client_port, 1);
    client.args(["-key", "token", String::from_utf8(token).unwrap().trim()]);
    client.args(["-key", "speech", &free_port().to_string()]);
    client.args(["-key", "floor", &control_channel.local_addr().unwrap().port().to_string()]);
    let mut client = Process::start(client.arg(&sip));

    assert_eq!(client.status(), Some(0), "{}{}", server.output(), client.output());
    assert_eq!(controller.status(), Some(0), "{}{}", server.output(), controller.output());
    let mut connect = [0; 512];
    control_channel.set_read_timeout(Some(PATIENCE)).unwrap();
    control_channel.recv(&mut connect).unwrap();
    assert_eq!((&connect[..2], &connect[8..12]), (&[0x90, 204][..], &b"MCPC"[..]));
    judge(&capture, &server, server_port, [RECEIVED, SENT], || server.output());
}
