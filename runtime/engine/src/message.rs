//! A message as rules see it: received or being written, with its bodies already parsed.

use std::cell::{Cell, Ref, RefCell, RefMut};
use std::collections::VecDeque;
use std::rc::Rc;

use bytes::Bytes;
use shall_bodies::Bodies;
pub use shall_bodies::{Location, McpttInfo as Info};
use shall_sip::{Headers, Method, Received, ServerId, SubscriptionId};

use crate::call::Dialog;
use crate::cx::Cx;
use crate::feed::Feed;
use crate::identity::Identity;
use crate::text::Text;

/// A handle: its clones are the same message.
#[derive(Clone)]
pub struct Message(Rc<Inner>);

struct Inner {
    kind: Kind,
    content: RefCell<Content>,
    /// The leg that it came on, goes on, or opens.
    leg: RefCell<Option<Dialog>>,
    in_dialog: bool,
    /// The subscription that a request of ours goes in, or has opened.
    subscription: Cell<Option<SubscriptionId>>,
    sent: Cell<bool>,
    /// What comes back once it is sent: responses, or an ACK or PRACK.
    feed: Feed<Message>,
}

pub(crate) enum Kind {
    /// A request that needs a response.
    Incoming(Incoming),
    /// A response with its status, or an ACK with none.
    Reaction(u16),
    Request(Method),
    /// What a rule tells a radio.
    News {
        radio: crate::user::User,
        kind: Text,
    },
    Response {
        status: u16,
        to: Message,
    },
}

pub(crate) struct Incoming {
    pub(crate) id: ServerId,
    pub(crate) received: Rc<Received>,
    /// Set if it is a gateway's order. It then has no transaction.
    pub(crate) order: Option<crate::OrderId>,
    fate: Cell<Fate>,
    pub(crate) progressed: Cell<bool>,
    /// The feeds of our reliable provisional responses, oldest first.
    pub(crate) awaiting_prack: RefCell<VecDeque<Feed<Message>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Pending,
    Answered,
    /// The endpoint answered it: it was cancelled, or its dialog ended.
    Withdrawn,
}

#[derive(Default)]
pub(crate) struct Content {
    pub(crate) uri: Option<Text>,
    /// In a draft, Contact is `*` and the feature tags, and `contact` holds the URI.
    pub(crate) headers: Headers,
    pub(crate) contact: Option<Identity>,
    pub(crate) bodies: Bodies,
    /// What a REFER asks for.
    pub(crate) referral: Option<Message>,
}

impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Message {
    fn new(kind: Kind, content: Content, leg: Option<Dialog>) -> Self {
        Self(Rc::new(Inner {
            kind,
            content: RefCell::new(content),
            in_dialog: leg.is_some(),
            leg: RefCell::new(leg),
            subscription: Cell::new(None),
            sent: Cell::new(false),
            feed: Feed::default(),
        }))
    }

    pub(crate) fn draft(kind: Kind, leg: Option<Dialog>) -> Self {
        Self::new(kind, Content::default(), leg)
    }

    pub(crate) fn order(
        order: crate::OrderId,
        received: Rc<Received>,
        bodies: Bodies,
        leg: Option<Dialog>,
    ) -> Self {
        Self::asked(ServerId::default(), Some(order), received, bodies, leg)
    }

    pub(crate) fn is_order(&self) -> bool {
        self.as_incoming().is_some_and(|incoming| incoming.order.is_some())
    }

    pub fn request(method: Method) -> Self {
        Self::new(Kind::Request(method), Content::default(), None)
    }

    pub fn request_in(dialog: &Dialog, method: Method) -> Self {
        Self::new(Kind::Request(method), Content::default(), Some(dialog.clone()))
    }

    pub fn response_to(request: &Self, status: u16) -> Self {
        Self::new(Kind::Response { status, to: request.clone() }, Content::default(), None)
    }

    pub(crate) fn incoming(
        id: ServerId,
        received: Rc<Received>,
        bodies: Bodies,
        leg: Option<Dialog>,
    ) -> Self {
        Self::asked(id, None, received, bodies, leg)
    }

    fn asked(
        id: ServerId,
        order: Option<crate::OrderId>,
        received: Rc<Received>,
        bodies: Bodies,
        leg: Option<Dialog>,
    ) -> Self {
        let (uri, headers) = (&received.request.uri, received.request.headers.clone());
        let uri = Some(uri.as_str().into());
        let content = Content { uri, headers, bodies, ..Content::default() };
        let fate = Cell::new(Fate::Pending);
        let incoming = Incoming {
            id,
            received,
            order,
            fate,
            progressed: Cell::new(false),
            awaiting_prack: RefCell::default(),
        };
        Self::new(Kind::Incoming(incoming), content, leg)
    }

    /// A reaction cannot be refused, so a body that cannot be read counts as absent.
    pub(crate) fn reaction(status: u16, headers: Headers, body: &Bytes) -> Self {
        let bodies = Bodies::parse(headers.get("Content-Type"), body).unwrap_or_default();
        Self::new(Kind::Reaction(status), Content { headers, bodies, ..Content::default() }, None)
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(crate) fn content(&self) -> Ref<'_, Content> {
        self.0.content.borrow()
    }

    pub(crate) fn content_mut(&self) -> RefMut<'_, Content> {
        self.0.content.borrow_mut()
    }

    pub(crate) fn feed(&self) -> &Feed<Self> {
        &self.0.feed
    }

    /// Zero for a request.
    pub fn status(&self) -> u32 {
        self.code().into()
    }

    pub(crate) fn code(&self) -> u16 {
        match self.kind() {
            Kind::Reaction(status) | Kind::Response { status, .. } => *status,
            Kind::Incoming(_) | Kind::Request(_) | Kind::News { .. } => 0,
        }
    }

    pub fn leg(&self) -> Option<Dialog> {
        match self.kind() {
            Kind::Response { to, .. } => to.leg(),
            _ => self.0.leg.borrow().clone(),
        }
    }

    pub(crate) fn set_leg(&self, leg: Dialog) {
        self.0.leg.replace(Some(leg));
    }

    pub(crate) fn subscription(&self) -> Option<SubscriptionId> {
        self.0.subscription.get()
    }

    pub(crate) fn set_subscription(&self, id: SubscriptionId) {
        self.0.subscription.set(Some(id));
    }

    pub(crate) fn is_in_dialog(&self) -> bool {
        self.0.in_dialog
    }

    pub(crate) fn is_sent(&self) -> bool {
        self.0.sent.get()
    }

    pub(crate) fn mark_sent(&self) {
        self.0.sent.set(true);
    }

    pub(crate) fn as_incoming(&self) -> Option<&Incoming> {
        if let Kind::Incoming(incoming) = self.kind() { Some(incoming) } else { None }
    }

    pub(crate) fn is_pending(&self) -> bool {
        self.as_incoming().is_some_and(|incoming| incoming.fate.get() == Fate::Pending)
    }

    pub(crate) fn is_withdrawn(&self) -> bool {
        self.as_incoming().is_some_and(|incoming| incoming.fate.get() == Fate::Withdrawn)
    }

    pub(crate) fn mark_answered(&self) {
        self.seal(Fate::Answered);
    }

    pub(crate) fn withdraw(&self) {
        self.seal(Fate::Withdrawn);
    }

    fn seal(&self, fate: Fate) {
        if let Some(incoming) = self.as_incoming() {
            incoming.fate.set(fate);
            incoming.awaiting_prack.take().iter().for_each(Feed::close);
        }
    }

    /// For the log: the user whom a request comes from, or goes to.
    pub(crate) fn party(&self) -> Option<String> {
        let name = if self.as_incoming().is_some() {
            "mcptt-calling-user-id"
        } else {
            "mcptt-request-uri"
        };
        let named = || Some(self.content().bodies.info.as_ref()?.get(name)?.to_owned());
        self.leg().map(|leg| leg.user().profile().id.as_str().to_owned()).or_else(named)
    }

    pub(crate) fn has_only_foreign_bodies(&self) -> bool {
        let Bodies {
            sdp,
            info,
            floor_requests,
            location,
            recipients,
            presence,
            filter,
            conference,
            others,
        } = &self.content().bodies;
        sdp.is_none()
            && info.is_none()
            && floor_requests.is_empty()
            && location.is_none()
            && recipients.is_none()
            && presence.is_none()
            && filter.is_none()
            && conference.is_none()
            && !others.is_empty()
    }

    pub fn contact(&self) -> Option<Identity> {
        let content = self.content();
        content.contact.clone().or_else(|| Identity::parse(content.headers.address("Contact")?.uri))
    }

    pub fn set_contact(&self, contact: Option<Identity>) {
        self.content_mut().contact = contact;
    }

    pub fn info(&self) -> Option<Info> {
        self.content().bodies.info.clone()
    }

    pub fn set_info(&self, info: Option<Info>) {
        self.content_mut().bodies.info = info;
    }

    pub fn location(&self) -> Option<Location> {
        self.content().bodies.location.clone()
    }

    pub fn set_location(&self, location: Option<Location>) {
        self.content_mut().bodies.location = location;
    }
}

impl Cx {
    pub fn no_location(&self) -> Location {
        Location::unknown()
    }
}
