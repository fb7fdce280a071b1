//! The `[[route]]`, `[clients]` and `[tokens]` tables, and which users a server serves.

use std::collections::{HashMap, HashSet};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use ipnet::IpNet;
use serde::Deserialize;
use shall_engine::{Functions, Identity, NodeKind, TokenDemands, TokenKeys};
use shall_sip::{Flow, Routing, Transport};
use toml::Spanned;

use super::file::{Id, Network, TransportName, parse_identity};
use super::hosts::{Remote, resolve};
use super::{Config, Mistakes};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Route {
    to: Spanned<Vec<Spanned<String>>>,
    address: Option<Spanned<Remote>>,
    #[serde(default)]
    transport: TransportName,
    participating: Option<Id>,
    controlling: Option<Id>,
    private_call: Option<Id>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Clients {
    direct: Spanned<Vec<Network>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Tokens {
    keys: Option<PathBuf>,
    algorithm: Option<String>,
    /// Of any type, since serde's complaint about a wrong one would quote it.
    secret: Option<toml::Value>,
    secret_file: Option<PathBuf>,
    issuer: Option<String>,
    audience: Option<String>,
    scope: Option<String>,
}

/// Where requests go that do not go to the peer, and who may come without one.
#[derive(Debug, Clone, Default)]
pub struct Neighbours {
    /// By identity or domain.
    pub routes: HashMap<String, (Transport, SocketAddr)>,
    /// The networks of direct clients.
    pub clients: Vec<IpNet>,
}

impl Config {
    /// `local` gives the address at which a neighbour reaches us, if we listen on one that it can.
    pub fn routing(&self, local: impl Fn(SocketAddr) -> Option<SocketAddr>) -> Option<Routing> {
        let flow = |transport, remote| Some(Flow { transport, local: local(remote)?, remote });
        let routes = self.neighbours.routes.iter();
        let routes = routes.map(|(to, &(by, remote))| Some((to.clone(), flow(by, remote)?)));
        let former = self.former_addresses.iter().map(|(_, ip)| IpNet::from(*ip));
        Some(Routing {
            trusted: self.trusted.iter().copied().chain(former).collect(),
            large_over_tcp: self.large_over_tcp,
            only_tls: self.tls.as_ref().is_some_and(|tls| tls.only),
            peer: flow(self.peer_transport, self.peer)?,
            follow_contact: self.follow_contact,
            routes: routes.collect::<Option<_>>()?,
            clients: self.neighbours.clients.clone(),
        })
    }
}

/// Completes a configuration whose users, identities and addresses are there.
pub(super) fn check(
    config: &mut Config,
    (routes, clients, tokens): (Vec<Route>, Option<Clients>, Option<Spanned<Tokens>>),
    folder: &Path,
    mistakes: &mut Mistakes,
) {
    let mut seen = HashSet::new();
    routes.into_iter().for_each(|route| add_route(config, route, &mut seen, mistakes));
    let engine = &mut config.engine;
    let is_server = engine.node == NodeKind::Server;
    if let Some(tokens) = tokens {
        let keys = if is_server {
            token_keys(tokens.get_ref(), folder)
        } else {
            Err("[tokens] needs `node = \"server\"`".into())
        };
        engine.access.tokens = keys.map_err(|fault| mistakes.at(tokens.span(), fault)).ok();
    }
    if let Some(Clients { direct }) = clients {
        if !is_server {
            mistakes.at(direct.span(), "[clients] needs `node = \"server\"`");
        }
        config.neighbours.clients = direct.into_inner().into_iter().map(|net| net.0).collect();
    }

    let own = &engine.identities;
    let partner = Some(own.partner_participating.host()).filter(|&d| d != own.participating.host());
    for user in &mut engine.users {
        let elsewhere = match engine.access.function_for(&user.id, |home| &home.participating) {
            Some(function) => function != own.participating,
            None => Some(user.id.host()) == partner,
        };
        user.access.is_served = is_server && !user.is_radio && !elsewhere;
    }
    // A served user's implicit affiliations begin with service authorisation, not at the start.
    let served = engine.users.iter().filter(|user| user.access.is_served);
    let implicit: HashMap<_, _> = served.map(|user| (&user.id, &user.automatic_groups)).collect();
    for group in &mut engine.groups {
        group.affiliated.retain(|id| implicit.get(id).is_none_or(|own| !own.contains(&group.id)));
    }
}

fn add_route(
    config: &mut Config,
    route: Route,
    seen: &mut HashSet<String>,
    mistakes: &mut Mistakes,
) {
    let [participating, controlling, private_call] =
        [route.participating, route.controlling, route.private_call].map(|id| id.map(|id| id.0));
    let home = Functions {
        participating,
        private_call: private_call.or(controlling.clone()),
        controlling,
    };
    let functions = [&home.participating, &home.controlling, &home.private_call];
    let functions: Vec<_> = functions.into_iter().flatten().map(Identity::to_string).collect();
    if route.to.get_ref().is_empty() {
        mistakes.at(route.to.span(), "`to` needs at least one identity or domain");
    } else if route.address.is_none() && functions.is_empty() {
        mistakes.at(route.to.span(), "a route needs an `address`, or the identity of a function");
    }
    let way = route.address.and_then(|address| {
        let remote = resolve(&address, &config.listen, &mut config.hosts, mistakes)?;
        Some((route.transport.into(), remote))
    });
    let routes = &mut config.neighbours.routes;
    for entry in route.to.get_ref() {
        match route_key(entry.get_ref()) {
            Ok(key) if seen.insert(key.clone()) => {
                routes.extend(way.map(|way| (key.clone(), way)));
                config.engine.access.homes.insert(key, home.clone());
            }
            Ok(key) => mistakes.at(entry.span(), format!("{key} has a route already")),
            Err(fault) => mistakes.at(entry.span(), fault),
        }
    }
    for (function, way) in functions.into_iter().zip(way.iter().cycle()) {
        routes.entry(function).or_insert(*way);
    }
}

/// An identity or a domain, in the form in which it is looked up.
fn route_key(text: &str) -> Result<String, String> {
    if text.contains(':') {
        return parse_identity(text).map(|id| id.to_string());
    }
    let domain = Identity::parse(&format!("sip:{text}")).map(|id| id.host().to_owned());
    domain.filter(|domain| domain.eq_ignore_ascii_case(text)).ok_or_else(|| {
        format!("{text:?} is no domain or identity; expected \"b.example\" or \"sip:a@b.example\"")
    })
}

fn token_keys(tokens: &Tokens, folder: &Path) -> Result<TokenKeys, String> {
    let read = |name: &PathBuf| {
        let path = folder.join(name);
        super::read_file(&path).map_err(|error| format!("cannot read {}: {error}", path.display()))
    };
    let Tokens { keys, algorithm, secret, secret_file, issuer, audience, scope } = tokens;
    let demands =
        TokenDemands { issuer: issuer.clone(), audience: audience.clone(), scope: scope.clone() };
    match (keys, secret, secret_file) {
        (Some(keys), None, None) => {
            TokenKeys::from_key_set(&read(keys)?, algorithm.as_deref().unwrap_or("RS256"), demands)
        }
        (None, ..) if algorithm.as_ref().is_some_and(|name| name != "HS256") => {
            Err("a secret is for \"HS256\"; any other algorithm needs `keys`".into())
        }
        (None, Some(secret), None) => {
            let secret = secret.as_str().ok_or("a secret is a string in quotes")?;
            TokenKeys::from_secret(secret.as_bytes(), demands)
        }
        (None, None, Some(file)) => TokenKeys::from_secret(read(file)?.trim_ascii(), demands),
        _ => Err("give one of `keys`, `secret` and `secret_file`".into()),
    }
}
