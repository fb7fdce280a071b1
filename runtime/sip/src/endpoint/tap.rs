//! A view of every message that enters or leaves the endpoint.

use std::rc::Rc;

use bytes::Bytes;

use super::{DialogId, Endpoint};
use crate::routing::Flow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    /// A message that one of our roles sends to another is seen twice: as `Out`, and then as `In`.
    In,
    /// It comes from an address that is not trusted.
    FromStranger,
    Out,
}

/// It is called in the midst of the endpoint's work, and so must not call the endpoint.
pub trait Tap {
    /// `call_id` is empty if the message shows none. The message may be malformed.
    fn observe(&self, passage: Passage, flow: Flow, call_id: &[u8], bytes: &Bytes);
}

impl Endpoint {
    pub fn set_tap(&mut self, tap: Rc<dyn Tap>) {
        self.tap = Some(tap);
    }

    pub fn call_id_of(&self, dialog: DialogId) -> Option<&str> {
        Some(&self.dialogs.get(dialog)?.path.call_id)
    }

    pub(super) fn show(&self, passage: Passage, flow: Flow, bytes: &Bytes) {
        if let Some(tap) = &self.tap {
            tap.observe(passage, flow, call_id_in(bytes).unwrap_or_default(), bytes);
        }
    }
}

/// Finds the Call-ID without parsing the message.
fn call_id_in(message: &[u8]) -> Option<&[u8]> {
    let message = message.trim_ascii_start();
    for end in memchr::memchr_iter(b'\n', message) {
        let rest = &message[end + 1..];
        let after = match rest.first()?.to_ascii_lowercase() {
            b'\r' | b'\n' => return None,
            b'i' => &rest[1..],
            b'c' if rest.get(..7)?.eq_ignore_ascii_case(b"call-id") => &rest[7..],
            _ => continue,
        };
        if let Some(value) = after.trim_ascii_start().strip_prefix(b":") {
            let value = value.trim_ascii_start();
            return Some(value[..memchr::memchr(b'\n', value)?].trim_ascii_end());
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::call_id_in;

    #[test]
    fn a_call_id_is_found_in_every_form_and_never_in_the_body() {
        for line in ["Call-ID: a@b\r\n", "i:a@b\n", "CALL-id \t:\r\n  a@b \r\n"] {
            let message = format!("\r\nBYE sip:c SIP/2.0\r\nIdentity: x\r\nCall-Info: y\r\n{line}");
            assert_eq!(call_id_in(message.as_bytes()), Some(&b"a@b"[..]), "{line}");
        }
        assert_eq!(call_id_in(b"BYE sip:c SIP/2.0\r\n\r\nCall-ID: a\r\n"), None);
        assert_eq!(call_id_in(b"BYE\nCall"), None);
    }
}
