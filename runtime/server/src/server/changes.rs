//! What changes under a running server: its configuration, and the addresses of its neighbours.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use shall_sip::{Routing, Transport};
use tokio::sync::mpsc;
use tracing::{error, info, warn};

use super::Server;
use crate::config::{Config, Host, peer_fault};
use crate::sockets::Listener;
use crate::store::Writer;

/// The system's resolver tells nobody how long an answer holds.
const LOOKUP_INTERVAL: Duration = Duration::from_secs(30);

pub(super) enum Change {
    Reload(Box<Result<Config, String>>),
    Moved(Host, SocketAddr),
}

/// Hands a running server a new configuration.
#[derive(Clone)]
pub struct Reloader(pub(super) mpsc::Sender<Change>);

impl Reloader {
    /// The error says why there is none. Either way, the log tells what came of it.
    pub async fn reload(&self, config: Result<Config, String>) {
        // It fails only if the server has stopped.
        let _ = self.0.send(Change::Reload(Box::new(config))).await;
    }
}

/// The ways to the neighbours of `config`, from these sockets.
pub(super) fn routing(config: &Config, listeners: &[Listener]) -> Result<Routing, String> {
    let facing = |remote: SocketAddr, stream: Transport| {
        let own = listeners.iter().filter(|own| own.stream == stream);
        let own = own.filter(|own| own.address.is_ipv4() == remote.is_ipv4());
        let own = own.min_by_key(|own| own.address.ip().is_loopback() != remote.ip().is_loopback());
        Some(own?.seen_from(remote))
    };
    let routed = config.neighbours.routes.values().map(|route| route.1);
    let fault = routed.chain([config.peer]).find_map(|remote| peer_fault(remote, &config.listen));
    if let Some(fault) = fault.or_else(|| config.tls_fault()) {
        return Err(fault);
    }
    let lacking = "a neighbour needs an address to listen on that only a restart can open";
    let mut routing = config.routing(|remote| facing(remote, Transport::Tcp)).ok_or(lacking)?;
    for flow in routing.routes.values_mut().chain([&mut routing.peer]) {
        if flow.transport == Transport::Tls {
            flow.local = facing(flow.remote, Transport::Tls).ok_or(lacking)?;
        }
    }
    Ok(routing)
}

impl Server {
    pub(super) fn handle_change(&mut self, change: Change) {
        match change {
            Change::Reload(config) => {
                let outcome = config.and_then(|config| self.reload(config));
                self.metrics.count_reload(outcome.is_ok());
                if let Err(cause) = outcome {
                    error!(cause, "the configuration is refused, and the old one stays");
                }
            }
            Change::Moved(host, address) => {
                info!(host = host.name, %address, "a neighbour has a new address");
                self.config.move_host(&host, address);
                match routing(&self.config, &self.listeners) {
                    Ok(routing) => self.set_routing(routing),
                    Err(cause) => error!(cause, "the new address cannot be used"),
                }
            }
        }
    }

    fn reload(&mut self, mut new: Config) -> Result<(), String> {
        let waiting = self.config.fixed.differences(&new.fixed);
        if let Some(key) = ["node", "identities"].into_iter().find(|key| waiting.contains(key)) {
            return Err(format!("`{key}` has changed, which needs a restart"));
        }
        let routing = routing(&new, &self.listeners)?;
        if !waiting.is_empty() {
            let tables = Vec::from_iter(waiting).join(", ");
            warn!(tables, "a change in the configuration needs a restart");
        }
        new.warnings.iter().for_each(|warning| warn!("{warning}"));

        let (engine, own) = (new.take_engine(), &mut self.config);
        (own.peer, own.peer_transport, own.neighbours) =
            (new.peer, new.peer_transport, new.neighbours);
        (own.trusted, own.hosts, own.former_addresses) = (new.trusted, new.hosts, Vec::new());
        (own.follow_contact, own.large_over_tcp) = (new.follow_contact, new.large_over_tcp);
        // The sockets for TLS stay, and must not be left without a certificate.
        own.tls = new.tls.or(own.tls.take());
        if let Some((own, new)) = own.http.as_ref().zip(new.http) {
            own.renew_certificate(&new);
        }
        self.set_routing(routing);
        self.watch_hosts();

        let (users, groups) = (engine.users.len(), engine.groups.len());
        self.gateways.reload(&engine);
        self.set_date();
        if let Err(cause) = self.engine.reload(Instant::now(), engine) {
            error!(cause, "stored state could not be taken up");
        }
        Writer::warn_of_dormant_records(&self.engine);
        info!(users, groups, "reloaded the configuration");
        Ok(())
    }

    fn set_routing(&mut self, routing: Routing) {
        self.engine.set_routing(routing.clone());
        self.routing = routing;
    }

    /// Looks the neighbours' names up again from time to time, in place of those it watched before.
    pub(super) fn watch_hosts(&mut self) {
        self.lookups = tokio::task::JoinSet::new();
        for host in self.config.hosts.clone() {
            self.lookups.spawn(watch(host, self.config.listen.clone(), self.reloader.0.clone()));
        }
    }
}

async fn watch(
    mut host: Host,
    listen: Vec<SocketAddr>,
    changes: mpsc::Sender<Change>,
) -> Option<()> {
    loop {
        tokio::time::sleep(LOOKUP_INTERVAL).await;
        let (asked, listen) = (host.clone(), listen.clone());
        match tokio::task::spawn_blocking(move || asked.look_up(&listen)).await.ok()? {
            Ok(address) if address == host.address => {}
            Ok(address) => {
                changes.send(Change::Moved(host.clone(), address)).await.ok()?;
                host.address = address;
            }
            Err(cause) => {
                warn!(cause, address = %host.address, "a neighbour keeps its last address")
            }
        }
    }
}
