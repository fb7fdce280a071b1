//! The location-info documents that a server sends to a client (TS 24.379 annex F.3).

use std::time::Duration;

use crate::Part;
use crate::xml::Element;

const NAMESPACE: &str = "urn:3gpp:ns:mcpttLocationInfo:1.0";
const MEDIA_TYPE: &str = "application/vnd.3gpp.mcptt-location-info+xml";

/// A `<Configuration>` or a `<Request>`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LocationOrder(Element);

impl LocationOrder {
    /// Asks for the coordinates, in an emergency and out of one, each `period`.
    pub fn periodic(period: Duration, trigger: &str) -> Self {
        let seconds = period.as_secs().max(1).to_string();
        let wanted = |name, least: &str| {
            // The schema's own spelling.
            let point = Element::new("GeographicalCordinate");
            let least = Element::new("minimumIntervalLength").with_text(least);
            Element::new(name).with_children([point, least])
        };
        let periodic = Element::new("PeriodicReport").with_attribute("TriggerId", trigger);
        let criteria = Element::new("TriggeringCriteria")
            .with_children([periodic.with_text(&seconds), Element::new("GeographicalAreaChange")]);
        Self(Element::new("Configuration").with_attribute("ConfigScope", "Full").with_children([
            wanted("NonEmergencyLocationInformation", &seconds),
            wanted("EmergencyLocationInformation", "1"),
            criteria,
        ]))
    }

    /// Asks for one report, now.
    pub fn request(id: &str) -> Self {
        Self(Element::new("Request").with_attribute("RequestId", id))
    }

    pub fn to_part(&self) -> Part {
        let root = Element::new("location-info").with_children([self.0.clone()]);
        Part::new(MEDIA_TYPE, root.to_document(NAMESPACE))
    }
}
