//! The addresses of a configuration, and whether they fit together.

use std::net::SocketAddr;

use super::Mistakes;
use super::file::Sip;

/// Gives the addresses to listen on.
pub(super) fn check(sip: &Sip, mistakes: &mut Mistakes) -> Vec<SocketAddr> {
    let mut listen = Vec::new();
    for entry in sip.listen.get_ref() {
        let address = entry.get_ref().0;
        if address.port() != 0 && listen.contains(&address) {
            mistakes.at(entry.span(), format!("{address} is listed twice"));
        }
        listen.push(address);
    }
    if listen.is_empty() {
        mistakes.at(sip.listen.span(), "`listen` needs at least one address");
        return listen;
    }
    if let Some(advertise) = &sip.advertise {
        let ip = advertise.get_ref();
        if ip.is_unspecified() {
            mistakes.at(advertise.span(), format!("no peer can reach us at {ip}"));
        } else if listen.iter().all(|own| own.is_ipv4() != ip.is_ipv4()) {
            mistakes.at(advertise.span(), format!("`listen` has no address of the family of {ip}"));
        }
    }
    listen
}

/// Why nothing could be sent to `peer` from these addresses.
pub(crate) fn peer_fault(peer: SocketAddr, listen: &[SocketAddr]) -> Option<String> {
    if peer.port() == 0 || peer.ip().is_unspecified() {
        return Some(format!("the peer {peer} is no address to send to; give its host and port"));
    }
    let version = if peer.is_ipv4() { 4 } else { 6 };
    (listen.iter().all(|own| own.is_ipv4() != peer.is_ipv4()))
        .then(|| format!("the peer {peer} needs an IPv{version} address to listen on"))
}
