//! The test as the far end of a USRP link.

use super::*;
use crate::gateway::{Api, RADIO1, RADIO2};
use crate::phone::receive;

fn packet(keyup: u8, voice: &[u8]) -> Vec<u8> {
    [&b"USRP"[..], &[0; 11], &[keyup], &[0; 16], voice].concat()
}

#[test]
fn speech_passes_both_ways_and_only_the_peer_can_key_the_radio() {
    let node = socket();
    let keys = format!(
        "protocol = \"usrp\"\nlisten = \"127.0.0.1:0\"\naddress = \"{}\"",
        node.local_addr().unwrap()
    );
    let (mut iwf, _peer) = lab(&link_to_ops(&keys));
    let line = iwf.process.line("a radio link is up");
    let link = line.split(' ').find_map(|word| word.strip_prefix("usrp=")).unwrap();
    node.connect(link).unwrap();
    let mut phone = Phone::join(iwf.address, "unit1", PCMA);

    socket().send_to(&packet(1, &[0; 320]), link).unwrap();
    iwf.process.line("USRP from an address that is not the link's");
    for datagram in
        [packet(1, &samples(160)), b"junk".to_vec(), packet(1, &samples(160)), packet(0, &[])]
    {
        node.send(&datagram).unwrap();
    }
    assert_eq!(phone.await_floor(FloorKind::Taken).granted_party.as_deref(), Some(RADIO1));
    assert_eq!([phone.hear(), phone.hear()], [[LEVEL.1; 160]; 2]);
    phone.await_floor(FloorKind::Idle);

    phone.take_floor();
    phone.talk(&[LEVEL.1; 160], 160);
    let mut expected = packet(1, &samples(160));
    expected[7] = 1;
    assert_eq!(receive(&node), expected);
    phone.say(FloorKind::Release);
    let end = (0..30).map(|_| receive(&node)).find(|packet| packet.len() == 32).unwrap();
    assert_eq!(end[8..], packet(0, &[])[8..]);

    let api = Api::of(&mut iwf.process);
    assert_eq!(api.try_join(&format!("?radio={RADIO1}&replace=true"), &[]).err(), Some(409));
    assert_eq!(api.try_join("", &[]).unwrap().radios, serde_json::json!([RADIO2]));
    assert_eq!(api.request("GET /v1/radios", &[], "").json["radios"][0]["served"], true);
}
