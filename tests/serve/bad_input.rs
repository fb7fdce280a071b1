//! Junk and strangers.

use std::net::SocketAddr;

use crate::iwf::Iwf;
use crate::link::Link;

#[test]
fn junk_is_dropped_and_counted() {
    let (mut iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("UDP");
    let junk: [&[u8]; 3] = [b"\xff\x00junk", b"MESSAGE sip:a@b SIP/2.0\r\n\r\n", b"SIP/2.0 20"];
    junk.iter().for_each(|bytes| link.send(bytes));
    link.send("\r\n\r\n");
    link.send(link.options("sound"));
    link.expect(200, "sound");
    let first = iwf.process.line("dropped a message");
    assert!(first.ends_with(&format!("from={} dropped=1", link.local())), "{first}");
    if cfg!(unix) {
        assert_eq!(iwf.process.terminate(), Some(0));
        assert!(iwf.process.line("stopped").ends_with("dropped=3"), "a keep-alive is no junk");
    }
}

#[test]
fn a_peers_text_cannot_forge_a_log_line() {
    let (mut iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("UDP");
    link.send(link.alert("x&#10;forged").replace("Call-ID: ", "Call-ID: \x1b[2J\" step=\""));
    assert!(link.receive().starts_with("SIP/2.0 400 "));
    let line = iwf.process.line("MESSAGE 400");
    assert!(line.contains(r#"call_id="\u{1b}[2J\" step=\"alert-x"#), "{line}");
    assert_eq!(iwf.process.output().lines().count(), 4);
}

#[test]
#[ignore = "needs 127.0.0.2 on loopback"]
fn a_strangers_request_gets_403() {
    let (mut iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut stranger = Link::udp("127.0.0.2");
    stranger.aim(iwf.address);
    stranger.send(stranger.alert("unit1"));
    stranger.expect(403, "alert-unit1");
    assert!(iwf.process.line("MESSAGE 403").contains("cause=\"not a configured peer\""));
}

#[tokio::test]
#[ignore = "needs 127.0.0.2 on loopback"]
async fn a_strangers_connection_is_closed() {
    let (mut iwf, _peer) = Iwf::lab("127.0.0.1");
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(SocketAddr::from(([127, 0, 0, 2], 0))).unwrap();
    assert!(Link::tcp(socket.connect(iwf.address).await.unwrap().into_std().unwrap()).closes());
    assert!(iwf.process.line("dropped a message").contains("not a configured peer"));
}
