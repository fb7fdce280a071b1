//! SIPp as the MCPTT system and a gateway on the API: calls and alerts, in each direction.

use serde_json::{Value, json};

use crate::capture::Capture;
use crate::gateway::{Api, Gateway, RADIO1};
use crate::process::Process;
use crate::rig::{Transport, await_listener, free_port, judge, sipp, start_iwf};

const UNIT1: &str = "sip:unit1@mcptt.example";
const POLICE: &str = "sip:police@mcptt.example";

type Traffic<'a> = &'a [(&'a str, usize)];
/// A whole call, as the side that makes and ends it sends it, and as the other side does.
const CALLER: Traffic = &[("INVITE", 1), ("ACK", 1), ("BYE", 1)];
const CALLED: Traffic = &[("200 INVITE", 1), ("200 BYE", 1)];

/// The lab, with a gateway for radio1.
struct Bench {
    gateway: Gateway,
    api: Api,
    iwf: Process,
    capture: Capture,
    folder: tempfile::TempDir,
    /// The IWF's, its peer's, and that of a SIPp that calls.
    ports: [u16; 3],
}

impl Bench {
    fn new() -> Self {
        let (folder, ports) = (tempfile::tempdir().unwrap(), [(); 3].map(|()| free_port()));
        let capture = Capture::start(folder.path(), &ports);
        let mut iwf = start_iwf(folder.path(), ports[0], ports[1], Transport::Udp);
        let api = Api::of(&mut iwf);
        Self { gateway: api.join(RADIO1), api, iwf, capture, folder, ports }
    }

    /// SIPp at the peer's address, for this many requests outside a dialog.
    fn answering(&self, scenario: &str, count: usize) -> Process {
        let mut command = sipp(scenario, Transport::Udp, self.ports[1], count);
        command.args(["-trace_msg", "-message_file", "answered.log"]).current_dir(&self.folder);
        let process = Process::start(&mut command);
        await_listener(&process, Transport::Udp, self.ports[1]);
        process
    }

    fn calling(&self, scenario: &str, keys: &[(&str, &str)]) -> Process {
        let mut command = sipp(scenario, Transport::Udp, self.ports[2], 1);
        command.args(keys.iter().flat_map(|(name, value)| ["-key", name, value]));
        Process::start(
            command.arg(format!("127.0.0.1:{}", self.ports[0])).current_dir(&self.folder),
        )
    }

    #[track_caller]
    fn passes(&self, mut sipp: Process) {
        assert_eq!(sipp.status(), Some(0), "{}{}", self.iwf.output(), sipp.output());
    }

    /// The SIPp that answered has seen each of these.
    #[track_caller]
    fn peer_saw(&self, texts: &[&str]) {
        let log = std::fs::read_to_string(self.folder.path().join("answered.log")).unwrap();
        texts.iter().for_each(|text| assert!(log.contains(text), "no {text} in:\n{log}"));
    }

    fn answer(&mut self) -> Value {
        let call = self.gateway.hear("incoming-call");
        self.gateway.order(json!({"type": "answer", "radio": RADIO1, "call": call["call"]}), 200);
        assert_eq!(call["from"], UNIT1);
        call
    }

    fn hear_the_end_of(&mut self, call: &Value) {
        assert_eq!(self.gateway.hear("call-ended")["call"], call["call"]);
    }

    fn judge(&self, received: Traffic, sent: Traffic) {
        judge(&self.capture, &self.iwf, self.ports[0], [received, sent], || self.iwf.output());
    }
}

fn uri(element: &str, value: &str) -> String {
    format!("<{element} type=\"Normal\"><mcpttURI>{value}</mcpttURI></{element}>")
}

/// The `<mcptt-Params>` with which the MCPTT system addresses radio1, for unit1 in "police".
fn for_radio1() -> String {
    uri("mcptt-request-uri", RADIO1)
        + &uri("mcptt-calling-user-id", UNIT1)
        + &uri("mcptt-calling-group-id", POLICE)
}

const FROM_THE_CONTROLLER: [(&str, &str); 2] =
    [("psi", "sip:participating@iwf.example"), ("asserted", "sip:controlling@mcptt.example")];

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_makes_a_group_call() {
    let mut bench = Bench::new();
    let system = bench.answering("call-from-radio", 1);
    let call = bench.gateway.order(json!({"type": "call", "radio": RADIO1, "group": POLICE}), 202);
    assert_eq!(bench.gateway.hear("call-answered")["call"], call["call"]);
    bench.gateway.order(json!({"type": "end", "radio": RADIO1, "call": call["call"]}), 200);
    bench.hear_the_end_of(&call);
    bench.passes(system);
    bench.peer_saw(&[
        "INVITE sip:controlling@mcptt.example ",
        ">prearranged<",
        &uri("mcptt-request-uri", POLICE),
    ]);
    bench.judge(CALLED, CALLER);
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_takes_a_group_call() {
    let mut bench = Bench::new();
    let params = format!("<session-type>prearranged</session-type>{}", for_radio1());
    let keys = [("params", &*params), ("focus", ";isfocus"), ("parts", "")];
    let system = bench.calling("call-to-radio", &[&FROM_THE_CONTROLLER[..], &keys].concat());
    let call = bench.answer();
    assert_eq!(call["group"], POLICE);
    bench.hear_the_end_of(&call);
    bench.passes(system);
    bench.judge(CALLER, CALLED);
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_takes_an_emergency_call_in_a_group_that_is_homed_here() {
    let mut bench = Bench::new();
    let cue = bench.folder.path().join("cue");
    std::fs::write(&cue, "talk").unwrap();
    let (members, caller) = (bench.answering("members", 2), bench.calling("emergency-call", &[]));
    let call = bench.answer();
    assert_eq!((&call["group"], &call["emergency"]), (&json!("sip:ops@iwf.example"), &json!(true)));
    bench.passes(members);
    bench.gateway.order(json!({"type": "end", "radio": RADIO1, "call": call["call"]}), 200);
    bench.hear_the_end_of(&call);
    std::fs::write(&cue, "hang up").unwrap();
    bench.passes(caller);
    bench.judge(crate::EMERGENCY_CALL.received, crate::EMERGENCY_CALL.sent);
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_makes_a_private_call() {
    let mut bench = Bench::new();
    let system = bench.answering("call-from-radio", 1);
    let call = bench.api.post(&json!({"type": "call", "radio": RADIO1, "user": UNIT1})).json;
    assert_eq!(bench.gateway.hear("call-answered")["call"], call["call"]);
    assert_eq!(
        bench.api.post(&json!({"type": "end", "radio": RADIO1, "call": call["call"]})).status,
        200
    );
    bench.hear_the_end_of(&call);
    bench.passes(system);
    bench.peer_saw(&[
        "INVITE sip:participating@mcptt.example ",
        ">private<",
        &uri("mcptt-request-uri", UNIT1),
    ]);
    bench.judge(CALLED, CALLER);
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_takes_a_private_call() {
    let mut bench = Bench::new();
    let params =
        format!("<session-type>private</session-type>{}", uri("mcptt-calling-user-id", UNIT1));
    let list = format!(
        "--part\r\nContent-Type: application/resource-lists+xml\r\n\r\n\
         <resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\">\
         <list><entry uri=\"{RADIO1}\"/></list></resource-lists>\r\n"
    );
    let ends =
        [("psi", "sip:private@iwf.example"), ("asserted", "sip:participating@mcptt.example")];
    let keys = [("params", &*params), ("focus", ""), ("parts", &list)];
    let system = bench.calling("call-to-radio", &[&ends[..], &keys].concat());
    let call = bench.answer();
    assert_eq!((&call["group"], &call["floor_control"]), (&Value::Null, &json!(true)));
    bench.hear_the_end_of(&call);
    bench.passes(system);
    bench.judge(CALLER, CALLED);
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_raises_an_alert_in_a_group_of_either_system() {
    // The MCPTT system passes on an alert in its own group. In ours, we tell its three users.
    for (group, count) in [(POLICE, 1), ("sip:fire@iwf.example", 3)] {
        let mut bench = Bench::new();
        let system = bench.answering("members", count);
        let location = json!({"latitude": 45, "longitude": -90});
        bench.gateway.order(
            json!({"type": "alert", "radio": RADIO1, "group": group, "location": location}),
            200,
        );
        bench.passes(system);
        let alert = "<mcpttBoolean>true</mcpttBoolean></alert-ind>";
        bench.peer_saw(&[
            group,
            alert,
            &uri("mcptt-calling-user-id", RADIO1),
            ">4194304<",
            ">12582912<",
        ]);
        bench.judge(&[("200 MESSAGE", count)], &[("MESSAGE", count)]);
    }
}

#[test]
#[ignore = "needs SIPp and tshark"]
fn a_radio_hears_of_an_alert() {
    let mut bench = Bench::new();
    let system = bench.calling(
        "alert-to-radio",
        &[&FROM_THE_CONTROLLER[..], &[("params", &for_radio1())]].concat(),
    );
    let expected = json!({
        "type": "notification", "radio": RADIO1, "alert": true, "group": POLICE, "from": UNIT1,
        "location": {"latitude": 45.0, "longitude": -90.0},
    });
    assert_eq!(bench.gateway.hear("notification"), expected);
    bench.passes(system);
    bench.judge(&[("MESSAGE", 1)], &[("200 MESSAGE", 1)]);
}
