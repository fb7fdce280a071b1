//! `--data`: what keeps the server from starting, and a disk that takes no more.

use std::path::Path;
use std::process::Command;

use crate::iwf::{Iwf, shall};
use crate::link::Link;
use crate::start_up::ends_with;

fn flags(data: &Path, peer: &Link) -> Vec<String> {
    let (any, data, peer) = ("127.0.0.1:0", data.to_str().unwrap(), peer.local().to_string());
    ["serve", "--sip", any, "--http", any, "--peer", &peer, "--data", data].map(Into::into).into()
}

#[test]
fn a_store_that_cannot_be_trusted_stops_the_start() {
    let (folder, peer) = (tempfile::tempdir().unwrap(), Link::udp("127.0.0.1"));
    let data = folder.path().join("not/there/yet");
    let refusal = |data: &Path| ends_with(2, shall().args(flags(data, &peer)));
    let iwf = Iwf::start(shall().args(flags(&data, &peer)));
    assert!(refusal(&data).contains("is in use by another process"));
    drop(iwf);

    let path = data.join("shall.db");
    let mut bytes = std::fs::read(&path).unwrap();
    // The last byte of the header's user version.
    bytes[63] = 99;
    std::fs::write(&path, &bytes).unwrap();
    assert!(refusal(&data).contains("has format 99"));
    std::fs::write(&path, &bytes[..200]).unwrap();
    assert!(refusal(&data).contains("shall.db is damaged"));
    assert!(refusal(&path).contains("cannot use the store"));
}

#[test]
#[cfg(unix)]
fn an_alert_goes_through_though_nothing_can_be_written() {
    let (data, peer) = (tempfile::tempdir().unwrap(), Link::udp("127.0.0.1"));
    drop(Iwf::start(shall().args(flags(data.path(), &peer))));

    // No file may grow beyond 4 KiB, which leaves room for the log and none for a commit.
    let mut limited = Command::new("bash");
    limited.args(["-c", "ulimit -f 4; exec \"$@\"", "-", env!("CARGO_BIN_EXE_shall")]);
    let mut iwf = Iwf::start(limited.args(flags(data.path(), &peer)).env("NO_COLOR", "1"));
    let mut link = iwf.link("UDP");
    link.send(link.alert("unit1"));
    link.expect(200, "alert-unit1");
    assert!(iwf.process.line("the store cannot be written").contains("ERROR"));
    link.send(link.alert("unit3").replace("MESSAGE", "PUBLISH"));
    assert!(link.expect(500, "alert-unit3").contains("the store cannot be written"));
    assert_eq!(iwf.process.terminate(), Some(1));
    iwf.process.line("some changes could not be stored");
}
