//! Relayed calls: a served client's leg, and the leg to a controlling function that is linked to it.
//!
//! The two share a session of their own. A pre-established session is a client's leg that outlives
//! the legs that are linked to it.

mod call_control;
mod content;
mod mapping;
mod refer;
mod sharing;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

pub use call_control::{CallControl, Usage};
pub use mapping::Mapping;
use shall_sip::Method;

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::rulebook::{Event, Flow};
use crate::text::Text;
use crate::user::User;

#[derive(Default)]
pub(crate) struct Relays {
    /// The clients' legs, oldest first.
    by_user: HashMap<Identity, Vec<Dialog>>,
    /// By the user part of their URI.
    pre_established: HashMap<String, Dialog>,
    mappings: mapping::Mappings,
    last_timestamp: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Client,
    Upstream,
}

/// What is kept with a relayed leg.
#[derive(Default)]
pub(crate) struct RelayNotes {
    side: Cell<Option<Side>>,
    opening: RefCell<Option<Message>>,
    call_type: RefCell<Option<Text>>,
    called_group: RefCell<Option<Group>>,
    call_identity: RefCell<Option<Identity>>,
    affiliates: Cell<bool>,
    awaits_info: Cell<bool>,
    own_uri: RefCell<Option<Identity>>,
    raised: Cell<bool>,
    machine: call_control::Machine,
}

/// The two methods of each settable field that is kept as it is.
macro_rules! noted {
    ($($name:ident, $set:ident: $ty:ty;)*) => {$(
        pub fn $name(&self) -> $ty {
            let value = self.relay().$name.take();
            self.relay().$name.replace(Clone::clone(&value));
            value
        }

        pub fn $set(&self, value: $ty) {
            self.relay().$name.replace(value);
        }
    )*};
}

impl Dialog {
    noted! {
        call_type, set_call_type: Option<Text>;
        called_group, set_called_group: Option<Group>;
        affiliates, set_affiliates: bool;
        awaits_info, set_awaits_info: bool;
        raised, set_raised: bool;
    }

    fn relay(&self) -> &RelayNotes {
        &self.notes().relay
    }

    pub fn is_relayed(&self) -> bool {
        self.relay().side.get().is_some()
    }

    pub fn lives(&self) -> bool {
        self.is_attached()
    }

    pub fn upstream(&self) -> Option<Self> {
        self.beside(Side::Upstream)
    }

    /// The other leg of its session, if that lives and is on this side.
    fn beside(&self, side: Side) -> Option<Self> {
        let fits = |leg: &Self| leg != self && leg.relay().side.get() == Some(side);
        self.session().dialogs().into_iter().find(fits)
    }

    pub fn opening(&self) -> Option<Message> {
        self.relay().opening.borrow().clone()
    }

    /// A copy is kept: the message itself holds the leg, which would then never be freed.
    pub fn set_opening(&self, invite: Option<Message>) {
        self.relay().opening.replace(invite.map(|invite| {
            let content = invite.content();
            Message::view(content.uri.clone(), content.headers.clone(), content.bodies.clone())
        }));
    }

    pub fn own_uri(&self) -> Option<Identity> {
        self.relay().own_uri.borrow().clone()
    }

    pub fn pre_established(&self) -> bool {
        self.relay().own_uri.borrow().is_some()
    }

    /// The event for a request that has come on this relayed leg, if rules can take it.
    pub(crate) fn relay_event(self, method: Method, request: Message) -> Option<Event> {
        let Some(client) = self.beside(Side::Client) else {
            let dialog = Some(self).filter(|leg| leg.relay().side.get() == Some(Side::Client))?;
            return match method {
                Method::Invite => Some(Event::ReInviteFromAServedClient { request, dialog }),
                Method::Update => Some(Event::UpdateFromAServedClient { request, dialog }),
                Method::Info => Some(Event::InfoFromAServedClient { request, dialog }),
                Method::Bye => Some(Event::ByeFromAServedClient { request, dialog }),
                _ => None,
            };
        };
        let (dialog, upstream) = (client, self);
        match method {
            Method::Invite => Some(Event::ReInviteFromUpstream { request, dialog, upstream }),
            Method::Update => Some(Event::UpdateFromUpstream { request, dialog, upstream }),
            Method::Info => Some(Event::InfoFromUpstream { request, dialog, upstream }),
            Method::Bye => Some(Event::ByeFromUpstream { request, dialog, upstream }),
            _ => None,
        }
    }

