//! The event loop: packets and the time go into the engine, and its output goes out.

use std::collections::HashMap;
use std::future::poll_fn;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::task::Poll;
use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_engine::Engine;
use shall_media::switch::Batch;
use shall_sip::{Flow, MAX_MESSAGE, Routing, Transmit, Transport};
use tokio::io::ReadBuf;
use tokio::net::TcpStream;
use tokio::sync::mpsc;
use tracing::{error, info, warn};

use crate::api::{Api, Gateways};
use crate::config::{Config, peer_fault};
use crate::log::Log;
use crate::media::{self, Arrival, MediaSockets};
use crate::sockets::Listener;
use crate::tcp::{Connections, Input};

/// How many peers' views of a wildcard listener are remembered.
const MAX_VIEWS: usize = 4096;
/// The pause after a failed accept, which would most likely fail again at once.
pub(crate) const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// An engine with its sockets. It stays on the thread that made it.
pub struct Server {
    engine: Engine,
    routing: Routing,
    listeners: Vec<Listener>,
    media: MediaSockets,
    batch: Batch,
    views: HashMap<(usize, IpAddr), SocketAddr>,
    connections: Connections,
    inputs: mpsc::Receiver<Input>,
    max_connections: usize,
    api: Option<Api>,
    gateways: Gateways,
    log: Log,
}

impl Server {
    /// Must be called inside a tokio runtime.
    pub fn bind(mut config: Config) -> io::Result<Self> {
        let routed = config.neighbours.routes.values().map(|route| route.1);
        let mut neighbours = routed.chain([config.peer]);
        if let Some(fault) = neighbours.find_map(|remote| peer_fault(remote, &config.listen)) {
            return Err(io::Error::other(fault));
        }
        let listeners =
            config.listen.iter().map(|&address| Listener::bind(address, config.advertise));
        let listeners = listeners.collect::<io::Result<Vec<_>>>()?;
        let routing = config.routing(|remote| {
            let facing = listeners.iter().filter(|own| own.address.is_ipv4() == remote.is_ipv4());
            let facing = facing
                .min_by_key(|own| own.address.ip().is_loopback() != remote.ip().is_loopback());
            Some(facing?.seen_from(remote))
        });
        let routing = routing.ok_or(io::ErrorKind::AddrNotAvailable)?;
        let (rules, now) = (&shall_rules::RULES, Instant::now());
        let (connections, inputs) = Connections::new();
        let media = MediaSockets::bind(&mut config)?;
        Ok(Self {
            api: config.http.map(Api::bind).transpose()?,
            gateways: Gateways::new(
                &config.engine,
                shall_radio::Links::open(config.links.clone())?,
            ),
            engine: Engine::new(rules, config.engine, routing.clone(), now, rand::make_rng()),
            routing,
            listeners,
            media,
            batch: Batch::default(),
            views: HashMap::new(),
            connections,
            inputs,
            max_connections: config.max_connections,
            log: Log::default(),
        })
    }

    /// Serves until `shutdown` is done.
    pub async fn run(mut self, shutdown: impl Future<Output = ()>) {
        for listener in &self.listeners {
            info!(sip = %listener.address, peer = %self.routing.peer.remote, media = %self.media.summary(), "listening on UDP and TCP");
        }
        if let Some(api) = self.api.take() {
            api.spawn(&self.gateways);
        }

        let mut shutdown = std::pin::pin!(shutdown);
        let mut timer = std::pin::pin!(tokio::time::sleep(Duration::ZERO));
        let mut buffer = vec![0; MAX_MESSAGE];
        let mut accept_after = Instant::now();
        for turn in (0..self.listeners.len()).cycle() {
            let pause = Some(accept_after).filter(|end| *end > Instant::now());
            let deadline = self.engine.poll_timeout().into_iter().chain(pause).min();
            if let Some(deadline) = deadline.filter(|at| *at != timer.deadline().into_std()) {
                timer.as_mut().reset(deadline.into());
            }
            tokio::select! {
                (at, datagram) = receive(&self.listeners, turn, &mut buffer) => match datagram {
                    Ok((bytes, remote)) => {
                        let flow = self.flow(at, Transport::Udp, remote);
                        self.drive(|engine, now| engine.handle_message(now, flow, bytes));
                    }
                    Err(error) => warn!(%error, "cannot receive"),
                },
                (at, accepted) = accept(&self.listeners), if pause.is_none() => match accepted {
                    Ok((stream, remote)) => self.admit(at, stream, remote),
                    Err(error) => {
                        warn!(%error, "cannot accept a connection");
                        accept_after = Instant::now() + ACCEPT_PAUSE;
                    }
                },
                arrival = self.media.receive() => self.handle_media(&arrival),
                Some(input) = self.inputs.recv() => self.handle_input(input),
                Some(input) = self.gateways.next_input() => {
                    self.set_date();
                    contain(|| self.gateways.handle_input(&mut self.engine, &mut self.log, input));
                }
                () = &mut timer, if deadline.is_some() => self.drive(Engine::handle_timeout),
                () = &mut shutdown => break,
            }
            self.flush().await;
        }
        info!(dropped = self.log.dropped(), "stopped");
    }

