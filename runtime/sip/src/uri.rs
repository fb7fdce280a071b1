//! URIs: `sip:` and `sips:` in their parts (RFC 3261 19.1), other schemes as opaque text.

use std::borrow::Cow;
use std::net::{IpAddr, SocketAddr};

use percent_encoding::percent_decode_str;

use crate::routing::Transport;
use crate::syntax::{self, Alphabet, cut};

/// What a telephone number may hold for the eye alone (RFC 3966 5.1.1).
const SEPARATORS: &[u8] = b"-.()";

static SCHEME: Alphabet = Alphabet::with(b"+-.");
/// All that a URI may hold, but for `%`.
static UNESCAPED: Alphabet = Alphabet::with(b"!#$&'()*+,-./:;=?@[]_~");
/// What the user part of an identity holds with no escape.
static USER: Alphabet = Alphabet::with(b"-_.!~*'()&=+$,;?/");

/// Whether a piece of a URI that was split at each `%` is sound.
fn is_escaped((at, piece): (usize, &str)) -> bool {
    let is_hex = |digits: &[u8]| digits.iter().all(u8::is_ascii_hexdigit);
    UNESCAPED.spells(piece) && (at == 0 || piece.as_bytes().get(..2).is_some_and(is_hex))
}

/// Whether it is `sip:user@host` with nothing to mend, as nearly all identities are.
fn is_canonical(text: &str) -> bool {
    let Some((user, rest)) = text.strip_prefix("sip:").map(|rest| USER.take(rest)) else {
        return false;
    };
    let Some((host, port)) = rest.strip_prefix('@').map(|rest| syntax::HOST.take(rest)) else {
        return false;
    };
    let is_port = |digits: &str| {
        !digits.starts_with('0') && syntax::number(digits).is_some_and(|port| port < 1 << 16)
    };
    !(user.is_empty() || host.is_empty() || host.bytes().any(|byte| byte.is_ascii_uppercase()))
        && (port.is_empty() || port.strip_prefix(':').is_some_and(is_port))
}

/// A view of a well-formed URI.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Uri<'a> {
    pub scheme: &'a str,
    /// The user part, still escaped. For `tel:` and other schemes, all up to the parameters.
    pub user: Option<&'a str>,
    /// Empty unless the scheme is `sip` or `sips`.
    pub host: &'a str,
    pub port: Option<u16>,
    pub params: &'a str,
    pub headers: &'a str,
}

impl<'a> Uri<'a> {
    /// Nothing that this accepts can end a header or its angle brackets.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (scheme, rest) = SCHEME.take(text);
        let rest = rest.strip_prefix(':')?;
        let is_sound = UNESCAPED.spells(rest) || rest.split('%').enumerate().all(is_escaped);
        if !(is_sound && scheme.starts_with(|c: char| c.is_ascii_alphabetic())) {
            return None;
        }
        let mut uri = Self { scheme, user: None, host: "", port: None, params: "", headers: "" };
        if !uri.is_sip() {
            let (user, params) = syntax::value_and_params(rest);
            let says_something = percent_decode_str(user).any(|b| !SEPARATORS.contains(&b));
            return says_something.then_some(Self { user: Some(user), params, ..uri });
        }
        let rest = match cut(rest, b'@') {
            Some((userinfo, rest)) => {
                let user = cut(userinfo, b':').map_or(userinfo, |(user, _password)| user);
                uri.user = Some(Some(user).filter(|user| !user.is_empty())?);
                rest
            }
            None => rest,
        };
        let (rest, headers) = cut(rest, b'?').unwrap_or((rest, ""));
        let (host_port, params) = syntax::value_and_params(rest);
        let (host, port) = syntax::host_port(host_port)?;
        Some(Self { host, port, params, headers, ..uri })
    }

    pub fn is_sip(&self) -> bool {
        self.scheme.eq_ignore_ascii_case("sip") || self.scheme.eq_ignore_ascii_case("sips")
    }

    pub fn param(&self, name: &str) -> Option<&'a str> {
        syntax::param(self.params, name)
    }

    /// The address, if the host is a literal one.
    pub fn socket_addr(&self) -> Option<SocketAddr> {
        let ip: IpAddr = self.host.trim_matches(['[', ']']).parse().ok()?;
        let usual = if self.transport() == Transport::Tls { 5061 } else { 5060 };
        Some(SocketAddr::new(ip, self.port.unwrap_or(usual)))
    }

    pub(crate) fn transport(&self) -> Transport {
        let asks_for =
            |name| self.param("transport").is_some_and(|own| own.eq_ignore_ascii_case(name));
        match () {
            () if asks_for("tls") || self.scheme.eq_ignore_ascii_case("sips") => Transport::Tls,
            () if asks_for("tcp") => Transport::Tcp,
            () => Transport::Udp,
        }
    }

    /// The [identity](Self::identity) of a URI that has not been parsed.
    pub fn identity_of(text: &str) -> Option<Cow<'_, str>> {
        Some(if is_canonical(text) { text.into() } else { Uri::parse(text)?.identity().into() })
    }

    /// The canonical form by which identities are compared (RFC 3261 10.3, RFC 3966 4): no
    /// parameters, no needless escapes, no visual separators, scheme and host in lower case.
    pub fn identity(&self) -> String {
        let mut out = self.scheme.to_ascii_lowercase();
        let telephone = out == "tel";
        out.push(':');
        for byte in percent_decode_str(self.user.unwrap_or_default()) {
            match byte {
                _ if telephone && SEPARATORS.contains(&byte) => {}
                // With no `@` to end the user part, this would start a parameter.
                b';' if !self.is_sip() => out.push_str("%3B"),
                b':' if !self.is_sip() => out.push(':'),
                _ if USER.has(byte) => out.push(byte.into()),
                _ => out.push_str(percent_encoding::percent_encode_byte(byte)),
            }
        }
        if let Some(context) = self.param("phone-context").filter(|_| telephone) {
            out.push_str(";phone-context=");
            out.push_str(&context.to_ascii_lowercase());
        }
        if self.is_sip() {
            out.extend(self.user.map(|_| '@'));
            out.extend(self.host.chars().map(|c| c.to_ascii_lowercase()));
            out.extend(self.port.map(|port| format!(":{port}")));
        }
        out
    }
}
