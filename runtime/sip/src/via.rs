//! One hop of a Via header (RFC 3261 20.42), and what a server adds to it (18.2.1, RFC 3581).

use std::fmt::Write;
use std::net::{IpAddr, SocketAddr};

use crate::syntax;

/// A view of `SIP/2.0/UDP host:port;params`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Via<'a> {
    pub transport: &'a str,
    pub host: &'a str,
    pub port: Option<u16>,
    pub params: &'a str,
}

impl<'a> Via<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (hop, params) = syntax::value_and_params(text);
        let rest = hop.splitn(3, '/').nth(2)?.trim_ascii();
        let (transport, sent_by) = rest.split_once([' ', '\t'])?;
        let (host, port) = syntax::host_port(sent_by.trim_ascii())?;
        syntax::is_token(transport).then_some(Self { transport, host, port, params })
    }

    pub fn branch(&self) -> &'a str {
        syntax::param(self.params, "branch").unwrap_or_default()
    }

    pub(crate) fn asks_for_rport(&self) -> bool {
        syntax::param(self.params, "rport").is_some()
    }

    /// The hop as responses carry it: with the address that the request really came from.
    pub(crate) fn stamped(&self, source: SocketAddr) -> String {
        let mut hop = format!("SIP/2.0/{} {}", self.transport, self.host);
        hop.extend(self.port.map(|port| format!(":{port}")));
        for param in syntax::split(self.params, b';') {
            let name = param.split('=').next().unwrap_or_default().trim_ascii();
            if !name.eq_ignore_ascii_case("rport") && !name.eq_ignore_ascii_case("received") {
                hop.extend([";", param]);
            }
        }
        let claimed = self.host.trim_matches(['[', ']']).parse::<IpAddr>();
        if self.asks_for_rport() || claimed != Ok(source.ip()) {
            let _ = write!(hop, ";received={}", source.ip());
        }
        if self.asks_for_rport() {
            let _ = write!(hop, ";rport={}", source.port());
        }
        hop
    }
}
