//! The `[http]` table: where the radio API listens, and its token.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use shall_engine::history::HistoryLimits;
use toml::Spanned;

use super::Mistakes;
use super::file::{Interval, Socket};
use crate::api::{HttpConfig, Token};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Http {
    listen: Option<Spanned<Socket>>,
    /// Of any type, since serde's complaint about a wrong one would quote it.
    token: Option<Spanned<toml::Value>>,
    token_file: Option<Spanned<PathBuf>>,
    certificate: Option<Spanned<PathBuf>>,
    key: Option<Spanned<PathBuf>>,
    ping_interval: Option<Interval>,
    connections: Option<NonZeroU16>,
    history: Option<u32>,
    history_mib: Option<NonZeroU16>,
}

/// A relative `token_file` is in `folder`.
pub(super) fn check(http: Http, folder: &Path, mistakes: &mut Mistakes) -> HttpConfig {
    let token = match (&http.token, &http.token_file) {
        (None, None) => None,
        (Some(_), Some(file)) => {
            Some((file.span(), Err("give `token` or `token_file`, not both".into())))
        }
        (Some(token), None) => {
            let text = token.get_ref().as_str().ok_or("a token is a string in quotes");
            Some((token.span(), text.and_then(Token::new).map_err(String::from)))
        }
        (None, Some(file)) => Some((file.span(), read_token(&folder.join(file.get_ref())))),
    };
    let (names_token, defaults) = (token.is_some(), HttpConfig::default());
    let tls = match (&http.certificate, &http.key) {
        (Some(certificate), Some(key)) => {
            let loaded =
                super::tls::load(folder, (certificate.get_ref(), key.get_ref()), None, &[]);
            loaded.map_err(|fault| mistakes.at(certificate.span(), fault)).ok()
        }
        (Some(alone), None) | (None, Some(alone)) => {
            mistakes.at(alone.span(), "TLS takes both `certificate` and `key`");
            None
        }
        (None, None) => None,
    };
    let config = HttpConfig {
        tls: tls.map(tokio::sync::watch::Sender::new),
        listen: http.listen.as_ref().map(|listen| listen.get_ref().0),
        token: token.and_then(|(span, token)| token.map_err(|fault| mistakes.at(span, fault)).ok()),
        ping_interval: http.ping_interval.map_or(defaults.ping_interval, |interval| interval.0),
        history: HistoryLimits {
            cases: http.history.map_or(defaults.history.cases, |cases| cases as usize),
            bytes: http.history_mib.map_or(defaults.history.bytes, |mib| {
                usize::from(mib.get()).saturating_mul(1 << 20)
            }),
        },
        max_connections: http
            .connections
            .map_or(defaults.max_connections, |count| count.get().into()),
    };
    if let Some((listen, fault)) = http.listen.zip(config.fault()).filter(|_| !names_token) {
        mistakes.at(listen.span(), fault);
    }
    config
}

fn read_token(path: &Path) -> Result<Token, String> {
    let name = path.display();
    let bytes = super::read_file(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    Token::new(&encoding_rs::UTF_8.decode(&bytes).0).map_err(|fault| format!("{name}: {fault}"))
}
