//! Metrics, health, and the log as JSON.

use serde_json::{Value, json};

use super::Node;
use crate::iwf::shall;
use crate::link::Link;
use crate::process::Process;

#[test]
fn metrics_count_what_happened_and_no_peer_chooses_a_label() {
    let node = Node::start("");
    node.alert("unit4", |text| text, 403);
    node.alert("unit1", |text| text, 200);
    let mut link = node.iwf.link("UDP");
    link.send("junk");
    for method in ["INVENTED", "DEVISED"] {
        link.send(link.request(method, method, "", ""));
        link.expect(501, method);
    }
    let text = node.text("/metrics");
    for line in [
        r#"shall_requests_total{from="peer",method="MESSAGE",status="2xx"} 1"#,
        r#"shall_requests_total{from="peer",method="MESSAGE",status="4xx"} 1"#,
        r#"shall_requests_total{from="peer",method="other",status="5xx"} 2"#,
        r#"shall_refusals_total{step="TS 29.379 12.2.1 step 4 a ii"} 1"#,
        r#"shall_emergencies{kind="alert"} 1"#,
        r#"shall_emergencies{kind="emergency"} 0"#,
        "shall_dropped_total 1",
        "shall_message_wait_seconds_count 5",
        "shall_history_cases 5",
        "shall_ready 1",
        "# EOF",
    ] {
        assert!(text.lines().any(|own| own == line), "no {line} in\n{text}");
    }
    assert!(!text.contains("INVENTED") && !text.contains("sip:"), "{text}");
    assert_eq!(
        [node.json("/healthz"), node.json("/readyz")],
        [json!({"alive": true}), json!({"ready": true})]
    );
}

#[test]
fn the_docs_list_every_metric() {
    let (text, page) = (Node::start("").text("/metrics"), include_str!("../../../docs/console.md"));
    let names = Vec::from_iter(
        text.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next()),
    );
    assert!(names.len() > 20);
    names.iter().for_each(|name| assert!(page.contains(&format!("`{name}")), "{name}"));
}

#[test]
fn the_log_is_json_on_request() {
    let flags = ["serve", "--sip", "127.0.0.1:0", "--http", "127.0.0.1:0", "--log-format", "json"];
    let mut process = Process::start(shall().args(flags));
    let listening: Value = serde_json::from_str(&process.line("listening")).unwrap();
    let mut link = Link::udp("127.0.0.1");
    link.aim(listening["sip"].as_str().unwrap().parse().unwrap());
    link.send(link.alert("unit4").replace("Call-ID: alert-unit4", "Call-ID: a\"b"));
    link.expect(403, "a\"b");
    process.terminate();
    let lines = Vec::from_iter(
        process.output().lines().map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    let line = lines.iter().find(|line| line["message"] == "MESSAGE 403").unwrap();
    assert_eq!(
        [&line["level"], &line["call_id"], &line["step"]],
        ["INFO", "a\"b", "TS 29.379 12.2.1 step 4 a ii"]
    );
}
