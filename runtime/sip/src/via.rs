//! One hop of a Via header (RFC 3261 20.42), and what a server adds to it (18.2.1, RFC 3581).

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
        let rest = syntax::cut(syntax::cut(hop, b'/')?.1, b'/')?.1.trim_ascii();
        let (transport, sent_by) = syntax::first_word(rest)?;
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
        let mut hop = String::with_capacity(self.host.len() + self.params.len() + 64);
        hop.extend(["SIP/2.0/", self.transport, " ", self.host]);
        if let Some(port) = self.port {
            hop.push(':');
            syntax::push_number(&mut hop, port.into());
        }
        let mut has_rport = false;
        for param in syntax::split(self.params, b';') {
            match syntax::name_and_value(param).0 {
                name if syntax::same(name, "rport") => has_rport = true,
                name if syntax::same(name, "received") => {}
                _ => hop.extend([";", param]),
            }
        }
        if has_rport || self.host.trim_matches(['[', ']']).parse::<IpAddr>() != Ok(source.ip()) {
            hop.push_str(";received=");
            syntax::push_ip(&mut hop, source.ip());
        }
        if has_rport {
            hop.push_str(";rport=");
            syntax::push_number(&mut hop, source.port().into());
        }
        hop
    }
}
