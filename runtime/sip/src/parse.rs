//! Bytes into a [`Message`] (RFC 3261 7, 18.3).

use bytes::{Buf, Bytes};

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
    pub fn parse(mut bytes: Bytes) -> Result<Self, Malformed> {
        bytes.advance(bytes.len() - bytes.trim_ascii_start().len());
        let mut fault = (bytes.len() > MAX_MESSAGE).then_some(ParseError::TooLarge);
        let end = head_end(&bytes, 0).unwrap_or_else(|| {
            fault.get_or_insert(ParseError::Unterminated);
            bytes.len()
        });
        let head = str::from_utf8(&bytes[..end])
            .map_or_else(|_| String::from_utf8_lossy(&bytes[..end]), Into::into);
        let mut lines = lines(&head);
        let start = lines.next().unwrap_or_default();
        let headers = read_headers(&head, lines, &mut fault);
        let body = read_body(&headers, &bytes, end).unwrap_or_else(|error| {
            fault.get_or_insert(error);
            Bytes::new()
        });

        if names_sip(start) {
            let checked = fault.map_or_else(|| check_headers(&headers), Err);
            let (status, reason) = checked
                .and_then(|()| status_line(start).ok_or(ParseError::StartLine))
                .map_err(|error| Malformed { error, request: None })?;
            return Ok(Self::Response(Response { status, reason: reason.into(), headers, body }));
        }
        let mut words = start.split_ascii_whitespace();
        let (method, uri) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        let request = Request::read(method, uri.into(), headers, body);
        let version = words.next().filter(|_| words.next().is_none()).unwrap_or_default();
        match fault.map_or_else(|| check_request(&request, version), Err) {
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

/// As `str::lines`, which is slow to find their ends.
fn lines(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let Some(end) = memchr::memchr(b'\n', rest.as_bytes()) else {
            return Some(std::mem::take(&mut rest)).filter(|last| !last.is_empty());
        };
        let line = &rest[..end];
        rest = &rest[end + 1..];
        Some(line.strip_suffix('\r').unwrap_or(line))
    })
}

fn read_headers<'a>(
    head: &str,
    lines: impl Iterator<Item = &'a str>,
    fault: &mut Option<ParseError>,
) -> Headers {
    let place = |piece: &str| {
        let start = piece.as_ptr().addr() - head.as_ptr().addr();
        start..start + piece.len()
    };
    let mut headers = Headers::reading(head);
    let mut lines = lines.filter(|line| !line.is_empty()).peekable();
    let mut count = 0;
    while let Some(line) = lines.next() {
        let (name, rest) = syntax::TOKEN.take(line.trim_ascii_start());
        let Some(value) = rest.trim_ascii_start().strip_prefix(':').filter(|_| !name.is_empty())
        else {
            fault.get_or_insert(ParseError::HeaderLine);
            continue;
        };
        let mut folded = String::new();
        while let Some(more) = lines.next_if(|line| line.starts_with([' ', '\t'])) {
            folded.extend([" ", more.trim_ascii()]);
        }
        count += 1;
        if count > MAX_HEADERS {
            // Reading goes on: the headers that a 400 needs may come last.
            fault.get_or_insert(ParseError::TooManyHeaders);
        }
        match value.trim_ascii() {
            value if folded.is_empty() => headers.push_read(place(name), place(value)),
            value => headers.push(name, format!("{value}{folded}").trim_ascii()),
        }
    }
    headers
}

fn read_body(headers: &Headers, bytes: &Bytes, start: usize) -> Result<Bytes, ParseError> {
    let mut lengths = headers.lines("Content-Length").map(syntax::number);
    let Some(length) = lengths.next() else { return Ok(bytes.slice(start..)) };
    if lengths.any(|other| other != length) {
        return Err(ParseError::Repeated("Content-Length"));
    }
    match length.ok_or(ParseError::Invalid("Content-Length"))? as usize {
        length if length <= bytes.len() - start => Ok(bytes.slice(start..start + length)),
        length if length > MAX_MESSAGE => Err(ParseError::TooLarge),
        _ => Err(ParseError::Truncated),
    }
}

fn names_sip(text: &str) -> bool {
    text.get(..4).is_some_and(|name| name.eq_ignore_ascii_case("SIP/"))
}

fn status_line(line: &str) -> Option<(u16, &str)> {
    let (version, rest) = line.split_once(' ')?;
    let (code, reason) = rest.split_once(' ').unwrap_or((rest, ""));
    let status = code.parse().ok().filter(|status| (100..700).contains(status))?;
    (version.eq_ignore_ascii_case("SIP/2.0") && code.len() == 3).then_some((status, reason))
}

fn check_request(request: &Request, version: &str) -> Result<(), ParseError> {
    if !syntax::is_token(&request.method) || !names_sip(version) {
        return Err(ParseError::StartLine);
    }
    if !syntax::same(version, "SIP/2.0") {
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
