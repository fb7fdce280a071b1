//! The `[[link]]` tables: radios that are reached over USRP or through an SvxReflector.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Deserialize;
use shall_engine::NodeKind;
use shall_radio::{LinkConfig, Protocol, Secret};
use toml::Spanned;

use super::file::{Interval, Socket};
use super::{Mistakes, parse_identity};

const SILENCE: Duration = Duration::from_millis(500);
const MAX_CALLSIGN: usize = 32;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Link {
    protocol: Spanned<Name>,
    radio: Spanned<String>,
    group: Spanned<String>,
    address: Spanned<Socket>,
    join: Option<bool>,
    silence: Option<Interval>,
    listen: Option<Spanned<Socket>>,
    any_port: Option<Spanned<bool>>,
    callsign: Option<Spanned<String>>,
    /// Of any type, since serde's complaint about a wrong one would quote it.
    key: Option<Spanned<toml::Value>>,
    key_file: Option<Spanned<PathBuf>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Name {
    Usrp,
    SvxReflector,
}

type Mistake = (std::ops::Range<usize>, String);

fn at<T>(value: &Spanned<T>, what: impl Into<String>) -> Mistake {
    (value.span(), what.into())
}

/// A relative `key_file` is in `folder`.
pub(super) fn check(
    links: Vec<Link>,
    engine: &shall_engine::Config,
    folder: &Path,
    mistakes: &mut Mistakes,
) -> Vec<LinkConfig> {
    let mut configs = Vec::new();
    for link in links {
        match link.check(engine, folder, &configs) {
            Ok(config) => configs.push(config),
            Err((span, what)) => mistakes.at(span, what),
        }
    }
    configs
}

impl Link {
    fn check(
        &self,
        engine: &shall_engine::Config,
        folder: &Path,
        earlier: &[LinkConfig],
    ) -> Result<LinkConfig, Mistake> {
        if engine.node != NodeKind::Iwf {
            return Err(at(&self.protocol, "only an IWF has radio links"));
        }
        let identity = |text: &Spanned<String>| {
            parse_identity(text.get_ref()).map_err(|fault| at(text, fault))
        };
        let (radio, group) = (identity(&self.radio)?, identity(&self.group)?);
        if !engine.users.iter().any(|user| user.id == radio && user.is_radio) {
            return Err(at(&self.radio, format!("{radio} is no [[user]] with `radio = true`")));
        } else if earlier.iter().any(|link| link.radio == radio) {
            return Err(at(
                &self.radio,
                format!("{radio} has a link already; each link needs a radio of its own"),
            ));
        }
        let profile =
            engine.groups.iter().find(|known| known.id == group && known.members.contains(&radio));
        let profile = profile.ok_or_else(|| {
            at(&self.group, format!("{group} is no group with the member {radio}"))
        })?;
        let address = self.address.get_ref().0;
        if address.port() == 0 || address.ip().is_unspecified() {
            return Err(at(&self.address, "`address` needs the peer's own IP address and port"));
        }
        let protocol = match self.protocol.get_ref() {
            Name::Usrp => self.usrp(address)?,
            Name::SvxReflector => self.reflector(folder)?,
        };
        let joins = self.join.unwrap_or(!profile.prearranged);
        if joins && profile.prearranged {
            return Err(at(
                &self.group,
                "`join` is for a chat group: here it would ring every member again and again",
            ));
        }
        let silence = self.silence.as_ref().map_or(SILENCE, |interval| interval.0);
        Ok(LinkConfig { radio, group, joins, silence, address, protocol })
    }

    fn usrp(&self, peer: SocketAddr) -> Result<Protocol, Mistake> {
        let foreign =
            [self.callsign.as_ref().map(Spanned::span), self.key.as_ref().map(Spanned::span)];
        let foreign =
            foreign.into_iter().flatten().chain(self.key_file.as_ref().map(Spanned::span)).next();
        if let Some(span) = foreign {
            return Err((
                span,
                "USRP has no login, and so no `callsign`, `key` or `key_file`".into(),
            ));
        }
        let given =
            self.listen.as_ref().ok_or_else(|| at(&self.protocol, "a USRP link needs `listen`"))?;
        let listen = given.get_ref().0;
        if listen == peer || listen.is_ipv4() != peer.is_ipv4() {
            return Err(at(given, "`listen` must differ from `address`, and be of its IP version"));
        }
        Ok(Protocol::Usrp {
            listen,
            any_port: self.any_port.as_ref().is_some_and(|any| *any.get_ref()),
        })
    }

    fn reflector(&self, folder: &Path) -> Result<Protocol, Mistake> {
        let foreign =
            self.listen.as_ref().map(Spanned::span).or(self.any_port.as_ref().map(Spanned::span));
        if let Some(span) = foreign {
            return Err((span, "`listen` and `any_port` are for USRP".into()));
        }
        let callsign = self.callsign.as_ref();
        let callsign =
            callsign.ok_or_else(|| at(&self.protocol, "a link to a reflector needs `callsign`"))?;
        let text = callsign.get_ref();
        if !(1..=MAX_CALLSIGN).contains(&text.len())
            || !text.bytes().all(|byte| byte.is_ascii_graphic())
        {
            return Err(at(
                callsign,
                format!("a callsign is 1 to {MAX_CALLSIGN} ASCII characters, with no space"),
            ));
        }
        let key = match (&self.key, &self.key_file) {
            (Some(key), None) => {
                secret(key.get_ref().as_str().unwrap_or_default()).map_err(|fault| at(key, fault))
            }
            (None, Some(file)) => {
                read_key(&folder.join(file.get_ref())).map_err(|fault| at(file, fault))
            }
            _ => Err(at(&self.protocol, "a link to a reflector needs either `key` or `key_file`")),
        };
        Ok(Protocol::SvxReflector { callsign: text.clone(), key: key? })
    }
}

fn secret(text: &str) -> Result<Secret, &'static str> {
    let is_sound = !text.is_empty() && !text.contains(char::is_control);
    is_sound.then(|| text.into()).ok_or("a key is one line of text")
}

fn read_key(path: &Path) -> Result<Secret, String> {
    let name = path.display();
    let bytes = super::read_file(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    secret(encoding_rs::UTF_8.decode(&bytes).0.trim()).map_err(|fault| format!("{name}: {fault}"))
}
