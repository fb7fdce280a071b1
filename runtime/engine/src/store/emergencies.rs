//! The records of emergencies: a group's states and alerts, and a user's own.

use serde::{Deserialize, Serialize};

use super::times::Ends;
use super::{Kind, decode_identities, decode_identity, encode_identities};
use crate::radio::states::AlertState;
use crate::user::User;

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct OfGroup {
    emergency: bool,
    imminent_peril: bool,
    alerting: Vec<String>,
    emergency_callers: Vec<String>,
    peril_callers: Vec<String>,
    timers: Ends,
}

pub(crate) static GROUP_EMERGENCY: Kind = Kind {
    name: "group emergency",
    urgent: true,
    timers: &["TNG2"],
    applies: |node, key| node.kept_group(&key.subject).is_some(),
    save: |node, key| {
        let group = node.kept_group(&key.subject)?;
        unless_default(&OfGroup {
            emergency: group.emergency(),
            imminent_peril: group.imminent_peril(),
            alerting: encode_identities(group.alerting()),
            emergency_callers: encode_identities(group.emergency_callers()),
            peril_callers: encode_identities(group.peril_callers()),
            timers: node.stored_timers(key.kind, &group),
        })
    },
    restore: |node, key, value| {
        let stored: OfGroup = serde_json::from_str(value)?;
        let Some(group) = node.kept_group(&key.subject) else { return Ok(()) };
        // An alert stays outstanding even if its user has left the configuration.
        let users = |ids: &[String]| -> serde_json::Result<Vec<User>> {
            Ok(decode_identities(ids)?.iter().map(|id| node.user_or_stranger(id)).collect())
        };
        group.set_emergency(stored.emergency);
        group.set_imminent_peril(stored.imminent_peril);
        users(&stored.alerting)?.into_iter().for_each(|user| group.add_to_alerting(user));
        for user in users(&stored.emergency_callers)? {
            group.add_to_emergency_callers(user);
        }
        users(&stored.peril_callers)?.into_iter().for_each(|user| group.add_to_peril_callers(user));
        node.restore_timers(key.kind, &group, &stored.timers);
        Ok(())
    },
};

#[derive(Default, PartialEq, Serialize, Deserialize)]
struct OfUser {
    in_emergency: bool,
    /// An alert that is being raised or cancelled counts as outstanding.
    alerting: bool,
    pairs: Vec<OfPair>,
}

/// What is left of private calls with one other user.
#[derive(PartialEq, Serialize, Deserialize)]
struct OfPair {
    other: String,
    emergency: bool,
    alerting: Vec<String>,
    emergency_callers: Vec<String>,
}

pub(crate) static USER_EMERGENCY: Kind = Kind {
    name: "user emergency",
    urgent: true,
    timers: &[],
    applies: |node, key| node.kept_user(&key.subject).is_some(),
    save: |node, key| {
        let user = node.kept_user(&key.subject)?;
        let pairs = user.pairs().into_iter().map(|(other, pair)| OfPair {
            other: other.to_string(),
            emergency: pair.emergency(),
            alerting: encode_identities(pair.alerting()),
            emergency_callers: encode_identities(pair.emergency_callers()),
        });
        unless_default(&OfUser {
            in_emergency: user.in_emergency(),
            alerting: user.mea() != AlertState::Mea1NoAlert,
            pairs: pairs.collect(),
        })
    },
    restore: |node, key, value| {
        let stored: OfUser = serde_json::from_str(value)?;
        let Some(user) = node.kept_user(&key.subject) else { return Ok(()) };
        user.set_in_emergency(stored.in_emergency);
        if stored.alerting {
            user.set_mea(AlertState::Mea3EmergencyAlertInitiated);
        }
        for stored in stored.pairs {
            let pair = user.pair_with(decode_identity(&stored.other)?);
            pair.set_emergency(stored.emergency);
            decode_identities(&stored.alerting)?
                .into_iter()
                .for_each(|id| pair.add_to_alerting(id));
            for id in decode_identities(&stored.emergency_callers)? {
                pair.add_to_emergency_callers(id);
            }
        }
        Ok(())
    },
};

fn unless_default<T: Default + PartialEq + Serialize>(state: &T) -> Option<String> {
    serde_json::to_string(state).ok().filter(|_| *state != T::default())
}
