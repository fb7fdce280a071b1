//! The configuration of an MCPTT client: a node whose one radio is its user (docs/client.md).

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::ops::RangeInclusive;

use sha2::{Digest, Sha256};
use shall_engine::{Credentials, Identity, NodeKind, Rights, UserProfile};
use shall_media::switch::Pair;

use crate::config::{Config, ConfigError};

/// What all clients have in common. [`Config::for_client`] replaces every address and identity.
const BASE: &str = r#"
    sip.listen = ["127.0.0.1:0"]
    peer = { address = "127.0.0.1:5070", follow_contact = false, participating = "sip:p@invalid" }
    identities.controlling = "sip:a@invalid"
    identities.private_call = "sip:b@invalid"
    identities.participating = "sip:c@invalid"
"#;
/// Far above the first ports of a node's default range. Those that are taken are passed over.
const MEDIA_PORTS: RangeInclusive<u16> = 24_576..=32_767;
/// Legs beyond this many share their ports.
const MEDIA_PAIRS: usize = 8;

/// Who a client is, and where its server is.
#[derive(Debug, Clone)]
pub struct ClientSetup {
    pub credentials: Credentials,
    pub server: SocketAddr,
    /// The identity of the user's participating function.
    pub participating: Identity,
}

/// A UUID that follows from the user (RFC 9562 5.8). A client that starts again is then the same
/// client to the server, with no file to keep.
pub fn client_id_of(user: &Identity) -> String {
    let digest = Sha256::digest(format!("shall client {user}"));
    let mut bytes: [u8; 16] = std::array::from_fn(|at| digest[at]);
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x80, bytes[8] & 0x3f | 0x80);
    let hex = format!("{:032x}", u128::from_be_bytes(bytes));
    let parts = [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]];
    format!("urn:uuid:{}", parts.join("-"))
}

impl Config {
    /// Makes the node a guest on its machine. It listens at one address, talks to one peer, and
    /// takes no store, API, link or media port that another process may be set up with.
    pub fn isolate(&mut self, listen: SocketAddr, peer: SocketAddr) {
        self.set_udp_peer(peer);
        (self.listen, self.advertise, self.engine.media.address) = (vec![listen], None, None);
        (self.http, self.tls, self.store.folder) = (None, None, None);
        self.links.clear();
        self.hosts.clear();
        self.neighbours.routes.clear();
        let (speech, ports) = (*MEDIA_PORTS.start(), &mut self.media_ports);
        (ports.first, ports.first_is_fixed) = (Pair { speech, floor: speech + 2 }, false);
        (ports.range, ports.pairs) = (MEDIA_PORTS, MEDIA_PAIRS);
    }

    /// A client of the system that `self` configures. It takes from there what the management
    /// servers would give it: the user's profile, the user's groups and the policy. A user who is
    /// not there may ask for anything, and the server judges.
    pub fn for_client(&self, setup: ClientSetup) -> Result<Self, ConfigError> {
        let ClientSetup { credentials, server, participating } = setup;
        let mut config = Self::parse("the client", BASE.as_bytes())?;
        config.isolate(SocketAddr::new(facing(server.ip()), 0), server);

        let (engine, user) = (&mut config.engine, &credentials.user);
        engine.node = NodeKind::Client;
        engine.policy = self.engine.policy.clone();
        engine.media.codecs.clone_from(&self.engine.media.codecs);
        // It has no service identities: each request is from the user.
        let own = &mut engine.identities;
        for identity in [&mut own.controlling, &mut own.private_call, &mut own.participating] {
            identity.clone_from(&credentials.public_id);
        }
        own.partner_participating = participating;

        let known = self.engine.users.iter().find(|profile| profile.id == *user).cloned();
        let profile = known.unwrap_or_else(|| UserProfile {
            rights: Rights::in_groups(),
            ..UserProfile::without_rights(user.clone())
        });
        engine.users = vec![UserProfile { is_radio: true, access: Default::default(), ..profile }];
        let all = &self.engine.groups;
        let is_member =
            |id: &Identity| all.iter().any(|group| group.id == *id && group.members.contains(user));
        let groups = all.iter().filter(|group| {
            group.members.contains(user) || group.regrouping.constituents.iter().any(is_member)
        });
        engine.groups = groups.cloned().collect();
        for group in &mut engine.groups {
            (group.homed_here, group.affiliated) = (false, Vec::new());
        }
        engine.access.credentials = Some(credentials);
        Ok(config)
    }
}

/// A client of a server on loopback is not reachable from elsewhere.
fn facing(server: IpAddr) -> IpAddr {
    match server {
        IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        IpAddr::V6(ip) if ip.is_loopback() => server,
        IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    }
}
