//! The conference-info document (RFC 4575 5), as far as it says who is in a call.

use crate::BodyError;
use crate::presence::attribute;
use crate::xml::Element;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:conference-info";
/// How many users [`Conference::apply`] keeps.
pub const MAX_ATTENDEES: usize = 1024;

/// The values of an endpoint's `<status>`. Any other reads as absent.
const STATUSES: [&str; 9] = [
    "pending",
    "dialing-out",
    "dialing-in",
    "alerting",
    "on-hold",
    "connected",
    "muted-via-focus",
    "disconnecting",
    "disconnected",
];

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Conference {
    pub entity: String,
    pub version: Option<u32>,
    /// It lists only the users who have changed. We write no such document.
    pub partial: bool,
    pub users: Vec<Attendee>,
    /// The users that a partial document takes away.
    pub deleted: Vec<String>,
}

/// A `<user>` and its first `<endpoint>`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Attendee {
    pub entity: String,
    pub endpoint: Option<String>,
    pub status: Option<&'static str>,
    /// The one entry of `<roles>`. It is for people, so we write it and never read it.
    pub role: Option<String>,
}

impl Attendee {
    /// The status with this name, if RFC 4575 has it.
    pub fn status_named(name: &str) -> Option<&'static str> {
        STATUSES.into_iter().find(|status| *status == name)
    }

    /// False for one who has yet to join, or has left (RFC 4575 5.7.3).
    pub fn is_in_call(&self) -> bool {
        matches!(self.status, None | Some("connected" | "on-hold" | "muted-via-focus"))
    }

    fn read(user: &Element) -> Option<Self> {
        let endpoint = user.child("endpoint");
        let status = |endpoint: &Element| match endpoint.attribute("state") {
            Some("deleted") => Some("disconnected"),
            _ => Self::status_named(&endpoint.child("status")?.text),
        };
        Some(Self {
            entity: attribute(user, "entity")?,
            endpoint: endpoint.and_then(|endpoint| attribute(endpoint, "entity")),
            status: endpoint.and_then(status),
            role: None,
        })
    }

    fn element(&self) -> Element {
        let endpoint = Element::new("endpoint")
            .with_attribute("entity", self.endpoint.as_ref().unwrap_or(&self.entity))
            .with_children(self.status.map(|status| Element::new("status").with_text(status)));
        let roles = self.role.as_ref().map(|role| {
            Element::new("roles").with_children([Element::new("entry").with_text(role)])
        });
        let children = roles.into_iter().chain([endpoint]);
        Element::new("user").with_attribute("entity", &self.entity).with_children(children)
    }
}

impl Conference {
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "conference-info")?;
        let is = |element: &Element, state| element.attribute("state") == Some(state);
        let list = root.child("users").filter(|_| !is(&root, "deleted"));
        let users = list.iter().flat_map(|list| &list.children).filter(|child| child.is("user"));
        let (deleted, users): (Vec<_>, Vec<_>) = users.partition(|user| is(user, "deleted"));
        Ok(Self {
            entity: attribute(&root, "entity").unwrap_or_default(),
            version: attribute(&root, "version").and_then(|version| version.parse().ok()),
            partial: is(&root, "partial") && list.is_none_or(|list| is(list, "partial")),
            users: users.into_iter().filter_map(Attendee::read).collect(),
            deleted: deleted.into_iter().filter_map(|user| attribute(user, "entity")).collect(),
        })
    }

    /// Brings a full state up to date (RFC 4575 4.6). False if a partial document shows that one
    /// before it was missed, so that the full state must be asked for.
    pub fn apply(&mut self, news: &Self) -> bool {
        let next = self.version.and_then(|version| version.checked_add(1));
        if news.partial && news.version.is_some() && news.version <= self.version {
            return true;
        }
        if !news.partial {
            self.users.clear();
        }
        self.users.retain(|user| !news.deleted.contains(&user.entity));
        for user in &news.users {
            match self.users.iter().position(|known| known.entity == user.entity) {
                Some(at) => {
                    let known = &mut self.users[at];
                    known.endpoint = user.endpoint.clone().or(known.endpoint.take());
                    known.status = user.status.or(known.status);
                }
                None if self.users.len() < MAX_ATTENDEES => self.users.push(user.clone()),
                None => {}
            }
        }
        (self.entity, self.version) = (news.entity.clone(), news.version);
        !news.partial || news.version == next
    }

    pub fn write(&self) -> String {
        let users = Element::new("users").with_children(self.users.iter().map(Attendee::element));
        Element::new("conference-info")
            .with_attribute("entity", &self.entity)
            .with_attribute("state", "full")
            .with_attribute("version", &self.version.unwrap_or_default().to_string())
            .with_children([Element::new("conference-description"), users])
            .to_document(NAMESPACE)
    }
}
