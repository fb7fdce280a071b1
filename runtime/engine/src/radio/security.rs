//! Key material on its way between radios and MCPTT clients.

use bytes::Bytes;
use shall_bodies::{Part, SecurityData};

use crate::cx::Cx;
use crate::message::Message;
use crate::text::Text;

pub(super) const SECURITY_DATA: &str = "application/vnd.3gpp.interworking-data";

impl Message {
    pub fn security_data(&self) -> Option<Bytes> {
        let content = self.content();
        let part = content.bodies.others.iter().find(|part| part.is(SECURITY_DATA))?;
        Some(part.content.clone())
    }

    pub fn set_security_data(&self, data: Option<Bytes>) {
        let others = &mut self.content_mut().bodies.others;
        others.retain(|part| !part.is(SECURITY_DATA));
        others.extend(data.map(|data| Part::new(SECURITY_DATA, data)));
    }
}

impl Cx {
    pub fn security_message(
        &self,
        kind: u32,
        network: u32,
        key_manager: Option<Text>,
        payload: &Bytes,
    ) -> Option<Bytes> {
        let message = SecurityData {
            message_type: kind.try_into().ok()?,
            network: network.try_into().ok()?,
            key_manager: key_manager.as_deref().map(str::as_bytes),
            payload: Some(payload),
        };
        message.write().map(Bytes::from)
    }

    pub fn security_payload(&self, message: &Bytes) -> Option<Bytes> {
        Some(message.slice_ref(SecurityData::parse(message)?.payload?))
    }
}
