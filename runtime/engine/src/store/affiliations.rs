//! The records of affiliations: the group's entry for a user, and the user's entries for a group.
//!
//! Where the configuration has a member affiliated from the start, an empty record says that this
//! has ended.

use serde::{Deserialize, Serialize};

use super::times::{Ends, Millis};
use super::{Key, Kind};
use crate::events::Interest;
use crate::group::Group;
use crate::identity::Identity;
use crate::node::Node;
use crate::user::User;

#[derive(Serialize, Deserialize)]
struct OfGroup {
    clients: Vec<String>,
    expires: Option<Millis>,
    timers: Ends,
}

fn membership(node: &Node, key: &Key) -> Option<(Group, User)> {
    let group = node.kept_group(&key.subject)?;
    let user = group.member(&Identity::parse(&key.object)?)?;
    Some((group, user))
}

pub(crate) static AFFILIATION: Kind = Kind {
    name: "affiliation",
    urgent: false,
    timers: &["T-lapse"],
    applies: |node, key| membership(node, key).is_some(),
    save: |node, key| {
        let (group, user) = membership(node, key)?;
        let stored = group.entry_of(&user).map(|entry| OfGroup {
            clients: entry.clients().iter().map(ToString::to_string).collect(),
            expires: entry.expires().map(|time| node.stored_time(time)),
            timers: node.stored_timers(key.kind, &entry),
        });
        let matters = stored.is_some() || group.own_seeds().contains(&user.into());
        serde_json::to_string(&stored).ok().filter(|_| matters)
    },
    restore: |node, key, value| {
        let stored: Option<OfGroup> = serde_json::from_str(value)?;
        let Some((group, user)) = membership(node, key) else { return Ok(()) };
        node.drop_affiliations(&group, |entry| entry.user() == user);
        if let Some(OfGroup { clients, expires, timers }) = stored {
            let entry = node.add_affiliation(&group, &user);
            clients.into_iter().for_each(|client| entry.add_to_clients(client.into()));
            entry.set_expires(expires.map(|date| node.restored_time(date)));
            node.restore_timers(key.kind, &entry, &timers);
        }
        Ok(())
    },
};

#[derive(Serialize, Deserialize)]
struct OfUser {
    client: Option<String>,
    status: String,
    expires: Option<Millis>,
    next_publishing: Option<Millis>,
    timers: Ends,
}

fn interest(node: &Node, key: &Key) -> Option<(Group, User)> {
    let (user, id) = (node.kept_user(&key.subject)?, Identity::parse(&key.object)?);
    let group = node.kept_group(&id).unwrap_or_else(|| node.unknown_group(&id));
    // A server need not know the groups of other systems, nor who their members are.
    let is_foreign = id.host() != node.identities.borrow().controlling.host() && !group.exists();
    let applies = group.has_member(&key.subject) || user.is_served() && is_foreign;
    applies.then_some((group, user))
}

pub(crate) static INTEREST: Kind = Kind {
    name: "interest",
    urgent: false,
    timers: &["T-entry", "T-publish", "T-verdict"],
    applies: |node, key| interest(node, key).is_some(),
    save: |node, key| {
        let (group, user) = interest(node, key)?;
        let stored = |entry: &Interest| OfUser {
            client: entry.client().map(|client| client.to_string()),
            status: entry.status().to_string(),
            expires: entry.expires().map(|time| node.stored_time(time)),
            next_publishing: entry.next_publishing().map(|time| node.stored_time(time)),
            timers: node.stored_timers(key.kind, entry),
        };
        let stored: Vec<_> = node.interests_in(&user, &group).iter().map(stored).collect();
        let matters = !stored.is_empty() || group.seeds().contains(&key.subject);
        serde_json::to_string(&stored).ok().filter(|_| matters)
    },
    restore: |node, key, value| {
        let stored: Vec<OfUser> = serde_json::from_str(value)?;
        let Some((group, user)) = interest(node, key) else { return Ok(()) };
        node.interests_in(&user, &group).iter().for_each(|seed| node.remove_interest(seed));
        for OfUser { client, status, expires, next_publishing, mut timers } in stored {
            // The owner's verdict was to come in a subscription that is gone: so ask again at once.
            if timers.remove("T-verdict").is_some() {
                timers.insert("T-publish".into(), 0);
            }
            let entry = node.add_interest(&user, &group, client.map(Into::into), status.into());
            entry.set_expires(expires.map(|date| node.restored_time(date)));
            entry.set_next_publishing(next_publishing.map(|date| node.restored_time(date)));
            node.restore_timers(key.kind, &entry, &timers);
        }
        Ok(())
    },
};
