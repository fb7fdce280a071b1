//! What the console is made of: who gets it, and what it holds.

use std::process::Command;

use serde_json::json;

use super::{Node, TOKEN};
use crate::gateway::{Api, RADIO1, RADIO2};
use crate::iwf::{Iwf, lab_with, shall};
use crate::start_up::ends_with;

const GUARDED: [&str; 6] =
    ["/metrics", "/v1/live", "/v1/history", "/v1/history/1", "/v1/history/1.pcap", "/v1/rules"];
const OPEN: [&str; 4] = ["/console", "/console/main.js", "/healthz", "/readyz"];

#[test]
fn data_needs_the_token_and_no_other_origin_gets_anything() {
    let node = Node::start(&format!("token = \"{TOKEN}\""));
    node.alert("unit4", |text| text, 403);
    let bearer = format!("Bearer {TOKEN}");
    for path in GUARDED.into_iter().chain(OPEN) {
        let without = if OPEN.contains(&path) { 200 } else { 401 };
        assert_eq!(node.fetch(path, &[]).status, without, "{path}");
        let foreign = [("Authorization", &*bearer), ("Origin", "https://page.example")];
        assert_eq!(node.fetch(path, &foreign).status, 403, "{path}");
        let served = node.fetch(path, &foreign[..1]);
        assert_eq!(served.status, 200, "{path}");
        for header in ["content-security-policy: default-src 'none'", "nosniff", "no-store"] {
            assert!(
                served.head.contains(header) && !served.head.contains("unsafe"),
                "{}",
                served.head
            );
        }
    }
    assert!(node.fetch("/", &[]).head.contains("location: console"));
}

#[test]
fn with_no_token_only_a_loopback_name_is_served() {
    let node = Node::start("");
    for path in GUARDED.into_iter().chain(OPEN) {
        assert_eq!(node.fetch(path, &[("Host", "page.example")]).status, 403, "{path}");
    }
    for (path, status) in [
        ("/v1/history/9", 404),
        ("/v1/history/x", 404),
        ("/v1/history?show=x", 400),
        ("/v1/live?x=1", 400),
    ] {
        assert_eq!(node.api.request(&format!("GET {path}"), &[], "").status, status, "{path}");
    }
}

#[test]
fn a_search_finds_the_refusal_and_its_rule_is_in_the_binary() {
    let node = Node::start("");
    node.alert("unit4", |text| text, 403);
    node.alert("unit1", |text| text, 200);
    let callers = |query: &str| {
        let cases = node.json(&format!("/v1/history?{query}"))["cases"].take();
        Vec::from_iter(
            cases
                .as_array()
                .unwrap()
                .iter()
                .map(|case| case["caller"].as_str().unwrap()[4..9].to_owned()),
        )
    };
    assert_eq!(callers("search=fire"), ["unit1", "unit4"]);
    assert_eq!(callers("search=fire&show=refused"), ["unit4"]);
    assert_eq!(callers("search=alert-unit1"), ["unit1"]);
    assert!(callers("search=police").is_empty() && callers("show=calls").is_empty());

    let step = node.json("/v1/history/1")["summary"]["answer"]["step"].take();
    assert_eq!(step["name"], "TS 29.379 12.2.1 step 4 a ii");
    let (file, line) = step["rule"].as_str().unwrap().split_once(':').unwrap();
    let rules = node.json("/v1/rules");
    let line = rules[file].as_str().unwrap().lines().nth(line.parse::<usize>().unwrap() - 1);
    assert_eq!(line.unwrap().trim(), "ii) send response, stop");
    assert!(node.text("/v1/history/1.txt").contains("<-- 403 Forbidden ---"));
}

#[test]
fn the_live_view_has_emergencies_and_calls() {
    let node = Node::start("");
    node.alert("unit1", |text| text, 200);
    let (mut first, mut second) = (node.api.join(RADIO1), node.api.join(RADIO2));
    first.order(json!({"type": "call", "radio": RADIO1, "user": RADIO2, "emergency": true}), 202);
    second.hear("incoming-call");
    let live = node.json("/v1/live?search=radio2");
    let alert = json!({"urgency": "alert", "group": "sip:fire@iwf.example", "users": ["sip:unit1@mcptt.example"]});
    assert!(live["emergencies"]["items"].as_array().unwrap().contains(&alert), "{live}");
    let call = &live["calls"]["items"][0];
    assert_eq!(
        [&live["calls"]["total"], &call["legs"]["total"], &live["groups"]["total"]],
        [1, 2, 0],
        "{live}"
    );
    assert_eq!([&call["kind"], &call["urgency"]], ["private", "emergency"], "{live}");
    assert_eq!(node.json(&format!("/v1/history/{}", call["case"]))["summary"]["caller"], RADIO1);
    assert_eq!(node.json("/v1/live?search=unit3")["calls"]["total"], 0);
}

