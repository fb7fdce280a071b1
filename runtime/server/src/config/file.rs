//! The shape of the configuration file. An unknown key is a mistake.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZeroU16, NonZeroU32};
use std::time::Duration;

use ipnet::IpNet;
use serde::Deserialize;
use shall_bodies::Codec;
use shall_engine::{Identity, NodeKind};
use shall_sip::Transport;
use toml::Spanned;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(default)]
    pub(super) node: NodeName,
    pub(super) sip: Sip,
    pub(super) peer: Peer,
    pub(super) tls: Option<Spanned<super::tls::Table>>,
    #[serde(default)]
    pub(super) store: super::operation::Store,
    #[serde(default)]
    pub(super) route: Vec<super::access::Route>,
    pub(super) clients: Option<super::access::Clients>,
    pub(super) tokens: Option<Spanned<super::access::Tokens>>,
    pub(super) identities: Identities,
    pub(super) http: Option<super::http::Http>,
    #[serde(default)]
    pub(super) media: Media,
    #[serde(default)]
    pub(super) limits: Limits,
    #[serde(default)]
    pub(super) policy: BTreeMap<String, Spanned<toml::Value>>,
    #[serde(default)]
    pub(super) documents: super::documents::Paths,
    #[serde(default)]
    pub(super) xml_key: Vec<super::keys::XmlKey>,
    #[serde(default)]
    pub(super) user: Vec<User>,
    #[serde(default)]
    pub(super) group: Vec<Group>,
    #[serde(default)]
    pub(super) link: Vec<super::links::Link>,
}

#[derive(Deserialize, Default)]
#[serde(rename_all = "lowercase")]
pub(super) enum NodeName {
    #[default]
    Iwf,
    Server,
}

