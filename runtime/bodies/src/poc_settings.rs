//! The poc-settings document, of which MCPTT uses the answer mode (RFC 4354, TS 24.379 7.2.2).

use crate::xml::Element;
use crate::{Bodies, BodyError};

pub const POC_SETTINGS: &str = "application/poc-settings+xml";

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
