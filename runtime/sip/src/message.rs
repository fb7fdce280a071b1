//! Requests and responses, and their form on the wire (RFC 3261 7).

use bytes::Bytes;
use bytestring::ByteString;
use rsip::Method;

use crate::headers::Headers;
use crate::status::reason_phrase;
use crate::syntax;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    Request(Request),
    Response(Response),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub(crate) method: ByteString,
    /// `None` for an extension method.
    known: Option<Method>,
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
            known: Some(method),
            uri: uri.into(),
            headers: Headers::default(),
            body: Bytes::new(),
        }
    }

    /// A request with an extension method.
    pub fn named(method: &'static str, uri: &str) -> Self {
        Self::read(method, uri.into(), Headers::default(), Bytes::new())
    }

    /// Method names are case-sensitive (RFC 3261 7.1).
    pub(crate) fn read(method: &str, uri: ByteString, headers: Headers, body: Bytes) -> Self {
        let known = METHODS.iter().find(|known| known.1 == method);
        let method = known.map_or_else(|| method.into(), |known| ByteString::from_static(known.1));
        Self { method, known: known.map(|known| known.0), uri, headers, body }
    }

    /// The same method and body, with another target and other headers.
    pub(crate) fn readdressed(&self, uri: ByteString, headers: Headers) -> Self {
        Self {
            method: self.method.clone(),
            known: self.known,
            uri,
            headers,
            body: self.body.clone(),
        }
    }

    pub fn with_content(self, headers: Headers, body: Bytes) -> Self {
        Self { headers, body, ..self }
    }

    /// `None` for an extension method.
    pub fn method(&self) -> Option<Method> {
        self.known
    }

    pub fn method_name(&self) -> &str {
        &self.method
    }

    pub fn is(&self, method: Method) -> bool {
        self.method() == Some(method)
    }

    pub fn to_bytes(&self) -> Bytes {
        self.begin(0).finish()
    }

    /// `more` is the room for the lines that go before its own.
    pub(crate) fn begin(&self, more: usize) -> Writer<'_> {
        Writer::new([&self.method, &self.uri, "SIP/2.0"], &self.headers, &self.body, more)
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

    pub fn with(mut self, name: &str, value: impl AsRef<str>) -> Self {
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
        self.begin(0).finish()
    }

    /// `more` is the room for the lines that go before its own.
    pub(crate) fn begin(&self, more: usize) -> Writer<'_> {
        let mut digits = itoa::Buffer::new();
        let start = ["SIP/2.0", digits.format(self.status), &self.reason];
        Writer::new(start, &self.headers, &self.body, more)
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

/// A message whose start line has been written. Lines may be put before its own.
pub(crate) struct Writer<'a> {
    out: Vec<u8>,
    headers: &'a Headers,
    body: &'a [u8],
}

impl<'a> Writer<'a> {
    fn new(start: [&str; 3], headers: &'a Headers, body: &'a [u8], more: usize) -> Self {
        let [first, second, third] = start;
        let size = second.len() + third.len() + more + headers.size() + body.len() + 48;
        let mut writer = Self { out: Vec::with_capacity(size), headers, body };
        writer.line(&[first, " ", second, " ", third]);
        writer
    }

    /// Line breaks inside a piece become spaces, so that no text can start a header of its own.
    pub(crate) fn line(&mut self, pieces: &[&str]) {
        let mut start = self.out.len();
        for piece in pieces {
            self.out.extend_from_slice(piece.as_bytes());
        }
        while let Some(at) = memchr::memchr2(b'\r', b'\n', &self.out[start..]) {
            start += at;
            self.out[start] = b' ';
        }
        self.out.extend_from_slice(b"\r\n");
    }

    /// Content-Length is always the body's own.
    pub(crate) fn finish(mut self) -> Bytes {
        for (name, value) in self.headers.iter() {
            if !syntax::same(name, "Content-Length") {
                self.line(&[name, ": ", value]);
            }
        }
        self.line(&["Content-Length: ", itoa::Buffer::new().format(self.body.len())]);
        self.out.extend_from_slice(b"\r\n");
        self.out.extend_from_slice(self.body);
        self.out.into()
    }
}
