//! SIP over TCP: messages in pieces and in bulk, keep-alives, and the ends of connections.

use std::io::Read;

use crate::iwf::{Iwf, lab_with, shall};

#[test]
fn a_message_may_come_a_byte_at_a_time() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("TCP");
    link.alert("unit1").bytes().for_each(|byte| link.send([byte]));
    link.expect(200, "alert-unit1");
}

#[test]
fn half_a_message_holds_up_no_other_connection() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let (mut slow, mut quick) = (iwf.link("TCP"), iwf.link("TCP"));
    let alert = slow.alert("unit1");
    let (start, end) = alert.split_at(alert.len() - 20);
    slow.send(start);
    quick.send(quick.options("quick"));
    quick.expect(200, "quick");
    slow.send(end);
    slow.expect(200, "alert-unit1");
}

#[test]
fn pipelined_requests_are_answered_in_order() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("TCP");
    let names: Vec<_> = (0..100).map(|n| format!("call-{n}")).collect();
    link.send(link.alert("unit1") + &names.iter().map(|n| link.options(n)).collect::<String>());
    link.expect(200, "alert-unit1");
    for name in &names {
        link.expect(200, name);
    }
}

#[test]
fn a_keep_alive_gets_one_line_end() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("TCP");
    link.send("\r\n\r\n");
    let mut pong = [0; 2];
    link.stream().read_exact(&mut pong).unwrap();
    assert_eq!(&pong, b"\r\n");
    link.send(format!("\r\n{}", link.options("after")));
    link.expect(200, "after");
}

#[test]
fn an_oversize_message_gets_513_and_ends_its_connection() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let filler = "x".repeat(70_000);
    for (name, header, body) in [("body", "", &*filler), ("head", &format!("X: {filler}\r\n"), "")]
    {
        let mut link = iwf.link("TCP");
        link.send(link.request("MESSAGE", name, header, body));
        link.expect(513, name);
        assert!(link.closes());
    }
}

#[test]
fn a_malformed_length_gets_400_and_ends_the_connection() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("TCP");
    link.send(link.options("bad").replace("Length: 0", "Length: many") + &link.options("next"));
    assert!(link.expect(400, "bad").contains("malformed Content-Length header"));
    assert!(link.closes());
}

#[test]
fn a_half_closed_connection_still_gets_its_responses() {
    let (iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("TCP");
    link.send(link.alert("unit1") + &link.options("last"));
    link.half_close();
    link.expect(200, "alert-unit1");
    link.expect(200, "last");
    assert!(link.closes());
}

#[test]
fn an_idle_connection_is_closed() {
    let file = lab_with(&[("[media]", "[limits]\nidle_connection = \"100ms\"\n[media]")]);
    let iwf = Iwf::start(shall().args(["serve", "--sip", "127.0.0.1:0"]).arg(file.path()));
    assert!(iwf.link("TCP").closes());
}

#[test]
fn a_large_request_comes_by_udp_to_a_peer_that_takes_no_connection() {
    let mut peer = crate::link::Link::udp("127.0.0.1");
    let file = lab_with(&[
        ("127.0.0.1:5070", &peer.local().to_string()),
        ("large_over_tcp = false", "large_over_tcp = true"),
        ("Fire and Rescue", &"x".repeat(1300)),
    ]);
    let mut iwf = Iwf::start(shall().args(["serve", "--sip", "127.0.0.1:0"]).arg(file.path()));
    peer.aim(iwf.address);
    peer.send(peer.alert("unit1"));
    let large = std::iter::repeat_with(|| peer.receive()).find(|message| message.len() > 1300);
    assert!(large.unwrap().contains("Via: SIP/2.0/UDP"));
    assert!(iwf.process.line("cannot connect").contains("over=TCP"));
}

#[test]
fn a_connection_beyond_the_limit_is_closed_until_a_place_is_free() {
    let file = lab_with(&[("[media]", "[limits]\nconnections = 1\n[media]")]);
    let mut iwf = Iwf::start(shall().args(["serve", "--sip", "127.0.0.1:0"]).arg(file.path()));
    let mut first = iwf.link("TCP");
    first.send(first.options("first"));
    first.expect(200, "first");
    assert!(iwf.link("TCP").closes());
    iwf.process.line("too many connections");
    first.half_close();
    assert!(first.closes());
    let mut third = iwf.link("TCP");
    third.send(third.options("third"));
    third.expect(200, "third");
}
