//! The participating role's record of the groups that each of its users is interested in.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use crate::cx::Cx;
use crate::directory::Seed;
use crate::group::{Group, Time};
use crate::identity::Identity;
use crate::node::Node;
use crate::rulebook::Flow;
use crate::store::{INTEREST, Key, Mark};
use crate::text::Text;
use crate::timers::Owner;
use crate::user::User;

/// A handle on one user's entry for one group (TS 24.379 9.2.2.2.2).
#[derive(Clone)]
pub struct Interest(Rc<Entry>);

struct Entry {
    user: User,
    group: RefCell<Group>,
    mark: Mark,
    /// `None` for any of the user's clients.
    client: RefCell<Option<Text>>,
    status: RefCell<Text>,
    expires: Cell<Option<Time>>,
    p_id: RefCell<Option<Text>>,
    next_publishing: Cell<Option<Time>>,
}

pub(super) type Interests = HashMap<Identity, Vec<Interest>>;

impl PartialEq for Interest {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Interest {
    pub fn user(&self) -> User {
        self.0.user.clone()
    }

    pub fn group(&self) -> Group {
        self.0.group.borrow().clone()
    }

    pub(crate) fn mark(&self) -> &Mark {
        &self.0.mark
    }

    fn key(&self) -> Key {
        Key::new(&INTEREST, &self.0.user.profile().id, self.group().id().as_str())
    }

    pub fn client(&self) -> Option<Text> {
        self.0.client.borrow().clone()
    }

    pub fn set_client(&self, client: Option<Text>) {
        self.0.mark.touch();
        self.0.client.replace(client);
    }

    pub fn status(&self) -> Text {
        self.0.status.borrow().clone()
    }

    pub fn set_status(&self, status: Text) {
        self.0.mark.touch();
        self.0.status.replace(status);
    }

    pub fn expires(&self) -> Option<Time> {
        self.0.expires.get()
    }

    pub fn set_expires(&self, time: Option<Time>) {
        self.0.mark.touch();
        self.0.expires.set(time);
    }

    pub fn p_id(&self) -> Option<Text> {
        self.0.p_id.borrow().clone()
    }

    pub fn set_p_id(&self, id: Option<Text>) {
        self.0.p_id.replace(id);
    }

    pub fn next_publishing(&self) -> Option<Time> {
        self.0.next_publishing.get()
    }

    pub fn set_next_publishing(&self, time: Option<Time>) {
        self.0.mark.touch();
        self.0.next_publishing.set(time);
    }
}

impl Node {
    /// Brings the entries into line with a new configuration. What is stored comes before a seed.
    pub(crate) fn reseed_interests(&self, gone: &[Seed], new: &[Seed]) {
        let all: Vec<_> = self.events.borrow().interests.values().flatten().cloned().collect();
        for entry in all {
            let id = entry.group().id().clone();
            entry.0.group.replace(self.kept_group(&id).unwrap_or_else(|| self.unknown_group(&id)));
            if !(INTEREST.applies)(self, &entry.key()) {
                self.remove_interest(&entry);
            }
        }
        let is_unstored = |(group, user): &&Seed| {
            !self.store.journal.holds(&Key::new(&INTEREST, &user.profile().id, group.id().as_str()))
        };
        for (group, user) in gone.iter().filter(is_unstored) {
            let entries = self.interests_in(user, group).into_iter();
            let seeded =
                entries.filter(|entry| entry.client().is_none() && entry.expires().is_none());
            seeded.for_each(|entry| self.remove_interest(&entry));
        }
        for (group, user) in new.iter().filter(is_unstored) {
            if (user.is_radio() || user.is_served()) && self.interests_in(user, group).is_empty() {
                self.add_interest(user, group, None, Text::from_static("affiliated"));
            }
        }
    }

    pub(crate) fn interests_in(&self, user: &User, group: &Group) -> Vec<Interest> {
        let events = self.events.borrow();
        let own = events.interests.get(&user.profile().id).into_iter().flatten();
        own.filter(|entry| *entry.0.group.borrow() == *group).cloned().collect()
    }

    pub(crate) fn remove_interest(&self, entry: &Interest) {
        entry.0.mark.touch();
        if let Some(entries) = self.events.borrow_mut().interests.get_mut(&entry.user().into()) {
            entries.retain(|other| other != entry);
        }
        self.timers.borrow_mut().stop_all(&Owner::Interest(entry.clone()));
    }

    pub(crate) fn add_interest(
        &self,
        user: &User,
        group: &Group,
        client: Option<Text>,
        status: Text,
    ) -> Interest {
        let entry = Interest(Rc::new(Entry {
            user: user.clone(),
            group: RefCell::new(group.clone()),
            mark: self.store.journal.mark(&INTEREST, &user.profile().id, group.id().as_str()),
            client: RefCell::new(client),
            status: RefCell::new(status),
            expires: Cell::new(None),
            p_id: RefCell::default(),
            next_publishing: Cell::new(None),
        }));
        entry.0.mark.touch();
        let interests = &mut self.events.borrow_mut().interests;
        interests.entry(user.clone().into()).or_default().push(entry.clone());
        entry
    }
}

impl Cx {
    pub fn interests_of(&self, user: &User) -> Vec<Interest> {
        self.node.events.borrow().interests.get(&user.clone().into()).cloned().unwrap_or_default()
    }

    pub fn interest_in(&self, user: &User, group: &Group) -> Option<Interest> {
        self.node.interests_in(user, group).into_iter().next()
    }

    pub fn insert_interest(&self, user: &User, group: &Group) -> Flow<Interest> {
        self.interest_in(user, group).iter().try_for_each(|old| self.remove_interest(old))?;
        Ok(self.node.add_interest(user, group, None, Text::from_static("deaffiliated")))
    }

    pub fn add_interest(&self, user: &User, group: &Group, client: &Text) -> Flow<Interest> {
        let client = Some(client.clone());
        Ok(self.node.add_interest(user, group, client, Text::from_static("deaffiliated")))
    }

    pub fn remove_interest(&self, entry: &Interest) -> Flow<()> {
        self.node.remove_interest(entry);
        Ok(())
    }

    pub fn automatic_groups(&self, user: &User) -> Vec<Group> {
        user.automatic_groups().iter().map(|id| self.group_named(id)).collect()
    }
}
