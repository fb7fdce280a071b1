//! Conversions to and from `rsip`'s messages, for programs that are built on that crate.

use crate::message::Message;
use crate::parse::Malformed;

impl TryFrom<rsip::SipMessage> for Message {
    type Error = Malformed;

    fn try_from(mut message: rsip::SipMessage) -> Result<Self, Malformed> {
        // rsip prints a body as UTF-8 text, which would damage a binary one.
        let body = std::mem::take(message.body_mut());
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
