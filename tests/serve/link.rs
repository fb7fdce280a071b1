//! The MCPTT system's end of a socket. It writes text, and reads with rsip.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream, UdpSocket};

use rsip::SipMessage;

use crate::process::PATIENCE;

pub(crate) enum Link {
    Udp(UdpSocket),
    Tcp(BufReader<TcpStream>),
}

impl Link {
    pub(crate) fn udp(ip: &str) -> Self {
        let socket = UdpSocket::bind((ip, 0)).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        Self::Udp(socket)
    }

    pub(crate) fn tcp(stream: TcpStream) -> Self {
        stream.set_nonblocking(false).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_write_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        Self::Tcp(BufReader::new(stream))
    }

    pub(crate) fn aim(&mut self, remote: SocketAddr) {
        let Self::Udp(socket) = self else { panic!("a connection has its aim") };
        socket.connect(remote).unwrap();
    }

    pub(crate) fn local(&self) -> SocketAddr {
        match self {
            Self::Udp(socket) => socket.local_addr().unwrap(),
            Self::Tcp(stream) => stream.get_ref().local_addr().unwrap(),
        }
    }

    /// A request to the controlling role. `more` is whole header lines.
    pub(crate) fn request(&self, method: &str, call_id: &str, more: &str, body: &str) -> String {
        let transport = if matches!(self, Self::Udp(_)) { "UDP" } else { "TCP" };
        format!(
            "{method} sip:controlling@iwf.example SIP/2.0\r\n\
             Via: SIP/2.0/{transport} {};branch=z9hG4bK-{call_id};rport\r\n\
             From: <sip:participating@mcptt.example>;tag=1\r\n\
             To: <sip:controlling@iwf.example>\r\n\
             Call-ID: {call_id}\r\nCSeq: 1 {method}\r\nMax-Forwards: 70\r\n\
             {more}Content-Length: {}\r\n\r\n{body}",
            self.local(),
            body.len(),
        )
    }

    pub(crate) fn options(&self, call_id: &str) -> String {
        self.request("OPTIONS", call_id, "", "")
    }

    /// An alert to the group `fire`, with the Call-ID `alert-{user}`.
    pub(crate) fn alert(&self, user: &str) -> String {
        let headers = "Accept-Contact: *;+g.3gpp.icsi-ref=\
            \"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\";require;explicit\r\n\
            Content-Type: application/vnd.3gpp.mcptt-info+xml\r\n";
        let body = format!(
            "<mcpttinfo><mcptt-Params><mcptt-request-uri>sip:fire@iwf.example</mcptt-request-uri>\
             <mcptt-calling-user-id>sip:{user}@mcptt.example</mcptt-calling-user-id>\
             <alert-ind>true</alert-ind></mcptt-Params></mcpttinfo>"
        );
        self.request("MESSAGE", &format!("alert-{user}"), headers, &body)
    }

    pub(crate) fn send(&mut self, bytes: impl AsRef<[u8]>) {
        match self {
            Self::Udp(socket) => drop(socket.send(bytes.as_ref()).unwrap()),
            Self::Tcp(stream) => stream.get_mut().write_all(bytes.as_ref()).unwrap(),
        }
    }

    pub(crate) fn receive(&mut self) -> String {
        let bytes = match self {
            Self::Udp(socket) => {
                let mut buffer = vec![0; 65_535];
                let length = socket.recv(&mut buffer).unwrap();
                buffer[..length].to_vec()
            }
            Self::Tcp(stream) => {
                let mut head = String::new();
                while !head.ends_with("\r\n\r\n") {
                    assert_ne!(stream.read_line(&mut head).unwrap(), 0, "closed after {head:?}");
                }
                let mut body = vec![0; header(&head, "Content-Length").parse().unwrap()];
                stream.read_exact(&mut body).unwrap();
                [head.into_bytes(), body].concat()
            }
        };
        SipMessage::try_from(&bytes[..]).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    /// The next message, which must be this response.
    #[track_caller]
    pub(crate) fn expect(&mut self, status: u16, call_id: &str) -> String {
        let response = self.receive();
        assert!(response.starts_with(&format!("SIP/2.0 {status} ")), "{response}");
        assert_eq!(header(&response, "Call-ID"), call_id);
        response
    }

    /// Answers the next request with 200.
    pub(crate) fn accept(&mut self) -> String {
        self.respond(200)
    }

    pub(crate) fn respond(&mut self, status: u16) -> String {
        let request = self.receive();
        let [via, from, to, call_id, cseq] =
            ["Via", "From", "To", "Call-ID", "CSeq"].map(|name| header(&request, name));
        self.send(format!(
            "SIP/2.0 {status} Status\r\nVia: {via}\r\nFrom: {from}\r\nTo: {to};tag=2\r\n\
             Call-ID: {call_id}\r\nCSeq: {cseq}\r\nContent-Length: 0\r\n\r\n"
        ));
        request
    }

    pub(crate) fn stream(&mut self) -> &mut BufReader<TcpStream> {
        let Self::Tcp(stream) = self else { panic!("no connection") };
        stream
    }

    pub(crate) fn half_close(&mut self) {
        self.stream().get_ref().shutdown(Shutdown::Write).unwrap();
    }

    /// Whether the IWF closes the connection with nothing more to say.
    pub(crate) fn closes(&mut self) -> bool {
        match self.stream().read(&mut [0]) {
            Ok(length) => length == 0,
            Err(error) => error.kind() == ErrorKind::ConnectionReset,
        }
    }
}

pub(crate) fn header<'a>(message: &'a str, name: &str) -> &'a str {
    let value = message.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
    value.unwrap_or_else(|| panic!("no {name} in {message}"))
}
