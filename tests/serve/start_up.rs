//! `shall init`, and what keeps `shall serve` from starting.

use std::fs;
use std::net::{TcpListener, UdpSocket};
use std::process::Command;

use crate::iwf::{Iwf, lab_with, shall};
use crate::link::Link;
use crate::process::Process;

/// The output of a command that must end with this status.
#[track_caller]
pub(crate) fn ends_with(status: i32, command: &mut Command) -> String {
    let mut process = Process::start(command);
    assert_eq!(process.status(), Some(status), "{}", process.output());
    process.output()
}

#[test]
fn init_writes_a_file_that_serve_runs() {
    let folder = tempfile::tempdir().unwrap();
    assert!(ends_with(0, shall().arg("init").current_dir(&folder)).contains("wrote shall.toml"));
    let written = fs::read_to_string(folder.path().join("shall.toml")).unwrap();
    assert_eq!(ends_with(0, shall().args(["init", "-"])), written);

    let peer = Link::udp("127.0.0.1");
    let flags = ["--sip", "127.0.0.1:0", "--peer", &peer.local().to_string()];
    let iwf = Iwf::start(shall().args(["serve", "shall.toml"]).args(flags).current_dir(&folder));
    let mut link = iwf.link("UDP");
    link.send(link.alert("unit1"));
    link.expect(200, "alert-unit1");
}

#[test]
fn init_never_overwrites() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "mine").unwrap();
    assert!(ends_with(2, shall().arg("init").arg(file.path())).contains("exists already"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "mine");
}

#[test]
fn a_port_in_use_is_named() {
    let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
    let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
    for taken in [udp.local_addr().unwrap(), tcp.local_addr().unwrap()] {
        let output = ends_with(2, shall().args(["serve", "--sip", &taken.to_string()]));
        assert!(output.contains(&format!("cannot listen for SIP on {taken}")), "{output}");
    }
}

#[test]
fn a_mistake_in_the_file_is_reported_with_its_line() {
    let file = lab_with(&[("kind = \"chat\"", "kind = \"chatty\"")]);
    let line =
        1 + fs::read_to_string(&file).unwrap().lines().position(|l| l.contains("chatty")).unwrap();
    let output = ends_with(2, shall().arg("serve").arg(file.path()));
    let place = format!("{}:{line}: unknown variant `chatty`", file.path().display());
    assert!(output.contains(&place), "{output}");
}

#[test]
fn check_reads_the_documents_and_serving_logs_their_warnings() {
    assert!(ends_with(0, shall().args(["serve", "--check"])).starts_with("users: 7, groups: "));
    let document = tempfile::NamedTempFile::new().unwrap();
    fs::write(&document, "<group>\n<list-service uri='sip:g@iwf.example'/></group>").unwrap();
    let file =
        lab_with(&[("# [documents]", &format!("[documents]\ngroups = [{:?}]", document.path()))]);
    let warning = format!("{}:2: <protect-media> is true", document.path().display());
    assert!(ends_with(1, shall().args(["serve", "--check"]).arg(file.path())).contains(&warning));
    let mut iwf = Iwf::start(shall().args(["serve", "--sip", "127.0.0.1:0"]).arg(file.path()));
    assert!(iwf.process.line(&warning).contains("WARN"));
}

#[test]
fn a_missing_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let output = ends_with(2, shall().args(["serve", "absent.toml"]).current_dir(&folder));
    assert!(output.contains("cannot read absent.toml"), "{output}");
}

#[test]
fn a_peer_flag_that_cannot_be_sent_to_is_refused() {
    for (peer, complaint) in [
        ("[::1]:5070", "needs an IPv6 address to listen on"),
        ("127.0.0.1:0", "no address to send to"),
    ] {
        let output = ends_with(2, shall().args(["serve", "--sip", "127.0.0.1:0", "--peer", peer]));
        assert!(output.contains(complaint), "{output}");
    }
}
