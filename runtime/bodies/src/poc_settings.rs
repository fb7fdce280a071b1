//! The poc-settings document, of which MCPTT uses the answer mode (RFC 4354, TS 24.379 7.2.2).

use crate::xml::Element;
use crate::{Bodies, BodyError};

pub const POC_SETTINGS: &str = "application/poc-settings+xml";
const NAMESPACE: &str = "urn:oma:params:xml:ns:poc:poc-settings";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PocSettings {
    /// `None` if the document names neither mode.
    pub answers_automatically: Option<bool>,
}

impl PocSettings {
    /// `None` if there is no such body.
    pub fn among(bodies: &Bodies) -> Option<Result<Self, BodyError>> {
        bodies
            .others
            .iter()
            .find(|part| part.is(POC_SETTINGS))
            .map(|part| Self::parse(&part.content))
    }

    /// The settings of one client.
    pub fn write(client: &str, answers_automatically: bool) -> String {
        let mode = if answers_automatically { "automatic" } else { "manual" };
        let mode = Element::new("answer-mode").with_text(mode);
        let settings = Element::new("am-settings").with_children([mode]);
        let entity = Element::new("entity").with_attribute("id", client).with_children([settings]);
        Element::new("poc-settings").with_children([entity]).to_document(NAMESPACE)
    }

    fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "poc-settings")?;
        let mut entities = root.children.iter().filter(|child| child.is("entity"));
        let mode = entities.find_map(|entity| entity.child("am-settings")?.child("answer-mode"));
        let answers_automatically = match mode.map(|mode| mode.text.to_ascii_lowercase()) {
            Some(mode) if mode == "automatic" => Some(true),
            Some(mode) if mode == "manual" => Some(false),
            _ => None,
        };
        Ok(Self { answers_automatically })
    }
}
