//! The list of recipients in a request (RFC 4826 3, RFC 5366).

use crate::BodyError;
use crate::xml::Element;

const NAMESPACE: &str = "urn:ietf:params:xml:ns:resource-lists";

/// The URI of every entry, in document order, however the lists nest.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ResourceLists {
    pub uris: Vec<String>,
}

impl ResourceLists {
    pub fn parse(bytes: &[u8]) -> Result<Self, BodyError> {
        let mut lists = Self::default();
        lists.read(&Element::parse(bytes, "resource-lists")?);
        Ok(lists)
    }

    fn read(&mut self, list: &Element) {
        for child in &list.children {
            if child.is("list") {
                self.read(child);
            } else if child.is("entry") {
                self.uris.extend(child.attribute("uri").map(|uri| uri.trim().to_owned()));
            }
        }
    }

    pub fn write(&self) -> String {
        let entries = self.uris.iter().map(|uri| Element::new("entry").with_attribute("uri", uri));
        let list = Element::new("list").with_children(entries);
        Element::new("resource-lists").with_children([list]).to_document(NAMESPACE)
    }
}
