//! Push-to-talk and PCM on the radio API.

use serde_json::{Value, json};
use tungstenite::Message;

use super::*;
use crate::gateway::{Api, Gateway, RADIO1, RADIO2};

fn join(api: Api, radio: &str) -> Gateway {
    api.try_join(&format!("?radio={radio}&audio=8000"), &[]).unwrap()
}

fn speech(call: &Value) -> Message {
    Message::binary([call.as_str().unwrap().as_bytes(), &samples(160)].concat())
}

/// Passes over news.
fn next_speech(gateway: &mut Gateway) -> Message {
    (0..10).map(|_| gateway.socket.read().unwrap()).find(Message::is_binary).unwrap()
}

#[test]
fn a_gateway_talks_and_listens_in_a_group_call() {
    let (mut iwf, _peer) = lab("");
    let mut phone = Phone::join(iwf.address, "unit1", PCMA);
    let mut gateway = join(Api::of(&mut iwf.process), RADIO1);
    let order =
        json!({"type": "call", "radio": RADIO1, "group": "sip:ops@iwf.example", "press": true});
    let call = gateway.order(order, 202)["call"].clone();
    (0..3).for_each(|_| gateway.socket.send(speech(&call)).unwrap());
    gateway.order(json!({"type": "release", "radio": RADIO1, "call": call}), 200);
    assert_eq!([(); 3].map(|()| phone.hear()), [[LEVEL.1; 160]; 3]);
    gateway.hear("call-answered");
    gateway.hear("floor-granted");
    gateway.hear("floor-idle");

    phone.take_floor();
    assert_eq!(gateway.hear("floor-taken")["from"], "sip:unit1@mcptt.example");
    gateway.order(json!({"type": "press", "radio": RADIO1, "call": call}), 200);
    gateway.hear("floor-queued");
    phone.talk(&[LEVEL.1; 160], 160);
    assert_eq!(next_speech(&mut gateway), speech(&call));
}

#[test]
fn words_that_are_said_while_a_private_call_rings_are_heard_when_it_is_answered() {
    let (mut iwf, _peer) = lab("");
    let api = Api::of(&mut iwf.process);
    let (mut first, mut second) = (join(api, RADIO1), join(api, RADIO2));
    let order = json!({"type": "call", "radio": RADIO1, "user": RADIO2, "press": true});
    let made = first.order(order, 202)["call"].clone();
    let offered = second.hear("incoming-call")["call"].clone();
    // Neither its speech nor its order counts in another gateway's call.
    second
        .socket
        .send(Message::binary([made.as_str().unwrap().as_bytes(), &[0; 320]].concat()))
        .unwrap();
    second.order(json!({"type": "release", "radio": RADIO2, "call": made}), 404);
    first.socket.send(speech(&made)).unwrap();
    first.order(json!({"type": "release", "radio": RADIO1, "call": made}), 200);
    second.order(json!({"type": "answer", "radio": RADIO2, "call": offered}), 200);
    assert_eq!(next_speech(&mut second), speech(&offered));
}

#[test]
fn a_wrong_rate_or_malformed_speech_is_refused() {
    let (mut iwf, _peer) = lab("");
    let api = Api::of(&mut iwf.process);
    assert_eq!(api.try_join("?audio=44100", &[]).err(), Some(400));
    let mut gateway = join(api, RADIO1);
    for junk in [&b"short"[..], b"0123456789abcdef odd!", b"no call, but long."] {
        gateway.socket.send(Message::binary(junk)).unwrap();
        assert_eq!(gateway.receive()["status"], 400);
    }
}
