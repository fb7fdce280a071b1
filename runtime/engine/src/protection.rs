//! Bodies on their way in and out, for the rules that encrypt, sign, verify and decrypt them.

use std::cell::RefCell;
use std::rc::Rc;

use bytes::Bytes;
use rand::RngExt;
pub use shall_bodies::protection::{Ciphertext, Key};
use shall_bodies::{Bodies, BodyError, Part, protection as wire};

use crate::cx::Cx;
use crate::message::Message;
use crate::node::Node;
use crate::report::{Decision, Report};
use crate::rulebook::{Event, Flow};
use crate::text::Text;

/// A handle: its clones are the same bodies.
#[derive(Clone)]
pub struct Envelope {
    message: Message,
    wire: Rc<RefCell<wire::Envelope>>,
}

/// Something in an envelope.
#[derive(Clone)]
pub struct Within<T>(Envelope, T);

pub type Body = Within<usize>;
pub type Item = Within<wire::Item>;
pub type Signature = Within<wire::Signature>;

impl Envelope {
    fn open(message: &Message, body: Part) -> Result<Self, BodyError> {
        let wire = Rc::new(RefCell::new(wire::Envelope::open(body)?));
        Ok(Self { message: message.clone(), wire })
    }

    fn each<T>(&self, found: impl FnOnce(&wire::Envelope) -> Vec<T>) -> Vec<Within<T>> {
        found(&self.wire.borrow()).into_iter().map(|it| Within(self.clone(), it)).collect()
    }

    pub fn message(&self) -> Message {
        self.message.clone()
    }

    pub fn bodies(&self) -> Vec<Body> {
        self.each(|wire| wire.documents().collect())
    }

    pub fn signed(&self) -> bool {
        self.wire.borrow().is_signed()
    }

    pub fn encrypted_elements(&self) -> Vec<Item> {
        self.each(wire::Envelope::encrypted_elements)
    }

    pub fn encrypted_uris(&self) -> Vec<Item> {
        self.each(wire::Envelope::encrypted_uris)
    }

    fn read(&self) -> Result<Bodies, BodyError> {
        let mut wire = self.wire.borrow_mut();
        wire.remove_signatures();
        let read = |whole: Part| Bodies::parse(Some(&whole.content_type), &whole.content);
        wire.close().map_or_else(|| Ok(Bodies::default()), read)
    }
}

impl Body {
    pub fn signature(&self) -> Option<Signature> {
        Some(Within(self.0.clone(), self.0.wire.borrow().signature_of(self.1)?))
    }
}

impl Item {
    pub fn ciphertext(&self) -> Option<Ciphertext> {
        self.0.wire.borrow().ciphertext(&self.1)
    }
}

impl Signature {
    pub fn digest_holds(&self) -> bool {
        self.0.wire.borrow().digest_holds(&self.1)
    }
}

impl Node {
    /// Lets the rules verify and decrypt what has come. If that fails, the message keeps only its
    /// SDP, and a request has had its answer.
    pub(crate) fn unprotect(self: &Rc<Self>, message: &Message, body: &Bytes) -> bool {
        if body.is_empty() || self.keys.is_empty() && !wire::Envelope::may_be_protected(body) {
            return true;
        }
        let kind = message.content().headers.get("Content-Type").unwrap_or_default().to_owned();
        let read = Envelope::open(message, Part::new(&kind, body.clone())).and_then(|envelope| {
            let event = Event::ArrivalOfBodies { envelope: envelope.clone() };
            self.consult(&event).then(|| envelope.read()).transpose()
        });
        let (status, cause) = match read {
            Ok(Some(bodies)) => {
                message.content_mut().bodies = bodies;
                return true;
            }
            Ok(None) => (500, "its protection does not hold".into()),
            Err(error) => (400, error.to_string()),
        };
        let sdp = message.content_mut().bodies.sdp.take();
        message.content_mut().bodies = Bodies { sdp, ..Bodies::default() };
        match message.as_incoming() {
            Some(_) => self.refuse(message, status, Decision::because(cause)),
            None => self.report(Report::Fault(Decision::because(format!(
                "a response's XML is ignored: {cause}"
            )))),
        }
        false
    }

    /// Lets the rules encrypt and sign what is to leave. If that fails, no body leaves.
    pub(crate) fn protect(self: &Rc<Self>, draft: &Message, body: Part) -> Option<Part> {
        if self.keys.is_empty() {
            return Some(body);
        }
        let envelope = Envelope::open(draft, body).ok()?;
        let event = Event::DepartureOfBodies { envelope: envelope.clone() };
        self.consult(&event).then(|| envelope.wire.borrow().close())?
    }

    /// With no id, the first.
    fn key(&self, id: Option<u32>) -> Option<Key> {
        self.keys.iter().find(|key| id.is_none_or(|id| id == key.id())).cloned()
    }
}

impl Cx {
    pub fn server_key(&self) -> Option<Key> {
        self.node.key(None)
    }

    pub fn elements_named(&self, envelope: &Envelope, names: &Text) -> Vec<Item> {
        envelope.each(|wire| wire.elements_named(names))
    }

    pub fn attributes_named(&self, envelope: &Envelope, names: &Text) -> Vec<Item> {
        envelope.each(|wire| wire.attributes_named(names))
    }

    pub fn encrypt(&self, Within(envelope, item): &Item, key: &Key) -> Flow<Ciphertext> {
        let (text, iv) =
            (envelope.wire.borrow().text(item), self.node.random.borrow_mut().random());
        let sealed = text.and_then(|text| Ciphertext::seal(&text, key, iv));
        sealed.ok_or_else(|| self.fault("the item cannot be encrypted"))
    }

    pub fn put_ciphertext(&self, Within(envelope, item): &Item, sealed: &Ciphertext) -> Flow<()> {
        let done = envelope.wire.borrow_mut().put_ciphertext(item, sealed);
        done.ok_or_else(|| self.fault("the item cannot be replaced"))
    }

    pub fn decrypt(&self, item: &Item) -> Flow<bool> {
        let text = item.ciphertext().and_then(|sealed| sealed.open(&self.node.key(sealed.key_id)?));
        Ok(text.and_then(|text| item.0.wire.borrow_mut().put_text(&item.1, &text)).is_some())
    }

    pub fn reference_to(&self, Within(envelope, body): &Body) -> Flow<Text> {
        let unique = self.node.random.borrow_mut().random();
        let reference = envelope.wire.borrow_mut().reference_to(*body, unique);
        reference.map(Text::from).ok_or_else(|| self.fault("there is no such body"))
    }

    pub fn signature_over(&self, reference: &Text, key: &Key) -> Text {
        wire::Signature::write(reference, key).into()
    }

    pub fn add_body(&self, envelope: &Envelope, kind: &Text) -> Flow<Body> {
        Ok(Within(envelope.clone(), envelope.wire.borrow_mut().add_body(kind)))
    }

    pub fn write_signatures(&self, Within(envelope, body): &Body, all: &[Text]) -> Flow<()> {
        let all: String = all.iter().map(|signature| &**signature).collect();
        envelope.wire.borrow_mut().write_signatures(*body, &all);
        Ok(())
    }

    pub fn key_of(&self, Within(_, signature): &Signature) -> Option<Key> {
        self.node.key(signature.key_id)
    }

    pub fn was_made_with(&self, Within(envelope, signature): &Signature, key: &Key) -> bool {
        envelope.wire.borrow().was_made_with(signature, key)
    }
}
