//! A byte stream cut into messages (RFC 3261 18.3), and the keep-alives between them.

use bytes::{Buf, Bytes, BytesMut};

use crate::headers::long_name;
use crate::parse::{MAX_MESSAGE, head_end};
use crate::syntax;

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Message(Bytes),
    /// Two line ends, to be answered with one (RFC 5626 3.5.1).
    Ping,
    /// The start of a message whose end cannot be found or is too far away. Hand it to the
    /// endpoint, which refuses it, and close the connection.
    Broken(Bytes),
}

/// Holds at most [`MAX_MESSAGE`] bytes beyond the last read.
#[derive(Debug, Default)]
pub struct Framer {
    buffer: BytesMut,
    /// How much of the buffer is known to hold no end of headers.
    searched: usize,
    /// The length of the message at the front, once its headers are in.
    length: Option<usize>,
}

impl Framer {
    pub fn handle_bytes(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
    }

    /// Whether a message has begun and not ended.
    pub fn is_mid_message(&self) -> bool {
        !self.buffer.trim_ascii().is_empty()
    }

    pub fn poll_frame(&mut self) -> Option<Frame> {
        while let [b'\r' | b'\n', ..] = self.buffer[..] {
            if self.buffer.starts_with(b"\r\n\r\n") {
                self.buffer.advance(4);
                return Some(Frame::Ping);
            }
            if b"\r\n\r\n".starts_with(&self.buffer) {
                return None;
            }
            self.buffer.advance(1);
        }
        if self.length.is_none() {
            let Some(end) = head_end(&self.buffer, self.searched) else {
                self.searched = self.buffer.len().saturating_sub(2);
                return (self.buffer.len() > MAX_MESSAGE).then(|| self.give_up(self.buffer.len()));
            };
            match content_length(&self.buffer[..end]).map(|body| end.saturating_add(body)) {
                Some(length) if length <= MAX_MESSAGE => self.length = Some(length),
                _ => return Some(self.give_up(end)),
            }
        }
        let length = self.length.take_if(|length| *length <= self.buffer.len())?;
        self.searched = 0;
        // A copy, so that a message that is kept does not pin the whole buffer.
        let message = Bytes::copy_from_slice(&self.buffer[..length]);
        self.buffer.advance(length);
        Some(Frame::Message(message))
    }

    fn give_up(&mut self, end: usize) -> Frame {
        Frame::Broken(std::mem::take(self).buffer.freeze().slice(..end))
    }
}

/// Zero if the header is missing; `None` if it is malformed or its repeats disagree.
fn content_length(head: &[u8]) -> Option<usize> {
    let head = String::from_utf8_lossy(head);
    let mut lines = head.lines().peekable();
    let mut length = None;
    while let Some(line) = lines.next() {
        let (name, value) = line.split_once(':').unwrap_or_default();
        let name = name.trim_ascii_end();
        if long_name(name).unwrap_or(name).eq_ignore_ascii_case("Content-Length") {
            let folded = std::iter::from_fn(|| lines.next_if(|line| line.starts_with([' ', '\t'])));
            let value: String = std::iter::once(value).chain(folded).collect();
            let found = syntax::number(value.trim_ascii())?;
            if length.replace(found).is_some_and(|earlier| earlier != found) {
                return None;
            }
        }
    }
    Some(length.unwrap_or(0) as usize)
}
