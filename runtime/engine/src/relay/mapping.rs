//! Session identities of ours that stand for a controlling function's (TS 24.379 4.5).

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use rand::RngExt;
use shall_sip::{Flow as Path, Uri, syntax};

use super::Side;
use crate::call::Dialog;
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::node::Node;
use crate::radio::target::Target;
use crate::rulebook::Flow;
use crate::user::User;

/// How many identities one user keeps for calls that are over.
const MAX_PER_USER: usize = 64;
/// URI parameters that say how to reach whoever wrote them.
const ROUTING: [&str; 8] = ["gr", "transport", "lr", "maddr", "ttl", "ob", "comp", "method"];

/// A handle: its clones are the same mapping.
#[derive(Clone)]
pub struct Mapping(Rc<State>);

struct State {
    /// The user part of our identity.
    name: String,
    user: User,
    theirs: Target,
    group: Option<Group>,
    parameters: RefCell<String>,
}

#[derive(Default)]
pub(super) struct Mappings {
    by_name: HashMap<String, Mapping>,
    /// Oldest first.
    by_user: HashMap<Identity, Vec<Mapping>>,
}

impl PartialEq for Mapping {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Mapping {
    pub fn theirs(&self) -> Target {
        self.0.theirs.clone()
    }

    pub fn group(&self) -> Option<Group> {
        self.0.group.clone()
    }
}

impl Mappings {
    fn find(&self, user: &User, theirs: &Target) -> Option<&Mapping> {
        let own = self.by_user.get(&Identity::from(user.clone()))?;
        own.iter().rev().find(|mapping| mapping.0.theirs == *theirs)
    }

    fn insert(&mut self, mapping: Mapping, is_in_use: impl Fn(&str) -> bool) {
        let own = self.by_user.entry(mapping.0.user.clone().into()).or_default();
        if own.len() >= MAX_PER_USER
            && let Some(oldest) = own.iter().position(|old| !is_in_use(&old.0.name))
        {
            self.by_name.remove(&own.remove(oldest).0.name);
        }
        own.push(mapping.clone());
        self.by_name.insert(mapping.0.name.clone(), mapping);
    }
}

impl Dialog {
    pub fn call_identity(&self) -> Option<Identity> {
        self.relay().call_identity.borrow().clone()
    }
}

impl Node {
    /// The GRUU by which a mapped or a pre-established session is reached along `path`.
    pub(crate) fn relay_uri(&self, name: &str, path: Path) -> Option<String> {
        let relays = self.relays.borrow();
        let parameters = match relays.mappings.by_name.get(name) {
            Some(mapping) => mapping.0.parameters.borrow().clone(),
            None => relays.pre_established.get(name).map(|_| String::new())?,
        };
        Some(format!("{};gr{parameters}", path.local_uri(Some(name))))
    }
}

impl Cx {
    /// It is random, so that it gives away no user or group.
    pub(super) fn random_name(&self, kind: &str) -> String {
        format!("{kind}-{:016x}", self.node.random.borrow_mut().random::<u64>())
    }

    pub(super) fn uri_on(&self, leg: &Dialog, name: &str) -> Flow<Identity> {
        let path = leg.binding().map_or_else(|| self.path(), |(_, path)| path);
        Identity::parse(&path.local_uri(Some(name)))
            .ok_or_else(|| self.fault("our address makes no URI"))
    }

    fn peer_target(&self, leg: &Dialog) -> Option<String> {
        Some(self.node.endpoint.borrow().remote_target(leg.binding()?.0)?.to_owned())
    }

    /// A leg keeps its identity, though its peer's Contact may change.
    pub fn map_session(&self, upstream: &Dialog) -> Flow<Identity> {
        if let Some(ours) = upstream.call_identity().filter(|_| upstream.established()) {
            return Ok(ours);
        }
        let theirs = self.peer_target(upstream).and_then(|uri| Target::parse(&uri));
        let theirs = theirs.ok_or_else(|| self.fault("the peer has no SIP URI for its session"))?;
        let (user, group) = (upstream.user(), upstream.called_group());
        let known = self.node.relays.borrow().mappings.find(&user, &theirs).cloned();
        let mapping = known.filter(|known| known.0.group == group).unwrap_or_else(|| {
            let legs = self.served_legs(&user);
            let used: Vec<_> = legs.iter().filter_map(|l| l.upstream()?.call_identity()).collect();
            let (name, parameters) = (self.random_name("call"), RefCell::default());
            let mapping = Mapping(Rc::new(State { name, user, theirs, group, parameters }));
            let is_in_use = |name: &str| used.iter().any(|id| id.user() == Some(name));
            self.node.relays.borrow_mut().mappings.insert(mapping.clone(), is_in_use);
            mapping
        });
        let client = upstream.beside(Side::Client);
        let ours = self.uri_on(client.as_ref().unwrap_or(upstream), &mapping.0.name)?;
        upstream.relay().call_identity.replace(Some(ours.clone()));
        Ok(ours)
    }

    pub fn keep_uri_parameters(&self, upstream: &Dialog) -> Flow<()> {
        let mapping =
            upstream.call_identity().and_then(|id| self.mapping_of(&upstream.user(), &id));
        let Some((mapping, theirs)) = mapping.zip(self.peer_target(upstream)) else {
            return Ok(());
        };
        let is_kept = |parameter: &&str| {
            let name = parameter.split('=').next().unwrap_or_default();
            !ROUTING.iter().any(|routing| routing.eq_ignore_ascii_case(name))
        };
        let all = syntax::split(Uri::parse(&theirs).map_or("", |uri| uri.params), b';');
        mapping.0.parameters.replace(all.filter(is_kept).flat_map(|kept| [";", kept]).collect());
        Ok(())
    }

    pub fn mapping_of(&self, user: &User, uri: &Identity) -> Option<Mapping> {
        let relays = self.node.relays.borrow();
        relays.mappings.by_name.get(uri.user()?).filter(|found| found.0.user == *user).cloned()
    }

    pub fn is_mapped(&self, uri: &Identity) -> bool {
        uri.user().is_some_and(|name| self.node.relays.borrow().mappings.by_name.contains_key(name))
    }

    /// Whether the participating function has allocated it, for a call or a pre-established session.
    pub(crate) fn is_relay_identity(&self, uri: &Identity) -> bool {
        self.node.kind == crate::NodeKind::Server && *uri == self.pre_established_psi()
            || self.is_mapped(uri)
            || self.pre_established_named(uri).is_some()
    }
}
