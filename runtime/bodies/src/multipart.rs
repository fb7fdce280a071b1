//! Multipart bodies (RFC 2046 5.1).

use std::borrow::Cow;
use std::sync::LazyLock;

use bytes::Bytes;
use memchr::memmem::{self, Finder};

use crate::BodyError;

/// The most parts in one message, nested multiparts included.
pub const MAX_PARTS: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Part {
    pub content_type: String,
    pub disposition: Option<String>,
    /// The Content-ID, without its angle brackets.
    pub id: Option<String>,
    pub content: Bytes,
}

impl Part {
    pub fn new(content_type: &str, content: impl Into<Bytes>) -> Self {
        Self {
            content_type: content_type.into(),
            disposition: None,
            id: None,
            content: content.into(),
        }
    }

    fn media_type(&self) -> &str {
        let end = memchr::memchr(b';', self.content_type.as_bytes());
        self.content_type[..end.unwrap_or(self.content_type.len())].trim_ascii()
    }

    /// Whether the part has this type. Some peers leave `+xml` off.
    pub fn is(&self, media_type: &str) -> bool {
        let own = self.media_type();
        own.eq_ignore_ascii_case(media_type)
            || media_type.strip_suffix("+xml").is_some_and(|short| own.eq_ignore_ascii_case(short))
    }

    /// The types that we read count with or without their `+xml`.
    pub(crate) fn is_xml(&self) -> bool {
        let own = self.media_type().to_ascii_lowercase();
        own.ends_with("+xml")
            || own.starts_with("application/vnd.3gpp.mcptt-")
            || ["pidf", "resource-lists", "simple-filter", "conference-info", "poc-settings"]
                .contains(&own.trim_start_matches("application/"))
    }

    fn is_multipart(&self) -> bool {
        self.media_type().get(..10).is_some_and(|start| start.eq_ignore_ascii_case("multipart/"))
    }

    fn boundary(&self) -> Option<&str> {
        let mut params = self.content_type.split(';').filter_map(|param| param.split_once('='));
        let (_, value) = params.find(|(name, _)| name.trim().eq_ignore_ascii_case("boundary"))?;
        Some(value.trim().trim_matches('"')).filter(|boundary| !boundary.is_empty())
    }

    /// Reads the headers and content between two boundaries.
    fn read(bytes: Bytes) -> Self {
        let mut headers: Vec<Cow<str>> = Vec::new();
        let mut start = 0;
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            start += line.len();
            let text = String::from_utf8_lossy(line.trim_ascii());
            match headers.last_mut() {
                _ if text.is_empty() => break,
                Some(last) if line[0].is_ascii_whitespace() => last.to_mut().extend([" ", &text]),
                _ => headers.push(text),
            }
        }
        let header = |wanted: &str| {
            headers.iter().find_map(|line| {
                let (name, rest) = line.split_at_checked(wanted.len())?;
                let value = rest.trim_ascii_start().strip_prefix(':')?;
                name.eq_ignore_ascii_case(wanted).then(|| value.trim_ascii().to_owned())
            })
        };
        Self {
            content_type: (header("Content-Type").or_else(|| header("c")))
                .unwrap_or_else(|| "text/plain".into()),
            disposition: header("Content-Disposition"),
            id: header("Content-ID").map(|id| id.trim_matches(['<', '>']).into()),
            content: bytes.slice(start..),
        }
    }
}

/// The parts of a body, unread. The content of each is a slice of `body`.
pub fn leaves(content_type: &str, body: &Bytes) -> Result<Vec<Part>, BodyError> {
    flatten(Part::new(content_type, body.clone()))
}

/// The parts that are not themselves multipart, in order.
pub(crate) fn flatten(whole: Part) -> Result<Vec<Part>, BodyError> {
    let (mut leaves, mut pending, mut room) = (Vec::new(), vec![whole], MAX_PARTS);
    while let Some(part) = pending.pop() {
        if part.is_multipart() {
            let inner = split(&part.content, part.boundary().ok_or(BodyError::NoBoundary)?)?;
            room = room.checked_sub(inner.len()).ok_or(BodyError::TooManyParts)?;
            pending.extend(inner.into_iter().rev().map(Part::read));
        } else {
            leaves.push(part);
        }
    }
    Ok(leaves)
}

/// A body that lacks its closing boundary ends where the message ends.
fn split(body: &Bytes, boundary: &str) -> Result<Vec<Bytes>, BodyError> {
    let delimiter = ["--", boundary].concat();
    let (mut parts, mut start) = (Vec::new(), None);
    for at in memmem::find_iter(body, &delimiter).filter(|&at| at == 0 || body[at - 1] == b'\n') {
        let after = at + delimiter.len();
        let end = memchr::memchr(b'\n', &body[after..]).map_or(body.len(), |n| after + n + 1);
        let rest = body[after..end].trim_ascii();
        if !rest.is_empty() && rest != b"--" {
            continue;
        }
        if let Some(start) = start {
            // The line end before a boundary belongs to the boundary.
            let part: &[u8] = &body[start..at];
            let part = part.strip_suffix(b"\r\n").or(part.strip_suffix(b"\n")).unwrap_or(part);
            parts.push(body.slice_ref(part));
        }
        if rest == b"--" {
            return Ok(parts);
        }
        start = Some(end);
    }
    let last = body.slice(start.ok_or(BodyError::BoundaryNotFound)?..);
    parts.extend(Some(last).filter(|last| !last.trim_ascii().is_empty()));
    Ok(parts)
}

/// The boundary needs no quotes, which one real client cannot read, and occurs in no part.
pub(crate) fn join(parts: &[Part]) -> Part {
    static USUAL: LazyLock<Finder> = LazyLock::new(|| Finder::new("part-boundary"));
    let is_free = |finder: &Finder| parts.iter().all(|part| finder.find(&part.content).is_none());
    let mut salted = (1_u64..).map(|salt| format!("part-{salt}-boundary"));
    let boundary = match is_free(&USUAL) {
        true => "part-boundary".into(),
        false => salted.find(|boundary| is_free(&Finder::new(boundary))).unwrap_or_default(),
    };
    let mut body = Vec::with_capacity(parts.iter().map(|part| part.content.len() + 128).sum());
    for part in parts {
        let mut head = String::with_capacity(128) + "--" + &boundary + "\r\n";
        let disposition = part.disposition.as_ref().map(|value| ("Content-Disposition", value));
        let id = part.id.as_ref().map(|id| format!("<{id}>"));
        let more = disposition.into_iter().chain(id.as_ref().map(|id| ("Content-ID", id)));
        for (name, value) in [("Content-Type", &part.content_type)].into_iter().chain(more) {
            let breaks = memchr::memchr2(b'\r', b'\n', value.as_bytes());
            let mended = breaks.map(|_| value.replace(['\r', '\n'], " "));
            head.extend([name, ": ", mended.as_ref().unwrap_or(value), "\r\n"]);
        }
        for piece in [head.as_bytes(), b"\r\n", &part.content, b"\r\n"] {
            body.extend_from_slice(piece);
        }
    }
    body.extend_from_slice(["--", &boundary, "--\r\n"].concat().as_bytes());
    Part::new(&["multipart/mixed;boundary=", &boundary].concat(), body)
}
