//! Every order and every kind of news, between the gateways of the lab's two radios.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::{await_served, lab};
use crate::gateway::{Gateway, RADIO1, RADIO2, Response};
use crate::link::header;

const OPS: &str = "sip:ops@iwf.example";

fn about(call: &Value, kind: &str, radio: &str) -> Value {
    json!({"type": kind, "radio": radio, "call": call["call"]})
}

/// radio1 calls radio2. Gives the call as each of them knows it.
fn ring(first: &mut Gateway, second: &mut Gateway) -> [Value; 2] {
    let order = json!({"type": "call", "radio": RADIO1, "user": RADIO2, "manual_answer": true, "floor_control": false});
    [first.order(order, 202), second.hear("incoming-call")]
}

#[test]
fn a_private_call_is_answered_upgraded_and_ended() {
    let (_iwf, api, _peer) = lab("");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    let [made, offered] = ring(&mut first, &mut second);
    assert_eq!(
        [&offered["from"], &offered["manual_answer"], &offered["floor_control"]],
        [&json!(RADIO1), &json!(true), &json!(false)]
    );
    first.order(about(&offered, "answer", RADIO1), 404);
    second.order(about(&offered, "answer", RADIO2), 200);
    second.order(about(&offered, "answer", RADIO2), 409);
    assert_eq!(first.hear("call-answered")["call"], made["call"]);

    let mut upgrade = about(&made, "change", RADIO1);
    (upgrade["emergency"], upgrade["alert"]) = (true.into(), true.into());
    upgrade["location"] = json!({"latitude": -33.8568, "longitude": 151.2153});
    assert_eq!(api.post(&upgrade).status, 200);
    let changed = second.hear("call-changed");
    assert_eq!([&changed["emergency"], &changed["alert"]], [true; 2]);
    for angle in ["latitude", "longitude"] {
        let [sent, heard] = [&upgrade, &changed].map(|of| of["location"][angle].as_f64().unwrap());
        assert!((sent - heard).abs() < 0.000_03, "{changed}");
    }
    first.hear("call-changed");

    second.order(about(&offered, "end", RADIO2), 200);
    assert_eq!(first.hear("call-ended")["call"], made["call"]);
    assert_eq!(second.hear("call-ended")["call"], offered["call"]);
}

#[test]
fn a_ringing_call_is_declined_or_given_up() {
    let (_iwf, api, _peer) = lab("");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    let [_, offered] = ring(&mut first, &mut second);
    second.order(about(&offered, "decline", RADIO2), 200);
    assert!(first.hear("call-ended")["sip_status"].as_u64().unwrap() >= 400);
    second.hear("call-ended");

    let [made, offered] = ring(&mut first, &mut second);
    first.order(about(&made, "end", RADIO1), 200);
    assert_eq!(second.hear("call-ended")["call"], offered["call"]);
    assert_eq!(first.hear("call-ended")["call"], made["call"]);
}

#[test]
fn a_gateway_that_goes_leaves_no_call_hanging() {
    for way in ["drops", "goes silent", "is replaced"] {
        for answers in [false, true] {
            let (_iwf, api, _peer) =
                lab(if way == "goes silent" { "ping_interval = \"1s\"" } else { "" });
            let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
            let [made, offered] = ring(&mut first, &mut second);
            if answers {
                second.order(about(&offered, "answer", RADIO2), 200);
                first.hear("call-answered");
            }
            if way == "drops" {
                drop(second);
            }
            let query = format!("?radio={RADIO2}&replace=true");
            let _successor = (way == "is replaced").then(|| api.try_join(&query, &[]).unwrap());
            assert_eq!(first.hear("call-ended")["call"], made["call"], "{way}");
            await_served(api, [true, way == "is replaced"]);
            assert_eq!(api.post(&about(&offered, "end", RADIO2)).json["sip_status"], 481);
        }
    }
}

#[test]
fn a_radio_affiliates_and_then_hears_of_alerts_and_calls() {
    let (_iwf, api, _peer) = lab("");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    let on_ops = |kind, radio| json!({"type": kind, "radio": radio, "group": OPS});
    second.order(on_ops("affiliate", RADIO2), 200);
    assert_eq!(second.hear("affiliated")["group"], OPS);

    // An alert with no location carries the last that was reported.
    let location = json!({"latitude": 45.0, "longitude": 90.0});
    first.order(json!({"type": "location", "radio": RADIO1, "location": location}), 200);
    first.order(on_ops("alert", RADIO1), 200);
    assert_eq!(first.hear("receipt")["alert"], true);
    let notice = second.hear("notification");
    assert_eq!(
        [&notice["alert"], &notice["from"], &notice["location"]],
        [&json!(true), &json!(RADIO1), &location]
    );

    let mut cancellation = on_ops("cancel-alert", RADIO2);
    cancellation["originated_by"] = RADIO1.into();
    second.order(cancellation, 200);
    let notice = first.hear("notification");
    assert_eq!([&notice["alert"], &notice["originated_by"]], [&json!(false), &json!(RADIO1)]);
    assert_eq!(second.hear("receipt")["alert"], false);

    let mut call = on_ops("call", RADIO1);
    call["imminent_peril"] = true.into();
    first.order(call, 202);
    let offered = second.hear("incoming-call");
    assert_eq!([&offered["group"], &offered["imminent_peril"]], [&json!(OPS), &json!(true)]);
    second.order(about(&offered, "decline", RADIO2), 200);
    second.hear("call-ended");
    second.order(on_ops("deaffiliate", RADIO2), 200);
    assert_eq!(second.hear("deaffiliated")["group"], OPS);
}

