//! What the documents say of each other, and of the file's own users and groups.

use std::collections::hash_map::Entry as Slot;
use std::collections::{HashMap, HashSet};

use shall_engine::{GroupProfile, Identity, Purpose, UserProfile};

use super::Documents;
use super::group::{ALERT, CONFERENCE_STATE, EMERGENCY, GroupDocument, INITIATE, JOIN, PERIL};
use super::profile::Profile;
use super::xml::{Findings, Place};
use crate::config::Mistakes;

impl Documents {
    /// Adds the documents' users and groups to the file's, and gives the warnings.
    pub(in crate::config) fn merge(
        self,
        users: &mut Vec<UserProfile>,
        groups: &mut Vec<GroupProfile>,
        mistakes: &mut Mistakes,
    ) -> Vec<String> {
        let Self { groups: documents, profiles, findings, .. } = self;
        let profiles = select(profiles, &findings);
        let mut taken: HashSet<_> =
            users.iter().map(|user| &user.id).chain(groups.iter().map(|group| &group.id)).collect();
        let named = profiles.iter().map(|profile| (&profile.place, &profile.user.id));
        for (place, id) in
            named.chain(documents.iter().map(|document| (&document.place, &document.group.id)))
        {
            if !taken.insert(id) {
                findings.mistake(place, format!("{id} is configured twice"));
            }
        }

        users.extend(profiles.iter().map(|profile| profile.user.clone()));
        let first = groups.len();
        groups.extend(documents.iter().map(|document| document.group.clone()));
        let mut directory = Directory::new(users, groups, &findings);
        documents.iter().for_each(|document| directory.add_members(document));
        directory.set_priorities(&documents);
        directory.apply_profiles(&profiles);
        for (at, document) in documents.iter().enumerate() {
            directory.check_regrouping(document);
            directory.apply_rules(first + at, document);
        }

        let [found, warnings] = findings.into_lines();
        mistakes.elsewhere.extend(found);
        warnings
    }
}

/// One profile for each user: the enabled one, and among several the pre-selected one.
fn select(profiles: Vec<Profile>, findings: &Findings) -> Vec<Profile> {
    let rank = |profile: &Profile| (profile.is_enabled, profile.is_preselected);
    let mut best = HashMap::new();
    for profile in &profiles {
        let best = best.entry(profile.user.id.clone()).or_insert(rank(profile));
        *best = rank(profile).max(*best);
    }
    let mut chosen = HashMap::<_, Place>::new();
    let mut kept = Vec::new();
    for mut profile in
        profiles.into_iter().filter(|profile| rank(profile) == best[&profile.user.id])
    {
        let id = profile.user.id.clone();
        match chosen.entry(id.clone()) {
            Slot::Occupied(other) if profile.is_enabled => {
                let what = format!(
                    "{id} has a profile at {} too; exactly one must be pre-selected",
                    other.get()
                );
                findings.mistake(&profile.place, what);
            }
            Slot::Occupied(_) => {}
            Slot::Vacant(slot) => {
                slot.insert(profile.place.clone());
                if !profile.is_enabled {
                    findings.warn(
                        &profile.place,
                        format!("{id} has no enabled profile, and so no rights and no groups"),
                    );
                    profile.user = UserProfile {
                        is_radio: profile.user.is_radio,
                        ..UserProfile::without_rights(id)
                    };
                    (profile.groups, profile.implicit_affiliations) =
                        (Some(Vec::new()), Vec::new());
                }
                kept.push(profile);
            }
        }
    }
    kept
}

struct Directory<'a> {
    users: &'a mut Vec<UserProfile>,
    groups: &'a mut Vec<GroupProfile>,
    user_at: HashMap<Identity, usize>,
    group_at: HashMap<Identity, usize>,
    findings: &'a Findings,
}

impl<'a> Directory<'a> {
    fn new(
        users: &'a mut Vec<UserProfile>,
        groups: &'a mut Vec<GroupProfile>,
        findings: &'a Findings,
    ) -> Self {
        let user_at = users.iter().map(|user| user.id.clone()).zip(0..).collect();
        let group_at = groups.iter().map(|group| group.id.clone()).zip(0..).collect();
        Self { users, groups, user_at, group_at, findings }
    }

    fn group(&self, id: &Identity) -> Option<&GroupProfile> {
        self.group_at.get(id).map(|&at| &self.groups[at])
    }

    fn user(&mut self, id: &Identity) -> Option<&mut UserProfile> {
        self.user_at.get(id).map(|&at| &mut self.users[at])
    }

    fn add_members(&mut self, document: &GroupDocument) {
        for entry in &document.entries {
            let id = &entry.id;
            if self.group_at.contains_key(id) {
                self.findings.mistake(
                    &entry.place,
                    format!("{id} is a group, and this one is not temporary"),
                );
            } else if document.group.homed_here && !self.user_at.contains_key(id) {
                let what = format!(
                    "{id} has no profile and no [[user]], and so can raise no alert or emergency"
                );
                self.findings.warn(&entry.place, what);
                self.user_at.insert(id.clone(), self.users.len());
                self.users.push(UserProfile::without_rights(id.clone()));
            }
        }
    }