impl From<NodeName> for NodeKind {
    fn from(name: NodeName) -> Self {
        match name {
            NodeName::Iwf => Self::Iwf,
            NodeName::Server => Self::Server,
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sip {
    pub(super) listen: Spanned<Vec<Spanned<Socket>>>,
    pub(super) advertise: Option<Spanned<IpAddr>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Peer {
    pub(super) address: Spanned<super::hosts::Remote>,
    #[serde(default = "yes")]
    pub(super) large_over_tcp: bool,
    #[serde(default)]
    pub(super) transport: TransportName,
    #[serde(default)]
    pub(super) trusted: Vec<Network>,
    #[serde(default = "yes")]
    pub(super) follow_contact: bool,
    pub(super) participating: Id,
    pub(super) controlling: Option<Id>,
    pub(super) private_call: Option<Id>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Identities {
    pub(super) controlling: Spanned<Id>,
    pub(super) private_call: Spanned<Id>,
    pub(super) participating: Spanned<Id>,
    pub(super) pre_established: Option<Spanned<Id>>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub(super) struct Media {
    pub(super) address: Option<IpAddr>,
    pub(super) speech_port: Option<Spanned<NonZeroU16>>,
    pub(super) floor_port: Option<Spanned<NonZeroU16>>,
    pub(super) ports: Option<Spanned<String>>,
    pub(super) latch: Option<bool>,
    pub(super) codecs: Option<Spanned<Vec<CodecName>>>,
}

impl Media {
    pub(super) fn codecs(&self) -> Vec<Codec> {
        let all = [CodecName::AmrWb, CodecName::Pcmu, CodecName::Pcma];
        let names = self.codecs.as_ref().map_or(&all[..], |codecs| codecs.get_ref());
        names.iter().map(CodecName::codec).collect()
    }
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub(super) struct Limits {
    pub(super) congested_at: Option<usize>,
    pub(super) congested_lag: Option<Interval>,
    pub(super) connections: Option<usize>,
    pub(super) idle_connection: Option<Interval>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct User {
    pub(super) id: Spanned<Id>,
    #[serde(default)]
    pub(super) radio: bool,
    pub(super) public_id: Option<Spanned<Id>>,
    #[serde(default)]
    pub(super) may: Vec<Right>,
    pub(super) priority: Option<u8>,
    pub(super) organisation: Option<String>,
    #[serde(default)]
    pub(super) auto_affiliate: Vec<Spanned<Id>>,
    #[serde(default = "yes")]
    pub(super) make_private_calls: bool,
    #[serde(default = "yes")]
    pub(super) take_private_calls: bool,
    #[serde(default)]
    pub(super) answer_manually: bool,
    pub(super) private_call_duration: Option<Interval>,
    pub(super) max_affiliations: Option<u32>,
    pub(super) max_group_calls: Option<u32>,
    #[serde(default = "yes")]
    pub(super) make_prearranged_calls: bool,
    #[serde(default = "yes")]
    pub(super) make_chat_calls: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Group {
    pub(super) id: Spanned<Id>,
    pub(super) kind: GroupKind,
    #[serde(default)]
    pub(super) home: Home,
    pub(super) members: Vec<Spanned<Id>>,
    #[serde(default)]
    pub(super) affiliated: Vec<Spanned<Id>>,
    #[serde(default)]
    pub(super) disabled: bool,
    #[serde(default = "yes")]
    pub(super) allow_alerts: bool,
    #[serde(default = "yes")]
    pub(super) allow_emergency: bool,
    #[serde(default = "yes")]
    pub(super) allow_conference_state: bool,
    #[serde(default = "yes")]
    pub(super) allow_imminent_peril: bool,
    pub(super) max_participants: Option<NonZeroU32>,
    #[serde(default = "yes")]
    pub(super) emergencies_pre_empt: bool,
    pub(super) min_participants: Option<Spanned<u32>>,
    pub(super) maximum_duration: Option<Interval>,
    #[serde(default)]
    pub(super) required: Vec<Spanned<Id>>,
    pub(super) required_timeout: Option<Interval>,
    #[serde(default)]
    pub(super) without_required: WithoutRequired,
    pub(super) minimum_to_start: Option<Spanned<NonZeroU32>>,
    #[serde(default)]
    pub(super) may_not_initiate: Vec<Spanned<Id>>,
    #[serde(default)]
    pub(super) may_not_join: Vec<Spanned<Id>>,
    #[serde(default)]
    pub(super) receive_only: Vec<Spanned<Id>>,
    pub(super) hang_time: Option<Interval>,
    #[serde(default)]
    pub(super) broadcast: bool,
    #[serde(default)]
    pub(super) preferred_codecs: Vec<CodecName>,
    #[serde(default)]
    pub(super) constituents: Vec<Spanned<Id>>,
}

fn yes() -> bool {
    true
}

#[derive(Deserialize, Default)]
#[serde(rename_all = "lowercase")]
pub(super) enum TransportName {
    #[default]
    #[serde(alias = "UDP")]
    Udp,
    #[serde(alias = "TCP")]
    Tcp,
    #[serde(alias = "TLS")]
    Tls,
}

impl From<TransportName> for Transport {
    fn from(name: TransportName) -> Self {
        match name {
            TransportName::Udp => Self::Udp,
            TransportName::Tcp => Self::Tcp,
            TransportName::Tls => Self::Tls,
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "SCREAMING-KEBAB-CASE")]
pub(super) enum CodecName {
    AmrWb,
    Pcmu,
    Pcma,
}

impl CodecName {
    pub(super) fn codec(&self) -> Codec {
        match self {
            Self::AmrWb => Codec::AmrWb,
            Self::Pcmu => Codec::Pcmu,
            Self::Pcma => Codec::Pcma,
        }
    }
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Right {
    Alert,
    CancelAlert,
    Emergency,
    CancelEmergency,
    ImminentPeril,
    CancelImminentPeril,
    WatchAffiliations,
    AffiliateOthers,
    RecommendAffiliations,
    PrivateEmergency,
    CancelPrivateEmergency,
    ForceAnswer,
    Everything,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum GroupKind {
    Chat,
    Prearranged,
}

#[derive(Deserialize, Default, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum WithoutRequired {
    #[default]
    Proceed,
    Abandon,
}

#[derive(Deserialize, Default, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Home {
    #[default]
    Here,
    Peer,
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Id(pub(super) Identity);

impl TryFrom<String> for Id {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        parse_identity(&text).map(Self)
    }
}

pub(crate) fn parse_identity(text: &str) -> Result<Identity, String> {
    let known =
        |id: &Identity| ["sip:", "sips:", "tel:"].iter().any(|s| id.as_str().starts_with(s));
    Identity::parse(text).filter(known).ok_or_else(|| {
        format!("{text:?} is no identity; expected a URI such as \"sip:unit1@mcptt.example\"")
    })
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Socket(pub(super) SocketAddr);

impl TryFrom<String> for Socket {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| {
            format!(
                "{text:?} is no address; expected an IP address and a port, \
                 such as \"192.0.2.7:5060\" or \"[::1]:5060\""
            )
        })
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Network(pub(super) IpNet);

impl TryFrom<String> for Network {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse().or(text.parse::<IpAddr>().map(IpNet::from)).map(Self).map_err(|_| {
            format!("{text:?} is no address or network; expected \"192.0.2.7\" or \"192.0.2.0/24\"")
        })
    }
}

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Interval(pub(super) Duration);

impl TryFrom<String> for Interval {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let sound = |length: &Duration| !length.is_zero() && length.as_secs() <= u32::MAX.into();
        humantime::parse_duration(&text).ok().filter(sound).map(Self).ok_or_else(|| {
            format!("{text:?} is no duration; expected one above zero, such as \"90s\" or \"2h\"")
        })
    }
}
