//! Groups: their members, affiliations and emergency states.

use std::cell::{Cell, Ref, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use crate::call::{Dialog, Session};
use crate::config::GroupProfile;
use crate::cx::Cx;
use crate::directory::Seed;
use crate::identity::Identity;
use crate::node::{Clock, Node};
use crate::rulebook::Flow;
use crate::store::{AFFILIATION, GROUP_EMERGENCY, Key, Mark};
use crate::text::Text;
use crate::timers::Owner;
use crate::user::User;

/// How many clients one affiliation remembers.
const MAX_CLIENTS: usize = 16;

/// How many users a group remembers alerts of, and calls. Only those of partners can be so many.
const MAX_LISTED: usize = 16_384;

pub type Time = Instant;

/// Groups whose emergency, imminent peril or call has begun or ended, each listed once.
pub(crate) type Changes = RefCell<VecDeque<Group>>;

/// A handle: its clones are the same group.
#[derive(Clone)]
pub struct Group(Rc<State>);

struct State {
    id: Identity,
    profile: RefCell<GroupProfile>,
    exists: bool,
    members: RefCell<Vec<User>>,
    /// The constituents of a temporary group that take part in its calls, and are homed here.
    parts: RefCell<Vec<Group>>,
    mark: Mark,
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
        self.0.id == other.0.id
    }
}

impl From<Group> for Identity {
    fn from(group: Group) -> Self {
        group.0.id.clone()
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
            let mut users = self.0.$name.borrow_mut();
            if users.len() == MAX_LISTED {
                users.remove(0);
            }
            users.push(user);
        }

        pub fn $remove(&self, user: User) {
            self.0.mark.touch();
            self.0.$name.borrow_mut().retain(|other| *other != user);
        }
    )*};
}

