//! Requests and responses, and their form on the wire (RFC 3261 7).

use bytes::Bytes;
use bytestring::ByteString;
use rsip::Method;

use crate::headers::Headers;
use crate::status::reason_phrase;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    Request(Request),
    Response(Response),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub(crate) method: ByteString,
    pub uri: ByteString,
    pub headers: Headers,
    pub body: Bytes,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Response {
    pub status: u16,
    pub reason: ByteString,
    pub headers: Headers,
    pub body: Bytes,
}

const METHODS: [(Method, &str); 14] = [
    (Method::Invite, "INVITE"),
    (Method::Ack, "ACK"),
    (Method::Bye, "BYE"),
    (Method::Message, "MESSAGE"),
    (Method::Cancel, "CANCEL"),
    (Method::Info, "INFO"),
    (Method::Notify, "NOTIFY"),
    (Method::Options, "OPTIONS"),
    (Method::PRack, "PRACK"),
    (Method::Publish, "PUBLISH"),
    (Method::Refer, "REFER"),
    (Method::Register, "REGISTER"),
    (Method::Subscribe, "SUBSCRIBE"),
    (Method::Update, "UPDATE"),
];

impl Request {
    pub fn new(method: Method, uri: impl Into<ByteString>) -> Self {
        let name = METHODS.iter().find(|known| known.0 == method).map_or("", |known| known.1);
        Self {
            method: ByteString::from_static(name),
            uri: uri.into(),
            headers: Headers::default(),
            body: Bytes::new(),
        }
    }

    /// A request with an extension method.
    pub fn named(method: &'static str, uri: &str) -> Self {
        Self { method: ByteString::from_static(method), ..Self::new(Method::Message, uri) }
    }

    pub fn with_content(self, headers: Headers, body: Bytes) -> Self {
        Self { headers, body, ..self }
    }

    /// `None` for an extension method. Method names are case-sensitive (RFC 3261 7.1).
    pub fn method(&self) -> Option<Method> {
        METHODS.iter().find(|known| self.method == known.1).map(|known| known.0)
    }

    pub fn method_name(&self) -> &str {
        &self.method
    }

    pub fn is(&self, method: Method) -> bool {
        self.method() == Some(method)
    }

    pub fn to_bytes(&self) -> Bytes {
        write([&self.method, &self.uri, "SIP/2.0"], &self.headers, &self.body)
    }
}

impl Response {
    pub fn new(status: u16) -> Self {
        Self {
            status,
            reason: ByteString::from_static(reason_phrase(status).unwrap_or("Unknown")),
            headers: Headers::default(),
            body: Bytes::new(),
        }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<ByteString>) -> Self {
        self.headers.push(name, value);
        self
    }

    pub fn is_final(&self) -> bool {
        self.status >= 200
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    pub fn to_bytes(&self) -> Bytes {
        write(["SIP/2.0", &self.status.to_string(), &self.reason], &self.headers, &self.body)
    }
}

impl Message {
    pub fn headers(&self) -> &Headers {
        match self {
            Self::Request(request) => &request.headers,
            Self::Response(response) => &response.headers,
        }
    }

    pub fn body(&self) -> &Bytes {
        match self {
            Self::Request(request) => &request.body,
            Self::Response(response) => &response.body,
        }
    }

    pub fn to_bytes(&self) -> Bytes {
        match self {
            Self::Request(request) => request.to_bytes(),
            Self::Response(response) => response.to_bytes(),
        }
    }
}

/// Content-Length is always the body's own.
fn write([first, second, third]: [&str; 3], headers: &Headers, body: &[u8]) -> Bytes {
    let size: usize = headers.iter().map(|(name, value)| name.len() + value.len() + 4).sum();
    let mut out = Vec::with_capacity(second.len() + third.len() + size + body.len() + 48);
    write_line(&mut out, &[first, " ", second, " ", third]);
    for (name, value) in headers.iter() {
        if !name.eq_ignore_ascii_case("Content-Length") {
            write_line(&mut out, &[name, ": ", value]);
        }
    }
    write_line(&mut out, &["Content-Length: ", &body.len().to_string()]);
    write_line(&mut out, &[]);
    out.extend_from_slice(body);
    out.into()
}

/// Line breaks inside a piece become spaces, so that no text can start a header of its own.
fn write_line(out: &mut Vec<u8>, pieces: &[&str]) {
    let mut start = out.len();
    for piece in pieces {
        out.extend_from_slice(piece.as_bytes());
    }
    while let Some(at) = memchr::memchr2(b'\r', b'\n', &out[start..]) {
        start += at;
        out[start] = b' ';
    }
    out.extend_from_slice(b"\r\n");
}
