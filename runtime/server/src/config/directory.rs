//! The users and groups of a configuration, and the references between them.

use std::collections::HashSet;

use shall_engine::{GroupProfile, Identity, PrivateCallProfile, Rights, UserProfile};
use toml::Spanned;

use super::documents::Documents;
use super::file::{Group, GroupKind, Home, Id, Right, User};
use super::{Mistakes, group_calls};

const DEFAULT_PRIORITY: u8 = 7;

pub(super) fn check(
    users: Vec<User>,
    groups: Vec<Group>,
    is_server: bool,
    documents: &Documents,
    mistakes: &mut Mistakes,
) -> (Vec<UserProfile>, Vec<GroupProfile>) {
    let ids = users.iter().map(|user| &user.id).chain(groups.iter().map(|group| &group.id));
    let public_ids = users.iter().filter_map(|user| user.public_id.as_ref());
    distinct(ids.chain(public_ids), "is configured twice", mistakes);
    group_calls::check(&groups, mistakes);
    let known: HashSet<_> =
        users.iter().map(|user| &user.id.get_ref().0).chain(documents.users()).collect();
    for user in users.iter().filter(|user| !user.auto_affiliate.is_empty()) {
        let is_member = |group: &&Group| {
            group.members.iter().any(|member| member.get_ref().0 == user.id.get_ref().0)
        };
        let fits = user.radio || is_server;
        let own = groups.iter().filter(is_member).filter(|_| fits);
        let documented = documents.groups_of(&user.id.get_ref().0).filter(|_| fits);
        let own = own.map(|group| &group.id.get_ref().0).chain(documented).collect();
        let member = if is_server { "a member" } else { "a radio member" };
        within(
            &user.auto_affiliate,
            &own,
            &format!("does not have this user as {member}"),
            mistakes,
        );
    }
    for group in &groups {
        let members = distinct(&group.members, "is listed twice", mistakes);
        distinct(&group.affiliated, "is listed twice", mistakes);
        within(&group.members, &known, "has no [[user]] and no profile", mistakes);
        within(&group.affiliated, &members, "is not among the group's `members`", mistakes);
        if let (Some(min), Some(max)) = (&group.min_participants, group.max_participants)
            && *min.get_ref() > max.get()
        {
            mistakes.at(min.span(), "`min_participants` is above `max_participants`");
        }
    }

    (users.into_iter().map(user_profile).collect(), groups.into_iter().map(group_profile).collect())
}

pub(super) fn distinct<'a>(
    ids: impl IntoIterator<Item = &'a Spanned<Id>>,
    complaint: &str,
    mistakes: &mut Mistakes,
) -> HashSet<&'a Identity> {
    let mut seen = HashSet::new();
    for id in ids.into_iter().filter(|id| !seen.insert(&id.get_ref().0)) {
        mistakes.at(id.span(), format!("{} {complaint}", id.get_ref().0));
    }
    seen
}

pub(super) fn within(
    ids: &[Spanned<Id>],
    allowed: &HashSet<&Identity>,
    complaint: &str,
    mistakes: &mut Mistakes,
) {
    for id in ids.iter().filter(|id| !allowed.contains(&id.get_ref().0)) {
        mistakes.at(id.span(), format!("{} {complaint}", id.get_ref().0));
    }
}

fn user_profile(user: User) -> UserProfile {
    let may = |right| user.may.contains(&right) || user.may.contains(&Right::Everything);
    let id = user.id.into_inner().0;
    let organisation = user.organisation.as_deref().filter(|name| !name.trim().is_empty());
    UserProfile {
        is_radio: user.radio,
        rights: Rights {
            alert: may(Right::Alert),
            cancel_alert: may(Right::CancelAlert),
            emergency: may(Right::Emergency),
            cancel_emergency: may(Right::CancelEmergency),
            imminent_peril: may(Right::ImminentPeril),
            cancel_imminent_peril: may(Right::CancelImminentPeril),
            watch_affiliations: may(Right::WatchAffiliations),
            private_emergency: may(Right::PrivateEmergency),
            cancel_private_emergency: may(Right::CancelPrivateEmergency),
            force_answer: may(Right::ForceAnswer),
        },
        access: shall_engine::AccessProfile {
            is_served: false,
            may_affiliate_others: may(Right::AffiliateOthers),
            may_recommend_affiliations: may(Right::RecommendAffiliations),
            public_id: user.public_id.map(|id| id.into_inner().0),
        },
        scope: Default::default(),
        private_calls: PrivateCallProfile {
            may_make: user.make_private_calls,
            may_take: user.take_private_calls,
            answers_manually: user.answer_manually,
            maximum_duration: user.private_call_duration.map(|interval| interval.0),
        },
        automatic_groups: user.auto_affiliate.into_iter().map(|id| id.into_inner().0).collect(),
        max_affiliations: user.max_affiliations,
        max_group_calls: user.max_group_calls,
        may_make_prearranged_calls: user.make_prearranged_calls,
        may_make_chat_calls: user.make_chat_calls,
        priority: user.priority.unwrap_or(DEFAULT_PRIORITY),
        organisation: organisation.unwrap_or(id.host()).into(),
        id,
    }
}

fn group_profile(group: Group) -> GroupProfile {
    let ids = |ids: Vec<Spanned<Id>>| ids.into_iter().map(|id| id.into_inner().0).collect();
    GroupProfile {
        setup: group_calls::setup(&group),
        regrouping: group_calls::regrouping(&group),
        id: group.id.into_inner().0,
        homed_here: group.home == Home::Here,
        prearranged: group.kind == GroupKind::Prearranged,
        disabled: group.disabled,
        allows_alerts: group.allow_alerts,
        allows_emergency: group.allow_emergency,
        allows_conference_state: group.allow_conference_state,
        allows_imminent_peril: group.allow_imminent_peril,
        max_participants: group.max_participants.map(Into::into),
        min_participants: group.min_participants.map_or(0, Spanned::into_inner),
        maximum_duration: group.maximum_duration.map(|interval| interval.0),
        members: ids(group.members),
        affiliated: ids(group.affiliated),
    }
}