impl Group {
    /// With no mark, it is one that the configuration does not have.
    fn new(id: &Identity, mark: Option<Mark>, clock: Clock) -> Self {
        Self(Rc::new(State {
            id: id.clone(),
            members: RefCell::default(),
            affiliations: RefCell::default(),
            profile: blank_profile(id).into(),
            exists: mark.is_some(),
            parts: RefCell::default(),
            mark: mark.unwrap_or_default(),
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
        &self.0.id
    }

    pub(crate) fn profile(&self) -> Ref<'_, GroupProfile> {
        self.0.profile.borrow()
    }

    pub(crate) fn mark(&self) -> &Mark {
        &self.0.mark
    }

    pub(crate) fn configure(&self, profile: GroupProfile, members: Vec<User>) {
        self.0.profile.replace(profile);
        self.0.members.replace(members);
        self.adopt(Vec::new());
    }

    pub(crate) fn adopt(&self, parts: Vec<Self>) {
        self.0.parts.replace(parts);
    }

    pub(crate) fn parts(&self) -> Ref<'_, Vec<Self>> {
        self.0.parts.borrow()
    }

    pub(crate) fn member(&self, id: &Identity) -> Option<User> {
        self.0.members.borrow().iter().find(|member| member.profile().id == *id).cloned()
    }

    pub(crate) fn has_member(&self, id: &Identity) -> bool {
        self.member(id).is_some()
    }

    /// The members whom the configuration has affiliated from the start.
    pub(crate) fn own_seeds(&self) -> Vec<Identity> {
        self.profile().affiliated.clone()
    }

    /// The same, with those of its parts.
    pub(crate) fn seeds(&self) -> Vec<Identity> {
        let mut seeds = self.own_seeds();
        crate::regrouping::add_new(&mut seeds, self.parts().iter().flat_map(Self::own_seeds));
        seeds
    }

    pub(crate) fn entry_of(&self, user: &User) -> Option<Affiliation> {
        self.0.affiliations.borrow().iter().find(|entry| entry.0.user == *user).cloned()
    }

    pub fn exists(&self) -> bool {
        self.0.exists && self.profile().homed_here
    }

    pub fn is_known(&self) -> bool {
        self.0.exists
    }

    pub fn disabled(&self) -> bool {
        self.profile().disabled
    }

    pub fn prearranged(&self) -> bool {
        self.profile().prearranged
    }

    pub fn allows_alerts(&self) -> bool {
        self.profile().allows_alerts
    }

    pub fn allows_emergency(&self) -> bool {
        self.profile().allows_emergency
    }

    pub fn allows_peril(&self) -> bool {
        self.profile().allows_imminent_peril
    }

    pub fn max_participants(&self) -> Option<u32> {
        self.profile().max_participants
    }

    pub fn min_participants(&self) -> u32 {
        self.profile().min_participants
    }

    pub fn maximum_duration(&self) -> Option<Duration> {
        self.profile().maximum_duration
    }

    pub fn members(&self) -> Vec<User> {
        self.0.members.borrow().clone()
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
        self.0.mark.touch();
        self.note_change(self.0.emergency.replace(state) != state);
    }

    pub fn imminent_peril(&self) -> bool {
        self.0.imminent_peril.get()
    }

    pub fn set_imminent_peril(&self, state: bool) {
        self.0.mark.touch();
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
        self.profile().allows_conference_state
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
    mark: Mark,
}

impl PartialEq for Affiliation {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Affiliation {
    pub(crate) fn mark(&self) -> &Mark {
        &self.0.mark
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
        self.0.mark.touch();
        self.0.clients.borrow_mut().retain(|other| *other != client);
    }

    pub fn expires(&self) -> Option<Time> {
        self.0.expires.get()
    }

    pub fn set_expires(&self, time: Option<Time>) {
        self.0.mark.touch();
        self.0.expires.set(time);
    }
}

fn blank_profile(id: &Identity) -> GroupProfile {
    GroupProfile {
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
    }
}

impl Node {
    /// It has no members until it is configured.
    pub(crate) fn new_group(&self, id: &Identity) -> Group {
        let mark = self.store.journal.mark(&GROUP_EMERGENCY, id, "");
        Group::new(id, Some(mark), self.clock.clone())
    }

    pub(crate) fn unknown_group(&self, id: &Identity) -> Group {
        Group::new(id, None, self.clock.clone())
    }

    fn affiliation_mark(&self, group: &Group, user: &User) -> Mark {
        self.store.journal.mark(&AFFILIATION, group.id(), user.profile().id.as_str())
    }

    pub(crate) fn add_affiliation(&self, group: &Group, user: &User) -> Affiliation {
        let entry = Affiliation(Rc::new(Entry {
            user: user.clone(),
            group: group.id().clone(),
            clients: RefCell::default(),
            expires: Cell::new(None),
            mark: self.affiliation_mark(group, user),
        }));
        entry.0.mark.touch();
        group.0.affiliations.borrow_mut().push(entry.clone());
        entry
    }

    pub(crate) fn drop_affiliations(&self, group: &Group, which: impl Fn(&Affiliation) -> bool) {
        for entry in group.0.affiliations.borrow_mut().extract_if(.., |entry| which(entry)) {
            self.timers.borrow_mut().stop_all(&Owner::Membership(entry));
        }
    }

    /// Follows a change in who is affiliated from the start. What is stored comes before that.
    pub(crate) fn reseed_affiliations(&self, gone: &[Seed], new: &[Seed]) {
        let is_unstored = |(group, user): &&Seed| {
            let key = Key::new(&AFFILIATION, group.id(), user.profile().id.as_str());
            !self.store.journal.holds(&key)
        };
        for (group, user) in gone.iter().filter(is_unstored) {
            self.drop_affiliations(group, |entry| {
                entry.0.user == *user && entry.clients().is_empty() && entry.expires().is_none()
            });
        }
        for (group, user) in new.iter().filter(is_unstored) {
            if group.entry_of(user).is_none() {
                self.add_affiliation(group, user);
            }
        }
    }
}

impl Cx {
    pub fn group_named(&self, id: &Identity) -> Group {
        self.node.group(id).unwrap_or_else(|| self.node.unknown_group(id))
    }

    pub fn affiliation(&self, group: &Group, user: &User) -> Option<Affiliation> {
        group.entry_of(user)
    }

    pub fn affiliation_in_force(&self, group: &Group, user: &User) -> Option<Affiliation> {
        let parts = group.parts();
        let mut entries = [group].into_iter().chain(&*parts).filter_map(|g| g.entry_of(user));
        entries.find(|entry| !self.has_passed(entry.expires()))
    }

    pub fn insert_affiliation(&self, group: &Group, user: &User) -> Flow<Affiliation> {
        self.remove_affiliation(group, user)?;
        Ok(self.node.add_affiliation(group, user))
    }

    pub fn remove_affiliation(&self, group: &Group, user: &User) -> Flow<()> {
        self.node.affiliation_mark(group, user).touch();
        self.node.drop_affiliations(group, |entry| entry.0.user == *user);
        Ok(())
    }

    pub fn after(&self, interval: Option<Duration>) -> Option<Time> {
        self.node.clock.get().checked_add(interval?)
    }

    pub fn has_passed(&self, time: Option<Time>) -> bool {
        time.is_some_and(|time| time <= self.node.clock.get())
    }
}
