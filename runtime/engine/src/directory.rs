//! The users and groups of the configuration, and how a new configuration takes their place.
//!
//! Their handles stay the same and get new profiles, so calls that are going on notice nothing else.

use std::rc::Rc;
use std::time::Instant;

use foldhash::{HashMap, HashSet};
use shall_sip::Routing;

use crate::Engine;
use crate::config::{Config, GroupProfile, UserProfile};
use crate::group::Group;
use crate::identity::Identity;
use crate::node::Node;
use crate::store::USER_EMERGENCY;
use crate::timers::Owner;
use crate::user::User;

#[derive(Default)]
pub(crate) struct Directory {
    users: HashMap<Identity, User>,
    groups: HashMap<Identity, Group>,
    /// Those that have left the configuration during a call. The next reload looks at them again.
    retired_users: HashMap<Identity, User>,
    retired_groups: HashMap<Identity, Group>,
}

/// A member whom the configuration has affiliated from the start.
pub(crate) type Seed = (Group, User);

impl Directory {
    fn all_groups(&self) -> Vec<Group> {
        let mut groups: Vec<_> = self.groups.values().chain(self.retired_groups.values()).collect();
        groups.sort_by_key(|group| group.id().as_str());
        groups.into_iter().cloned().collect()
    }

    fn seeds(&self, of: fn(&Group) -> Vec<Identity>) -> Vec<Seed> {
        let mut seeds = Vec::new();
        for group in self.all_groups() {
            let users = of(&group).into_iter().filter_map(|id| self.users.get(&id));
            seeds.extend(users.map(|user| (group.clone(), user.clone())));
        }
        seeds
    }
}

/// The seeds that are in the first list and not in the second.
fn without(seeds: &[Seed], others: &[Seed]) -> Vec<Seed> {
    let ids = |(group, user): &Seed| (group.id().clone(), Identity::from(user.clone()));
    let others: HashSet<_> = others.iter().map(ids).collect();
    seeds.iter().filter(|seed| !others.contains(&ids(seed))).cloned().collect()
}

impl Node {
    pub(crate) fn user(&self, id: &Identity) -> Option<User> {
        self.directory.borrow().users.get(id).cloned()
    }

    pub(crate) fn group(&self, id: &Identity) -> Option<Group> {
        self.directory.borrow().groups.get(id).cloned()
    }

    pub(crate) fn all_groups(&self) -> Vec<Group> {
        self.directory.borrow().groups.values().cloned().collect()
    }

    pub(crate) fn for_each_user(&self, look: impl FnMut(&User)) {
        self.directory.borrow().users.values().for_each(look);
    }

    /// Also one that is only there until its call ends.
    pub(crate) fn kept_user(&self, id: &Identity) -> Option<User> {
        self.user(id).or_else(|| self.directory.borrow().retired_users.get(id).cloned())
    }

    pub(crate) fn kept_group(&self, id: &Identity) -> Option<Group> {
        self.group(id).or_else(|| self.directory.borrow().retired_groups.get(id).cloned())
    }

    /// State that loses its place is dropped from memory, and stays in the store.
    pub(crate) fn enrol(&self, users: Vec<UserProfile>, groups: Vec<GroupProfile>) {
        let seeds = || {
            let directory = self.directory.borrow();
            [directory.seeds(Group::own_seeds), directory.seeds(Group::seeds)]
        };
        self.store.journal.unnoticed(|| {
            let before = seeds();
            self.enrol_users(users);
            self.enrol_groups(groups);
            let after = seeds();
            self.reseed_affiliations(
                &without(&before[0], &after[0]),
                &without(&after[0], &before[0]),
            );
            self.reseed_interests(&without(&before[1], &after[1]), &without(&after[1], &before[1]));
            self.drop_unserved_bindings();
        });
    }

    fn enrol_users(&self, profiles: Vec<UserProfile>) {
        let directory = &mut *self.directory.borrow_mut();
        let mut old = std::mem::take(&mut directory.users);
        old.extend(directory.retired_users.drain());
        for profile in profiles {
            let id = profile.id.clone();
            let user = match old.remove(&id) {
                Some(user) => user.with_profile(profile),
                None => User::new(profile, self.store.journal.mark(&USER_EMERGENCY, &id, "")),
            };
            directory.users.insert(id, user);
        }
        let in_calls: Vec<Identity> =
            self.legs.borrow().values().map(|leg| leg.user().into()).collect();
        directory.retired_users = in_calls.iter().filter_map(|id| old.remove_entry(id)).collect();
    }

    fn enrol_groups(&self, profiles: Vec<GroupProfile>) {
        let directory = &mut *self.directory.borrow_mut();
        let mut old = std::mem::take(&mut directory.groups);
        old.extend(directory.retired_groups.drain());
        for profile in crate::regrouping::link(profiles) {
            let members = profile.members.iter().filter_map(|id| directory.users.get(id));
            let members = members.cloned().collect();
            let group = old.remove(&profile.id).unwrap_or_else(|| self.new_group(&profile.id));
            group.configure(profile, members);
            self.drop_affiliations(&group, |entry| !group.has_member(&entry.user().into()));
            directory.groups.insert(group.id().clone(), group);
        }
        crate::regrouping::adopt_parts(&directory.groups);
        let in_calls: HashSet<Identity> =
            self.legs.borrow().values().map(|leg| leg.group().into()).collect();
        for (id, group) in old {
            if in_calls.contains(&id) {
                directory.retired_groups.insert(id, group);
            } else {
                self.drop_affiliations(&group, |_| true);
                self.timers.borrow_mut().stop_all(&Owner::Group(group));
            }
        }
    }

    fn reload(self: &Rc<Self>, config: Config) -> Result<(), String> {
        let dormant = self.dormant();
        self.identities.replace(config.identities);
        self.access.config.replace(config.access);
        self.policy.replace(config.policy);
        self.limit_the_endpoint();
        self.enrol(config.users, config.groups);
        self.restore(&dormant)
    }
}

impl Engine {
    /// Takes the users, groups, partners and policy of a configuration with the same kind of node
    /// and the same identities of our own. An error names a stored record that could not be read.
    pub fn reload(&mut self, now: Instant, config: Config) -> Result<(), String> {
        self.handle_timeout(now);
        self.node.seal();
        let outcome = self.node.reload(config);
        self.settle();
        outcome
    }

    /// A dialog whose peer is no longer listed goes on with it.
    pub fn set_routing(&mut self, routing: Routing) {
        self.node.endpoint.borrow_mut().set_routing(routing);
    }
}
