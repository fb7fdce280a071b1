//! An alert over each transport and address family, and its line in the log.

use std::collections::BTreeMap;
use std::net::TcpListener;

use crate::iwf::{Iwf, lab_with, shall};
use crate::link::{Link, header};
use crate::process::eventually;

/// The other two affiliated users hear of unit1's alert, and unit1 gets its receipt.
fn expect_notices(peer: &mut Link, via: &str) {
    // A slow test sees repeats over UDP.
    let mut requests = BTreeMap::new();
    while requests.len() < 3 {
        let request = peer.accept();
        assert!(request.starts_with("MESSAGE sip:participating@mcptt.example "), "{request}");
        assert!(header(&request, "Via").starts_with(via), "{request}");
        requests.insert(header(&request, "Call-ID").to_owned(), request);
    }
    for (user, is_receipt) in [("unit1", true), ("unit2", false), ("unit4", false)] {
        let addressee =
            format!("<mcpttURI>sip:{user}@mcptt.example</mcpttURI></mcptt-request-uri>");
        let request = requests.values().find(|request| request.contains(&addressee)).unwrap();
        assert!(request.contains("<mcpttBoolean>true</mcpttBoolean></alert-ind>"), "{request}");
        assert_eq!(request.contains("<alert-ind-rcvd"), is_receipt, "{request}");
    }
}

fn alert_over(transport: &str, ip: &str) {
    let (iwf, mut peer) = Iwf::lab(ip);
    let mut link = iwf.link(transport);
    link.send(link.alert("unit1"));
    let response = link.expect(200, "alert-unit1");
    let stamp = format!(";received={ip};rport={}", link.local().port());
    assert!(header(&response, "Via").ends_with(&stamp), "{response}");
    expect_notices(&mut peer, &format!("SIP/2.0/UDP {};", iwf.address));
}

#[test]
fn an_alert_over_udp_reaches_the_members() {
    alert_over("UDP", "127.0.0.1");
}

#[test]
fn an_alert_over_tcp_reaches_the_members() {
    alert_over("TCP", "127.0.0.1");
}

#[test]
#[ignore = "needs IPv6 on loopback"]
fn an_alert_over_udp_and_ipv6_reaches_the_members() {
    alert_over("UDP", "::1");
}

#[test]
#[ignore = "needs IPv6 on loopback"]
fn an_alert_over_tcp_and_ipv6_reaches_the_members() {
    alert_over("TCP", "::1");
}

#[test]
fn a_tcp_peer_gets_every_request_on_one_connection() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let file = lab_with(&[
        ("127.0.0.1:5060", "127.0.0.1:0"),
        ("127.0.0.1:5070", &listener.local_addr().unwrap().to_string()),
        ("transport = \"udp\"", "transport = \"tcp\""),
    ]);
    let iwf = Iwf::start(shall().arg("serve").arg(file.path()));
    let mut link = iwf.link("UDP");
    link.send(link.alert("unit1"));
    link.expect(200, "alert-unit1");
    let mut peer = Link::tcp(eventually(|| listener.accept().ok()).unwrap().0);
    expect_notices(&mut peer, &format!("SIP/2.0/TCP {};", iwf.address));
    peer.send(peer.options("upstream"));
    peer.expect(200, "upstream");
}

#[test]
fn each_request_logs_one_line_with_its_outcome_and_deciding_step() {
    let (mut iwf, _peer) = Iwf::lab("127.0.0.1");
    let mut link = iwf.link("UDP");
    for (user, status) in [("unit1", 200), ("unit1", 200), ("unit4", 403)] {
        link.send(link.alert(user));
        link.expect(status, &format!("alert-{user}"));
    }
    let refused = iwf.process.line("alert-unit4");
    for part in
        ["MESSAGE 403", "TS 29.379 12.2.1 step 4 a ii\"", "caller=\"sip:unit4@mcptt.example\""]
    {
        assert!(refused.contains(part), "{refused}");
    }
    let log = iwf.process.output();
    let lines: Vec<_> = log.lines().filter(|line| line.contains("alert-unit1")).collect();
    let [accepted] = lines[..] else { panic!("a repeat is no new request:\n{log}") };
    let from = format!("from={} over=UDP", link.local());
    for part in
        ["MESSAGE 200", "TS 29.379 12.2.1 step 4 b iv\"", "12.2-emergency-alerts.shall:", &from]
    {
        assert!(accepted.contains(part), "{accepted}");
    }
}