#[test]
fn an_mcptt_server_has_a_console_too() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, shall_server::SERVER_LAB).unwrap();
    let flags = ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0"];
    let mut iwf = Iwf::start(shall().arg("serve").arg(file.path()).args(flags));
    let node = Node { api: Api::of(&mut iwf.process), peer: iwf.link("UDP"), iwf };
    node.alert("unit1", |text| text, 404);
    assert_eq!(node.json("/v1/live")["kind"], "server");
    let step = node.json("/v1/history")["cases"][0]["answer"]["step"]["name"].take();
    assert!(step.as_str().unwrap().starts_with("TS 24.379 6.3.7"), "{step}");
}

#[test]
fn the_history_can_be_turned_off() {
    let node = Node::start("history = 0");
    node.alert("unit4", |text| text, 403);
    assert_eq!(node.json("/v1/history")["cases"], json!([]));
    assert_eq!(node.json("/v1/live")["keeps_history"], false);
    let file = lab_with(&[("[http]", "[http]\nhistory_mib = 0")]);
    assert!(ends_with(2, shall().arg("serve").arg(file.path())).contains("nonzero"));
}

#[test]
fn no_secret_reaches_the_console_a_capture_or_the_log() {
    let mut node = Node::start("");
    let token = "<mcptt-Params><mcptt-access-token>SECRET</mcptt-access-token>";
    let with_secrets = |text: String| {
        text.replacen("sip:controlling@", "sip:controlling:SECRET@", 1)
            .replace("Max-Forwards", "Authorization: Bearer SECRET\r\nMax-Forwards")
            .replace("<mcptt-Params>", token)
    };
    node.alert("unit4", with_secrets, 403);
    node.alert("unit5", |text| with_secrets(text).replace(">SECRET<", ">a&SECRET;<"), 400);
    for path in ["", "/1", "/1.txt", "/1.pcap", "/2", "/2.txt", "/2.pcap"] {
        let shown = node.text(&format!("/v1/history{path}"));
        assert!(shown.contains("MESSAGE") && !shown.contains("SECRET"), "{shown}");
    }
    assert_eq!(node.json("/v1/history?search=SECRET")["cases"], json!([]));
    node.iwf.process.terminate();
    let log = node.iwf.process.output();
    assert!(log.contains("MESSAGE 400") && !log.contains("SECRET"), "{log}");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_floor_control_in_a_capture() {
    let node = Node::start("");
    let media = node.iwf.link("UDP");
    node.iwf.link("UDP").call("unit1", "ops", &media, 200);
    let output = tshark(&node, &["rtcp.app.name", "exported_pdu.dst_port", "_ws.malformed"]);
    assert!(output.contains(&format!("MCPT\t{}\t\n", media.local().port())), "{output}");
}

/// These fields of each packet of the first case.
fn tshark(node: &Node, fields: &[&str]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, node.fetch("/v1/history/1.pcap", &[]).body).unwrap();
    let mut tshark = Command::new("tshark");
    tshark.args(["-n", "-T", "fields", "-r"]).arg(file.path());
    tshark.args(fields.iter().flat_map(|field| ["-e", field]));
    String::from_utf8(tshark.output().expect("tshark is on the PATH").stdout).unwrap()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_a_capture() {
    let node = Node::start("");
    let mut link = node.iwf.link("TCP");
    link.send(link.alert("unit1"));
    link.expect(200, "alert-unit1");
    let fields = [
        "frame.protocols",
        "sip.Method",
        "sip.Status-Code",
        "exported_pdu.dst_port",
        "_ws.malformed",
    ];
    let output = tshark(&node, &fields);
    let (ours, theirs) = (node.iwf.address.port(), node.peer.local().port());
    assert!(
        output.starts_with(&format!("exported_pdu:sip:xml\tMESSAGE\t\t{ours}\t\n")),
        "{output}"
    );
    assert!(output.contains(&format!("\tMESSAGE\t\t{theirs}\t\n")), "{output}");
    assert!(output.contains(&format!("sip\t\t200\t{}\t\n", link.local().port())), "{output}");
    assert!(output.lines().all(|line| line.ends_with('\t')), "{output}");
}
