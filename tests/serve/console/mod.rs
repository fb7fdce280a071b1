//! The console, metrics, health and the JSON log, over HTTP.

mod browser;
mod chromium;
mod metrics;
mod resources;

use std::io::Read;

use serde_json::Value;

use crate::gateway::{Api, Headers};
use crate::iwf::{Iwf, lab_with, shall};
use crate::link::Link;

const TOKEN: &str = "correct-horse-battery-staple";

struct Node {
    iwf: Iwf,
    api: Api,
    /// Where the node's own requests go.
    peer: Link,
}

struct Download {
    status: u16,
    /// In lower case.
    head: String,
    body: Vec<u8>,
}

impl Node {
    /// The lab with these lines under `[http]`.
    fn start(http: &str) -> Self {
        let (file, mut peer) =
            (lab_with(&[("[http]", &format!("[http]\n{http}"))]), Link::udp("127.0.0.1"));
        let flags =
            ["--sip", "127.0.0.1:0", "--http", "127.0.0.1:0", "--peer", &peer.local().to_string()];
        let mut iwf = Iwf::start(shall().arg("serve").arg(file.path()).args(flags));
        peer.aim(iwf.address);
        Self { api: Api::of(&mut iwf.process), iwf, peer }
    }

    fn fetch(&self, path: &str, headers: Headers) -> Download {
        fetch(self.api, path, headers)
    }

    fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.text(path)).unwrap()
    }

    fn text(&self, path: &str) -> String {
        let download = self.fetch(path, &[("Authorization", &format!("Bearer {TOKEN}"))]);
        assert_eq!(download.status, 200, "{path}");
        String::from_utf8_lossy(&download.body).into()
    }

    /// An alert to `fire`, with its text edited, which must get this status.
    fn alert(&self, user: &str, edit: impl Fn(String) -> String, status: u16) {
        let mut link = self.iwf.link("UDP");
        let request = edit(link.alert(user));
        let (head, body) = request.split_once("\r\n\r\n").unwrap();
        let head = &head[..head.find("Content-Length").unwrap()];
        link.send(format!("{head}Content-Length: {}\r\n\r\n{body}", body.len()));
        assert!(link.receive().starts_with(&format!("SIP/2.0 {status} ")));
    }
}

fn fetch(api: Api, path: &str, headers: Headers) -> Download {
    let mut bytes = Vec::new();
    // A refusal may be followed by a reset.
    let _ = api.begin(&format!("GET {path}"), headers, "").read_to_end(&mut bytes);
    let end = bytes.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
    let head = String::from_utf8_lossy(&bytes[..end]).to_lowercase();
    Download { status: head[9..12].parse().unwrap(), head, body: bytes[end + 4..].into() }
}

impl Link {
    /// A call to one of the lab's groups, which must get this status.
    fn call(&mut self, user: &str, group: &str, media: &Self, status: u16) {
        let kind = if group == "fire" { "prearranged" } else { "chat" };
        let headers = format!(
            "Contact: <sip:{}>\r\n\
             Accept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n\
             Accept-Contact: *;+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\";require;explicit\r\n\
             Content-Type: multipart/mixed;boundary=part\r\n",
            self.local(),
        );
        let port = media.local().port();
        let body = format!(
            "--part\r\nContent-Type: application/sdp\r\n\r\n\
             v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n\
             m=audio {port} RTP/AVP 96\r\na=rtpmap:96 AMR-WB/16000\r\nm=application {port} udp MCPTT\r\n\
             \r\n--part\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n\
             <mcpttinfo><mcptt-Params><session-type>{kind}</session-type>\
             <mcptt-request-uri>sip:{group}@iwf.example</mcptt-request-uri>\
             <mcptt-calling-user-id>sip:{user}@mcptt.example</mcptt-calling-user-id>\
             </mcptt-Params></mcpttinfo>\r\n--part--\r\n"
        );
        let call_id = format!("{group}-{user}");
        self.send(self.request("INVITE", &call_id, &headers, &body));
        let mut response = self.receive();
        while response.starts_with("SIP/2.0 1") {
            response = self.receive();
        }
        assert!(response.starts_with(&format!("SIP/2.0 {status} ")), "{response}");
        let to = format!("To: {}", crate::link::header(&response, "To"));
        self.send(
            self.request("ACK", &call_id, "", "").replace("To: <sip:controlling@iwf.example>", &to),
        );
    }
}
