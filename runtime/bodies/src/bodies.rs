//! All the bodies of one message, whether it has one or several.

use bytes::Bytes;

use crate::multipart::{self, Part};
use crate::{
    BodyError, Conference, Filter, FloorRequest, Location, McpttInfo, Presence, ResourceLists, Sdp,
};

const SDP: &str = "application/sdp";
const FLOOR_REQUEST: &str = "application/vnd.3gpp.mcptt-floor-request+xml";
const INFO: &str = "application/vnd.3gpp.mcptt-info+xml";
const LOCATION: &str = "application/vnd.3gpp.mcptt-location-info+xml";
const RESOURCE_LISTS: &str = "application/resource-lists+xml";
const PRESENCE: &str = "application/pidf+xml";
const FILTER: &str = "application/simple-filter+xml";
const CONFERENCE: &str = "application/conference-info+xml";

/// The value of our Accept header.
pub const ACCEPT: &str = "application/sdp, multipart/mixed, application/vnd.3gpp.mcptt-info+xml, \
    application/vnd.3gpp.mcptt-location-info+xml, application/resource-lists+xml, \
    application/pidf+xml, application/simple-filter+xml, application/conference-info+xml";

/// Of two parts of one type, the first is read and the second is kept in `others`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Bodies {
    pub sdp: Option<Sdp>,
    pub info: Option<McpttInfo>,
    /// One for each current speaker.
    pub floor_requests: Vec<FloorRequest>,
    pub location: Option<Location>,
    pub recipients: Option<ResourceLists>,
    pub presence: Option<Presence>,
    pub filter: Option<Filter>,
    pub conference: Option<Conference>,
    pub others: Vec<Part>,
}

impl Bodies {
    pub fn parse(content_type: Option<&str>, body: &Bytes) -> Result<Self, BodyError> {
        let mut bodies = Self::default();
        if body.trim_ascii().is_empty() {
            return Ok(bodies);
        }
        let whole = Part::new(content_type.ok_or(BodyError::NoContentType)?, body.clone());
        for part in multipart::flatten(whole)? {
            let content = &part.content;
            if part.is(SDP) && bodies.sdp.is_none() {
                bodies.sdp = Some(Sdp::parse(content)?);
            } else if part.is(INFO) && bodies.info.is_none() {
                bodies.info = Some(McpttInfo::parse(content)?);
            } else if part.is(FLOOR_REQUEST) {
                bodies.floor_requests.push(FloorRequest::parse(content)?);
            } else if part.is(LOCATION) && bodies.location.is_none() {
                bodies.location = Some(Location::parse(content)?);
            } else if part.is(RESOURCE_LISTS) && bodies.recipients.is_none() {
                bodies.recipients = Some(ResourceLists::parse(content)?);
            } else if part.is(PRESENCE) && bodies.presence.is_none() {
                bodies.presence = Some(Presence::parse(content)?);
            } else if part.is(FILTER) && bodies.filter.is_none() {
                bodies.filter = Some(Filter::parse(content)?);
            } else if part.is(CONFERENCE) && bodies.conference.is_none() {
                bodies.conference = Some(Conference::parse(content)?);
            } else {
                bodies.others.push(part);
            }
        }
        Ok(bodies)
    }

    /// The one part that makes up the message's body, if it has any.
    pub fn write(&self) -> Option<Part> {
        let mut parts = Vec::new();
        parts.extend(self.sdp.as_ref().map(|sdp| Part::new(SDP, sdp.write())));
        parts.extend(self.info.as_ref().map(|info| Part::new(INFO, info.write())));
        parts.extend(self.floor_requests.iter().map(|request| Part {
            // RFC 6086 4.3.1
            disposition: Some("Info-Package".into()),
            ..Part::new(FLOOR_REQUEST, request.write())
        }));
        parts.extend(self.location.as_ref().map(|location| Part::new(LOCATION, location.write())));
        parts.extend(self.recipients.as_ref().map(|list| Part {
            // RFC 5366 4
            disposition: Some("recipient-list".into()),
            ..Part::new(RESOURCE_LISTS, list.write())
        }));
        parts.extend(self.presence.as_ref().map(|presence| Part::new(PRESENCE, presence.write())));
        parts.extend(self.filter.as_ref().map(|filter| Part::new(FILTER, filter.write())));
        parts.extend(self.conference.as_ref().map(|state| Part::new(CONFERENCE, state.write())));
        parts.extend(self.others.iter().cloned());
        if parts.len() > 1 { Some(multipart::join(&parts)) } else { parts.pop() }
    }
}
