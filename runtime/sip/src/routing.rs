//! Whom we listen to, and where requests go (RFC 3261 8.1.2, 12.2.1.1).

use std::fmt;
use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

use crate::uri::Uri;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transport {
    Udp,
    Tcp,
    /// From one of our own roles to another. Nothing on it leaves the endpoint, or is lost.
    Internal,
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
            Self::Internal => "INTERNAL",
        })
    }
}

/// The path between us and one neighbour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Flow {
    pub transport: Transport,
    /// Where the neighbour reaches us: the address for Via and Contact.
    pub local: SocketAddr,
    pub remote: SocketAddr,
}

impl Flow {
    /// A URI that leads back to us along this flow.
    pub fn local_uri(&self, user: Option<&str>) -> String {
        let user = user.map(|user| format!("{user}@")).unwrap_or_default();
        let transport = if self.transport == Transport::Tcp { ";transport=tcp" } else { "" };
        format!("sip:{user}{}{transport}", self.local)
    }
}

#[derive(Debug, Clone)]
pub struct Routing {
    /// Messages are taken from these networks, and sent to no others.
    pub trusted: Vec<IpNet>,
    /// Where a request goes when its dialog shows no other way.
    pub peer: Flow,
    /// Whether a dialog with no route set sends to its Contact, rather than through `peer`.
    pub follow_contact: bool,
}

impl Routing {
    /// The flow from us to ourselves.
    pub fn inward(&self) -> Flow {
        Flow { transport: Transport::Internal, local: self.peer.local, remote: self.peer.local }
    }

    pub fn trusts(&self, ip: IpAddr) -> bool {
        ip == self.peer.remote.ip() || self.trusted.iter().any(|net| net.contains(&ip))
    }

    /// The flow for a request in a dialog that last used `last`, which is `connected` if it is
    /// an open connection. Host names are left to the peer to resolve.
    pub(crate) fn next_hop(&self, uri: &str, routed: bool, last: Flow, connected: bool) -> Flow {
        let hop = Uri::parse(uri).filter(|_| routed || self.follow_contact).and_then(|uri| {
            let remote = uri.socket_addr()?;
            let tcp = uri.param("transport").is_some_and(|name| name.eq_ignore_ascii_case("tcp"));
            let transport = if tcp { Transport::Tcp } else { Transport::Udp };
            let reachable = self.trusts(remote.ip()) && remote.is_ipv4() == last.local.is_ipv4();
            reachable.then_some(Flow { transport, local: last.local, remote })
        });
        match hop {
            Some(hop) if !connected || hop.remote.ip() != last.remote.ip() => hop,
            _ if connected => last,
            _ => self.peer,
        }
    }
}
