//! Gateways that come and go, each with its own radios.

use serde_json::json;
use tungstenite::Message;

use super::{await_served, lab};
use crate::gateway::{RADIO1, RADIO2};

#[test]
fn news_goes_to_the_gateway_of_its_radio() {
    let (iwf, api, _peer) = lab("");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    let mut link = iwf.link("UDP");
    link.send(link.alert("unit1"));
    let expected = json!({
        "type": "notification", "radio": RADIO1, "alert": true, "group": "sip:fire@iwf.example",
        "from": "sip:unit1@mcptt.example", "organisation": "Fire and Rescue",
    });
    assert_eq!(first.hear("notification"), expected);

    // Only radio1 is affiliated, so this outcome is the first that the other gateway hears.
    let order = json!({"type": "alert", "radio": RADIO1, "group": "sip:fire@iwf.example"});
    second.socket.send(Message::text(order.to_string())).unwrap();
    assert_eq!(second.receive()["status"], 403);
}

#[test]
fn the_listing_shows_each_radio_with_its_groups() {
    let (_iwf, api, _peer) = lab("");
    let _gateway = api.join(RADIO2);
    let listing = api.request("GET /v1/radios", &[], "").json;
    let groups = &listing["radios"][0]["groups"];
    let entry = |id, served| json!({"id": id, "groups": groups, "served": served});
    assert_eq!(listing, json!({"radios": [entry(RADIO1, false), entry(RADIO2, true)]}));
    assert_eq!(
        *groups,
        json!(["sip:fire@iwf.example", "sip:ops@iwf.example", "sip:police@mcptt.example"])
    );
}

#[test]
fn a_radio_has_one_gateway_until_another_asks_to_replace_it() {
    let (_iwf, api, _peer) = lab("ping_interval = \"1h\"");
    let mut old = api.try_join("", &[]).unwrap();
    assert_eq!(old.radios, json!([RADIO1, RADIO2]));
    assert_eq!(api.try_join(&format!("?radio={RADIO1}"), &[]).err(), Some(409));
    assert_eq!(api.try_join("?replace=true&radio=sip:none@iwf.example", &[]).err(), Some(404));
    await_served(api, [true, true]);

    let new = api
        .try_join(&format!("?replace=true&radio={RADIO1}&radio=sip%3Aradio1%40IWF.example"), &[])
        .unwrap();
    assert_eq!(new.radios, json!([RADIO1]));
    let Message::Close(Some(frame)) = old.socket.read().unwrap() else { panic!("it stays open") };
    assert_eq!(u16::from(frame.code), 4000);
    drop(old);
    await_served(api, [true, false]);
}

#[test]
fn a_gateway_that_closes_can_come_back_at_once() {
    let (_iwf, api, _peer) = lab("");
    for _ in 0..20 {
        let mut gateway = api.join(RADIO1);
        gateway.socket.close(None).unwrap();
        while !gateway.socket.read().unwrap().is_close() {}
    }
    drop(api.join(RADIO1));
    await_served(api, [false, false]);
}

#[test]
fn a_gateway_stays_for_as_long_as_it_answers_pings() {
    let (mut iwf, api, _peer) = lab("ping_interval = \"500ms\"");
    let mut gateway = api.join(RADIO1);
    for _ in 0..5 {
        assert!(gateway.socket.read().unwrap().is_ping());
    }
    // Pongs that answer nothing do not show that it reads.
    let lost = crate::process::eventually(|| {
        let _ = gateway.socket.send(Message::Pong(vec![0xff; 8].into()));
        iwf.process.output().contains("it answers no ping").then_some(())
    });
    assert!(lost.is_some());
    iwf.process.line("a gateway was lost");
    await_served(api, [false, false]);
}

#[test]
fn a_gateway_that_sends_and_never_reads_is_cut_off() {
    let (mut iwf, api, _peer) = lab("ping_interval = \"500ms\"");
    let mut gateway = api.join(RADIO1);
    // The refusal quotes the type, and so soon fills the socket.
    let order = Message::text(json!({"type": "x".repeat(60_000)}).to_string());
    assert!((0..20_000).any(|_| gateway.socket.send(order.clone()).is_err()));
    iwf.process.line("a gateway was lost");
    await_served(api, [false, false]);
}
