//! The configuration: a TOML file, checked as a whole, with each mistake at its line.

mod access;
mod addresses;
mod directory;
mod documents;
mod file;
mod group_calls;
mod hosts;
mod http;
mod keys;
mod links;
mod media;
mod operation;
mod policy;
mod tls;

use std::fmt;
use std::io::{self, Read};
use std::net::{IpAddr, SocketAddr};
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use ipnet::IpNet;
use shall_engine::Identities;
use shall_sip::Transport;
use toml::Spanned;

pub(crate) use self::addresses::peer_fault;
use self::documents::Documents;
use self::file::File;
pub(crate) use self::file::parse_identity;
pub(crate) use self::hosts::Host;
use crate::api::HttpConfig;
use crate::store::StoreConfig;

/// The size of a file that the configuration names.
const MAX_FILE: usize = 16 << 20;

/// The lab that `shall serve` runs when it is given no file.
pub const LAB: &str = include_str!("../../../../examples/iwf.toml");

/// The MCPTT system that goes with [`LAB`].
pub const SERVER_LAB: &str = include_str!("../../../../examples/mcptt-server.toml");

/// The lab, followed by every policy setting with its default.
pub fn template() -> String {
    format!("{LAB}\n{}", policy::template(&shall_rules::RULES))
}

#[derive(Debug, Clone)]
pub struct Config {
    pub listen: Vec<SocketAddr>,
    /// The address for Via and Contact, where it is not the one that we listen on.
    pub advertise: Option<IpAddr>,
    pub peer: SocketAddr,
    pub peer_transport: Transport,
    pub trusted: Vec<IpNet>,
    pub follow_contact: bool,
    pub neighbours: access::Neighbours,
    pub large_over_tcp: bool,
    /// The neighbours that are given by name, and the address that each had before its present one.
    pub(crate) hosts: Vec<Host>,
    pub(crate) former_addresses: Vec<(String, IpAddr)>,
    pub(crate) tls: Option<tls::SipTls>,
    pub max_connections: usize,
    pub idle_connection: Duration,
    /// How long a message may wait to be handled before that counts towards congestion.
    pub congested_lag: Duration,
    pub store: StoreConfig,
    pub(crate) fixed: operation::Fixed,
    pub media_ports: media::MediaPorts,
    pub links: Vec<shall_radio::LinkConfig>,
    /// `None` for no radio API.
    pub http: Option<HttpConfig>,
    pub engine: shall_engine::Config,
    /// Where the documents say something that will not hold, as `file:line: what`.
    pub warnings: Vec<String>,
}

/// Every mistake that was found, as `file:line: what`.
#[derive(Debug, thiserror::Error)]
pub struct ConfigError(Vec<String>);

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

#[derive(Default)]
struct Mistakes {
    /// By their offset in the TOML file.
    here: Vec<(usize, String)>,
    /// Those in the files that it names, each with its place.
    elsewhere: Vec<String>,
}

impl Mistakes {
    fn at(&mut self, span: Range<usize>, message: impl Into<String>) {
        self.here.push((span.start, message.into()));
    }

