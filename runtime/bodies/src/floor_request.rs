//! The floor request of a non-controlling function's current speaker (TS 24.379 annex F.5).

use std::str::FromStr;

use crate::BodyError;
use crate::xml::Element;

const NAMESPACE: &str = "urn:3gpp:ns:mcpttFloorRequest:1.0";

/// Only the speaker must be named. A number that a peer leaves out is zero.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FloorRequest {
    /// Whether the speaker has the dual floor, and not the general one.
    pub dual: bool,
    pub ssrc: u32,
    pub priority: u8,
    pub user: String,
    pub queueing: bool,
    pub participant_type: String,
    pub references: Vec<u32>,
    pub indicator: u16,
}

fn number<T: FromStr + Default>(element: Option<&Element>) -> Result<T, BodyError> {
    let Some(element) = element else { return Ok(T::default()) };
    let complaint = || BodyError::Xml(format!("<{}> is not a number in its range", element.name));
    element.text.parse().map_err(|_| complaint())
}

impl FloorRequest {
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "mcptt-floor-request")?;
        let text = |parent: &Element, name| parent.child(name).map(|child| child.text.clone());
        let no_track = Element::new("track-info");
        let track = root.child("track-info").unwrap_or(&no_track);
        let references = track.children.iter().filter(|c| c.is("floor-participant-reference"));
        let user = text(&root, "user-id").filter(|user| !user.is_empty());
        Ok(Self {
            dual: text(&root, "floor-type").is_some_and(|kind| kind == "dual"),
            ssrc: number(root.child("ssrc"))?,
            priority: number(root.child("floor-priority"))?,
            user: user.ok_or_else(|| BodyError::Xml("a floor request has no <user-id>".into()))?,
            queueing: number::<i8>(track.child("queueing-capability"))? != 0,
            participant_type: text(track, "participant-type").unwrap_or_default(),
            references: references.map(|found| number(Some(found))).collect::<Result<_, _>>()?,
            indicator: number(root.child("floor-indicator"))?,
        })
    }

    /// The schema wants at least one of `references`.
    pub fn write(&self) -> String {
        let leaf = |name, value: &dyn ToString| Element::new(name).with_text(&value.to_string());
        let references = self.references.iter().map(|r| leaf("floor-participant-reference", r));
        let track = Element::new("track-info").with_children([
            leaf("queueing-capability", &u8::from(self.queueing)),
            leaf("participant-type", &self.participant_type),
        ]);
        let root = Element::new("mcptt-floor-request").with_children([
            leaf("floor-type", &if self.dual { "dual" } else { "general" }),
            leaf("ssrc", &self.ssrc),
            leaf("floor-priority", &self.priority),
            leaf("user-id", &self.user),
            track.with_children(references),
            leaf("floor-indicator", &self.indicator),
        ]);
        root.to_document(NAMESPACE)
    }
}
