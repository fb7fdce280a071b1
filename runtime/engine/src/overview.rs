//! What is going on now, for an operator: emergencies, calls and groups.
//!
//! This looks at every group, user and leg once, so it is for a console and not for each message.

use shall_sip::Transport;

use crate::call::{Dialog, Session};
use crate::config::NodeKind;
use crate::engine::Engine;
use crate::group::Group;
use crate::identity::Identity;
use crate::node::Node;
use crate::radio::states::{AlertState, PrivatePriorityState};
use crate::text::Text;
use crate::user::User;

/// How many items each list of an overview has at most.
const MAX_ITEMS: usize = 100;

pub struct Overview {
    pub kind: NodeKind,
    pub name: String,
    pub emergencies: Excerpt<Emergency>,
    pub calls: Excerpt<Call>,
    pub groups: Excerpt<GroupState>,
}

/// The first items of a list.
pub struct Excerpt<T> {
    pub items: Vec<T>,
    pub total: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Emergency,
    Peril,
    Alert,
}

pub struct Emergency {
    pub urgency: Urgency,
    /// `None` between two users, and for what a radio has raised in another system.
    pub group: Option<Identity>,
    pub users: Vec<Identity>,
}

pub struct Call {
    pub group: Option<Identity>,
    /// "chat", "prearranged" or "private". `None` if it is controlled elsewhere.
    pub kind: Option<Text>,
    pub urgency: Option<Urgency>,
    /// Its number in the history.
    pub case: Option<u64>,
    /// Talkers come first.
    pub legs: Excerpt<Leg>,
}

pub struct Leg {
    pub user: Identity,
    pub is_established: bool,
    pub talks: bool,
}

pub struct GroupState {
    pub id: Identity,
    pub is_prearranged: bool,
    pub is_homed_here: bool,
    pub members: usize,
    pub affiliated: usize,
    pub participants: usize,
    pub urgency: Option<Urgency>,
}

impl Urgency {
    pub const ALL: [Self; 3] = [Self::Emergency, Self::Peril, Self::Alert];

    pub fn name(self) -> &'static str {
        match self {
            Self::Emergency => "emergency",
            Self::Peril => "imminent peril",
            Self::Alert => "alert",
        }
    }

    fn holds_in(self, group: &Group) -> bool {
        match self {
            Self::Emergency => group.emergency(),
            Self::Peril => group.imminent_peril(),
            Self::Alert => !group.alerting().is_empty(),
        }
    }

    fn of(group: &Group) -> Option<Self> {
        Self::ALL.into_iter().find(|urgency| urgency.holds_in(group))
    }
}

impl Engine {
    /// Only the calls and groups that have `search` in an identity are listed, but all emergencies.
    pub fn overview(&self, search: &str) -> Overview {
        let (node, search) = (&self.node, search.trim().to_lowercase());
        let fits =
            |id: &Identity| search.is_empty() || id.as_str().to_lowercase().contains(&search);

        let mut sessions: Vec<_> = node.sessions.borrow().values().cloned().collect();
        sessions
            .extend(node.legs.borrow().values().filter(|l| l.is_radio_call()).map(Dialog::session));
        sessions.retain(|session| {
            let legs = session.dialogs();
            // A call between two of our roles is shown once, as its controlling function has it.
            (session.kind().is_some() || !legs.is_empty() && !legs.iter().any(leads_inside))
                && (fits(session.group().id()) || legs.iter().any(|leg| fits(&leg.user().into())))
        });
        let mut groups = node.all_groups();
        groups.retain(|group| fits(group.id()));
        let call_rank = |session: &Session| {
            let first = session.dialogs().first().map(Dialog::number);
            (Urgency::of(&session.group()).is_none(), first)
        };
        let group_rank = |group: &Group| {
            (Urgency::of(group).is_none(), group.session().is_none(), Name(group.id().clone()))
        };
        let emergency_rank = |it: &Emergency| {
            (it.urgency as u8, it.group.as_ref().or(it.users.first()).cloned().map(Name))
        };
        Overview {
            kind: node.kind,
            name: node.identities.borrow().controlling.host().into(),
            emergencies: excerpt(self.emergencies(), emergency_rank, |mut emergency| {
                emergency.users.truncate(MAX_ITEMS);
                emergency
            }),
            calls: excerpt(sessions, call_rank, |session| node.describe_call(&session)),
            groups: excerpt(groups, group_rank, |group| describe_group(&group)),
        }
    }

