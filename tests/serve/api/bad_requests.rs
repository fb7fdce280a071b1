//! What is wrong with a request is said in JSON, and costs nobody else anything.

use std::io::{Read, Write};

use serde_json::{Value, json};
use tungstenite::Message;

use super::{await_served, lab};
use crate::gateway::{RADIO1, RADIO2, Response};

const JSON: [(&str, &str); 1] = [("Content-Type", "Application/JSON; charset=utf-8")];

#[test]
fn a_faulty_order_gets_the_same_clear_refusal_on_both_transports() {
    let (_iwf, api, _peer) = lab("");
    let mut gateway = api.join(RADIO1);
    let (group, user) = ("sip:fire@iwf.example", "sip:unit1@mcptt.example");
    let at = |point: Value| json!({"type": "location", "location": point});
    let data = |data: &str| json!({"type": "security-data", "user": user, "data": data});
    for (mut order, status, complaint) in [
        (json!({}), 400, "`type` is missing"),
        (json!({"type": "dial"}), 400, "expected one of `affiliate`"),
        (json!({"type": {"alert": null}}), 400, "expected a string"),
        (json!({"type": "alert"}), 400, "`group` is missing"),
        (json!({"type": "alert", "group": "fire"}), 400, "`group`: \"fire\" is no identity"),
        (json!({"type": "alert", "group": "sip:a@b\r\nVia: c"}), 400, "is no identity"),
        (
            json!({"type": "alert", "group": format!("sip:{}@b", "a".repeat(300))}),
            400,
            "at most 256",
        ),
        (json!({"type": "alert", "group": group, "alert": false}), 400, "has no `alert`"),
        (json!({"type": "cancel-alert", "group": group, "emergency": true}), 400, "only false"),
        (json!({"type": "call"}), 400, "either `group` or `user`"),
        (json!({"type": "call", "group": group, "user": user}), 400, "either `group` or `user`"),
        (json!({"type": "call", "group": group, "emergncy": true}), 400, "has no `emergncy`"),
        (json!({"type": "call", "group": group, "emergency": "yes"}), 400, "expected a boolean"),
        (
            json!({"type": "call", "user": user, "imminent_peril": true}),
            400,
            "has no `imminent_peril`",
        ),
        (json!({"type": "change", "call": "1"}), 400, "a change needs"),
        (json!({"type": "end", "call": "mine"}), 400, "`call`: expected"),
        (json!({"type": "location"}), 400, "`location` is missing"),
        (at(json!({"latitude": 91, "longitude": 0})), 400, "from -90 to 90"),
        (at(json!({"latitude": 1})), 400, "missing field `longitude`"),
        (at(json!([1, 2])), 400, "expected a map"),
        (data("?"), 400, "expected base64"),
        (data(""), 400, "1 to 32768 bytes"),
        (data(&"AAAA".repeat(11_000)), 400, "1 to 32768 bytes"),
        (json!({"type": "alert", "group": group, "radio": user}), 404, "is no radio"),
        (json!({"type": "end", "call": "1"}), 404, "no such call"),
    ] {
        order.as_object_mut().unwrap().entry("radio").or_insert(RADIO1.into());
        let outcome = gateway.order(order.clone(), status);
        assert!(outcome["error"].as_str().unwrap().contains(complaint), "{outcome}");
        order["id"] = outcome["id"].clone();
        let response = api.post(&order);
        assert_eq!((response.status, response.json), (status, outcome));
    }
}

#[test]
fn what_is_no_order_is_refused_and_the_connection_stays() {
    let (_iwf, api, _peer) = lab("");
    let mut gateway = api.join(RADIO1);
    for text in ["", "hello", "[]", "{\"type\":", "{} {}", "{\"id\": []}", &"{\"a\":".repeat(5000)]
    {
        assert_eq!(api.request("POST /v1/orders", &JSON, text).status, 400);
        gateway.socket.send(Message::text(text)).unwrap();
        assert_eq!(gateway.receive()["status"], 400);
    }
    gateway.socket.send(Message::binary(&b"\xff"[..])).unwrap();
    assert_eq!(gateway.receive()["status"], 400);
}

#[test]
fn a_wrong_path_method_or_query_is_named() {
    let (_iwf, api, _peer) = lab("");
    for (request, status) in [
        ("GET /other", 404),
        ("POST /v2/orders", 404),
        ("GET /v1/orders", 405),
        ("GET /v1/gateway", 400),
    ] {
        let response = api.request(request, &[], "");
        assert_eq!(response.status, status, "{request}");
        assert!(response.json["error"].as_str().unwrap().contains("WebSocket"), "{response:?}");
    }
    for (query, status) in [
        ("?radios=x", 400),
        ("?radio=", 400),
        ("?replace=1", 400),
        ("?radio=sip:unit1@mcptt.example", 404),
    ] {
        assert_eq!(api.try_join(query, &[]).err(), Some(status), "{query}");
    }
}

#[test]
fn a_refusal_by_the_engine_carries_its_sip_status() {
    let (_iwf, api, _peer) = lab("");
    let response = api
        .post(&json!({"type": "call", "radio": RADIO2, "group": "sip:ops@iwf.example", "id": "a"}));
    let cause = "no gateway listens for this radio's news";
    let expected = json!({"type": "outcome", "id": "a", "status": 409, "sip_status": 480, "warning": cause, "error": cause});
    assert_eq!((response.status, response.json), (409, expected));
}

#[test]
fn too_large_an_order_gets_413_or_ends_the_websocket() {
    let (mut iwf, api, _peer) = lab("");
    let large = " ".repeat(65_537);
    assert_eq!(api.request("POST /v1/orders", &JSON, &large).status, 413);
    let mut gateway = api.join(RADIO1);
    gateway.socket.send(Message::text(large)).unwrap();
    iwf.process.line("too large");
    await_served(api, [false, false]);
}

#[test]
fn connections_that_stall_lose_their_places_and_a_websocket_needs_none() {
    let (_iwf, api, _peer) = lab("connections = 2\nping_interval = \"1h\"");
    let mut gateway = api.join(RADIO1);
    let (mut idle, mut slow) = (api.connect(), api.connect());
    slow.write_all(b"POST /v1/orders HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")
        .unwrap();
    let waiting = api.begin("GET /v1/radios", &[], "");
    gateway.order(json!({}), 400);
    assert_eq!(Response::read(waiting).status, 200);

    // It can only have had the place of one of these.
    [&idle, &slow].iter().for_each(|stream| stream.set_nonblocking(true).unwrap());
    assert!(idle.peek(&mut [0]).is_ok() || slow.peek(&mut [0]).is_ok());
    [&idle, &slow].iter().for_each(|stream| stream.set_nonblocking(false).unwrap());
    assert_eq!(Response::read(slow).status, 408);
    assert_eq!(idle.read(&mut [0]).unwrap(), 0);
}
