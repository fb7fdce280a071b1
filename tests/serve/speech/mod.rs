//! Speech over real sockets: between MCPTT users, and to and from each kind of radio link.

mod api;
mod reflector;
mod usrp;

use shall_media::floor::FloorKind;

use crate::iwf::{Iwf, lab_with, shall};
use crate::link::Link;
use crate::phone::{Phone, socket};

const PCMA: &str = "PCMA/8000";
/// A sample, and its code in A-law.
const LEVEL: (i16, u8) = (504, 0xca);

/// The lab with these lines added, and its peer.
fn lab(more: &str) -> (Iwf, Link) {
    start(("[[user]]", &format!("{more}\n[[user]]")))
}

fn start(edit: (&str, &str)) -> (Iwf, Link) {
    let (file, peer) = (lab_with(&[edit]), Link::udp("127.0.0.1"));
    let flags =
        ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0", "--peer", &peer.local().to_string()];
    (Iwf::start(shall().arg("serve").arg(file.path()).args(flags)), peer)
}

fn link_to_ops(keys: &str) -> String {
    format!("[[link]]\nradio = \"sip:radio1@iwf.example\"\ngroup = \"sip:ops@iwf.example\"\n{keys}")
}

fn samples(count: usize) -> Vec<u8> {
    LEVEL.0.to_le_bytes().repeat(count)
}

#[test]
fn the_holder_of_the_floor_is_heard_and_a_stranger_is_dropped_and_logged() {
    let (mut iwf, _peer) = lab("");
    let [mut first, mut second] =
        ["unit1", "unit2"].map(|user| Phone::join(iwf.address, user, PCMA));
    first.take_floor();
    second.talk(&[1; 160], 160);
    socket().send_to(&[0x80; 172], first.speech.peer_addr().unwrap()).unwrap();
    iwf.process.line("media from an address that no leg has");
    first.talk(&[2; 160], 160);
    assert_eq!(second.hear(), [2; 160]);

    first.say(FloorKind::Release);
    first.await_floor(FloorKind::Idle);
    second.say(FloorKind::Release);
    second.take_floor();
    second.talk(&[3; 160], 160);
    assert_eq!(first.hear(), [3; 160]);
}

#[test]
fn with_the_address_of_a_nat_the_ports_are_open_where_sip_listens() {
    let (iwf, _peer) = start(("[media]", "[media]\naddress = \"192.0.2.9\""));
    let [mut first, second] = ["unit1", "unit2"].map(|user| Phone::join(iwf.address, user, PCMA));
    first.take_floor();
    first.talk(&[2; 160], 160);
    assert_eq!(second.hear(), [2; 160]);
}

#[test]
fn a_port_that_the_file_names_must_be_free() {
    let taken = socket();
    let port = taken.local_addr().unwrap().port();
    let file = lab_with(&[("[media]", &format!("[media]\nspeech_port = {port}"))]);
    let flags = ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0"];
    let output = shall().arg("serve").arg(file.path()).args(flags).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(
        complaint.contains(&format!("cannot listen for media on 127.0.0.1:{port}")),
        "{complaint}"
    );
    assert_eq!(output.status.code(), Some(2));
}
