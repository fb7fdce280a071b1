//! An MCPTT system with many requests under way at once, on one UDP socket.

use std::collections::{HashMap, VecDeque};
use std::net::UdpSocket;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::iwf::{Iwf, lab_with, shall};
use crate::link::header;

const ICSI: &str = "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\"";
const T1: Duration = Duration::from_millis(500);
/// After this many repeats, a request counts as answered with 408 (RFC 3261 17.1.1.2).
const REPEATS: u32 = 6;

/// The lab with the chat groups "g0", "g1" and so on. In each, unit1 and unit2 are affiliated, and
/// unit3 is only a member.
pub(super) fn lab_with_groups(count: usize) -> tempfile::NamedTempFile {
    let [one, two, three] = [1, 2, 3].map(|n| format!("\"sip:unit{n}@mcptt.example\""));
    let group = |n| {
        format!(
            "[[group]]\nid = \"sip:g{n}@iwf.example\"\nkind = \"chat\"\n\
             members = [{one}, {two}, {three}]\naffiliated = [{one}, {two}]\n"
        )
    };
    lab_with(&[("[[group]]", &((0..count).map(group).collect::<String>() + "[[group]]"))])
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ask {
    /// unit1 calls, and hangs up once it is answered.
    Call,
    EmergencyCall,
    EndEmergency,
    /// unit2 raises or cancels its alert.
    Alert(bool),
    /// unit3 affiliates or de-affiliates.
    Affiliation(bool),
    /// A call that claims the priority of an emergency, with no codec of ours: 488 if the group is
    /// in an emergency, and 403 if not.
    ProbeEmergency,
    HangUp,
}

#[derive(Debug)]
pub(super) struct Answer {
    pub(super) ask: Ask,
    /// What began the call that a `HangUp` ends.
    pub(super) origin: Ask,
    pub(super) group: usize,
    pub(super) status: u16,
    pub(super) has_retry_after: bool,
    pub(super) took: Duration,
}

struct Asked {
    ask: Ask,
    origin: Ask,
    group: usize,
    text: String,
    at: Instant,
}

pub(super) struct System {
    socket: UdpSocket,
    serial: u64,
    /// By branch.
    asked: HashMap<u64, Asked>,
    /// For each count of repeats so far, when which request is due again.
    due: [VecDeque<(Instant, u64)>; REPEATS as usize + 1],
    buffer: Vec<u8>,
}

impl System {
    pub(super) fn new() -> Self {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
        let _ = socket2::SockRef::from(&socket).set_recv_buffer_size(4 << 20);
        let (asked, buffer) = (HashMap::new(), vec![0; 65_535]);
        Self { socket, serial: 0, asked, due: Default::default(), buffer }
    }

    /// Starts a server whose peer this is.
    pub(super) fn serve(&mut self, config: &Path, data: &Path) -> Iwf {
        let (own, mut command) = (self.socket.local_addr().unwrap().to_string(), shall());
        command.arg("serve").arg(config).arg("--data").arg(data);
        let any = "127.0.0.1:0";
        let iwf = Iwf::start(command.args(["--sip", any, "--http", any, "--peer", &own]));
        self.socket.connect(iwf.address).unwrap();
        iwf
    }

    pub(super) fn under_way(&self) -> usize {
        self.asked.len()
    }

    pub(super) fn ask(&mut self, ask: Ask, group: usize) {
        let emergency = "Resource-Priority: mcpttp.15\r\n";
        let flags = |emergency, alert| {
            format!("<emergency-ind>{emergency}</emergency-ind><alert-ind>{alert}</alert-ind>")
        };
        let offer = |codec| {
            format!(
                "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\no=- 1 1 IN IP4 127.0.0.1\r\n\
                 s=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 9 RTP/AVP 97\r\n\
                 a=rtpmap:97 {codec}/16000\r\n\r\n"
            )
        };
        let (none, expiry) = (String::new, |joins| if joins { u32::MAX } else { 0 });
        let (method, user, headers, elements, part) = match ask {
            Ask::Call => ("INVITE", 1, none(), none(), offer("AMR-WB")),
            Ask::EmergencyCall => {
                ("INVITE", 1, emergency.into(), flags(true, false), offer("AMR-WB"))
            }
            Ask::ProbeEmergency => ("INVITE", 1, emergency.into(), none(), offer("unknown")),
            Ask::EndEmergency => ("MESSAGE", 1, none(), flags(false, false), none()),
            Ask::Alert(on) => {
                ("MESSAGE", 2, none(), format!("<alert-ind>{on}</alert-ind>"), none())
            }
            Ask::Affiliation(joins) => {
                let headers = format!("Event: presence\r\nExpires: {}\r\n", expiry(joins));
                let part = format!(
                    "--b\r\nContent-Type: application/pidf+xml\r\n\r\n\
                     <presence entity=\"sip:g{group}@iwf.example\">\
                     <tuple id=\"sip:unit3@mcptt.example\"><status><affiliation client=\"c\"/>\
                     </status></tuple></presence>\r\n"
                );
                ("PUBLISH", 3, headers, none(), part)
            }
            Ask::HangUp => unreachable!("it follows from an answer"),
        };
        let body = format!(
            "{part}--b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n\
             <mcpttinfo><mcptt-Params><mcptt-request-uri>sip:g{group}@iwf.example</mcptt-request-uri>\
             <mcptt-calling-user-id>sip:unit{user}@mcptt.example</mcptt-calling-user-id>{elements}\
             </mcptt-Params></mcpttinfo>\r\n--b--\r\n"
        );
        let (own, serial) = (self.socket.local_addr().unwrap(), self.serial + 1);
        let rest = format!(
            "From: <sip:participating@mcptt.example>;tag=1\r\nTo: <sip:controlling@iwf.example>\r\n\
             Call-ID: {serial}\r\nCSeq: 1 {method}\r\nContact: <sip:{own}>\r\n{headers}\
             Accept-Contact: *;+g.3gpp.mcptt;{ICSI};require;explicit\r\nSupported: timer\r\n\
             P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt\r\n\
             Content-Type: multipart/mixed;boundary=b\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        self.begin(method, &rest, ask, ask, group);
    }

    fn begin(&mut self, method: &str, rest: &str, ask: Ask, origin: Ask, group: usize) {
        self.serial += 1;
        let (text, at) = (self.request(method, self.serial, rest), Instant::now());
        self.send(&text);
        self.due[0].push_back((at + T1, self.serial));
        self.asked.insert(self.serial, Asked { ask, origin, group, text, at });
    }

    fn request(&self, method: &str, branch: u64, rest: &str) -> String {
        format!(
            "{method} sip:controlling@iwf.example SIP/2.0\r\n\
             Via: SIP/2.0/UDP 127.0.0.1;rport;branch=z9hG4bK{branch}\r\nMax-Forwards: 70\r\n{rest}"
        )
    }

    /// A server that has been killed makes this fail.
    fn send(&self, text: &str) {
        let _ = self.socket.send(text.as_bytes());
    }

    /// The next final response. `None` after a millisecond in which nothing came.
    pub(super) fn poll(&mut self) -> Option<Answer> {
        if let Some(branch) = self.repeat() {
            return self.conclude(branch, 408, "");
        }
        loop {
            let length = match self.socket.recv(&mut self.buffer) {
                Err(error) if error.kind() == std::io::ErrorKind::ConnectionRefused => continue,
                outcome => outcome.ok()?,
            };
            let message = std::str::from_utf8(&self.buffer[..length]).unwrap().to_owned();
            if let Some(answer) = self.receive(&message) {
                return Some(answer);
            }
        }
    }

    /// Gives a request that has been repeated for the last time.
    fn repeat(&mut self) -> Option<u64> {
        let now = Instant::now();
        for count in 0..self.due.len() {
            while let Some((_, branch)) = self.due[count].pop_front_if(|due| due.0 <= now) {
                let Some(asked) = self.asked.get(&branch) else { continue };
                if count == REPEATS as usize {
                    return Some(branch);
                }
                self.send(&asked.text);
                self.due[count + 1].push_back((now + T1 * (2 << count.min(3)), branch));
            }
        }
        None
    }

    fn receive(&mut self, message: &str) -> Option<Answer> {
        let [via, from, to, call_id, cseq] =
            ["Via", "From", "To", "Call-ID", "CSeq"].map(|name| header(message, name));
        let rest = |to: &str, cseq: &str| {
            format!(
                "From: {from}\r\nTo: {to}\r\nCall-ID: {call_id}\r\nCSeq: {cseq}\r\n\
                 Content-Length: 0\r\n\r\n"
            )
        };
        let Some(status) = message.strip_prefix("SIP/2.0 ") else {
            let status = if cseq.ends_with("INVITE") { 480 } else { 200 };
            let to = if to.contains("tag=") { to.to_owned() } else { format!("{to};tag=2") };
            if !cseq.ends_with("ACK") {
                self.send(&format!("SIP/2.0 {status} Status\r\nVia: {via}\r\n{}", rest(&to, cseq)));
            }
            return None;
        };
        let status: u16 = status[..3].parse().ok().filter(|status| *status >= 200)?;
        let branch = via.split_once("z9hG4bK")?.1.split(';').next()?.parse().ok()?;
        if cseq.ends_with("INVITE") {
            self.send(&self.request("ACK", branch, &rest(to, "1 ACK")));
        }
        let answer = self.conclude(branch, status, message)?;
        if cseq.ends_with("INVITE") && status == 200 {
            self.begin("BYE", &rest(to, "2 BYE"), Ask::HangUp, answer.ask, answer.group);
        }
        Some(answer)
    }

    fn conclude(&mut self, branch: u64, status: u16, message: &str) -> Option<Answer> {
        let Asked { ask, origin, group, at, .. } = self.asked.remove(&branch)?;
        let has_retry_after = message.contains("\r\nRetry-After: ");
        Some(Answer { ask, origin, group, status, has_retry_after, took: at.elapsed() })
    }

    /// Every answer that is still to come.
    pub(super) fn finish(&mut self) -> Vec<Answer> {
        let mut answers = Vec::new();
        while self.under_way() > 0 {
            answers.extend(self.poll());
        }
        answers
    }

    pub(super) fn give_up(&mut self) {
        self.asked.clear();
    }
}
