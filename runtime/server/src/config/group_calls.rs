//! How a group's calls are set up, and which groups make up a temporary one.

use std::collections::HashMap;

use shall_engine::{CallSetup, Identity, Regrouping};
use toml::Spanned;

use super::Mistakes;
use super::directory::{distinct, within};
use super::file::{Group, GroupKind, Id, WithoutRequired};

fn ids(ids: &[Spanned<Id>]) -> Vec<Identity> {
    ids.iter().map(|id| id.get_ref().0.clone()).collect()
}

pub(super) fn check(groups: &[Group], mistakes: &mut Mistakes) {
    let by_id: HashMap<_, _> = groups.iter().map(|group| (&group.id.get_ref().0, group)).collect();
    let constituents = groups.iter().flat_map(|group| &group.constituents);
    distinct(constituents.clone(), "is a constituent twice", mistakes);
    for id in constituents {
        let complaint = match by_id.get(&id.get_ref().0) {
            None => "has no [[group]]",
            Some(part) if !part.constituents.is_empty() => "is a temporary group itself",
            Some(_) => continue,
        };
        mistakes.at(id.span(), format!("{} {complaint}", id.get_ref().0));
    }
    for group in groups {
        let parts = group.constituents.iter().filter_map(|id| by_id.get(&id.get_ref().0));
        let members = parts.flat_map(|part| &part.members).chain(&group.members);
        let members = members.map(|id| &id.get_ref().0).collect();
        let barred = [&group.may_not_initiate, &group.may_not_join, &group.receive_only];
        for list in [&group.required].into_iter().chain(barred) {
            distinct(list, "is listed twice", mistakes);
            within(list, &members, "is not among the group's `members`", mistakes);
        }
        if let Some(first) = group.constituents.first().filter(|_| group.kind == GroupKind::Chat) {
            mistakes.at(first.span(), "a temporary group is of the kind \"prearranged\"");
        }
        // The caller takes one of the places.
        if let (Some(min), Some(max)) = (&group.minimum_to_start, group.max_participants)
            && *min.get_ref() >= max
        {
            mistakes.at(min.span(), "`minimum_to_start` must be below `max_participants`");
        }
    }
}

pub(super) fn setup(group: &Group) -> CallSetup {
    CallSetup {
        required: ids(&group.required),
        required_timeout: group.required_timeout.as_ref().map(|interval| interval.0),
        abandons: group.without_required == WithoutRequired::Abandon,
        minimum_to_start: group.minimum_to_start.as_ref().map_or(1, |min| min.get_ref().get()),
        may_not_initiate: ids(&group.may_not_initiate),
        may_not_join: ids(&group.may_not_join),
        receive_only: ids(&group.receive_only),
        hang_time: group.hang_time.as_ref().map(|interval| interval.0),
        keeps_places: !group.emergencies_pre_empt,
        broadcast: group.broadcast,
        preferred_codecs: group.preferred_codecs.iter().map(|name| name.codec()).collect(),
    }
}

/// The file names only the constituents. The engine tells each which group it is part of.
pub(super) fn regrouping(group: &Group) -> Regrouping {
    Regrouping { constituents: ids(&group.constituents), regrouped_into: None }
}
