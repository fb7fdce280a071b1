//! The event loop: packets and the time go into the engine, and its output goes out.

mod changes;
mod errands;
mod load;
mod streams;

use std::collections::{HashMap, VecDeque};
use std::future::poll_fn;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::Poll;
use std::time::{Duration, Instant};

use shall_engine::Engine;
use shall_media::switch::Batch;
use shall_sip::{Flow, MAX_MESSAGE, Routing, Transmit, Transport};

use tokio::sync::mpsc;
use tracing::{error, info};

use self::changes::Change;
pub use self::changes::Reloader;
use self::errands::{Errands, STOP_TICK};
use crate::api::{Api, Gateways};
use crate::config::Config;
use crate::console::{Condition, Console, Metrics, Question, View};
use crate::embedded::{Embedded, Remote};
use crate::intake::Intake;
use crate::log::Log;
use crate::media::{self, Arrival, MediaSockets};
use crate::sockets::Listener;
use crate::store::{Sqlite, Store, Writer};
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
    /// The connections whose peers have shut them, and when.
    closing: VecDeque<(Instant, Flow, u64)>,
    intake: Intake,
    told: load::Told,
    writer: Option<Writer>,
    /// Without its users and groups, which the engine has.
    config: Config,
    reloader: Reloader,
    changes: mpsc::Receiver<Change>,
    lookups: tokio::task::JoinSet<Option<()>>,
    api: Option<Api>,
    gateways: Gateways,
    embedded: Embedded,
    log: Log,
    metrics: Metrics,
}

impl Server {
    /// Must be called inside a tokio runtime.
    pub fn bind(config: Config) -> io::Result<Self> {
        let store = config.store.folder.as_deref().map(Sqlite::open).transpose();
        let store = store.map_err(io::Error::other)?;
        Self::with_store(config, store.map(|store| Box::new(store) as _))
    }

    /// Like [`Self::bind`], with this store in place of the configuration's folder.
    pub fn with_store(mut config: Config, store: Option<Box<dyn Store>>) -> io::Result<Self> {
        let listeners =
            config.listen.iter().map(|&address| Listener::bind(address, config.advertise));
        let secure = config.tls.iter().flat_map(|tls| &tls.listen);
        let secure = secure.map(|&address| Listener::bind_tls(address, config.advertise));
        let listeners = listeners.chain(secure).collect::<io::Result<Vec<_>>>()?;
        let routing = changes::routing(&config, &listeners).map_err(io::Error::other)?;
        let (rules, now) = (&shall_rules::RULES, Instant::now());
        let (connections, inputs) = Connections::new(config.idle_connection);
        let (reloader, changes) = mpsc::channel(4);
        let media = MediaSockets::bind(&mut config)?;
        let mut server = Self {
            api: config.http.clone().map(Api::bind).transpose()?,
            gateways: Gateways::new(
                &config.engine,
                shall_radio::Links::open(config.links.clone())?,
            ),
            engine: Engine::new(
                rules,
                config.take_engine(),
                routing.clone(),
                now,
                rand::make_rng(),
            ),
            routing,
            listeners,
            media,
            batch: Batch::default(),
            views: HashMap::new(),
            connections,
            inputs,
            closing: VecDeque::new(),
            intake: Intake::new(config.congested_lag),
            told: load::Told::default(),
            writer: None,
            reloader: Reloader(reloader),
            changes,
            lookups: tokio::task::JoinSet::new(),
            embedded: Embedded::default(),
            log: Log::default(),
            metrics: Metrics::new(),
            config,
        };
        server.set_date();
        if let Some(http) = server.config.http.as_ref().filter(|http| http.history.cases > 0) {
            server.engine.keep_history(http.history);
        }
        let start = |store| Writer::start(store, &server.config.store, &mut server.engine);
        server.writer = store.map(start).transpose()?;
        Writer::warn_of_dormant_records(&server.engine);
        server.watch_hosts();
        Ok(server)
    }

    pub fn reloader(&self) -> Reloader {
        self.reloader.clone()
    }

    /// Gives the radio side to the caller, in place of any gateway. It hears calls at `rate`.
    pub fn embed(&mut self, rate: Option<shall_media::speech::Rate>) -> Remote {
        self.embedded.open(rate)
    }

    /// Where it listens for SIP.
    pub fn addresses(&self) -> impl Iterator<Item = SocketAddr> {
        self.listeners.iter().map(|listener| listener.address)
    }