    pub fn emergencies(&self) -> Vec<Emergency> {
        let (mut all, ids) =
            (Vec::new(), |users: Vec<User>| users.into_iter().map(Into::into).collect());
        for group in self.node.all_groups() {
            for urgency in Urgency::ALL.into_iter().filter(|urgency| urgency.holds_in(&group)) {
                let users = ids(match urgency {
                    Urgency::Emergency => group.emergency_callers(),
                    Urgency::Peril => group.peril_callers(),
                    Urgency::Alert => group.alerting(),
                });
                all.push(Emergency { urgency, group: Some(group.id().clone()), users });
            }
        }
        let mut radios = Vec::new();
        self.node.for_each_user(|user| {
            let id = || Identity::from(user.clone());
            user.pairs().iter().for_each(|(other, pair)| {
                let states = [
                    (Urgency::Emergency, pair.emergency()),
                    (Urgency::Alert, !pair.alerting().is_empty()),
                ];
                for (urgency, _) in states.into_iter().filter(|state| state.1) {
                    all.push(Emergency { urgency, group: None, users: vec![id(), other.clone()] });
                }
            });
            if user.mea() != AlertState::Mea1NoAlert {
                radios.push((Urgency::Alert, id()));
            } else if user.in_emergency() {
                radios.push((Urgency::Emergency, id()));
            }
        });
        let known: std::collections::HashSet<_> =
            all.iter().flat_map(|it| it.users.clone()).collect();
        radios.retain(|(_, radio)| !known.contains(radio));
        all.extend(radios.into_iter().map(|(urgency, id)| Emergency {
            urgency,
            group: None,
            users: vec![id],
        }));
        all
    }
}

impl Node {
    fn describe_call(&self, session: &Session) -> Call {
        let (group, legs) = (session.group(), session.dialogs());
        let in_private_emergency = |leg: &Dialog| {
            let is_in_call = |user: &Identity| legs.iter().any(|leg| *user == leg.user().into());
            leg.mepp() == PrivatePriorityState::Mepp2InProgress
                || leg
                    .user()
                    .pairs()
                    .iter()
                    .any(|(other, pair)| pair.emergency() && is_in_call(other))
        };
        let private = (!group.is_known() && legs.iter().any(in_private_emergency))
            .then_some(Urgency::Emergency);
        let describe = |leg: Dialog| Leg {
            user: leg.user().into(),
            is_established: leg.established(),
            talks: leg.talks() && leg.established() && session.kind().is_some(),
        };
        Call {
            kind: session.kind(),
            urgency: Urgency::of(&group).filter(|urgency| *urgency != Urgency::Alert).or(private),
            group: group.is_known().then(|| group.id().clone()),
            case: legs.iter().find_map(|leg| self.history.case_of(leg)),
            legs: excerpt(legs, |leg| !leg.talks(), describe),
        }
    }
}

fn leads_inside(leg: &Dialog) -> bool {
    leg.binding().is_some_and(|(_, path)| path.transport == Transport::Internal)
}

fn describe_group(group: &Group) -> GroupState {
    GroupState {
        id: group.id().clone(),
        is_prearranged: group.prearranged(),
        is_homed_here: group.exists(),
        members: group.profile().members.len(),
        affiliated: group.affiliated().len(),
        participants: group.participants().len(),
        urgency: Urgency::of(group),
    }
}

fn excerpt<T, K: Ord, U>(
    mut all: Vec<T>,
    rank: impl Fn(&T) -> K,
    describe: impl Fn(T) -> U,
) -> Excerpt<U> {
    all.sort_by_cached_key(rank);
    Excerpt { total: all.len(), items: all.into_iter().take(MAX_ITEMS).map(describe).collect() }
}

/// An identity in alphabetical order.
#[derive(PartialEq, Eq)]
struct Name(Identity);

impl Ord for Name {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.as_str().cmp(other.0.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
