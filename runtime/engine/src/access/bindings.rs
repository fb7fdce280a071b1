//! Service authorisations: which MCPTT ID is bound to which public user identity (TS 24.379 7.3).

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use shall_sip::{self as sip, Registration};

use crate::cx::Cx;
use crate::group::Time;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::rulebook::Flow;
use crate::store::{AUTHORISATION, Mark};
use crate::text::Text;
use crate::user::User;

/// How many public user identities one user may be bound to. The oldest makes room.
const MAX_PER_USER: usize = 16;

/// A handle: its clones are the same binding.
#[derive(Clone)]
pub struct Binding(Rc<Record>);

struct Record {
    public_id: Identity,
    user: User,
    client: Text,
    /// Where a direct client showed its token. Only requests from there count as the user's.
    flow: Option<sip::Flow>,
    expires: Cell<Option<Time>>,
    answer_mode: RefCell<Option<Text>>,
    settings_expire: Cell<Option<Time>>,
    device: RefCell<Option<Text>>,
    mark: Mark,
}

/// One that has expired stays until it is replaced. The configured users bound their number.
#[derive(Default)]
pub(super) struct Bindings {
    by_public_id: HashMap<Identity, Binding>,
    /// Oldest first.
    by_user: HashMap<Identity, Vec<Binding>>,
}

impl PartialEq for Binding {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Binding {
    pub fn public_id(&self) -> Identity {
        self.0.public_id.clone()
    }

    pub fn user(&self) -> User {
        self.0.user.clone()
    }

    pub fn client(&self) -> Text {
        self.0.client.clone()
    }

    pub(crate) fn flow(&self) -> Option<sip::Flow> {
        self.0.flow
    }

    pub fn expires(&self) -> Option<Time> {
        self.0.expires.get()
    }

    pub fn set_expires(&self, time: Option<Time>) {
        self.0.mark.touch();
        self.0.expires.set(time);
    }

    pub fn answer_mode(&self) -> Option<Text> {
        self.0.answer_mode.borrow().clone()
    }

    pub fn set_answer_mode(&self, mode: Option<Text>) {
        self.0.mark.touch();
        self.0.answer_mode.replace(mode);
    }

    pub fn settings_expire(&self) -> Option<Time> {
        self.0.settings_expire.get()
    }

    pub fn set_settings_expire(&self, time: Option<Time>) {
        self.0.mark.touch();
        self.0.settings_expire.set(time);
    }

    pub fn device(&self) -> Option<Text> {
        self.0.device.borrow().clone()
    }

    pub fn set_device(&self, device: Option<Text>) {
        self.0.mark.touch();
        self.0.device.replace(device);
    }
}

impl Node {
    fn is_in_force(&self, binding: &Binding) -> bool {
        binding.expires().is_none_or(|end| end > self.clock.get())
    }

    pub(super) fn binding_of(&self, request: &Message) -> Option<Binding> {
        if self.source_of(request) == sip::Source::Inside {
            return None;
        }
        let address = |flow: Option<sip::Flow>| flow.map(|flow| flow.remote);
        let (table, from) = (self.access.bindings.borrow(), address(self.direct_flow(request)));
        let mut named =
            request.public_ids().into_iter().filter_map(|id| table.by_public_id.get(&id));
        named.find(|found| address(found.0.flow) == from && self.is_in_force(found)).cloned()
    }

    pub(crate) fn bindings_of(&self, user: &Identity) -> Vec<Binding> {
        self.access.bindings.borrow().by_user.get(user).cloned().unwrap_or_default()
    }

    pub(crate) fn is_bound(&self, public_id: &Identity) -> bool {
        self.access.bindings.borrow().by_public_id.contains_key(public_id)
    }

    pub(crate) fn drop_unserved_bindings(&self) {
        let all: Vec<_> = self.access.bindings.borrow().by_public_id.values().cloned().collect();
        let is_served = |id: Identity| self.kept_user(&id).is_some_and(|user| user.is_served());
        let unserved = all.iter().filter(|binding| !is_served(binding.user().into()));
        unserved.for_each(|binding| self.remove_binding(binding));
    }