    /// Serves until `shutdown` is done, and then ends every call. False if the store then lacks
    /// some of the state.
    pub async fn run(mut self, shutdown: impl Future<Output = ()>) -> bool {
        for Listener { address, udp, .. } in &self.listeners {
            let transports = if udp.is_some() { "UDP and TCP" } else { "TLS" };
            info!(sip = %address, peer = %self.routing.peer.remote, media = %self.media.summary(), stores = self.writer.is_some(), "listening on {transports}");
        }
        let (console, questions) = Console::new();
        if let Some(api) = self.api.take() {
            api.spawn(&self.gateways, console);
        }

        let shutdown = pin!(shutdown);
        let mut errands = Errands::new(questions, shutdown);
        let mut timer = pin!(tokio::time::sleep(Duration::ZERO));
        let (mut buffer, mut worked) = (vec![0; MAX_MESSAGE], Instant::now());
        while !errands.is_over {
            let deadline = self.poll_timeout().into_iter().chain(errands.pause()).min();
            // A timer that rings too early costs less than setting it anew after each message.
            let is_sooner = |at: &Instant| timer.is_elapsed() || *at < timer.deadline().into_std();
            if let Some(deadline) = deadline.filter(is_sooner) {
                timer.as_mut().reset(deadline.into());
            }
            // Whatever else is ready goes before the next slice of the messages that wait.
            let (has_room, has_work) = (!self.intake.is_full(), !self.intake.is_empty());
            let mut is_their_turn = false;
            tokio::select! {
                () = readable(&self.listeners), if has_room => self.read_datagrams(&mut buffer),
                () = tokio::task::yield_now(), if has_work => is_their_turn = true,
                arrival = self.media.receive() => {
                    if shall_media::floor::is_floor_packet(self.media.bytes(&arrival)) {
                        self.catch_up(&mut buffer).await;
                    }
                    self.handle_media(&arrival);
                }
                () = &mut timer, if deadline.is_some() => self.handle_timeout(),
                () = errands.ready(has_room) => self.run_an_errand(&mut errands, has_room),
            }
            self.flush().await;
            // Other inputs may hold up the messages for one slice, and no longer.
            if is_their_turn || !has_work || worked.elapsed() >= load::SLICE {
                self.work().await;
                worked = Instant::now();
            }
            self.close_connections();
        }
        tokio::time::sleep(STOP_TICK).await;
        let is_stored = self.writer.as_ref().is_none_or(Writer::is_idle);
        if !is_stored {
            error!("some changes could not be stored, and are lost");
        }
        info!(refused = self.engine.excess_count(), dropped = self.log.dropped(), "stopped");
        is_stored
    }

    fn poll_timeout(&self) -> Option<Instant> {
        let store = self.writer.as_ref().and_then(Writer::poll_timeout);
        [self.engine.poll_timeout(), self.gateways.poll_timeout(), store]
            .into_iter()
            .flatten()
            .min()
    }

    fn handle_timeout(&mut self) {
        self.drive(Engine::handle_timeout);
        contain(|| self.gateways.handle_timeout(&mut self.engine));
        self.writer.iter_mut().for_each(|writer| writer.handle_timeout(&mut self.engine));
    }

    fn answer(&mut self, question: Question, is_stopping: bool) {
        self.set_date();
        let condition = Condition {
            is_stopping,
            is_congested: self.intake.is_congested() || self.engine.has_too_much(),
            store: self.engine.store_health(),
            connections: self.connections.len(),
            dropped: self.log.dropped(),
        };
        contain(|| question(&View { engine: &self.engine, metrics: &self.metrics, condition }));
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

    /// The radio side goes first each time, since output on either side can lead to more on the other.
    fn next_transmit(&mut self) -> Option<Transmit> {
        contain(|| self.embedded.deliver(&mut self.engine));
        contain(|| self.gateways.deliver(&mut self.engine));
        self.engine.poll_transmit()
    }

    async fn flush(&mut self) {
        while let Some(Transmit { flow, bytes }) = self.next_transmit() {
            let Some(at) = self.listeners.iter().position(|own| own.owns(flow)) else { continue };
            if flow.transport == Transport::Udp {
                self.listeners[at].outbox.push((flow.remote, bytes));
            } else {
                self.send_on_stream(at, flow, bytes);
            }
        }
        for listener in &mut self.listeners {
            listener.flush().await;
        }
        self.writer.iter_mut().for_each(|writer| writer.feed(&mut self.engine));
        self.engine.poll_media(&mut self.batch);
        self.embedded.play(&self.batch);
        self.gateways.deliver_audio(&self.batch);
        let unsent =
            |to| self.log.count_drop(to, "media for this address cannot be sent", Instant::now());
        self.media.send(&self.batch, unsent);
        while let Some(report) = self.engine.poll_report() {
            self.metrics.count(&report);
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

/// Until some listener has a datagram.
async fn readable(listeners: &[Listener]) {
    poll_fn(|context| {
        let mut sockets = listeners.iter().filter_map(|own| own.udp.as_ref());
        let is_ready = sockets.any(|udp| udp.poll_readable(context).is_ready());
        if is_ready { Poll::Ready(()) } else { Poll::Pending }
    })
    .await
}
