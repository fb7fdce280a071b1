//! The traffic on a test's own loopback ports, as tshark dissects it.

use std::collections::{BTreeMap, BTreeSet};
use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::process::{Process, eventually};

pub(crate) struct Capture {
    dumpcap: Process,
    file: PathBuf,
    ports: Vec<u16>,
    /// Sends itself datagrams, which show how far the file has come.
    marker: UdpSocket,
}

/// How many messages of each kind, such as `INVITE` or `200 BYE`, without repeats and 100s.
pub(crate) type Counts = BTreeMap<String, usize>;

impl Capture {
    pub(crate) fn start(folder: &Path, ports: &[u16]) -> Self {
        let (marker, file) = (UdpSocket::bind("127.0.0.1:0").unwrap(), folder.join("sip.pcapng"));
        let own = marker.local_addr().unwrap().port();
        let filter: String = ports.iter().map(|port| format!(" or port {port}")).collect();
        let filter = format!("host 127.0.0.1 and (udp port {own}{filter})");
        let mut command = Command::new("dumpcap");
        let mut dumpcap =
            Process::start(command.args(["-i", "lo", "-f", &filter, "-w"]).arg(&file));
        dumpcap.line("File:");
        let capture = Self { dumpcap, file, ports: ports.into(), marker };
        capture.mark();
        capture
    }

    /// Waits until all traffic up to now is in the file.
    fn mark(&self) {
        let text = format!("mark {:x}", rand::random::<u64>());
        let text = text.as_bytes();
        let written = eventually(|| {
            self.marker.send_to(text, self.marker.local_addr().unwrap()).unwrap();
            std::fs::read(&self.file).ok()?.windows(text.len()).any(|at| at == text).then_some(())
        });
        assert!(written.is_some(), "nothing is captured:\n{}", self.dumpcap.output());
    }

    /// Asserts that nothing is malformed, and gives what the IWF received and what it sent so
    /// far. `None` if the file ends in the middle of a packet.
    pub(crate) fn dissect(&self, iwf: u16) -> Option<(Counts, Counts)> {
        self.mark();
        let mut tshark = Command::new("tshark");
        tshark.args(["-n", "-T", "json", "--no-duplicate-keys", "-r"]).arg(&self.file);
        for port in &self.ports {
            tshark.args(["-d", &format!("udp.port=={port},sip")]);
            tshark.args(["-d", &format!("tcp.port=={port},sip")]);
        }
        let output = tshark.output().expect("cannot run tshark");
        let complaint = String::from_utf8_lossy(&output.stderr);
        if complaint.contains("cut short") {
            return None;
        }
        assert!(output.status.success(), "{complaint}");
        let frames: Vec<serde_json::Value> = serde_json::from_slice(&output.stdout).unwrap();

        let mut seen = [BTreeSet::new(), BTreeSet::new()];
        for layers in frames.iter().map(|frame| &frame["_source"]["layers"]) {
            let port = |end: &str| {
                let of = |layer: &str| layers[layer][format!("{layer}.{end}port")].as_str();
                of("udp").or(of("tcp")).unwrap().parse::<u16>().unwrap()
            };
            let (source, destination) = (port("src"), port("dst"));
            if !self.ports.contains(&source) && !self.ports.contains(&destination) {
                continue;
            }
            assert!(layers["_ws.malformed"].is_null(), "malformed: {layers:#}");
            let messages = match &layers["sip"] {
                serde_json::Value::Array(several) => several.iter().collect(),
                serde_json::Value::Null => Vec::new(),
                one => vec![one],
            };
            for message in messages {
                let (kind, identity) = describe(message);
                // The IWF's own connections leave from any port, so its Via tells its requests.
                let is_request = !kind.contains(' ');
                let is_ours =
                    message.to_string().contains(&format!("\"sip.Via.sent-by.port\":\"{iwf}\""));
                let sent = match (is_ours, source == iwf, destination == iwf) {
                    _ if kind.starts_with("100 ") => continue,
                    (true, ..) => is_request,
                    (_, true, _) => true,
                    (_, _, true) => false,
                    _ => continue,
                };
                seen[usize::from(sent)].insert((kind, identity));
            }
        }
        let [received, sent] = seen.map(|messages| {
            let mut counts = Counts::new();
            messages.into_iter().for_each(|(kind, _)| *counts.entry(kind).or_default() += 1);
            counts
        });
        Some((received, sent))
    }
}

/// A message's kind, and what tells it from others of its kind.
fn describe(message: &serde_json::Value) -> (String, String) {
    let text = message.to_string();
    assert!(
        !text.contains("_ws.expert") && !text.contains("_ws.malformed"),
        "malformed: {message:#}"
    );
    let field = |name: &str| {
        let (_, rest) = text.split_once(&format!("\"{name}\":\""))?;
        rest.split('"').next()
    };
    let method = field("sip.CSeq.method").unwrap();
    let kind = field("sip.Status-Code").map_or(method.into(), |code| format!("{code} {method}"));
    (kind, format!("{} {}", field("sip.Call-ID").unwrap(), field("sip.CSeq").unwrap()))
}

#[test]
#[ignore = "needs tshark"]
#[should_panic(expected = "malformed: ")]
fn a_message_with_broken_xml_is_noticed() {
    let (folder, socket) = (tempfile::tempdir().unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let own = socket.local_addr().unwrap();
    let capture = Capture::start(folder.path(), &[own.port()]);
    let message = "MESSAGE sip:a@b SIP/2.0\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n\
        Content-Type: application/vnd.3gpp.mcptt-info+xml\r\nContent-Length: 11\r\n\r\n<a></a></b>";
    socket.send_to(message.as_bytes(), own).unwrap();
    eventually(|| capture.dissect(own.port()));
}