    /// We keep one priority for a user, and so take the lowest that a group of ours gives.
    fn set_priorities(&mut self, documents: &[GroupDocument]) {
        let entries = documents
            .iter()
            .filter(|document| document.group.homed_here)
            .flat_map(|document| &document.entries);
        let mut lowest = HashMap::new();
        for entry in entries.clone() {
            let priority = lowest.entry(&entry.id).or_insert(entry.priority);
            *priority = entry.priority.min(*priority);
        }
        for entry in entries {
            let (id, priority) = (&entry.id, lowest[&entry.id]);
            self.user(id).into_iter().for_each(|user| user.priority = priority);
            if priority < entry.priority {
                self.findings.warn(
                    &entry.place,
                    format!("{id} has the priority {priority}, which another group gives"),
                );
            }
        }
    }

    fn apply_profiles(&mut self, profiles: &[Profile]) {
        let by_id: HashMap<_, _> =
            profiles.iter().map(|profile| (&profile.user.id, profile)).collect();
        let mut memberships = HashMap::<_, Vec<_>>::new();
        for group in self.groups.iter_mut() {
            let mut barred = HashSet::new();
            for profile in group.members.iter().filter_map(|member| by_id.get(member)) {
                let id = &profile.user.id;
                if profile.groups.as_ref().is_some_and(|allowed| !allowed.contains(&group.id)) {
                    barred.insert(id);
                    let what = format!(
                        "<MCPTTGroupInfo> lacks {}, so {id} is left out of that group",
                        group.id
                    );
                    profile.is_enabled.then(|| self.findings.warn(&profile.place, what));
                    continue;
                }
                memberships.entry(id).or_default().push(group.id.clone());
                if group.homed_here
                    && profile.implicit_affiliations.contains(&group.id)
                    && !group.affiliated.contains(id)
                {
                    group.affiliated.push(id.clone());
                }
            }
            for list in [&mut group.members, &mut group.affiliated, &mut group.setup.required] {
                list.retain(|member| !barred.contains(member));
            }
        }
        for profile in profiles {
            let mut groups = memberships.remove(&profile.user.id).unwrap_or_default();
            self.check_profile(profile, &groups);
            groups.retain(|group| profile.implicit_affiliations.contains(group));
            if let Some(user) = self.user(&profile.user.id) {
                user.automatic_groups = groups;
            }
        }
    }

    /// Warns of what will not be as the profile's author expects.
    fn check_profile(&self, profile: &Profile, groups: &[Identity]) {
        let UserProfile { id, rights, scope, .. } = &profile.user;
        for (purpose, has_right, what) in [
            (Purpose::Alert, rights.alert, "alerts"),
            (Purpose::Emergency, rights.emergency, "emergency calls"),
            (Purpose::Peril, rights.imminent_peril, "imminent peril calls"),
        ] {
            if has_right
                && !groups.is_empty()
                && !groups.iter().any(|group| scope.covers(purpose, group))
            {
                let what = format!(
                    "the {what} of {id} are dedicated to none of the user's groups, and will be refused"
                );
                self.findings.warn(&profile.place, what);
            }
        }
    }

    fn check_regrouping(&self, GroupDocument { place, group, .. }: &GroupDocument) {
        for id in &group.regrouping.constituents {
            if self.group(id).is_some_and(|part| !part.regrouping.constituents.is_empty()) {
                self.findings
                    .mistake(place, format!("the constituent {id} is a temporary group itself"));
            }
        }
        if !group.regrouping.constituents.is_empty() && !group.prearranged {
            self.findings
                .mistake(place, "a temporary group needs <on-network-invite-members> to be true");
        }
    }

    fn apply_rules(&mut self, at: usize, GroupDocument { place, rules, .. }: &GroupDocument) {
        let group = &self.groups[at];
        let parts = group.regrouping.constituents.iter().filter_map(|id| self.group(id));
        let members: Vec<_> = parts.chain([group]).flat_map(|part| part.members.clone()).collect();
        let (id, is_temporary) = (group.id.clone(), !group.regrouping.constituents.is_empty());
        let denied =
            |action| members.iter().filter(move |member| !rules.grants(action, Some(member)));

        // A temporary group may have members whom only the partner system knows.
        for action in [INITIATE, JOIN, ALERT, EMERGENCY, PERIL].into_iter().filter(|_| is_temporary)
        {
            if !rules.grants(action, None) {
                let what = format!(
                    "no rule gives <{action}> to all, and Shall can hold only the members that it knows to that"
                );
                self.findings.warn(place, what);
            }
        }
        let allowed = [
            (ALERT, Purpose::Alert),
            (EMERGENCY, Purpose::Emergency),
            (PERIL, Purpose::Peril),
            (CONFERENCE_STATE, Purpose::ConferenceState),
        ];
        let allowed = allowed.map(|(action, purpose)| {
            let is_allowed = rules.grants(action, None) || denied(action).count() < members.len();
            for member in denied(action).filter(|_| is_allowed) {
                self.user(member)
                    .into_iter()
                    .for_each(|user| user.scope.exclude(purpose, id.clone()));
            }
            is_allowed
        });
        let group = &mut self.groups[at];
        [
            group.allows_alerts,
            group.allows_emergency,
            group.allows_imminent_peril,
            group.allows_conference_state,
        ] = allowed;
        group.setup.may_not_initiate = denied(INITIATE).cloned().collect();
        group.setup.may_not_join = denied(JOIN).cloned().collect();
    }
}
