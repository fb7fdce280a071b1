//! XML bodies as they are on the wire, for encrypting and signing them (TS 24.379 6.6).

mod encryption;
mod key;
mod signature;

use std::sync::LazyLock;

use bergshamra_xml::uppsala::Parser;
use bergshamra_xml::{Document, NodeId};
use bytes::Bytes;
use memchr::memmem::Finder;

pub use self::encryption::{Ciphertext, Item};
pub use self::key::Key;
pub use self::signature::Signature;
use crate::multipart::{self, Part};
use crate::{BodyError, MAX_DEPTH, decode_xml};

const SIGNATURES: &str = "application/vnd.3gpp.mcptt-signed+xml";

/// The parts of one message. A part keeps its bytes until something in it is replaced.
pub struct Envelope {
    bodies: Vec<Body>,
}

struct Body {
    part: Part,
    /// `None` for a part that is not XML.
    document: Option<Document<'static>>,
    changed: bool,
}

impl Body {
    fn read(part: Part) -> Result<Self, BodyError> {
        let document = part.is_xml().then(|| parse(&decode_xml(&part.content).0)).transpose()?;
        Ok(Self { part, document, changed: false })
    }

    fn content(&self) -> Bytes {
        match self.document.as_ref().filter(|_| self.changed) {
            Some(document) => {
                let root = document.document_element().map(|root| document.node_to_xml(root));
                let declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n";
                format!("{declaration}{}", root.unwrap_or_default()).into()
            }
            None => self.part.content.clone(),
        }
    }
}

impl Envelope {
    /// Whether a body is worth opening. This costs far less than opening it. A zero byte may
    /// be UTF-16, in which the other signs would not show.
    pub fn may_be_protected(body: &[u8]) -> bool {
        static SIGNS: LazyLock<[Finder; 4]> =
            LazyLock::new(|| ["ncrypt", "NCRYPT", "Signature", "-signed"].map(Finder::new));
        SIGNS.iter().any(|sign| sign.find(body).is_some()) || memchr::memchr(0, body).is_some()
    }

    pub fn open(whole: Part) -> Result<Self, BodyError> {
        let bodies = multipart::flatten(whole)?.into_iter().map(Body::read);
        Ok(Self { bodies: bodies.collect::<Result<_, _>>()? })
    }

    /// The places of the XML parts, but for those that hold the signatures.
    pub fn documents(&self) -> impl Iterator<Item = usize> {
        self.trees().map(|(at, _)| at).filter(|&at| !self.bodies[at].part.is(SIGNATURES))
    }

    fn trees(&self) -> impl Iterator<Item = (usize, &Document<'static>)> {
        self.bodies.iter().enumerate().filter_map(|(at, body)| Some((at, body.document.as_ref()?)))
    }

    /// Every element of every XML part.
    fn elements(&self) -> impl Iterator<Item = (usize, Place<'_>)> {
        self.trees().flat_map(|(at, document)| {
            Place { document, id: document.root() }.descendants().map(move |place| (at, place))
        })
    }

    /// The message's body, with the changes.
    pub fn close(&self) -> Option<Part> {
        let parts =
            self.bodies.iter().map(|body| Part { content: body.content(), ..body.part.clone() });
        let mut parts: Vec<_> = parts.collect();
        if parts.len() > 1 { Some(multipart::join(&parts)) } else { parts.pop() }
    }

    /// Takes the signatures out, so that they are not passed on with a body that has changed.
    pub fn remove_signatures(&mut self) {
        self.bodies.retain(|body| !body.part.is(SIGNATURES));
    }
}

fn parse(text: &str) -> Result<Document<'static>, BodyError> {
    let parser = Parser::new().with_forbid_dtd(true).with_max_depth(MAX_DEPTH as u32);
    let document = parser.parse(text.trim()).map_err(|error| BodyError::Xml(error.to_string()))?;
    Ok(document.into_static())
}

/// An element. Names are compared without their namespace, as everywhere in this crate.
#[derive(Clone, Copy)]
struct Place<'a> {
    document: &'a Document<'static>,
    id: NodeId,
}

impl<'a> Place<'a> {
    fn name(self) -> &'a str {
        self.document.element(self.id).map_or("", |element| &element.name.local_name)
    }

    fn attribute(self, name: &str) -> Option<&'a str> {
        self.document.get_attribute(self.id, name)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        self.only_elements(self.document.children(self.id))
    }

    fn descendants(self) -> impl Iterator<Item = Self> {
        self.only_elements(self.document.descendants(self.id))
    }

    fn only_elements(self, ids: Vec<NodeId>) -> impl Iterator<Item = Self> {
        ids.into_iter().map(move |id| Self { id, ..self }).filter(|place| !place.name().is_empty())
    }

    fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    fn algorithm(self, method: &str) -> Option<&'a str> {
        self.child(method)?.attribute("Algorithm")
    }

    /// The text of an element that holds base64.
    fn bytes(self) -> Option<Vec<u8>> {
        key::decode(&self.document.text_content_deep(self.id))
    }

    /// The XPK-ID in its `<KeyInfo>`: `Some(None)` if it names none, `None` if it is no XPK-ID.
    fn key_id(self) -> Option<Option<u32>> {
        match self.child("KeyInfo").and_then(|info| info.child("KeyName")) {
            Some(name) => key::id_of(&name.bytes()?).map(Some),
            None => Some(None),
        }
    }
}
