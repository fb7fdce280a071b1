//! Which connections are accepted and made, and what their ends mean to the engine.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_sip::{Flow, Source, Transport};
use tokio::net::TcpStream;
use tracing::warn;

use super::Server;
use crate::tcp::{Dial, Input, PATIENCE, Security};

/// How long a connect may take where TCP was not asked for, and UDP is there to fall back on.
const QUICK_CONNECT: Duration = Duration::from_secs(2);

impl Server {
    /// A stranger's connection is closed at once, so that it holds no place. Direct clients leave
    /// an eighth of the places to peers.
    pub(super) fn admit(&mut self, listener: usize, stream: TcpStream, remote: SocketAddr) {
        let flow = self.flow(listener, self.listeners[listener].stream, remote);
        let (source, places) = (self.routing.source(flow), self.config.max_connections);
        let places = if source == Source::Client { places - places / 8 } else { places };
        let tls = self.config.tls.as_ref().filter(|_| flow.transport == Transport::Tls);
        if source == Source::Stranger {
            self.log.count_drop(remote, "not a configured peer", Instant::now());
        } else if self.connections.len() >= places {
            self.log.count_drop(remote, "too many connections", Instant::now());
        } else {
            let security = tls.map_or(Security::None, |own| match source {
                Source::Client => Security::ForClient(own.tls.clone()),
                _ => Security::ForPeer(own.tls.clone()),
            });
            self.connections.adopt(flow, stream, security);
        }
    }

    pub(super) fn send_on_stream(&mut self, listener: usize, flow: Flow, bytes: Bytes) {
        // Those who call us cannot take the places of the connections that we make.
        let has_room =
            self.connections.len() < self.config.max_connections.saturating_mul(2).max(8);
        if has_room && !self.connections.has(flow) {
            let tls = self.config.tls.as_ref().filter(|_| flow.transport == Transport::Tls);
            let is_detour = self
                .routing
                .neighbours()
                .any(|known| (known.remote, known.transport) == (flow.remote, Transport::Udp));
            let dial = Dial {
                source: self.listeners[listener].address.ip(),
                patience: if is_detour { QUICK_CONNECT } else { PATIENCE },
                tls: tls.map(|own| (own.tls.clone(), self.config.name_of(flow.remote))),
            };
            self.connections.dial(flow, dial);
        }
        let was_open = self.connections.has(flow);
        if !self.connections.send(flow, bytes) {
            match was_open {
                true => warn!(to = %flow.remote, "the peer does not read; closing the connection"),
                false => warn!(to = %flow.remote, error = "too many connections", "cannot connect"),
            }
            self.drive(|engine, now| engine.handle_unreachable(now, flow));
        }
    }

    pub(super) fn handle_input(&mut self, input: Input) {
        match input {
            Input::Message(flow, bytes) => self.take_in(flow, bytes),
            Input::Closed(flow, number) => self.closing.push_back((Instant::now(), flow, number)),
            Input::Unproven(flow, number, error) => {
                self.connections.forget(flow, number);
                let cause = format!("the TLS handshake failed: {error}");
                self.log.count_drop(flow.remote, &cause, Instant::now());
            }
            Input::Unreachable(flow, number, error) => {
                warn!(to = %flow.remote, over = %flow.transport, %error, "cannot connect");
                self.connections.forget(flow, number);
                self.drive(|engine, now| engine.handle_unreachable(now, flow));
            }
        }
    }

    /// A connection that its peer has shut stays until what came on it has been handled.
    pub(super) fn close_connections(&mut self) {
        let oldest = self.intake.oldest();
        while let Some((_, flow, number)) =
            self.closing.pop_front_if(|(at, ..)| oldest.is_none_or(|oldest| oldest > *at))
        {
            if self.connections.forget(flow, number) {
                self.engine.handle_closed(flow);
            }
        }
    }
}
