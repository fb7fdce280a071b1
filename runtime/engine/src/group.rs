//! Groups: their members, affiliations and emergency states.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use crate::call::{Dialog, Session};
use crate::config::GroupProfile;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::node::Clock;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::timers::Owner;
use crate::user::User;

/// How many clients one affiliation remembers.
const MAX_CLIENTS: usize = 16;

pub type Time = Instant;

/// Groups whose emergency, imminent peril or call has begun or ended, each listed once.
pub(crate) type Changes = RefCell<VecDeque<Group>>;

/// A handle: its clones are the same group.
#[derive(Clone)]
pub struct Group(Rc<State>);

struct State {
    profile: GroupProfile,
    exists: bool,
    members: Vec<User>,
    /// The constituents of a temporary group that take part in its calls, and are homed here.
    parts: OnceCell<Vec<Group>>,
    clock: Clock,
    affiliations: RefCell<Vec<Affiliation>>,
    emergency: Cell<bool>,
    imminent_peril: Cell<bool>,
    alerting: RefCell<Vec<User>>,
    emergency_callers: RefCell<Vec<User>>,
    peril_callers: RefCell<Vec<User>>,
    session: RefCell<Option<Session>>,
    changes: RefCell<Weak<Changes>>,
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.0.profile.id == other.0.profile.id
    }
}

impl From<Group> for Identity {
    fn from(group: Group) -> Self {
        group.0.profile.id.clone()
    }
}

/// The three methods of a `list of User settable`.
macro_rules! user_set {
    ($($name:ident, $add:ident, $remove:ident;)*) => {$(
        pub fn $name(&self) -> Vec<User> {
            self.0.$name.borrow().clone()
        }

        pub fn $add(&self, user: User) {
            self.$remove(user.clone());
            self.0.$name.borrow_mut().push(user);
        }

        pub fn $remove(&self, user: User) {
            self.0.$name.borrow_mut().retain(|other| *other != user);
        }
    )*};
}

impl Group {
    pub(crate) fn new(
        profile: GroupProfile,
        users: &HashMap<Identity, User>,
        clock: Clock,
    ) -> Self {
        Self::with_state(profile, true, users, clock)
    }

    fn with_state(
        profile: GroupProfile,
        exists: bool,
        users: &HashMap<Identity, User>,
        clock: Clock,
    ) -> Self {
        let known = |ids: &[Identity]| -> Vec<User> {
            ids.iter().filter_map(|id| users.get(id).cloned()).collect()
        };
        let affiliations = known(&profile.affiliated).into_iter();
        let affiliations = affiliations.map(|user| Affiliation::new(user, profile.id.clone()));
        Self(Rc::new(State {
            members: known(&profile.members),
            affiliations: RefCell::new(affiliations.collect()),
            profile,
            exists,
            parts: OnceCell::new(),
            clock,
            emergency: Cell::new(false),
            imminent_peril: Cell::new(false),
            alerting: RefCell::default(),
            emergency_callers: RefCell::default(),
            peril_callers: RefCell::default(),
            session: RefCell::default(),
            changes: RefCell::default(),
        }))
    }

    pub(crate) fn id(&self) -> &Identity {
        &self.0.profile.id
    }

    pub(crate) fn profile(&self) -> &GroupProfile {
        &self.0.profile
    }

    pub(crate) fn adopt(&self, parts: Vec<Self>) {
        self.0.parts.get_or_init(|| parts);
    }

    pub(crate) fn parts(&self) -> &[Self] {
        self.0.parts.get().map_or(&[], Vec::as_slice)
    }

    pub fn exists(&self) -> bool {
        self.0.exists && self.0.profile.homed_here
    }

    pub fn is_known(&self) -> bool {
        self.0.exists
    }

    pub fn disabled(&self) -> bool {
        self.0.profile.disabled
    }

    pub fn prearranged(&self) -> bool {
        self.0.profile.prearranged
    }

    pub fn allows_alerts(&self) -> bool {
        self.0.profile.allows_alerts
    }

    pub fn allows_emergency(&self) -> bool {
        self.0.profile.allows_emergency
    }

    pub fn allows_peril(&self) -> bool {
        self.0.profile.allows_imminent_peril
    }

    pub fn max_participants(&self) -> Option<u32> {
        self.0.profile.max_participants
    }

    pub fn min_participants(&self) -> u32 {
        self.0.profile.min_participants
    }

    pub fn maximum_duration(&self) -> Option<Duration> {
        self.0.profile.maximum_duration
    }

    pub fn members(&self) -> Vec<User> {
        self.0.members.clone()
    }

    pub fn affiliated(&self) -> Vec<User> {
        let (now, entries) = (self.0.clock.get(), self.0.affiliations.borrow());
        let current = entries.iter().filter(|entry| entry.expires().is_none_or(|end| end > now));
        let mut users = current.map(|entry| entry.0.user.clone()).collect();
        crate::regrouping::add_new(&mut users, self.parts().iter().flat_map(Self::affiliated));
        users
    }

    pub fn affiliated_radios(&self) -> Vec<User> {
        self.affiliated().into_iter().filter(User::is_radio).collect()
    }

    pub fn emergency(&self) -> bool {
        self.0.emergency.get()
    }

    pub fn set_emergency(&self, state: bool) {
        self.note_change(self.0.emergency.replace(state) != state);
    }

