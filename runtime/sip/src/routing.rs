//! Whom we listen to, and where requests go (RFC 3261 8.1.2, 12.2.1.1).

use std::collections::HashMap;
use std::fmt;
use std::net::{IpAddr, SocketAddr};

use ipnet::IpNet;

use crate::uri::Uri;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Transport {
    Udp,
    Tcp,
    Tls,
    /// From one of our own roles to another. Nothing on it leaves the endpoint, or is lost.
    Internal,
}

impl Transport {
    /// Whether it has connections.
    pub fn is_stream(self) -> bool {
        matches!(self, Self::Tcp | Self::Tls)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Udp => "UDP",
            Self::Tcp => "TCP",
            Self::Tls => "TLS",
            Self::Internal => "INTERNAL",
        }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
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
        let mut uri = String::with_capacity(96);
        uri.push_str("sip:");
        user.into_iter().for_each(|user| uri.extend([user, "@"]));
        crate::syntax::push_address(&mut uri, self.local);
        uri + match self.transport {
            Transport::Tcp => ";transport=tcp",
            Transport::Tls => ";transport=tls",
            Transport::Udp | Transport::Internal => "",
        }
    }
}

/// Who is at the other end of a flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Another of our own roles.
    Inside,
    /// A core, a server or an IWF, whose assertions we believe.
    Peer,
    /// A client that comes with no core between.
    Client,
    Stranger,
}

#[derive(Debug, Clone)]
pub struct Routing {
    /// Messages are taken from these networks, and sent to no others.
    pub trusted: Vec<IpNet>,
    /// Where a request goes when its dialog shows no other way.
    pub peer: Flow,
    /// Whether a dialog with no route set sends to its Contact, rather than through `peer`.
    pub follow_contact: bool,
    /// Where requests go in place of `peer`, by the canonical form or the host of their URI.
    pub routes: HashMap<String, Flow>,
    /// The networks from which clients may come directly.
    pub clients: Vec<IpNet>,
    /// Whether a request that is too large for a datagram tries TCP first.
    pub large_over_tcp: bool,
    /// Whether whoever comes without TLS is a stranger.
    pub only_tls: bool,
}

impl Routing {
    /// Everything goes to `peer`, and comes from its host.
    pub fn through(peer: Flow) -> Self {
        let (trusted, routes, clients, large_over_tcp, only_tls) = Default::default();
        Self { trusted, peer, follow_contact: false, routes, clients, large_over_tcp, only_tls }
    }

    /// The flow from us to ourselves.
    pub fn inward(&self) -> Flow {
        Flow { transport: Transport::Internal, local: self.peer.local, remote: self.peer.local }
    }

    /// Whether anything is taken from this host.
    pub fn admits(&self, ip: IpAddr) -> bool {
        self.trusts(ip) || self.clients.iter().any(|net| net.contains(&ip))
    }

    /// The narrowest network that holds the address decides, and of two equal ones the clients'.
    /// So a peer that shares its host with clients is known by its port.
    pub fn source(&self, flow: Flow) -> Source {
        let ip = flow.remote.ip();
        let narrowest = |nets: &[IpNet]| {
            nets.iter().filter(|net| net.contains(&ip)).map(IpNet::prefix_len).max()
        };
        let trusted = || match self.neighbours().any(|known| known.remote.ip() == ip) {
            true => Some(IpNet::from(ip).prefix_len()),
            false => narrowest(&self.trusted),
        };
        match narrowest(&self.clients) {
            _ if flow.transport == Transport::Internal => Source::Inside,
            _ if self.only_tls && flow.transport != Transport::Tls => Source::Stranger,
            None if self.trusts(ip) => Source::Peer,
            None => Source::Stranger,
            _ if self.neighbours().any(|known| known.remote == flow.remote) => Source::Peer,
            clients if trusted() > clients => Source::Peer,
            _ => Source::Client,
        }
    }

    pub fn neighbours(&self) -> impl Iterator<Item = &Flow> {
        [&self.peer].into_iter().chain(self.routes.values())
    }

    fn trusts(&self, ip: IpAddr) -> bool {
        self.neighbours().any(|known| known.remote.ip() == ip)
            || self.trusted.iter().any(|net| net.contains(&ip))
    }

    /// Where a request outside a dialog goes, given the canonical form of its URI.
    pub(crate) fn route(&self, identity: &str) -> Flow {
        if self.routes.is_empty() {
            return self.peer;
        }
        let by_domain = || self.routes.get(Uri::parse(identity)?.host);
        *self.routes.get(identity).or_else(by_domain).unwrap_or(&self.peer)
    }

    /// The configured way to the neighbour at `remote`: by its address, or else by its host.
    fn way_to(&self, remote: SocketAddr) -> Flow {
        let on_its_host = self.neighbours().filter(|known| known.remote.ip() == remote.ip());
        let rank = |known: &&Flow| (known.remote != remote, **known != self.peer, known.remote);
        *on_its_host.min_by_key(rank).unwrap_or(&self.peer)
    }

    /// The flow for a request in a dialog that last used `last`, which is `connected` if it is
    /// an open connection. Host names are left to the peer to resolve. What has had TLS keeps it.
    pub(crate) fn next_hop(&self, uri: &str, routed: bool, last: Flow, connected: bool) -> Flow {
        let hop = Uri::parse(uri).filter(|_| routed || self.follow_contact).and_then(|uri| {
            let remote = uri.socket_addr()?;
            let transport = uri.transport();
            let reachable = self.trusts(remote.ip())
                && remote.is_ipv4() == last.local.is_ipv4()
                && (transport == Transport::Tls) == (last.transport == Transport::Tls);
            reachable.then_some(Flow { transport, local: last.local, remote })
        });
        match hop {
            Some(hop) if !connected || hop.remote.ip() != last.remote.ip() => hop,
            _ if connected => last,
            _ => Some(self.way_to(last.remote))
                .filter(|way| way.transport == Transport::Tls || last.transport != Transport::Tls)
                .unwrap_or(last),
        }
    }
}
