//! Conversions to and from `rsip`'s messages, for programs that are built on that crate.

use rsip::prelude::HasHeaders;
use rsip::{Header, StatusCode};

use crate::headers::long_name;
use crate::message::Message;
use crate::parse::Malformed;
use crate::status::reason_phrase;

/// The whole body is taken, whatever Content-Length says: rsip does not keep the two in step.
impl TryFrom<rsip::SipMessage> for Message {
    type Error = Malformed;

    fn try_from(mut message: rsip::SipMessage) -> Result<Self, Malformed> {
        // rsip prints a body as UTF-8 text, which would damage a binary one.
        let body = std::mem::take(message.body_mut());
        let headers = message.headers_mut();
        headers.retain(|header| match header {
            Header::ContentLength(_) => false,
            Header::Other(name, _) => {
                !long_name(name).unwrap_or(name).eq_ignore_ascii_case("Content-Length")
            }
            _ => true,
        });
        headers.push(Header::ContentLength(body.len().to_string().into()));
        // For a status that it knows, rsip prints the name of its variant, such as `BusyHere`.
        if let rsip::SipMessage::Response(rsip::Response { status_code, .. }) = &mut message
            && !matches!(status_code, StatusCode::Other(..))
            && let Some(reason) = reason_phrase(status_code.code())
        {
            *status_code = StatusCode::Other(status_code.code(), reason.into());
        }
        let mut bytes = message.to_string().into_bytes();
        bytes.extend(body);
        Self::parse(bytes.into())
    }
}

/// Fails for what rsip cannot hold, such as an extension method.
impl TryFrom<&Message> for rsip::SipMessage {
    type Error = rsip::Error;

    fn try_from(message: &Message) -> Result<Self, rsip::Error> {
        Self::try_from(&message.to_bytes()[..])
    }
}
