//! Who may use the API: whoever holds the token, and never a web page.

use std::fmt;
use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, StatusCode, header};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Only the token's hash is kept: it cannot be logged, and a comparison shows not even its length.
#[derive(Clone)]
pub struct Token([u8; 32]);

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(..)")
    }
}

impl Token {
    /// The error never quotes the text.
    pub fn new(text: &str) -> Result<Self, &'static str> {
        let text = text.trim();
        if (16..=512).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Ok(Self(Sha256::digest(text).into()));
        }
        Err("a token is 16 to 512 ASCII characters with no space; `openssl rand -hex 32` makes one")
    }

    fn matches(&self, offered: &str) -> bool {
        Sha256::digest(offered)[..].ct_eq(&self.0).into()
    }
}

pub(super) fn check(
    token: Option<&Token>,
    headers: &HeaderMap,
) -> Result<(), (StatusCode, &'static str)> {
    let text = |name: HeaderName| Some(headers.get(name)?.to_str().unwrap_or_default());
    let host = text(header::HOST).unwrap_or_default();

    // A browser names the page's origin in each POST and WebSocket handshake. Some WebSocket
    // libraries name the server's own, which has no page. HTTPS means a proxy, and so a token.
    let is_own = |origin: &str| {
        let proxied = origin.strip_prefix("https://").filter(|_| token.is_some());
        origin.strip_prefix("http://").or(proxied).is_some_and(|at| at.eq_ignore_ascii_case(host))
    };
    if !text(header::ORIGIN).is_none_or(is_own) {
        return Err((StatusCode::FORBIDDEN, "a request from another Origin is not served"));
    }

    // By DNS rebinding a page can share our origin. It still has no token, and its own name in Host.
    let Some(token) = token else {
        let refusal = "with no token configured, Host must be localhost or a loopback address";
        return names_loopback(host).then_some(()).ok_or((StatusCode::FORBIDDEN, refusal));
    };
    match text(header::AUTHORIZATION).and_then(|value| value.split_once(' ')) {
        Some((scheme, offered)) if scheme.eq_ignore_ascii_case("Bearer") => {
            let refusal = (StatusCode::UNAUTHORIZED, "the token is wrong");
            token.matches(offered.trim()).then_some(()).ok_or(refusal)
        }
        _ => Err((StatusCode::UNAUTHORIZED, "send the token as `Authorization: Bearer TOKEN`")),
    }
}

fn names_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name.eq_ignore_ascii_case("localhost")
            || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
    })
}
