//! A user agent's transactions, dialogs and subscriptions, as one state machine.

mod client;
mod departed;
mod dialog;
mod excess;
mod inbound;
mod notifier;
mod outbound;
mod oversize;
mod publisher;
mod refer;
mod registrar;
mod reliable;
mod server;
mod session_timer;
mod subscriber;
mod subscription;
mod tap;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::hash::RandomState;
use std::rc::Rc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use foldhash::{HashMap, HashSet};
use rand::RngExt;
use rand::rngs::StdRng;
use slotmap::SlotMap;

use self::client::Client;
use self::dialog::Dialog;
use self::publisher::Publication;
pub use self::refer::DialogName;
use self::registrar::Registrar;
pub use self::registrar::Registration;
use self::server::Server;
pub use self::subscription::SubscriptionEvent;
use self::subscription::{Alarm, Subscription};
pub use self::tap::{Passage, Tap};
use crate::deadlines::Deadlines;
use crate::message::{Message, Request, Response};
use crate::routing::{Flow, Routing, Source, Transport};

/// The round-trip estimate (RFC 3261 17.1.1.1).
const T1: Duration = Duration::from_millis(500);
/// The longest interval between repeats of a non-INVITE request or a final response.
const T2: Duration = Duration::from_secs(4);
/// The longest that a message stays in the network.
const T4: Duration = Duration::from_secs(5);
/// 64*T1: timers B, D, F, H and J of RFC 3261, L and M of RFC 6026.
const TIMEOUT: Duration = Duration::from_secs(32);

/// How long a transaction may outlast its time, so that one wake-up ends many.
const SWEEP: Duration = Duration::from_millis(100);

/// The value of our Allow header.
pub const ALLOW: &str =
    "INVITE, ACK, CANCEL, BYE, PRACK, UPDATE, INFO, MESSAGE, OPTIONS, SUBSCRIBE, NOTIFY, PUBLISH";

slotmap::new_key_type! {
    /// A request that we received, for as long as its transaction lives.
    pub struct ServerId;
    /// An INVITE dialog, early or confirmed.
    pub struct DialogId;
    /// A subscription and its dialog, whether we are its notifier or its subscriber.
    pub struct SubscriptionId;
    struct ClientId;
}

/// A request that we were asked to send. It stays the same over retries after 422 and 491.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RequestId(u64);

/// A request, and where it came from.
#[derive(Debug)]
pub struct Received {
    pub request: Request,
    pub flow: Flow,
}

#[derive(Debug)]
pub struct Transmit {
    pub flow: Flow,
    pub bytes: Bytes,
}

