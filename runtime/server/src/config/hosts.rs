//! Neighbours that are given by host name, and the addresses that those names have.

use std::net::{SocketAddr, ToSocketAddrs};

use serde::Deserialize;
use tokio_rustls::rustls::pki_types::DnsName;
use toml::Spanned;

use super::{Config, Mistakes};

#[derive(Deserialize)]
#[serde(try_from = "String")]
pub(super) enum Remote {
    Address(SocketAddr),
    Named(String, u16),
}

impl TryFrom<String> for Remote {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let named = || {
            let (name, port) = text.rsplit_once(':')?;
            DnsName::try_from(name).ok()?;
            Some(Self::Named(name.to_ascii_lowercase(), port.parse().ok()?))
        };
        text.parse().ok().map(Self::Address).or_else(named).ok_or_else(|| {
            format!(
                "{text:?} is no address; expected an IP address and a port, or a host name and a \
                 port, such as \"192.0.2.7:5060\" or \"core.example:5060\""
            )
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Host {
    pub(crate) name: String,
    /// The one of its addresses that we use.
    pub(crate) address: SocketAddr,
}

impl Host {
    /// Asks the system's resolver, and so may block.
    pub(crate) fn look_up(&self, listen: &[SocketAddr]) -> Result<SocketAddr, String> {
        let found = (self.name.as_str(), self.address.port()).to_socket_addrs();
        let found = found.map_err(|error| format!("cannot look up {}: {error}", self.name))?;
        self.choose(found, listen).ok_or_else(|| {
            format!("{} has no address of an IP version that we listen on", self.name)
        })
    }

    /// It keeps to its address for as long as the name has that.
    fn choose(
        &self,
        found: impl Iterator<Item = SocketAddr>,
        listen: &[SocketAddr],
    ) -> Option<SocketAddr> {
        let usable = found.filter(|far| listen.iter().any(|own| own.is_ipv4() == far.is_ipv4()));
        usable.min_by_key(|far| *far != self.address)
    }
}

/// `None` after a mistake. A name joins `hosts`.
pub(super) fn resolve(
    remote: &Spanned<Remote>,
    listen: &[SocketAddr],
    hosts: &mut Vec<Host>,
    mistakes: &mut Mistakes,
) -> Option<SocketAddr> {
    let address = match remote.get_ref() {
        Remote::Address(address) => *address,
        Remote::Named(name, port) => {
            let mut host = Host { name: name.clone(), address: ([0; 4], *port).into() };
            let found = host.look_up(listen);
            host.address = found.map_err(|fault| mistakes.at(remote.span(), fault)).ok()?;
            hosts.push(host.clone());
            host.address
        }
    };
    super::peer_fault(address, listen).into_iter().for_each(|f| mistakes.at(remote.span(), f));
    Some(address)
}

impl Config {
    /// What the certificate of the neighbour at this address must say.
    pub(crate) fn name_of(&self, remote: SocketAddr) -> String {
        let named = self.hosts.iter().filter(|host| host.address.ip() == remote.ip());
        let host = named.min_by_key(|host| host.address != remote);
        host.map_or_else(|| remote.ip().to_string(), |host| host.name.clone())
    }

    /// The old address stays trusted until the next move or reload, for the calls that came from it.
    pub(crate) fn move_host(&mut self, old: &Host, new: SocketAddr) {
        let Some(host) = self.hosts.iter_mut().find(|host| *host == old) else { return };
        host.address = new;
        let routed = self.neighbours.routes.values_mut().map(|route| &mut route.1);
        let moved = routed.chain([&mut self.peer]).filter(|address| **address == old.address);
        moved.for_each(|address| *address = new);
        self.former_addresses.retain(|(name, _)| *name != old.name);
        self.former_addresses.push((old.name.clone(), old.address.ip()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(last: u8) -> SocketAddr {
        ([127, 0, 0, last], 5070).into()
    }

    #[test]
    fn a_name_keeps_its_address_while_it_can_and_takes_only_one_that_we_can_reach() {
        let host = Host { name: "localhost".into(), address: at(2) };
        let six = "[::1]:5070".parse().unwrap();
        assert_eq!(host.choose([six, at(1), at(2)].into_iter(), &[at(9)]), Some(at(2)));
        assert_eq!(host.choose([six, at(3), at(1)].into_iter(), &[at(9)]), Some(at(3)));
        assert_eq!(host.choose([six].into_iter(), &[at(9)]), None);
    }

    #[test]
    fn a_peer_follows_its_name_and_its_last_address_is_still_heard() {
        let lab =
            crate::LAB.replace("127.0.0.1:5070", "localhost:5070").replace("\ntrusted", "\n#");
        let mut config = Config::parse("lab", lab.as_bytes()).unwrap();
        for last in [2, 3] {
            config.move_host(&config.hosts[0].clone(), at(last));
        }
        let routing = config.routing(Some).unwrap();
        assert_eq!((routing.peer.remote, config.name_of(at(3))), (at(3), "localhost".into()));
        assert_eq!([1, 2, 3].map(|last| routing.admits(at(last).ip())), [false, true, true]);
    }
}