    fn into_error(mut self, name: &str, text: &str) -> ConfigError {
        self.here.sort();
        let line = |at: usize| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
        let here = self.here.iter().map(|(at, what)| format!("{name}:{}: {what}", line(*at)));
        ConfigError(here.chain(self.elsewhere).collect())
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?.take(MAX_FILE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE {
        Err(io::Error::other("it is larger than 16 MiB"))
    } else {
        Ok(bytes)
    }
}

impl Config {
    /// `path` is the file's, for messages and to find the files that it names. Takes UTF-8, or
    /// UTF-16 with a byte order mark.
    pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, ConfigError> {
        let path = path.as_ref();
        let (name, folder) = (&path.display().to_string(), path.parent().unwrap_or(path));
        let (text, _, damaged) = encoding_rs::UTF_8.decode(bytes);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut mistakes = Mistakes::default();
        if let Some(at) = text.find(['\u{fffd}', '\0']).filter(|_| damaged || text.contains('\0')) {
            mistakes.at(at..at, "this is not UTF-8 text; save the file as UTF-8");
            return Err(mistakes.into_error(name, &text));
        }
        let config = match toml::from_str(&text) {
            Ok(file) => Some(Self {
                fixed: operation::Fixed::of(&text),
                ..Self::check(file, folder, &mut mistakes)
            }),
            Err(error) => {
                mistakes.at(error.span().unwrap_or_default(), error.message());
                None
            }
        };
        config
            .filter(|_| mistakes.here.is_empty() && mistakes.elsewhere.is_empty())
            .ok_or_else(|| mistakes.into_error(name, &text))
    }

    /// Even a large request then goes by UDP.
    pub fn set_udp_peer(&mut self, address: SocketAddr) {
        (self.peer, self.peer_transport, self.large_over_tcp) = (address, Transport::Udp, false);
    }

    /// What the engine is given. The users and groups are not kept here too.
    pub(crate) fn take_engine(&mut self) -> shall_engine::Config {
        let users = std::mem::take(&mut self.engine.users);
        let groups = std::mem::take(&mut self.engine.groups);
        shall_engine::Config { users, groups, ..self.engine.clone() }
    }

    fn check(file: File, folder: &Path, mistakes: &mut Mistakes) -> Self {
        let File { link, sip, peer, identities, http, media, limits, policy, documents, .. } = file;
        let listen = addresses::check(&sip, mistakes);
        let mut hosts = Vec::new();
        let remote = (!listen.is_empty())
            .then(|| hosts::resolve(&peer.address, &listen, &mut hosts, mistakes))
            .flatten();
        let own = [&identities.controlling, &identities.private_call, &identities.participating];
        let own: Vec<_> = own.into_iter().chain(&identities.pre_established).collect();
        for (at, id) in own.iter().enumerate() {
            if id.get_ref().0.host().is_empty() {
                mistakes.at(id.span(), "a public service identity is a sip: URI");
            } else if own[..at].iter().any(|earlier| earlier.get_ref().0 == id.get_ref().0) {
                mistakes.at(id.span(), "each role needs an identity of its own");
            }
        }
        if let Some(codecs) = media.codecs.as_ref().filter(|codecs| codecs.get_ref().is_empty()) {
            mistakes.at(codecs.span(), "`codecs` needs at least one codec");
        }
        let (media, media_ports) = media::check(&media, mistakes);
        let documents = Documents::read(&documents, folder, !file.xml_key.is_empty(), mistakes);
        let policy = policy::check(&shall_rules::RULES, policy, &documents.settings, mistakes);
        let node = file.node.into();
        let is_server = node == shall_engine::NodeKind::Server;
        let (mut users, mut groups) =
            directory::check(file.user, file.group, is_server, &documents, mistakes);
        let warnings = documents.merge(&mut users, &mut groups, mistakes);
        let controlling = peer.controlling.map_or(peer.participating.0.clone(), |id| id.0);
        let participating = identities.participating.into_inner().0;
        let by_default = format!("sip:pre-established@{}", participating.host());
        let pre_established = identities.pre_established.map(|id| id.into_inner().0);
        let pre_established = pre_established.or(shall_engine::Identity::parse(&by_default));
        let engine = shall_engine::Config {
            node,
            access: Default::default(),
            keys: keys::check(&file.xml_key, node, folder, mistakes),
            identities: Identities {
                controlling: identities.controlling.into_inner().0,
                private_call: identities.private_call.into_inner().0,
                pre_established: pre_established.unwrap_or_else(|| participating.clone()),
                participating,
                partner_private_call: peer.private_call.map_or(controlling.clone(), |id| id.0),
                partner_controlling: controlling,
                partner_participating: peer.participating.0,
            },
            users,
            groups,
            media,
            congested_at: limits.congested_at.unwrap_or(250_000),
            policy,
        };
        let mut config = Self {
            neighbours: Default::default(),
            listen,
            advertise: sip.advertise.map(Spanned::into_inner),
            peer: remote.unwrap_or(([0; 4], 0).into()),
            large_over_tcp: peer.large_over_tcp,
            hosts,
            former_addresses: Vec::new(),
            tls: None,
            idle_connection: limits.idle_connection.map_or(Duration::from_secs(1800), |i| i.0),
            congested_lag: limits.congested_lag.map_or(Duration::from_millis(100), |i| i.0),
            store: file.store.into_config(folder),
            fixed: Default::default(),
            peer_transport: peer.transport.into(),
            trusted: peer.trusted.into_iter().map(|network| network.0).collect(),
            follow_contact: peer.follow_contact,
            max_connections: limits.connections.unwrap_or(512),
            http: http.map(|http| http::check(http, folder, mistakes)),
            media_ports,
            links: links::check(link, &engine, folder, mistakes),
            engine,
            warnings,
        };
        access::check(&mut config, (file.route, file.clients, file.tokens), folder, mistakes);
        tls::check(&mut config, file.tls, peer.address.span(), folder, mistakes);
        config
    }
}
