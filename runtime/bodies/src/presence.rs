//! The pidf document (RFC 3863), as TS 24.379 9.3.1 extends it for affiliation.

use std::time::SystemTime;

use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use crate::BodyError;
use crate::xml::{self, Element};

pub(crate) const NAMESPACE: &str = "urn:ietf:params:xml:ns:pidf";
pub(crate) const EXTENSION: &str = "urn:3gpp:ns:mcpttPresInfo:1.0";

/// About one user, with a tuple for each client; or about one group, with one for each user.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Presence {
    pub entity: String,
    pub tuples: Vec<Tuple>,
    /// Names the PUBLISH that the document is, or answers.
    pub p_id: Option<String>,
    /// Group dynamic data: "emergency" or "in-peril", and whether a call is going on.
    pub group_status: Option<String>,
    pub call_ongoing: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Tuple {
    pub id: String,
    pub affiliations: Vec<Affiliation>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Affiliation {
    pub group: Option<String>,
    pub client: Option<String>,
    pub status: Option<String>,
    pub expires: Option<SystemTime>,
}

impl Presence {
    /// An empty attribute or element counts as absent.
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let root = Element::parse(bytes, "presence")?;
        let text = |name| extensions(&root, name).map(|e| e.text.clone()).find(|t| !t.is_empty());
        let tuples = root.children.iter().filter(|child| child.is("tuple"));
        let ongoing = |data| xml::boolean(&attribute(data, "groupCallOngoing")?);
        Ok(Self {
            entity: attribute(&root, "entity").unwrap_or_default(),
            tuples: tuples.map(Tuple::read).collect::<Result<_, _>>()?,
            p_id: text("p-id"),
            group_status: text("groupStatus"),
            call_ongoing: extensions(&root, "additionalData").find_map(ongoing),
        })
    }

    pub fn write(&self) -> String {
        let data = self.call_ongoing.map(|ongoing| {
            extension("additionalData").with_attribute("groupCallOngoing", &ongoing.to_string())
        });
        Element::new("presence")
            .with_attribute("entity", &self.entity)
            .with_children(self.tuples.iter().map(Tuple::element))
            .with_children(self.p_id.iter().map(|id| extension("p-id").with_text(id)))
            .with_children(self.group_status.iter().map(|s| extension("groupStatus").with_text(s)))
            .with_children(data)
            .to_document(NAMESPACE)
    }
}

impl Tuple {
    fn read(tuple: &Element) -> Result<Self, BodyError> {
        let statuses = tuple.children.iter().filter(|child| child.is("status"));
        let affiliations = statuses.flat_map(|status| extensions(status, "affiliation"));
        Ok(Self {
            id: attribute(tuple, "id").unwrap_or_default(),
            affiliations: affiliations.map(Affiliation::read).collect::<Result<_, _>>()?,
        })
    }

    fn element(&self) -> Element {
        let affiliations = self.affiliations.iter().map(Affiliation::element);
        let status = Element::new("status").with_children(affiliations);
        Element::new("tuple").with_attribute("id", &self.id).with_children([status])
    }
}

impl Affiliation {
    fn read(element: &Element) -> Result<Self, BodyError> {
        let expires = attribute(element, "expires");
        Ok(Self {
            group: attribute(element, "group"),
            client: attribute(element, "client"),
            status: attribute(element, "status"),
            expires: expires.map(|text| read_date(&text).ok_or(BodyError::NotDate)).transpose()?,
        })
    }

    fn element(&self) -> Element {
        let expires = self.expires.and_then(write_date);
        let values = [&self.group, &self.client, &self.status, &expires];
        let named = ["group", "client", "status", "expires"].into_iter().zip(values);
        let present = named.filter_map(|(name, value)| Some((name, value.as_deref()?)));
        present.fold(extension("affiliation"), |e, (name, value)| e.with_attribute(name, value))
    }
}

fn extension(name: &str) -> Element {
    Element { foreign: Some(EXTENSION.into()), ..Element::new(name) }
}

/// Peers also leave these elements in pidf's own namespace, or in none.
fn extensions<'a>(parent: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    let is_ours = |child: &&Element| child.foreign.as_deref().is_none_or(|ns| ns == EXTENSION);
    parent.children.iter().filter(is_ours).filter(move |child| child.name == name)
}

pub(crate) fn attribute(element: &Element, name: &str) -> Option<String> {
    element.attribute(name).map(str::trim).filter(|value| !value.is_empty()).map(str::to_owned)
}

/// An `xs:dateTime`. One with no zone is taken as UTC.
fn read_date(text: &str) -> Option<SystemTime> {
    let parse = |text: &str| OffsetDateTime::parse(text, &Rfc3339).ok();
    parse(text).or_else(|| parse(&format!("{text}Z"))).map(Into::into)
}

/// In whole seconds. `None` before 1970 and after 9999.
fn write_date(date: SystemTime) -> Option<String> {
    let seconds = date.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs();
    OffsetDateTime::from_unix_timestamp(seconds.try_into().ok()?).ok()?.format(&Rfc3339).ok()
}
