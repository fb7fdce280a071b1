//! One scenario, played by fresh processes on loopback ports of their own.

use std::net::{TcpListener, TcpStream, UdpSocket};
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicU16, Ordering};

use crate::capture::{Capture, Counts};
use crate::process::{Process, eventually};

pub(crate) struct Scenario {
    pub(crate) name: &'static str,
    /// How many requests outside a dialog the IWF sends.
    pub(crate) member_requests: usize,
    /// Whether the IWF sends a request in the caller's dialog.
    pub(crate) is_called_back: bool,
    /// Every message that the IWF receives, and every one that it sends, by kind.
    pub(crate) received: &'static [(&'static str, usize)],
    pub(crate) sent: &'static [(&'static str, usize)],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Transport {
    Udp,
    Tcp,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Path {
    pub(crate) caller: Transport,
    /// How the IWF reaches the members. TCP takes a file, as the built-in lab uses UDP.
    pub(crate) peer: Transport,
    pub(crate) proxied: bool,
}

/// Below the range that the system hands out and above the media ports of the labs, so that
/// nothing takes it before its process starts.
pub(crate) fn free_port() -> u16 {
    static TAKEN: AtomicU16 = AtomicU16::new(0);
    let base = 22_000 + (std::process::id() % 20) as u16 * 500;
    let mut ports = (0..500).map(|_| base + TAKEN.fetch_add(1, Ordering::Relaxed));
    let is_free = |port: &u16| {
        let address = ("127.0.0.1", *port);
        UdpSocket::bind(address).is_ok() && TcpListener::bind(address).is_ok()
    };
    ports.find(is_free).expect("no free port")
}

pub(crate) fn fixture(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/interop").join(name)
}

pub(crate) fn sipp(scenario: &str, transport: Transport, port: u16, calls: usize) -> Command {
    let mut command = Command::new("sipp");
    command.arg("-sf").arg(fixture(&format!("scenarios/{scenario}.xml")));
    command.args(["-t", if transport == Transport::Udp { "u1" } else { "t1" }]);
    command.args(["-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1", "-bind_local"]);
    command.args(["-p", &port.to_string(), "-m", &calls.to_string(), "-nostdin"]);
    command.args(["-timeout", "40", "-timeout_error"]);
    command
}

/// Reads the system's table of sockets: a probe would be traffic, or take the port itself.
pub(crate) fn await_listener(process: &Process, transport: Transport, port: u16) {
    let table = if transport == Transport::Udp { "/proc/net/udp" } else { "/proc/net/tcp" };
    let entry = format!(":{port:04X} 00000000:0000");
    let found = eventually(|| std::fs::read_to_string(table).ok()?.contains(&entry).then_some(()));
    assert!(found.is_some(), "nothing listens on {port}:\n{}", process.output());
}

pub(crate) fn start_iwf(
    folder: &std::path::Path,
    port: u16,
    peer: u16,
    transport: Transport,
) -> Process {
    let (sip, peer) = (format!("127.0.0.1:{port}"), format!("127.0.0.1:{peer}"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_shall"));
    command.args(["serve", "--sip", &sip, "--http", "127.0.0.1:0"]);
    if transport == Transport::Udp {
        command.args(["--peer", &peer]);
    } else {
        let lab = shall_server::LAB.replace("127.0.0.1:5070", &peer);
        let file = folder.join("iwf.toml");
        std::fs::write(&file, lab.replace("transport = \"udp\"", "transport = \"tcp\"")).unwrap();
        command.arg(file);
    }
    let mut iwf = Process::start(&mut command);
    iwf.line("listening");
    iwf
}

fn start_kamailio(folder: &std::path::Path, path: Path, [port, iwf, members]: [u16; 3]) -> Process {
    let uri = |port, transport: Transport| {
        format!("\"sip:127.0.0.1:{port};transport={transport:?}\"").to_lowercase()
    };
    let mut command = Command::new("kamailio");
    command.args(["-DD", "-E", "-f"]).arg(fixture("kamailio.cfg")).arg("-Y").arg(folder);
    command.args(["-l", &format!("udp:127.0.0.1:{port}"), "-l", &format!("tcp:127.0.0.1:{port}")]);
    command.args(["-A", &format!("IWF={}", uri(iwf, path.caller))]);
    command.args(["-A", &format!("MEMBERS={}", uri(members, path.peer))]);
    let kamailio = Process::start(&mut command);
    let listens = eventually(|| TcpStream::connect(("127.0.0.1", port)).ok());
    assert!(listens.is_some(), "Kamailio does not listen:\n{}", kamailio.output());
    kamailio
}

pub(crate) fn play(scenario: &Scenario, path: Path) {
    let folder = tempfile::tempdir().unwrap();
    let ports @ [iwf_port, proxy_port, members_port, caller_port] = [(); 4].map(|()| free_port());
    let capture = Capture::start(folder.path(), &ports);
    let (first_hop, peer_port) =
        if path.proxied { (proxy_port, proxy_port) } else { (iwf_port, members_port) };
    let iwf = start_iwf(folder.path(), iwf_port, peer_port, path.peer);
    let proxy = path
        .proxied
        .then(|| start_kamailio(folder.path(), path, [proxy_port, iwf_port, members_port]));

    // With no route set and no connection, the lab sends a dialog's requests to its peer too, so
    // one SIPp has to play the caller and the members.
    let is_alone = scenario.is_called_back && !path.proxied && path.caller == Transport::Udp;
    let mut caller =
        sipp(scenario.name, path.caller, if is_alone { members_port } else { caller_port }, 1);
    let cue = folder.path().join("cue");
    std::fs::write(&cue, if is_alone { "hang up" } else { "talk" }).unwrap();
    let members = if is_alone {
        caller.arg("-oocsf").arg(fixture("scenarios/members.xml"));
        None
    } else {
        let mut members = sipp("members", path.peer, members_port, scenario.member_requests);
        let members = Process::start(members.current_dir(&folder));
        await_listener(&members, path.peer, members_port);
        Some(members)
    };
    let mut caller =
        Process::start(caller.arg(format!("127.0.0.1:{first_hop}")).current_dir(&folder));

    let context = || {
        let proxy = proxy.as_ref().map(Process::output).unwrap_or_default();
        format!("{} on {path:?}\n{}{proxy}", scenario.name, iwf.output())
    };
    if let Some(mut members) = members {
        assert_eq!(
            members.status(),
            Some(0),
            "{}{}{}",
            context(),
            members.output(),
            caller.output()
        );
        // A caller who hung up sooner would end the call, and the invitations with it.
        std::fs::write(&cue, "hang up").unwrap();
    }
    assert_eq!(caller.status(), Some(0), "{}{}", context(), caller.output());

    judge(&capture, &iwf, iwf_port, [scenario.received, scenario.sent], context);
}

/// Nothing is malformed, the IWF has received and sent just these messages, and its log is clean.
pub(crate) fn judge(
    capture: &Capture,
    iwf: &Process,
    iwf_port: u16,
    [received, sent]: [&[(&str, usize)]; 2],
    context: impl Fn() -> String,
) {
    let counts = |list: &[(&str, usize)]| -> Counts {
        list.iter().map(|&(kind, count)| (kind.to_owned(), count)).collect()
    };
    let expected = Some((counts(received), counts(sent)));
    // The last response may still be on its way through the proxy.
    let mut seen = None;
    eventually(|| {
        seen = capture.dissect(iwf_port);
        (seen == expected).then_some(())
    });
    assert_eq!(seen, expected, "{}", context());
    let log = iwf.output();
    // A scenario with no gateway cannot reach the affiliated radio, and the log rightly says so.
    let has_gateway = log.contains("a gateway joined");
    let misses_the_radio = |line: &str| {
        (line.contains("got 480") || line.contains("no gateway serves"))
            && line.contains("sip:radio1@")
    };
    let mut lines = log.lines().filter(|line| has_gateway || !misses_the_radio(line));
    assert!(lines.all(|line| !line.contains("WARN") && !line.contains("ERROR")), "{}", context());
}