    pub(crate) fn relay_loss(self) -> Option<Event> {
        match self.relay().side.get()? {
            Side::Client => Some(Event::LossOfAServedClient { dialog: self }),
            Side::Upstream => {
                Some(Event::LossOfUpstream { dialog: self.beside(Side::Client)?, upstream: self })
            }
        }
    }
}

impl Node {
    /// Forgets a leg that has left its session.
    pub(crate) fn end_relay(&self, leg: &Dialog) {
        if leg.relay().side.get() != Some(Side::Client) {
            return;
        }
        let (relays, user) = (&mut *self.relays.borrow_mut(), Identity::from(leg.user()));
        if let Some(legs) = relays.by_user.get_mut(&user) {
            legs.retain(|other| other != leg);
            if legs.is_empty() {
                relays.by_user.remove(&user);
            }
        }
        if let Some(uri) = leg.own_uri() {
            relays.pre_established.remove(uri.user().unwrap_or_default());
        }
    }

    /// The endpoint has answered a request in the rules' place.
    pub(crate) fn note_withdrawal(self: &Rc<Self>, request: &Message) {
        let Some(leg) = request.leg().filter(|leg| leg.is_relayed() && leg.lives()) else { return };
        let other = leg.upstream().or_else(|| leg.beside(Side::Client));
        if let Some(dialog) = other.filter(|_| request.is_in_dialog()) {
            self.raise(Event::CancelOfARelayedReInvite { dialog });
        }
    }
}

impl Cx {
    pub fn open_relay(&self, invite: &Message, user: &User) -> Flow<Dialog> {
        let session = Session::of_relay(self.participating_psi(), self.no_group());
        let leg = self.attach(invite, &session, user)?;
        leg.relay().side.set(Some(Side::Client));
        let mut relays = self.node.relays.borrow_mut();
        relays.by_user.entry(user.clone().into()).or_default().push(leg.clone());
        Ok(leg)
    }

    pub fn link(&self, invite: &Message, client: &Dialog) -> Flow<Dialog> {
        let is_client = client.relay().side.get() == Some(Side::Client);
        if !is_client || !client.lives() || client.upstream().is_some() {
            return Err(self.fault("only a served client's leg that is in no call can be linked"));
        }
        let leg = self.attach(invite, &client.session(), &client.user())?;
        leg.relay().side.set(Some(Side::Upstream));
        Ok(leg)
    }

    pub fn served_legs(&self, user: &User) -> Vec<Dialog> {
        let relays = self.node.relays.borrow();
        relays.by_user.get(&Identity::from(user.clone())).cloned().unwrap_or_default()
    }

    pub fn first_of(&self, legs: &[Dialog]) -> Option<Dialog> {
        legs.first().cloned()
    }

    pub fn cancel(&self, reinvite: &Message) -> Flow<()> {
        self.withdraw(reinvite)?;
        let sent = reinvite.leg().and_then(|leg| leg.binding().zip(leg.id_of(reinvite)));
        if let Some(((dialog, _), id)) = sent {
            self.node.endpoint.borrow_mut().cancel_reinvite(dialog, id);
        }
        Ok(())
    }

    pub fn pre_established_psi(&self) -> Identity {
        self.node.identities.borrow().pre_established.clone()
    }

    pub fn allocate_uri(&self, client: &Dialog) -> Flow<Identity> {
        let name = self.random_name("pre-established");
        let uri = self.uri_on(client, &name)?;
        client.relay().own_uri.replace(Some(uri.clone()));
        self.node.relays.borrow_mut().pre_established.insert(name, client.clone());
        Ok(uri)
    }

    pub fn pre_established_named(&self, uri: &Identity) -> Option<Dialog> {
        self.node.relays.borrow().pre_established.get(uri.user()?).cloned()
    }
}