#[test]
fn a_gateway_may_hear_who_is_in_a_call() {
    let (_iwf, api, _peer) = lab("[policy]\nreport_participants = true");
    let mut gateway = api.join(RADIO1);
    let call = gateway.order(json!({"type": "call", "radio": RADIO1, "group": OPS}), 202);
    gateway.hear("call-answered");
    let news = gateway.hear("participants");
    assert_eq!((&news["call"], &news["participants"]), (&call["call"], &json!([])));
}

#[test]
fn a_broadcast_call_says_so() {
    let (_iwf, api, _peer) = lab("");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    second
        .order(json!({"type": "affiliate", "radio": RADIO2, "group": "sip:fire@iwf.example"}), 200);
    second.hear("affiliated");
    second.order(json!({"type": "call", "radio": RADIO2, "group": "sip:fire@iwf.example", "broadcast": true}), 202);
    assert_eq!(first.hear("incoming-call")["broadcast"], true);
}

#[test]
fn an_order_counts_though_its_client_has_finished_sending() {
    let (_iwf, api, mut peer) = lab("");
    let alert = json!({"type": "alert", "radio": RADIO1, "group": "sip:police@mcptt.example"});
    let waiting =
        api.begin("POST /v1/orders", &[("Content-Type", "application/json")], &alert.to_string());
    waiting.shutdown(std::net::Shutdown::Write).unwrap();
    peer.accept();
    assert_eq!(Response::read(waiting).status, 200);
}

#[test]
fn security_data_arrives_as_it_was_sent() {
    let (_iwf, api, _peer) = lab("");
    let mut second = api.join(RADIO2);
    let data = "AP8NCi0t".repeat(5461);
    assert_eq!(
        api.post(&json!({"type": "security-data", "radio": RADIO1, "user": RADIO2, "data": data}))
            .status,
        200
    );
    assert_eq!(
        second.hear("security-data"),
        json!({"type": "security-data", "radio": RADIO2, "from": RADIO1, "data": data})
    );
}

#[test]
fn a_refusal_by_the_rules_or_the_mcptt_system_has_its_status_and_warning() {
    let (_iwf, api, mut peer) = lab("");
    let mut gateway = api.join(RADIO1);
    let order = |kind, group| json!({"type": kind, "radio": RADIO1, "group": group});
    let refusal = gateway.order(order("call", "sip:pair@iwf.example"), 403);
    assert_eq!(refusal["warning"], "116 user is not part of the MCPTT group");
    let refusal = gateway.order(order("rejoin", "sip:fire@iwf.example"), 404);
    assert!(refusal["warning"].as_str().unwrap().starts_with("137 "), "{refusal}");

    let alert = order("alert", "sip:police@mcptt.example").to_string();
    let mut answered = HashSet::new();
    for (sip, http) in [
        (502, 502),
        (403, 403),
        (408, 504),
        (486, 409),
        (488, 422),
        (501, 501),
        (500, 503),
        (604, 404),
    ] {
        let waiting = api.begin("POST /v1/orders", &[("Content-Type", "application/json")], &alert);
        // A slow test sees repeats over UDP.
        while !answered.insert(header(&peer.respond(sip), "Call-ID").to_owned()) {}
        let response = Response::read(waiting);
        assert_eq!((response.status, &response.json["sip_status"]), (http, &json!(sip)));
    }
}

#[test]
fn orders_that_wait_are_bounded_and_hold_up_no_other_gateway() {
    let (_iwf, api, _peer) = lab("ping_interval = \"1h\"");
    let (mut first, mut second) = (api.join(RADIO1), api.join(RADIO2));
    let unanswered = json!({"type": "security-data", "radio": RADIO1, "user": "sip:unit1@mcptt.example", "data": "AA=="});
    for _ in 0..4096 {
        first.socket.send(tungstenite::Message::text(unanswered.to_string())).unwrap();
    }
    first.order(unanswered, 429);
    second.order(json!({"type": "affiliate", "radio": RADIO2, "group": OPS}), 200);
}
