//! The MCPTT system, as far as the benchmarks need one beside SIPp.

use std::net::{SocketAddr, UdpSocket};

use anyhow::{Context, Result, ensure};

pub(crate) struct System {
    pub(crate) socket: UdpSocket,
    pub(crate) address: SocketAddr,
    serial: usize,
}

/// The two ports of one end of a leg.
#[derive(Clone, Copy)]
pub(crate) struct Ports {
    pub(crate) speech: SocketAddr,
    pub(crate) floor: SocketAddr,
}

fn info(user: usize, group: usize, more: &str) -> String {
    format!(
        "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>{more}\
         <mcptt-request-uri><mcpttURI>sip:g{group}@iwf.example</mcpttURI></mcptt-request-uri>\
         <mcptt-calling-user-id><mcpttURI>sip:u{user}@mcptt.example</mcpttURI></mcptt-calling-user-id>\
         <mcptt-client-id><mcpttString>client-{user}</mcpttString></mcptt-client-id>\
         </mcptt-Params></mcpttinfo>"
    )
}

fn line<'a>(message: &'a str, start: &str) -> Result<&'a str> {
    let found = message.lines().find_map(|line| line.strip_prefix(start));
    found.with_context(|| format!("no {start} in\n{message}"))
}

impl System {
    pub(crate) fn new() -> Result<Self> {
        let socket = crate::process::socket()?;
        Ok(Self { address: socket.local_addr()?, socket, serial: 0 })
    }

    fn request(&self, method: &str, to: &str, content_type: &str, body: &str) -> String {
        let Self { address, serial, .. } = self;
        format!(
            "{method} sip:controlling@iwf.example SIP/2.0\r\n\
             Via: SIP/2.0/UDP {address};branch=z9hG4bK-{method}{serial}\r\nMax-Forwards: 70\r\n\
             From: <sip:participating@mcptt.example>;tag={serial}\r\nTo: {to}\r\n\
             Call-ID: {serial}@mcptt.example\r\nCSeq: 1 {method}\r\n\
             Contact: <sip:participating@{address}>;+g.3gpp.mcptt\r\n\
             Accept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n\
             Accept-Contact: *;+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\";require;explicit\r\n\
             Supported: timer\r\nContent-Type: {content_type}\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
    }

    /// User 0 raises or cancels an alert in group 0.
    pub(crate) fn alert(&mut self, raise: bool) -> String {
        self.serial += 1;
        let body =
            info(0, 0, &format!("<alert-ind><mcpttBoolean>{raise}</mcpttBoolean></alert-ind>"));
        let kind = "application/vnd.3gpp.mcptt-info+xml";
        self.request("MESSAGE", "<sip:controlling@iwf.example>", kind, &body)
    }

    pub(crate) fn receive(&self) -> Result<String> {
        let mut buffer = [0; 8192];
        let length = self.socket.recv(&mut buffer).context("no SIP message came")?;
        Ok(String::from_utf8_lossy(&buffer[..length]).into_owned())
    }

    /// Whether no message waits to be read.
    pub(crate) fn is_quiet(&self) -> Result<bool> {
        self.socket.set_nonblocking(true)?;
        let is_quiet = self.socket.peek(&mut [0]).is_err();
        self.socket.set_nonblocking(false)?;
        Ok(is_quiet)
    }

    pub(crate) fn accept(&self, request: &str, iwf: SocketAddr) -> Result<()> {
        let mut response = String::from("SIP/2.0 200 OK\r\n");
        for name in ["Via: ", "From: ", "To: ", "Call-ID: ", "CSeq: "] {
            response.extend([name, line(request, name)?, "\r\n"]);
        }
        self.socket.send_to((response + "Content-Length: 0\r\n\r\n").as_bytes(), iwf)?;
        Ok(())
    }

    /// Joins a chat call with PCMU and floor control, and gives the IWF's ports.
    pub(crate) fn join(
        &mut self,
        iwf: SocketAddr,
        user: usize,
        group: usize,
        ours: Ports,
    ) -> Result<Ports> {
        self.serial += 1;
        let (host, speech, floor) = (ours.speech.ip(), ours.speech.port(), ours.floor.port());
        let body = format!(
            "--b\r\nContent-Type: application/sdp\r\n\r\nv=0\r\no=- 1 1 IN IP4 {host}\r\ns=-\r\n\
             c=IN IP4 {host}\r\nt=0 0\r\nm=audio {speech} RTP/AVP 0\r\ni=speech\r\n\
             m=application {floor} udp MCPTT\r\na=fmtp:MCPTT mc_priority=5\r\n\r\n\
             --b\r\nContent-Type: application/vnd.3gpp.mcptt-info+xml\r\n\r\n{}\r\n--b--\r\n",
            info(user, group, "<session-type>chat</session-type>")
        );
        let kind = "multipart/mixed;boundary=b";
        let invite = self.request("INVITE", "<sip:controlling@iwf.example>", kind, &body);
        self.socket.send_to(invite.as_bytes(), iwf)?;
        let ok = self.receive()?;
        ensure!(ok.starts_with("SIP/2.0 200"), "the call was not accepted:\n{ok}");
        let ack = self.request("ACK", line(&ok, "To: ")?, "application/sdp", "");
        self.socket.send_to(ack.as_bytes(), iwf)?;
        let port = |start| -> Result<_> {
            let port = line(&ok, start)?.split(' ').next().unwrap_or_default().parse()?;
            Ok(SocketAddr::new(iwf.ip(), port))
        };
        Ok(Ports { speech: port("m=audio ")?, floor: port("m=application ")? })
    }
}