    pub(crate) fn insert_binding(
        &self,
        public_id: Identity,
        user: &User,
        client: Text,
        flow: Option<sip::Flow>,
    ) -> Binding {
        let binding = Binding(Rc::new(Record {
            public_id,
            user: user.clone(),
            client,
            flow,
            expires: Cell::new(None),
            answer_mode: RefCell::default(),
            settings_expire: Cell::new(None),
            device: RefCell::default(),
            mark: self.store.journal.mark(&AUTHORISATION, &user.profile().id, ""),
        }));
        binding.0.mark.touch();
        let (public_id, user) = (&binding.0.public_id, Identity::from(user.clone()));
        let replaced = self.access.bindings.borrow().by_public_id.get(public_id).cloned();
        replaced.iter().for_each(|old| self.remove_binding(old));
        let own = self.bindings_of(&user);
        own.iter().rev().skip(MAX_PER_USER - 1).for_each(|old| self.remove_binding(old));

        let table = &mut *self.access.bindings.borrow_mut();
        table.by_public_id.insert(public_id.clone(), binding.clone());
        table.by_user.entry(user).or_default().push(binding.clone());
        self.endpoint.borrow_mut().set_location(public_id.as_str(), flow);
        binding
    }

    fn remove_binding(&self, binding: &Binding) {
        binding.0.mark.touch();
        let (table, public_id) = (&mut *self.access.bindings.borrow_mut(), &binding.0.public_id);
        if table.by_public_id.get(public_id) == Some(binding) {
            table.by_public_id.remove(public_id);
            self.endpoint.borrow_mut().set_location(public_id.as_str(), None);
        }
        if let Some(own) = table.by_user.get_mut(&binding.user().into()) {
            own.retain(|other| other != binding);
        }
    }

    fn with_registration<T>(
        &self,
        request: &Message,
        read: impl FnOnce(&mut Registration) -> T,
    ) -> Option<T> {
        let (id, flow) = request.public_id().zip(request.flow())?;
        self.endpoint.borrow_mut().registration(id.as_str(), flow).map(read)
    }
}

impl Cx {
    pub fn binding_of(&self, request: &Message) -> Option<Binding> {
        self.node.binding_of(request)
    }

    pub fn sender_of(&self, request: &Message) -> Option<User> {
        Some(self.binding_of(request)?.user())
    }

    pub fn bound_client(&self, request: &Message) -> Option<Text> {
        Some(self.binding_of(request)?.client())
    }

    /// The latest of the user's bindings that is in force.
    pub fn binding_for(&self, user: &User) -> Option<Binding> {
        let table = self.node.access.bindings.borrow();
        let own = table.by_user.get(&user.clone().into())?;
        own.iter().rfind(|binding| self.node.is_in_force(binding)).cloned()
    }

    pub fn public_id_of(&self, user: &User) -> Option<Identity> {
        Some(self.binding_for(user)?.public_id())
    }

    pub fn answer_mode_of(&self, user: &User) -> Option<Text> {
        let binding = self.binding_for(user)?;
        binding.answer_mode().filter(|_| !self.has_passed(binding.settings_expire()))
    }

    pub fn bind(&self, request: &Message, user: &User, client: &Text) -> Flow<Binding> {
        let public_id = request.public_id().filter(|_| user.is_served());
        let public_id =
            public_id.ok_or_else(|| self.fault("only a served user with an identity is bound"))?;
        let earlier = self.binding_of(request).filter(|old| old.0.user == *user);
        let flow = self.node.direct_flow(request);
        let binding = self.node.insert_binding(public_id, user, client.clone(), flow);
        binding.set_answer_mode(earlier.as_ref().and_then(Binding::answer_mode));
        binding.set_settings_expire(earlier.as_ref().and_then(Binding::settings_expire));
        Ok(binding)
    }

    pub fn unbind(&self, binding: &Binding) -> Flow<()> {
        self.node.remove_binding(binding);
        Ok(())
    }

    pub fn registered_until(&self, request: &Message) -> Option<Time> {
        self.node.with_registration(request, |registration| registration.expires)
    }

    pub fn registered_device(&self, request: &Message) -> Option<Text> {
        self.node.with_registration(request, |entry| entry.device.as_deref().map(Text::from))?
    }

    pub fn note_device(&self, request: &Message, device: Option<Text>) -> Flow<()> {
        let device = device.map(|device| device.to_string());
        self.node.with_registration(request, |registration| registration.device = device);
        Ok(())
    }
}
