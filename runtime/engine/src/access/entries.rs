//! Sums over the affiliation entries of a served user's clients (TS 24.379 9.2.2.2.2).

use std::collections::HashSet;

use crate::cx::Cx;
use crate::events::{Interest, Presence};
use crate::group::Group;
use crate::identity::Identity;
use crate::regrouping::add_new;
use crate::text::Text;

/// How many groups of one document are read.
const MAX_CLAIMS: usize = 1024;

fn distinct(groups: impl Iterator<Item = Group>) -> Vec<Group> {
    let mut seen = HashSet::new();
    groups.filter(|group| seen.insert(group.id().clone())).collect()
}

impl Cx {
    pub fn groups_claimed(&self, presence: &Presence) -> Vec<Group> {
        let claims = presence.tuples().first().map(|tuple| tuple.claims()).unwrap_or_default();
        let ids = claims.iter().take(MAX_CLAIMS).filter_map(|claim| claim.group());
        distinct(ids.map(|id| self.group_named(&id)))
    }

    pub fn implicit_groups(&self, user: &crate::user::User) -> Vec<Group> {
        distinct(self.automatic_groups(user).into_iter())
    }

    pub fn client_in(&self, presence: &Presence) -> Option<Text> {
        presence.tuples().first().map(|tuple| tuple.id()).filter(|id| !id.is_empty())
    }

    pub fn groups_in(&self, entries: &[Interest]) -> Vec<Group> {
        distinct(entries.iter().map(Interest::group))
    }

    pub fn clients_in(&self, entries: &[Interest]) -> Vec<Text> {
        let mut clients = Vec::new();
        add_new(&mut clients, entries.iter().map(Interest::named_client));
        clients
    }

    pub fn beyond_limit(&self, limit: u32, kept: &[Interest], added: &[Interest]) -> Vec<Interest> {
        let id = |entry: &Interest| Identity::from(entry.group());
        let mut groups: HashSet<_> = kept.iter().map(id).collect();
        let mut fits = |entry: &Interest| {
            groups.contains(&id(entry)) || groups.len() < limit as usize && groups.insert(id(entry))
        };
        added.iter().filter(|entry| !fits(entry)).cloned().collect()
    }

    pub fn all_but_last(&self, number: u32, texts: &[Text]) -> Vec<Text> {
        texts[..texts.len().saturating_sub(number as usize)].to_vec()
    }
}

impl Interest {
    pub fn named_client(&self) -> Text {
        self.client().unwrap_or_else(|| Identity::from(self.user()).as_str().into())
    }
}
