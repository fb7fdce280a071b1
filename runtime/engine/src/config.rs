//! What an engine is set up with.

use std::net::IpAddr;
use std::time::Duration;

use shall_bodies::Codec;

use crate::identity::Identity;
use crate::scope::Scope;
use crate::settings::Policy;
use crate::text::Text;

#[derive(Debug, Clone)]
pub struct Config {
    pub node: NodeKind,
    pub identities: Identities,
    pub access: crate::AccessConfig,
    pub users: Vec<UserProfile>,

    pub groups: Vec<GroupProfile>,
    pub media: MediaConfig,
    /// The number of transactions and dialogs at which `congested` becomes true.
    pub congested_at: usize,
    pub policy: Policy,
    /// For XML bodies. We send with the first.
    pub keys: Vec<shall_bodies::protection::Key>,
}

/// What a process is in the network, and so which rules it runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum NodeKind {
    #[default]
    Iwf,
    Server,
    Client,
}

/// Public service identities.
#[derive(Debug, Clone)]
pub struct Identities {
    pub controlling: Identity,
    pub private_call: Identity,
    pub participating: Identity,
    /// Where a client sets up a pre-established session.
    pub pre_established: Identity,
    pub partner_participating: Identity,
    pub partner_controlling: Identity,
    pub partner_private_call: Identity,
}

#[derive(Debug, Clone)]
pub struct UserProfile {
    pub id: Identity,
    /// A radio is homed in the IWF, and is not reached over SIP.
    pub is_radio: bool,
    pub rights: Rights,
    pub scope: Scope,
    pub priority: u8,
    pub organisation: Text,
    /// The groups that a radio or a served user is affiliated to whenever it comes into service.
    pub automatic_groups: Vec<Identity>,
    pub private_calls: PrivateCallProfile,
    pub access: crate::AccessProfile,
    /// N2: `<MaxAffiliationsN2>` in TS 24.484.
    pub max_affiliations: Option<u32>,
    /// N6: `<MaxSimultaneousCallsN6>`.
    pub max_group_calls: Option<u32>,
    /// What the participating function's local policy allows a served user.
    pub may_make_prearranged_calls: bool,
    pub may_make_chat_calls: bool,
}

impl UserProfile {
    /// What holds for a user of whom nothing is known.
    pub fn without_rights(id: Identity) -> Self {
        Self {
            id,
            is_radio: false,
            rights: Rights::default(),
            scope: Scope::default(),
            priority: 0,
            automatic_groups: Vec::new(),
            organisation: Text::from_static(""),
            private_calls: PrivateCallProfile::default(),
            access: Default::default(),
            max_affiliations: None,
            max_group_calls: None,
            may_make_prearranged_calls: true,
            may_make_chat_calls: true,
        }
    }
}

/// How a user takes part in private calls. The default is no part at all.
#[derive(Debug, Clone, Copy, Default)]
pub struct PrivateCallProfile {
    /// `<allow-private-call>` in TS 24.484.
    pub may_make: bool,
    /// `<allow-private-call-participation>`.
    pub may_take: bool,
    /// A radio that rings, though the caller asks for automatic commencement.
    pub answers_manually: bool,
    /// How long a call that the user makes may last.
    pub maximum_duration: Option<Duration>,
}

/// What a user may do beyond ordinary calls.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rights {
    pub alert: bool,
    pub cancel_alert: bool,
    pub emergency: bool,
    pub cancel_emergency: bool,
    pub imminent_peril: bool,
    pub cancel_imminent_peril: bool,
    pub watch_affiliations: bool,
    /// `<allow-emergency-private-call>` in TS 24.484.
    pub private_emergency: bool,
    /// `<allow-cancel-private-emergency-call>`.
    pub cancel_private_emergency: bool,
    /// `<allow-force-auto-answer>`.
    pub force_answer: bool,
}

impl Rights {
    /// Every right that is about groups.
    pub fn in_groups() -> Self {
        Self {
            alert: true,
            cancel_alert: true,
            emergency: true,
            cancel_emergency: true,
            imminent_peril: true,
            cancel_imminent_peril: true,
            ..Self::default()
        }
    }
}

#[derive(Debug, Clone)]
pub struct GroupProfile {
    pub id: Identity,
    /// False for a group of the MCPTT system that radios belong to.
    pub homed_here: bool,
    pub prearranged: bool,
    pub disabled: bool,
    pub allows_alerts: bool,
    pub allows_emergency: bool,
    pub allows_conference_state: bool,
    pub allows_imminent_peril: bool,
    pub max_participants: Option<u32>,
    pub min_participants: u32,
    pub maximum_duration: Option<Duration>,
    pub members: Vec<Identity>,
    /// The members who are affiliated from the start, at any client.
    pub affiliated: Vec<Identity>,
    pub setup: CallSetup,
    pub regrouping: Regrouping,
}

/// How a group's calls begin. The elements are those of a group document (TS 24.481).
#[derive(Debug, Clone, Default)]
pub struct CallSetup {
    /// The members with `<on-network-required>`.
    pub required: Vec<Identity>,
    /// TNG1: `<on-network-timeout-for-acknowledgement-of-required-members>`.
    pub required_timeout: Option<Duration>,
    /// Whether a call that lacks a required member is abandoned, or proceeds.
    pub abandons: bool,
    /// `<on-network-minimum-number-to-start>`, not counting the caller. Zero counts as one.
    pub minimum_to_start: u32,
    /// The members to whom no rule gives `<allow-initiate-conference>`.
    pub may_not_initiate: Vec<Identity>,
    /// The members to whom no rule gives `<join-handling>`.
    pub may_not_join: Vec<Identity>,
    /// Whether an emergency caller is refused by a full call, like any other.
    pub keeps_places: bool,
    /// The members with `<on-network-recvonly>`.
    pub receive_only: Vec<Identity>,
    /// T4: `<on-network-hang-timer>`.
    pub hang_time: Option<Duration>,
    /// Whether every call is a broadcast call.
    pub broadcast: bool,
    /// `<preferred-voice-encodings>`, the best first.
    pub preferred_codecs: Vec<Codec>,
}

/// A group's part in a temporary group. It is enough that one of the two names the other.
#[derive(Debug, Clone, Default)]
pub struct Regrouping {
    /// `<on-network-temporary>`: not empty for a temporary group.
    pub constituents: Vec<Identity>,
    /// `<on-network-regrouped>`: the temporary group that this one is a constituent of.
    pub regrouped_into: Option<Identity>,
}

/// What our session descriptions say.
#[derive(Debug, Clone)]
pub struct MediaConfig {
    /// `None` for the address at which the peer reaches our SIP side.
    pub address: Option<IpAddr>,
    /// The ports on which the host listens. Most legs get the first pair.
    pub ports: Vec<shall_media::switch::Pair>,
    /// Whether the first packet of a peer behind a NAT may correct its address.
    pub latch: bool,
    pub codecs: Vec<Codec>,
}
