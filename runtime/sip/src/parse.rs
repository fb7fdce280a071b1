//! Bytes into a [`Message`], without copying them (RFC 3261 7, 18.3).

use bytes::Bytes;
use bytestring::ByteString;

use crate::headers::Headers;
use crate::message::{Message, Request, Response};
use crate::syntax;
use crate::uri::Uri;

/// The largest message, in bytes, on any transport.
pub const MAX_MESSAGE: usize = 65_535;
/// The most header lines in one message.
pub const MAX_HEADERS: usize = 128;

/// What is wrong with a message. The texts never quote the message.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("malformed start line")]
    StartLine,
    #[error("malformed Request-URI")]
    RequestUri,
    #[error("the SIP version is not 2.0")]
    Version,
    #[error("a header line has no name or no colon")]
    HeaderLine,
    #[error("no empty line ends the headers")]
    Unterminated,
    #[error("more than {MAX_HEADERS} header lines")]
    TooManyHeaders,
    #[error("larger than {MAX_MESSAGE} bytes")]
    TooLarge,
    #[error("missing {0} header")]
    Missing(&'static str),
    #[error("malformed {0} header")]
    Invalid(&'static str),
    #[error("more than one {0} header")]
    Repeated(&'static str),
    #[error("the method in CSeq is not the request's")]
    CSeqMethod,
    #[error("the body is shorter than Content-Length")]
    Truncated,
}

impl ParseError {
    pub(crate) fn status(self) -> u16 {
        match self {
            Self::Version => 505,
            Self::TooLarge => 513,
            _ => 400,
        }
    }
}

/// A message that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{error}")]
pub struct Malformed {
    pub error: ParseError,
    /// What could be read of a request, to answer it with.
    pub(crate) request: Option<Box<Request>>,
}

impl Message {
    /// Reads one message. Bytes after the body are ignored (RFC 3261 18.3). Bare LF line ends
    /// are accepted, and bytes in a header that are not UTF-8 become U+FFFD.
    pub fn parse(bytes: Bytes) -> Result<Self, Malformed> {
        let bytes = bytes.slice(bytes.len() - bytes.trim_ascii_start().len()..);
        let mut fault = (bytes.len() > MAX_MESSAGE).then_some(ParseError::TooLarge);
        let end = head_end(&bytes, 0).unwrap_or_else(|| {
            fault.get_or_insert(ParseError::Unterminated);
            bytes.len()
        });
        let head = ByteString::from_utf8(bytes.slice(..end))
            .unwrap_or_else(|_| String::from_utf8_lossy(&bytes[..end]).into_owned().into());
        let mut lines = head.lines();
        let start = lines.next().unwrap_or_default();
        let headers = read_headers(&head, lines, &mut fault);
        let body = read_body(&headers, bytes.slice(end..)).unwrap_or_else(|error| {
            fault.get_or_insert(error);
            Bytes::new()
        });

        if start.get(..4).is_some_and(|name| name.eq_ignore_ascii_case("SIP/")) {
            let checked = fault.map_or_else(|| check_headers(&headers), Err);
            let (status, reason) = checked
                .and_then(|()| status_line(start).ok_or(ParseError::StartLine))
                .map_err(|error| Malformed { error, request: None })?;
            return Ok(Self::Response(Response { status, reason: reason.into(), headers, body }));
        }
        let mut words = start.split_ascii_whitespace().map(|word| head.slice_ref(word));
        let (method, uri) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let request = Request { method, uri, headers, body };
        let version = words.next().filter(|_| words.next().is_none()).unwrap_or_default();
        match fault.map_or_else(|| check_request(&request, &version), Err) {
            Ok(()) => Ok(Self::Request(request)),
            Err(error) => Err(Malformed { error, request: Some(Box::new(request)) }),
        }
    }
}

/// Where the body starts, looking from `from` on.
pub(crate) fn head_end(bytes: &[u8], from: usize) -> Option<usize> {
    memchr::memchr_iter(b'\n', &bytes[from..]).find_map(|at| match &bytes[from + at + 1..] {
        [b'\r', b'\n', ..] => Some(from + at + 3),
        [b'\n', ..] => Some(from + at + 2),
        _ => None,
    })
}

fn read_headers<'a>(
    head: &ByteString,
    lines: impl Iterator<Item = &'a str>,
    fault: &mut Option<ParseError>,
) -> Headers {
    let mut headers = Headers::default();
    let mut lines = lines.filter(|line| !line.is_empty()).peekable();
    let mut count = 0;
    while let Some(line) = lines.next() {
        let field = line.split_once(':').map(|(name, value)| (name.trim_ascii(), value));
        let Some((name, value)) = field.filter(|(name, _)| syntax::is_token(name)) else {
            fault.get_or_insert(ParseError::HeaderLine);
            continue;
        };
        let mut folded = String::new();
        while let Some(more) = lines.next_if(|line| line.starts_with([' ', '\t'])) {
            folded.extend([" ", more.trim_ascii()]);
        }
        let value = match value.trim_ascii() {
            value if folded.is_empty() => head.slice_ref(value),
            value => format!("{value}{folded}").trim_ascii().into(),
        };
        count += 1;
        if count > MAX_HEADERS {
            // Reading goes on: the headers that a 400 needs may come last.
            fault.get_or_insert(ParseError::TooManyHeaders);
        }
        headers.push_named(head.slice_ref(name), value);
    }
    headers
}

fn read_body(headers: &Headers, rest: Bytes) -> Result<Bytes, ParseError> {
    let mut lengths = headers.lines("Content-Length").map(syntax::number);
    let Some(length) = lengths.next() else { return Ok(rest) };
    if lengths.any(|other| other != length) {
        return Err(ParseError::Repeated("Content-Length"));
    }
    match length.ok_or(ParseError::Invalid("Content-Length"))? as usize {
        length if length <= rest.len() => Ok(rest.slice(..length)),
        length if length > MAX_MESSAGE => Err(ParseError::TooLarge),
        _ => Err(ParseError::Truncated),
    }
}

fn status_line(line: &str) -> Option<(u16, &str)> {
    let (version, rest) = line.split_once(' ')?;
    let (code, reason) = rest.split_once(' ').unwrap_or((rest, ""));
    let status = code.parse().ok().filter(|status| (100..700).contains(status))?;
    (version.eq_ignore_ascii_case("SIP/2.0") && code.len() == 3).then_some((status, reason))
}

fn check_request(request: &Request, version: &str) -> Result<(), ParseError> {
    let version = version.to_ascii_uppercase();
    if !syntax::is_token(&request.method) || !version.starts_with("SIP/") {
        return Err(ParseError::StartLine);
    }
    if version != "SIP/2.0" {
        return Err(ParseError::Version);
    }
    Uri::parse(&request.uri).ok_or(ParseError::RequestUri)?;
    check_headers(&request.headers)?;
    match request.headers.cseq() {
        Some((_, method)) if request.method == method => Ok(()),
        _ => Err(ParseError::CSeqMethod),
    }
}

/// The headers that identify a transaction and a dialog (RFC 3261 8.1.1), and numeric ones.
fn check_headers(headers: &Headers) -> Result<(), ParseError> {
    let require = |valid: bool, name| valid.then_some(()).ok_or(ParseError::Invalid(name));
    headers.get("Via").ok_or(ParseError::Missing("Via"))?;
    require(headers.top_via().is_some(), "Via")?;
    for name in ["From", "To", "Call-ID", "CSeq"] {
        match headers.lines(name).count() {
            0 => return Err(ParseError::Missing(name)),
            1 => {}
            _ => return Err(ParseError::Repeated(name)),
        }
    }
    require(headers.address("From").is_some(), "From")?;
    require(headers.address("To").is_some(), "To")?;
    require(!headers.call_id().is_empty(), "Call-ID")?;
    require(headers.cseq().is_some(), "CSeq")?;
    for name in ["Max-Forwards", "Session-Expires", "Min-SE"] {
        require(headers.get(name).is_none() || headers.number(name).is_some(), name)?;
    }
    Ok(())
}
