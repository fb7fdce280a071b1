//! SIGHUP and SIGTERM.

use serde_json::json;

use crate::gateway::{Api, RADIO1};
use crate::iwf::{Iwf, lab_with, shall};
use crate::link::Link;

#[test]
fn a_reload_takes_a_good_file_and_leaves_a_bad_one_and_no_call_notices() {
    let (mut old_peer, mut new_peer) = (Link::udp("127.0.0.1"), Link::udp("127.0.0.1"));
    let (old, new) = (old_peer.local().to_string(), new_peer.local().to_string());
    let file = lab_with(&[("127.0.0.1:5070", &old)]);
    let flags = ["serve", "--sip", "127.0.0.1:0", "--http", "127.0.0.1:0"];
    let mut iwf = Iwf::start(shall().args(flags).arg(file.path()));
    [&mut old_peer, &mut new_peer].into_iter().for_each(|peer| peer.aim(iwf.address));
    let api = Api::of(&mut iwf.process);
    let mut gateway = api.join(RADIO1);
    let join = json!({ "type": "call", "radio": RADIO1, "group": "sip:ops@iwf.example" });
    let call = gateway.order(join, 202)["call"].clone();
    let (text, mut link) = (std::fs::read_to_string(&file).unwrap(), iwf.link("TCP"));

    std::fs::write(&file, text.replace(&old, &new).replace("\"chat\"", "\"chatty\"")).unwrap();
    iwf.process.signal("HUP");
    assert!(iwf.process.line("the old one stays").contains("unknown variant `chatty`"));
    link.send(link.alert("unit1"));
    link.expect(200, "alert-unit1");
    assert!(old_peer.accept().starts_with("MESSAGE"));

    // As an editor on Windows would save it.
    let text = text.replace(&old, &new.replace("127.0.0.1", "localhost"));
    let text = text.replace("unit3", "unit8").replace("radio2", "radio8");
    let text = format!("\u{feff}{text}[limits]\nconnections = 9\n").replace('\n', "\r\n");
    std::fs::write(&file, text).unwrap();
    iwf.process.signal("HUP");
    iwf.process.line("reloaded");
    assert!(iwf.process.line("needs a restart").contains("limits"));
    link.send(link.alert("unit8"));
    link.expect(200, "alert-unit8");
    assert!(new_peer.accept().starts_with("MESSAGE"));
    api.join("sip:radio8@iwf.example");
    gateway.order(json!({ "type": "end", "radio": RADIO1, "call": call }), 200);
}

#[test]
fn sigterm_ends_calls_on_both_sides_before_the_process() {
    let (mut iwf, mut peer) = Iwf::lab("127.0.0.1");
    let mut gateway = Api::of(&mut iwf.process).join(RADIO1);
    let join = json!({ "type": "call", "radio": RADIO1, "group": "sip:ops@iwf.example" });
    gateway.order(join, 202);
    let mut link = iwf.link("TCP");
    let info =
        link.alert("unit1").replace("fire", "ops").replace("<alert-ind>true</alert-ind>", "");
    let body = format!(
        "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\n\
         c=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 0\r\n\r\n\
         --b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n{}\r\n--b--\r\n",
        info.split_once("\r\n\r\n").unwrap().1
    );
    let headers = format!(
        "Contact: <sip:127.0.0.1>\r\nContent-Type: multipart/mixed;boundary=b\r\n\
         Accept-Contact: *;+g.3gpp.mcptt, {}\r\n",
        crate::link::header(&info, "Accept-Contact")
    );
    link.send(link.request("INVITE", "call", &headers, &body));
    let to = format!("To: {}", crate::link::header(&link.expect(200, "call"), "To"));
    link.send(
        link.request("ACK", "call", "", "").replace("To: <sip:controlling@iwf.example>", &to),
    );
    peer.send(peer.options("after"));
    peer.expect(200, "after");

    iwf.process.signal("TERM");
    while !link.accept().starts_with("BYE") {}
    while gateway.receive()["type"] != "call-ended" {}
    assert_eq!(iwf.process.status(), Some(0));
}
