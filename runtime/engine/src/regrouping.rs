//! Temporary groups and their constituents.

use foldhash::HashMap;

use crate::config::GroupProfile;
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;

/// Tells each temporary group and its constituents of each other.
pub(crate) fn link(mut profiles: Vec<GroupProfile>) -> Vec<GroupProfile> {
    let places: HashMap<_, _> = profiles.iter().map(|group| group.id.clone()).zip(0..).collect();
    let pairs = profiles.iter().flat_map(|GroupProfile { id, regrouping, .. }| {
        let parts = regrouping.constituents.iter().map(|part| (id.clone(), part.clone()));
        parts.chain(regrouping.regrouped_into.iter().map(|whole| (whole.clone(), id.clone())))
    });
    for (whole, part) in pairs.collect::<Vec<_>>() {
        let mut members = Vec::new();
        if let Some(profile) = places.get(&part).map(|&at| &mut profiles[at]) {
            profile.regrouping.regrouped_into = Some(whole.clone());
            members.extend(profile.members.iter().filter(|_| profile.homed_here).cloned());
        }
        if let Some(profile) = places.get(&whole).map(|&at| &mut profiles[at]) {
            add_new(&mut profile.regrouping.constituents, [part]);
            add_new(&mut profile.members, members);
        }
    }
    profiles
}

pub(crate) fn adopt_parts(groups: &HashMap<Identity, Group>) {
    for whole in groups.values().filter(|group| group.exists()) {
        let profile = whole.profile();
        let parts = profile.regrouping.constituents.iter().filter_map(|id| groups.get(id));
        let served = |part: &&Group| part.exists() && !part.disabled() && !part.temporary();
        whole.adopt(parts.filter(served).cloned().collect());
    }
}

pub(crate) fn add_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}

impl Group {
    pub fn temporary(&self) -> bool {
        !self.profile().regrouping.constituents.is_empty()
    }
}

impl Cx {
    pub fn constituents_of(&self, group: &Group) -> Vec<Group> {
        group.profile().regrouping.constituents.iter().map(|id| self.group_named(id)).collect()
    }

    pub fn temporary_group_of(&self, group: &Group) -> Option<Group> {
        group.profile().regrouping.regrouped_into.as_ref().map(|id| self.group_named(id))
    }

    pub fn host_of(&self, group: &Group) -> Group {
        self.temporary_group_of(group).filter(Group::exists).unwrap_or_else(|| group.clone())
    }
}
