//! The user of a client node, and what the client remembers between its requests.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::time::Duration;

use shall_bodies::{POC_SETTINGS, Part, PocSettings};
use shall_sip::{Address, syntax};

use crate::cx::Cx;
use crate::events::{Claim, Presence};
use crate::group::Time;
use crate::identity::Identity;
use crate::message::Message;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;

/// What a client logs on with.
#[derive(Clone)]
pub struct Credentials {
    /// The MCPTT ID. It is the node's one radio.
    pub user: Identity,
    pub public_id: Identity,
    pub client_id: Text,
    pub token: Text,
}

/// The token stays out of every log.
impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("user", &self.user).finish_non_exhaustive()
    }
}

#[derive(Default)]
pub(super) struct Memory {
    is_on: Cell<bool>,
    renewal: Cell<Option<Time>>,
    cancellation: RefCell<Option<Message>>,
}

#[derive(Clone)]
pub struct Login {
    user: User,
    credentials: Credentials,
    memory: Rc<Memory>,
}

impl Login {
    pub fn user(&self) -> User {
        self.user.clone()
    }

    pub fn public_id(&self) -> Identity {
        self.credentials.public_id.clone()
    }

    pub fn home(&self) -> Identity {
        let domain = format!("sip:{}", self.credentials.public_id.host());
        Identity::parse(&domain).unwrap_or_else(|| self.public_id())
    }

    pub fn token(&self) -> Text {
        self.credentials.token.clone()
    }

    pub fn client_id(&self) -> Text {
        self.credentials.client_id.clone()
    }

    pub fn is_on(&self) -> bool {
        self.memory.is_on.get()
    }

    pub fn set_is_on(&self, is_on: bool) {
        self.memory.is_on.set(is_on);
    }

    pub fn renewal(&self) -> Option<Time> {
        self.memory.renewal.get()
    }

    pub fn set_renewal(&self, time: Option<Time>) {
        self.memory.renewal.set(time);
    }

    pub fn cancellation(&self) -> Option<Message> {
        self.memory.cancellation.borrow().clone()
    }

    pub fn set_cancellation(&self, message: Option<Message>) {
        self.memory.cancellation.replace(message);
    }
}

impl Message {
    pub fn granted_interval(&self) -> Option<Duration> {
        let headers = &self.content().headers;
        let contacts = headers.items("Contact").filter_map(Address::parse);
        let own = contacts.filter_map(|at| syntax::number(syntax::param(at.params, "expires")?));
        let seconds = own.chain(headers.number("Expires")).min()?;
        Some(Duration::from_secs(seconds.into()))
    }
}

impl Cx {
    /// A node with no credentials is nobody, and has no token.
    pub fn login(&self) -> Login {
        let access = &self.node.access;
        let credentials = access.config.borrow().credentials.clone().unwrap_or_else(|| {
            let (user, empty) = (self.participating_psi(), Text::from_static(""));
            Credentials { public_id: user.clone(), user, client_id: empty.clone(), token: empty }
        });
        let (user, memory) = (self.user_named(&credentials.user), access.memory.clone());
        Login { user, credentials, memory }
    }

    pub fn add_service_settings(&self, publish: &Message, mode: &Text) -> Flow<()> {
        let body = PocSettings::write(&self.login().client_id(), &**mode == "Auto");
        publish.content_mut().bodies.others.push(Part::new(POC_SETTINGS, body));
        Ok(())
    }

    pub fn claims_at(&self, presence: &Presence, client: &Text) -> Vec<Claim> {
        let own = presence.tuples().into_iter().filter(|tuple| tuple.id() == *client);
        own.flat_map(|tuple| tuple.claims()).collect()
    }

    pub fn shorter(&self, first: Option<Duration>, second: Option<Duration>) -> Option<Duration> {
        first.into_iter().chain(second).min()
    }
}
