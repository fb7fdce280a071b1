//! The parts of a Resource-Share header (TS 24.229 7.2.13).

use crate::call::Dialog;
use crate::cx::Cx;
use crate::media::Sdp;
use crate::rulebook::Flow;
use crate::text::Text;

impl Cx {
    pub fn with_parameter(&self, value: &Text, name: &Text, content: Option<Text>) -> Text {
        match content {
            Some(content) => format!("{value}; {name}={content}").into(),
            None => format!("{value}; {name}").into(),
        }
    }

    pub fn sharing_key(&self, leg: &Dialog) -> Text {
        format!("k{:x}", leg.number()).into()
    }

    pub fn sharing_rules(&self, key: &Text, direction: &Text, sdp: &Sdp) -> Text {
        let streams = 1..=sdp.description().streams.len();
        let rules: Vec<_> = streams.map(|number| format!("{key}m{number}::{direction}")).collect();
        format!("\"{}\"", rules.join(", ")).into()
    }

    pub fn sharing_timestamp(&self) -> Flow<Text> {
        let mut relays = self.node.relays.borrow_mut();
        relays.last_timestamp += 1;
        Ok(relays.last_timestamp.to_string().into())
    }
}