    fn drive(&mut self, input: impl FnOnce(&mut Engine, Instant)) {
        self.set_date();
        contain(|| input(&mut self.engine, Instant::now()));
    }

    fn handle_media(&mut self, arrival: &Arrival) {
        let (now, bytes) = (Instant::now(), self.media.bytes(arrival));
        contain(|| {
            if let Err(dropped) = self.engine.handle_media(now, arrival.port, arrival.from, bytes) {
                self.log.count_drop(arrival.from, media::cause(dropped), now);
            }
        });
    }

    fn set_date(&mut self) {
        self.engine.set_date(Instant::now(), std::time::SystemTime::now());
    }

    fn flow(&mut self, listener: usize, transport: Transport, remote: SocketAddr) -> Flow {
        let own = &self.listeners[listener];
        if !self.routing.admits(remote.ip()) {
            return Flow { transport, local: own.address, remote };
        }
        if self.views.len() == MAX_VIEWS {
            self.views.clear();
        }
        let view =
            self.views.entry((listener, remote.ip())).or_insert_with(|| own.seen_from(remote));
        Flow { transport, local: *view, remote }
    }

    /// A stranger's connection is closed at once, so that it holds no place.
    fn admit(&mut self, listener: usize, stream: TcpStream, remote: SocketAddr) {
        if !self.routing.admits(remote.ip()) {
            self.log.count_drop(remote, "not a configured peer", Instant::now());
        } else if self.connections.len() >= self.max_connections {
            self.log.count_drop(remote, "too many connections", Instant::now());
        } else {
            let flow = self.flow(listener, Transport::Tcp, remote);
            self.connections.adopt(flow, stream);
        }
    }

    fn handle_input(&mut self, input: Input) {
        match input {
            Input::Message(flow, bytes) => {
                self.drive(|engine, now| engine.handle_message(now, flow, bytes))
            }
            Input::Closed(flow, number) => {
                if self.connections.forget(flow, number) {
                    self.engine.handle_closed(flow);
                }
            }
            Input::Unreachable(flow, number, error) => {
                warn!(to = %flow.remote, %error, "cannot connect");
                self.connections.forget(flow, number);
                self.drive(|engine, now| engine.handle_unreachable(now, flow));
            }
        }
    }

    /// The radio side goes first each time, since output on either side can lead to more on the other.
    fn next_transmit(&mut self) -> Option<Transmit> {
        contain(|| self.gateways.deliver(&mut self.engine));
        self.engine.poll_transmit()
    }

    async fn flush(&mut self) {
        while let Some(Transmit { flow, bytes }) = self.next_transmit() {
            let Some(listener) = self.listeners.iter().find(|own| own.owns(flow.local)) else {
                continue;
            };
            if flow.transport == Transport::Udp {
                // The transaction's timers deal with a datagram that did not leave.
                if let Err(error) = listener.udp.send_to(&bytes, flow.remote).await {
                    warn!(to = %flow.remote, %error, "cannot send");
                }
            } else if !self.connections.send(flow, listener.address.ip(), bytes) {
                warn!(to = %flow.remote, "the peer does not read; closing the connection");
                self.drive(|engine, now| engine.handle_unreachable(now, flow));
            }
        }
        self.engine.poll_media(&mut self.batch);
        self.gateways.deliver_audio(&self.batch);
        let unsent =
            |to| self.log.count_drop(to, "media for this address cannot be sent", Instant::now());
        self.media.send(&self.batch, unsent);
        while let Some(report) = self.engine.poll_report() {
            self.log.write(report, Instant::now());
        }
    }
}

/// The engine contains a panic in a handler. This contains one anywhere else in it.
fn contain(work: impl FnOnce()) {
    if catch_unwind(AssertUnwindSafe(work)).is_err() {
        error!("the engine panicked; that input is lost");
    }
}

/// The next datagram on any listener. `first` takes turns, so that a busy one starves no other.
async fn receive(
    listeners: &[Listener],
    first: usize,
    buffer: &mut [u8],
) -> (usize, io::Result<(Bytes, SocketAddr)>) {
    poll_fn(|context| {
        for at in (first..listeners.len()).chain(0..first) {
            let mut buffer = ReadBuf::new(buffer);
            if let Poll::Ready(from) = listeners[at].udp.poll_recv_from(context, &mut buffer) {
                return Poll::Ready((
                    at,
                    from.map(|from| (Bytes::copy_from_slice(buffer.filled()), from)),
                ));
            }
        }
        Poll::Pending
    })
    .await
}

async fn accept(listeners: &[Listener]) -> (usize, io::Result<(TcpStream, SocketAddr)>) {
    poll_fn(|context| {
        let mut polls = listeners
            .iter()
            .enumerate()
            .map(|(at, own)| own.tcp.poll_accept(context).map(|r| (at, r)));
        polls.find(Poll::is_ready).unwrap_or(Poll::Pending)
    })
    .await
}