    pub fn imminent_peril(&self) -> bool {
        self.0.imminent_peril.get()
    }

    pub fn set_imminent_peril(&self, state: bool) {
        self.note_change(self.0.imminent_peril.replace(state) != state);
    }

    user_set! {
        alerting, add_to_alerting, remove_from_alerting;
        emergency_callers, add_to_emergency_callers, remove_from_emergency_callers;
        peril_callers, add_to_peril_callers, remove_from_peril_callers;
    }

    pub fn session(&self) -> Option<Session> {
        self.0.session.borrow().clone()
    }

    pub(crate) fn set_session(&self, session: Option<Session>) {
        self.note_change(self.0.session.replace(session.clone()) != session);
    }

    pub(crate) fn report_changes(&self, to: &Rc<Changes>) {
        self.0.changes.replace(Rc::downgrade(to));
    }

    fn note_change(&self, changed: bool) {
        let changes = self.0.changes.borrow().upgrade();
        if let Some(changes) = changes.filter(|list| changed && !list.borrow().contains(self)) {
            changes.borrow_mut().push_back(self.clone());
        }
    }

    pub fn allows_conference_state(&self) -> bool {
        self.0.profile.allows_conference_state
    }

    pub fn participants(&self) -> Vec<Dialog> {
        let mut legs = self.session().map(|session| session.dialogs()).unwrap_or_default();
        legs.retain(Dialog::joined);
        legs
    }

    pub fn joined(&self) -> Vec<User> {
        self.participants().iter().map(Dialog::user).collect()
    }
}

/// A handle on one user's entry in a group.
#[derive(Clone)]
pub struct Affiliation(Rc<Entry>);

struct Entry {
    user: User,
    group: Identity,
    clients: RefCell<Vec<Text>>,
    expires: Cell<Option<Time>>,
}

impl PartialEq for Affiliation {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Affiliation {
    fn new(user: User, group: Identity) -> Self {
        Self(Rc::new(Entry { user, group, clients: RefCell::default(), expires: Cell::new(None) }))
    }

    pub fn user(&self) -> User {
        self.0.user.clone()
    }

    pub fn group_id(&self) -> Identity {
        self.0.group.clone()
    }

    pub fn clients(&self) -> Vec<Text> {
        self.0.clients.borrow().clone()
    }

    pub fn named_clients(&self) -> Vec<Text> {
        let any = || vec![Identity::from(self.user()).as_str().into()];
        Some(self.clients()).filter(|clients| !clients.is_empty()).unwrap_or_else(any)
    }

    pub fn add_to_clients(&self, client: Text) {
        self.remove_from_clients(client.clone());
        let mut clients = self.0.clients.borrow_mut();
        if clients.len() == MAX_CLIENTS {
            clients.remove(0);
        }
        clients.push(client);
    }

    pub fn remove_from_clients(&self, client: Text) {
        self.0.clients.borrow_mut().retain(|other| *other != client);
    }

    pub fn expires(&self) -> Option<Time> {
        self.0.expires.get()
    }

    pub fn set_expires(&self, time: Option<Time>) {
        self.0.expires.set(time);
    }
}

impl Cx {
    pub fn group_named(&self, id: &Identity) -> Group {
        self.node.groups.get(id).cloned().unwrap_or_else(|| self.unknown_group(id))
    }

    pub(crate) fn unknown_group(&self, id: &Identity) -> Group {
        let profile = GroupProfile {
            id: id.clone(),
            homed_here: false,
            prearranged: false,
            disabled: false,
            allows_alerts: false,
            allows_emergency: false,
            allows_conference_state: false,
            allows_imminent_peril: false,
            max_participants: None,
            min_participants: 0,
            maximum_duration: None,
            members: Vec::new(),
            affiliated: Vec::new(),
            setup: Default::default(),
            regrouping: Default::default(),
        };
        Group::with_state(profile, false, &self.node.users, self.node.clock.clone())
    }

    pub fn affiliation(&self, group: &Group, user: &User) -> Option<Affiliation> {
        group.0.affiliations.borrow().iter().find(|entry| entry.0.user == *user).cloned()
    }

    pub fn affiliation_in_force(&self, group: &Group, user: &User) -> Option<Affiliation> {
        let mut entries =
            [group].into_iter().chain(group.parts()).filter_map(|g| self.affiliation(g, user));
        entries.find(|entry| !self.has_passed(entry.expires()))
    }

    pub fn insert_affiliation(&self, group: &Group, user: &User) -> Flow<Affiliation> {
        self.remove_affiliation(group, user)?;
        let entry = Affiliation::new(user.clone(), group.id().clone());
        group.0.affiliations.borrow_mut().push(entry.clone());
        Ok(entry)
    }

    pub fn remove_affiliation(&self, group: &Group, user: &User) -> Flow<()> {
        for entry in group.0.affiliations.borrow_mut().extract_if(.., |e| e.0.user == *user) {
            self.node.timers.borrow_mut().stop_all(&Owner::Membership(entry));
        }
        Ok(())
    }

    pub fn after(&self, interval: Option<Duration>) -> Option<Time> {
        self.node.clock.get().checked_add(interval?)
    }

    pub fn has_passed(&self, time: Option<Time>) -> bool {
        time.is_some_and(|time| time <= self.node.clock.get())
    }
}