#[derive(Debug)]
pub enum Event {
    /// A new request, which needs a final response through [`Endpoint::respond`].
    Request { id: ServerId, received: Rc<Received>, dialog: Option<DialogId> },
    /// The PRACK for a reliable response to `invite`. It needs a response too.
    Prack { id: ServerId, received: Rc<Received>, invite: ServerId },
    /// The ACK for our 2xx to `invite`, or `None` if it will never come.
    Ack { invite: ServerId, ack: Option<Request> },
    /// The endpoint gave a request its final response by itself.
    Settled { id: Option<ServerId>, received: Rc<Received>, status: u16, cause: Cow<'static, str> },
    /// Each request that we send gets exactly one final response. A timeout shows as 408, a
    /// transport failure as 503, and a dialog that ended first as 481.
    Response { id: RequestId, response: Response },
    /// Comes once for each dialog. Nothing more can be sent in it.
    DialogEnded { dialog: DialogId, cause: &'static str },
    /// A request in a subscription comes as a `Request`: see [`Endpoint::subscription_of`].
    Subscription { id: SubscriptionId, event: SubscriptionEvent },
    /// A message that could be neither used nor answered.
    Dropped { flow: Flow, cause: Cow<'static, str> },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Timer {
    ServerRepeat(ServerId),
    ServerEnd(ServerId),
    ClientRepeat(ClientId),
    ClientEnd(ClientId),
    /// A request that met glare may be tried again.
    Retry(DialogId),
    Session(DialogId),
    Subscription(SubscriptionId, Alarm),
}

pub struct Endpoint {
    routing: Routing,
    /// Our name in Warning headers.
    agent: String,
    now: Instant,
    random: StdRng,
    servers: SlotMap<ServerId, Server>,
    servers_by_key: HashMap<Print, ServerId>,
    /// The secret that [`Print`]s are made with.
    printer: RandomState,
    /// Answered transactions that only absorb repeats, in the order of their ends.
    lingering: VecDeque<(Instant, ServerId)>,
    clients: SlotMap<ClientId, Client>,
    /// By branch, and by whether it is a CANCEL, which shares its INVITE's branch.
    clients_by_key: HashMap<(u64, bool), ClientId>,
    dialogs: SlotMap<DialogId, Dialog>,
    dialogs_by_tag: HashMap<Token, DialogId>,
    subscriptions: SlotMap<SubscriptionId, Subscription>,
    subscriptions_by_tag: HashMap<Token, SubscriptionId>,
    publications: HashMap<Rc<str>, Publication>,
    /// The key of each PUBLISH that has no final response yet.
    publishing: HashMap<ClientId, Rc<str>>,
    registrar: Registrar,
    serves_refer: bool,
    connections: HashSet<Flow>,
    /// The addresses that took no connection for a large request, and until when that is assumed.
    avoided: HashMap<std::net::SocketAddr, Instant>,
    excess: excess::Excess,
    deadlines: Deadlines<Timer>,
    requests_sent: u64,
    /// The URIs, in canonical form, whose requests stay inside; and the messages on that way.
    own_uris: HashSet<String>,
    inward: VecDeque<Bytes>,
    tap: Option<Rc<dyn Tap>>,
    transmits: VecDeque<Transmit>,
    events: VecDeque<Event>,
}

/// A keyed hash that stands for a peer's text. No peer can foresee it, and with a million
/// transactions a request meets a wrong one once in 10^13 times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Print(u64);

/// A random tag or branch of ours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Token(u64);

impl Token {
    fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().filter(|_| text.len() == 16).map(Self)
    }

    fn digits(self) -> Digits {
        Digits(std::array::from_fn(|at| {
            b"0123456789abcdef"[(self.0 >> (60 - 4 * at)) as usize % 16]
        }))
    }
}

/// A token as it is written.
struct Digits([u8; 16]);

impl std::ops::Deref for Digits {
    type Target = str;

    fn deref(&self) -> &str {
        str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl std::fmt::Display for Token {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.digits())
    }
}

impl Endpoint {
    /// `agent` is our host name; `random` makes tags, branches and back-off times.
    pub fn new(routing: Routing, agent: String, now: Instant, random: StdRng) -> Self {
        Self {
            routing,
            agent,
            now,
            random,
            servers: SlotMap::default(),
            servers_by_key: HashMap::default(),
            printer: RandomState::new(),
            lingering: VecDeque::new(),
            clients: SlotMap::default(),
            clients_by_key: HashMap::default(),
            dialogs: SlotMap::default(),
            dialogs_by_tag: HashMap::default(),
            subscriptions: SlotMap::default(),
            subscriptions_by_tag: HashMap::default(),
            publications: HashMap::default(),
            publishing: HashMap::default(),
            registrar: Registrar::default(),
            serves_refer: false,
            connections: HashSet::default(),
            avoided: HashMap::default(),
            excess: Default::default(),
            deadlines: Deadlines::default(),
            requests_sent: 0,
            own_uris: HashSet::default(),
            inward: VecDeque::new(),
            tap: None,
            transmits: VecDeque::new(),
            events: VecDeque::new(),
        }
    }

    /// Takes one datagram, or one frame of a stream.
    pub fn handle_message(&mut self, now: Instant, flow: Flow, bytes: Bytes) {
        self.now = now;
        if bytes.trim_ascii().is_empty() {
            return;
        }
        if flow.transport.is_stream() {
            self.connections.insert(flow);
        }
        let trusted = self.routing.source(flow) != Source::Stranger;
        self.show(if trusted { Passage::In } else { Passage::FromStranger }, flow, &bytes);
        let stranger = "not a configured peer";
        let message = Message::parse(bytes);
        let trusted = trusted || message.as_ref().is_ok_and(|known| self.continues(known, flow));
        match message {
            Ok(Message::Request(request)) if trusted => self.receive_request(request, flow),
            Ok(Message::Response(response)) if trusted => self.receive_response(response, flow),
            Ok(Message::Request(request)) => self.refuse(request, flow, 403, stranger.into()),
            Err(malformed) if trusted => {
                let (status, cause) = (malformed.error.status(), malformed.to_string().into());
                match malformed.request {
                    Some(request) => self.refuse(*request, flow, status, cause),
                    None => self.drop_message(flow, cause),
                }
            }
            Ok(Message::Response(_)) | Err(_) => self.drop_message(flow, stranger.into()),
        }
    }

    /// Sets the time, and acts on every timer that is due.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.now = now;
        while let Some(timer) = self.deadlines.pop_due(now) {
            match timer {
                Timer::ServerRepeat(id) => self.repeat_response(id),
                Timer::ServerEnd(id) => self.expire_server(id),
                Timer::ClientRepeat(id) => self.repeat_request(id),
                Timer::ClientEnd(id) => self.expire_client(id),
                Timer::Retry(id) => self.send_waiting(id),
                Timer::Session(id) => self.expire_session_timer(id),
                Timer::Subscription(id, alarm) => self.ring_alarm(id, alarm),
            }
        }
        while let Some((_, id)) = self.lingering.pop_front_if(|(end, _)| *end <= now) {
            self.expire_server(id);
        }
    }

    /// A connection has closed. Its transactions go on: the peer may answer on a new one.
    pub fn handle_closed(&mut self, flow: Flow) {
        self.connections.remove(&flow);
    }

    /// Nothing can be sent on `flow`, so the requests that wait on it fail (RFC 3261 17.1.4).
    pub fn handle_unreachable(&mut self, now: Instant, flow: Flow) {
        self.now = now;
        self.connections.remove(&flow);
        let stuck = self.clients.iter().filter(|(_, client)| client.waits_on(flow));
        for id in stuck.map(|(id, _)| id).collect::<Vec<_>>() {
            self.fall_back(id);
        }
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    /// Says whether requests to `uri` are for ourselves.
    pub fn set_own(&mut self, uri: &str, own: bool) {
        let Some(uri) = crate::Uri::identity_of(uri) else { return };
        if own {
            self.own_uris.insert(uri.into())
        } else {
            self.own_uris.remove(&*uri)
        };
    }

    /// Where a request outside a dialog goes.
    pub fn flow_to(&self, uri: &str) -> Flow {
        let Some(identity) = crate::Uri::identity_of(uri) else { return self.routing.peer };
        if self.own_uris.contains(&*identity) {
            return self.routing.inward();
        }
        self.registrar.location(&identity).unwrap_or_else(|| self.routing.route(&identity))
    }

    /// A message to ourselves arrives once the events before it have been taken.
    pub fn poll_event(&mut self) -> Option<Event> {
        while self.events.is_empty() {
            let bytes = self.inward.pop_front()?;
            self.handle_message(self.now, self.routing.inward(), bytes);
        }
        self.events.pop_front()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let sweep = self.lingering.front().map(|(end, _)| *end + SWEEP);
        self.deadlines.next().into_iter().chain(sweep).min()
    }

    pub fn routing(&self) -> &Routing {
        &self.routing
    }

    pub fn set_routing(&mut self, routing: Routing) {
        self.routing = routing;
    }

    /// Whether no dialog is left, and no BYE or CANCEL of ours waits for its response.
    pub fn has_hung_up(&self) -> bool {
        self.dialogs.is_empty() && !self.clients.values().any(Client::is_hanging_up)
    }

    pub fn transaction_count(&self) -> usize {
        self.servers.len() + self.clients.len()
    }

    pub fn dialog_count(&self) -> usize {
        self.dialogs.len()
    }

    /// The value of a Warning header that carries `text` (RFC 3261 20.43).
    pub fn warning(&self, text: &str) -> String {
        format!("399 {} {}", self.agent, crate::syntax::quote(text))
    }

    fn token(&mut self) -> Token {
        Token(self.random.random())
    }

    fn new_call_id(&mut self) -> String {
        [&*self.token().digits(), &self.token().digits()].concat()
    }

    fn set_timer(&mut self, timer: Timer, after: Duration) {
        self.deadlines.set(timer, self.now + after);
    }

    fn transmit(&mut self, flow: Flow, bytes: Bytes) {
        self.show(Passage::Out, flow, &bytes);
        match flow.transport {
            Transport::Internal => self.inward.push_back(bytes),
            _ => self.transmits.push_back(Transmit { flow, bytes }),
        }
    }

    fn drop_message(&mut self, flow: Flow, cause: Cow<'static, str>) {
        self.events.push_back(Event::Dropped { flow, cause });
    }
}
