//! Who a request comes from, who serves whom, and what a server knows of its own users.

mod bindings;
mod clients;
mod entries;
mod homes;
mod location;
mod login;
mod tokens;

use std::cell::RefCell;
use std::collections::HashMap;

pub use bindings::Binding;
pub use homes::Functions;
pub use login::{Credentials, Login};
pub use tokens::{TokenDemands, TokenKeys};

use crate::identity::Identity;
use crate::message::Location;
use crate::user::User;

#[derive(Debug, Clone, Default)]
pub struct AccessConfig {
    /// The functions of other systems, by the identity or the domain that they are in charge of.
    pub homes: HashMap<String, Functions>,
    /// With none, every service authorisation fails.
    pub tokens: Option<TokenKeys>,
    /// Only a client has them.
    pub credentials: Option<Credentials>,
}

/// The part of a user's profile that the user's participating function reads.
#[derive(Debug, Clone, Default)]
pub struct AccessProfile {
    /// Whether we are that function.
    pub is_served: bool,
    /// The public user identity of the user's direct client, if it is not the MCPTT ID.
    pub public_id: Option<Identity>,
    /// `<allow-request-to-affiliate-other-users>`.
    pub may_affiliate_others: bool,
    /// `<allow-recommend-to-affiliate-other-users>`.
    pub may_recommend_affiliations: bool,
}

/// The node's part of all that.
pub(crate) struct Access {
    pub(crate) config: RefCell<AccessConfig>,
    bindings: RefCell<bindings::Bindings>,
    /// The latest report of each served user.
    locations: RefCell<HashMap<Identity, Location>>,
    memory: std::rc::Rc<login::Memory>,
}

impl Access {
    pub(crate) fn new(config: AccessConfig) -> Self {
        let (bindings, locations, memory) = Default::default();
        Self { config: config.into(), bindings, locations, memory }
    }
}

impl User {
    pub fn is_served(&self) -> bool {
        self.access().is_served
    }

    pub fn direct_id(&self) -> Identity {
        self.access().public_id.clone().unwrap_or_else(|| self.clone().into())
    }

    pub fn may_affiliate_others(&self) -> bool {
        self.access().may_affiliate_others
    }

    pub fn may_recommend_affiliations(&self) -> bool {
        self.access().may_recommend_affiliations
    }
}
