//! Which gateway serves which radio, and who waits for which outcome.

mod audio;

use std::collections::{HashMap, HashSet};
use std::net::SocketAddr;
use std::time::Instant;

use axum::extract::ws::Message;
use axum::http::StatusCode;
use serde_json::{Value, json};
use shall_engine::{CallId, Engine, Identity, OrderId, Outcome, RadioOutput};
use shall_media::speech::Rate;
use shall_radio::{LinkInput, Links};
use tokio::sync::{mpsc, oneshot};
use tracing::info;

use super::news;
use super::orders::Tagged;
use super::outcome::Reply;
use super::socket::Parting;
use super::speech::Speech;
use crate::log::Log;

/// How many orders may wait for their outcome: of one gateway, or of all HTTP requests together.
const MAX_PENDING: usize = 4096;
/// One event can bring news for every radio in every group at once, so a gateway's queue has
/// this much room for each of its radios, and for each of their groups.
const NEWS_PER_RADIO: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct GatewayId(u64);

/// What the tasks of the connections and of the radio links have to say.
pub(crate) enum Input {
    Order(Box<Tagged>, Sender),
    Join(Claim, oneshot::Sender<Result<Seat, Reply>>),
    Left(GatewayId),
    Speech(GatewayId, CallId, Vec<i16>),
    Link(LinkInput),
    List(oneshot::Sender<Vec<Value>>),
    Refused { from: SocketAddr, cause: &'static str },
}

/// Where an order came from, and where its outcome goes.
pub(crate) enum Sender {
    Request(oneshot::Sender<Reply>),
    Gateway(GatewayId),
}

impl Sender {
    fn gateway(&self) -> Option<GatewayId> {
        match self {
            Self::Request(_) => None,
            Self::Gateway(id) => Some(*id),
        }
    }
}

pub(crate) struct Claim {
    pub(super) from: SocketAddr,
    /// Empty for all.
    pub(super) radios: Vec<Identity>,
    pub(super) replace: bool,
    /// `None` for a gateway that wants signalling only.
    pub(super) audio: Option<Rate>,
}

/// A gateway's end of its link to the engine. Dropping the outbox gives up its radios.
pub(crate) struct Seat {
    pub(super) id: GatewayId,
    pub(super) from: SocketAddr,
    pub(super) has_audio: bool,
    pub(super) outbox: mpsc::Receiver<Message>,
    pub(super) dismissal: oneshot::Receiver<Parting>,
}

struct Gateway {
    radios: Vec<Identity>,
    audio: Option<Rate>,
    outbox: mpsc::Sender<Message>,
    dismissal: oneshot::Sender<Parting>,
}

struct Pending {
    sender: Sender,
    tag: Option<Value>,
    /// The radio of an order that begins a call, and whether it is pressed.
    caller: Option<(Identity, bool)>,
}

pub(crate) struct Gateways {
    /// Every radio with its groups, in the order of the configuration.
    radios: Vec<(Identity, Vec<Identity>)>,
    /// Has an entry for every radio.
    served_by: HashMap<Identity, Option<GatewayId>>,
    connected: HashMap<GatewayId, Gateway>,
    pending: HashMap<OrderId, Pending>,
    pending_counts: HashMap<Option<GatewayId>, usize>,
    last_number: u64,
    speech: Speech,
    links: Links,
    mailbox: mpsc::Sender<Input>,
    inputs: mpsc::Receiver<Input>,
}

impl Gateways {
    /// A radio that has left stays with its gateway, which must hear of the calls that it is in.
    pub(crate) fn reload(&mut self, config: &shall_engine::Config) {
        let mut groups = HashMap::<_, Vec<_>>::new();
        for group in &config.groups {
            group
                .members
                .iter()
                .for_each(|member| groups.entry(member).or_default().push(group.id.clone()));
        }
        let radios = config.users.iter().filter(|user| user.is_radio).map(|user| &user.id);
        self.served_by.retain(|_, gateway| gateway.is_some());
        for radio in radios.clone() {
            self.served_by.entry(radio.clone()).or_default();
        }
        self.radios =
            radios.map(|id| (id.clone(), groups.remove(id).unwrap_or_default())).collect();
    }

    pub(crate) fn new(config: &shall_engine::Config, links: Links) -> Self {
        let (mailbox, inputs) = mpsc::channel(256);
        let mut gateways = Self {
            served_by: HashMap::new(),
            radios: Vec::new(),
            connected: HashMap::new(),
            pending: HashMap::new(),
            pending_counts: HashMap::new(),
            last_number: 0,
            speech: Speech::default(),
            links,
            mailbox,
            inputs,
        };
        gateways.reload(config);
        gateways
    }

    pub(super) fn mailbox(&self) -> mpsc::Sender<Input> {
        self.mailbox.clone()
    }

    pub(crate) async fn next_input(&mut self) -> Option<Input> {
        tokio::select! {
            input = self.inputs.recv() => input,
            Some(input) = self.links.next_input() => Some(Input::Link(input)),
        }
    }

    /// When a frame of speech is due, or a link's timer.
    pub(crate) fn poll_timeout(&self) -> Option<Instant> {
        self.links.poll_timeout().into_iter().chain(self.speech.poll_timeout()).min()
    }

    pub(crate) fn handle_timeout(&mut self, engine: &mut Engine) {
        if self.poll_timeout().is_some_and(|due| due <= Instant::now()) {
            self.links.handle_timeout(engine, Instant::now());
            self.speech.handle_timeout(engine, Instant::now());
        }
    }

    pub(crate) fn handle_input(&mut self, engine: &mut Engine, log: &mut Log, input: Input) {
        match input {
            Input::Order(order, sender) => self.take_order(engine, *order, sender),
            Input::Join(claim, reply) => drop(reply.send(self.join(engine, claim))),
            Input::Left(id) => self.dismiss(engine, id, Parting::Closed),
            Input::Speech(id, call, samples) => {
                self.speech.handle_speech(engine, id, call, &samples)
            }
            Input::Link(input) => match input.dropped() {
                Some((from, cause)) => log.count_drop(from, cause, Instant::now()),
                None => self.links.handle_input(engine, Instant::now(), input),
            },
            Input::List(reply) => drop(reply.send(self.list())),
            Input::Refused { from, cause } => log.count_drop(from, cause, Instant::now()),
        }
    }

    /// Hands on all that the engine has for the radio side. That may give it more to transmit.
    pub(crate) fn deliver(&mut self, engine: &mut Engine) {
        while let Some(output) = engine.poll_radio() {
            match output {
                _ if self.links.handle_output(engine, Instant::now(), &output) => {}
                RadioOutput::Outcome(outcome) => self.conclude(engine, &outcome),
                RadioOutput::News(news) => {
                    news.call
                        .into_iter()
                        .for_each(|call| self.open_speech(engine, call, &news.radio));
                    self.speech.handle_news(engine, &news);
                    if let Some(id) = self.gateway_of(&news.radio) {
                        self.post(engine, id, news::to_json(&news));
                    }
                }
            }
        }
    }

    fn gateway_of(&self, radio: &Identity) -> Option<GatewayId> {
        *self.served_by.get(radio)?
    }

    fn next_number(&mut self) -> u64 {
        self.last_number += 1;
        self.last_number
    }

    fn list(&self) -> Vec<Value> {
        let entry = |(id, groups): &(Identity, Vec<_>)| json!({ "id": id.as_str(), "groups": texts(groups), "served": self.links.is_up(id).unwrap_or(self.gateway_of(id).is_some()) });
        self.radios.iter().map(entry).collect()
    }

    fn join(&mut self, engine: &mut Engine, claim: Claim) -> Result<Seat, Reply> {
        let Claim { from, mut radios, replace, audio } = claim;
        let has_link = |radio: &Identity| self.links.is_up(radio).is_some();
        if let Some(radio) = radios.iter().find(|radio| has_link(radio)) {
            return Err(Reply::refusal(StatusCode::CONFLICT, format!("a [[link]] serves {radio}")));
        }
        if radios.is_empty() {
            radios =
                self.radios.iter().map(|(id, _)| id.clone()).filter(|id| !has_link(id)).collect();
        }
        let mut seen = HashSet::new();
        radios.retain(|radio| seen.insert(radio.clone()));
        if radios.is_empty() {
            return Err(Reply::refusal(
                StatusCode::NOT_FOUND,
                "the IWF has no radios for a gateway",
            ));
        }
        let mut rivals = HashSet::new();
        for radio in &radios {
            let Some(rival) = self.served_by.get(radio).ok_or_else(|| no_radio(radio))? else {
                continue;
            };
            if !replace && !self.connected[rival].outbox.is_closed() {
                let advice =
                    format!("another gateway serves {radio}; `replace=true` takes its place");
                return Err(Reply::refusal(StatusCode::CONFLICT, advice));
            }
            rivals.insert(*rival);
        }
        rivals.into_iter().for_each(|rival| self.dismiss(engine, rival, Parting::Replaced));
        self.deliver(engine);

        let id = GatewayId(self.next_number());
        let served = self.radios.iter().filter(|(radio, _)| seen.contains(radio));
        let room: usize = served.map(|(_, groups)| NEWS_PER_RADIO * (1 + groups.len())).sum();
        let (outbox, queued) = mpsc::channel(MAX_PENDING + room);
        let (dismissal, dismissed) = oneshot::channel();
        // However the seat is dropped, even before the handshake is through, we hear of it.
        let (watched, mailbox) = (outbox.clone(), self.mailbox());
        tokio::spawn(async move {
            watched.closed().await;
            let _ = mailbox.send(Input::Left(id)).await;
        });
        info!(%from, radios = radios.len(), "a gateway joined");
        self.connected.insert(id, Gateway { radios: radios.clone(), audio, outbox, dismissal });
        self.post(engine, id, json!({ "type": "ready", "radios": texts(&radios) }).to_string());
        for radio in radios {
            self.served_by.insert(radio.clone(), Some(id));
            engine.handle_reachable(Instant::now(), &radio, true);
        }
        Ok(Seat { id, from, has_audio: audio.is_some(), outbox: queued, dismissal: dismissed })
    }

    fn dismiss(&mut self, engine: &mut Engine, id: GatewayId, parting: Parting) {
        let Some(gateway) = self.connected.remove(&id) else { return };
        let _ = gateway.dismissal.send(parting);
        self.speech.close_all(id);
        self.pending_counts.remove(&Some(id));
        self.served_by.extend(gateway.radios.iter().map(|radio| (radio.clone(), None)));
        for radio in &gateway.radios {
            engine.handle_reachable(Instant::now(), radio, false);
        }
    }

    /// News is never skipped: a gateway that has no room for it is dismissed.
    fn post(&mut self, engine: &mut Engine, id: GatewayId, json: String) {
        let posted = self
            .connected
            .get(&id)
            .is_some_and(|gateway| gateway.outbox.try_send(json.into()).is_ok());
        if !posted {
            self.dismiss(engine, id, Parting::NotReading);
        }
    }

    fn take_order(&mut self, engine: &mut Engine, Tagged { tag, order }: Tagged, sender: Sender) {
        if let Err(refusal) = self.vet(&order.radio, sender.gateway()) {
            self.reply(engine, sender, refusal.tagged(tag));
            return;
        }
        let number = self.next_number();
        *self.pending_counts.entry(sender.gateway()).or_default() += 1;
        let is_pressed = order.details.press == Some(true);
        let caller = order.action.begins_call().then(|| (order.radio.clone(), is_pressed));
        self.pending.insert(number, Pending { sender, tag, caller });
        match self.speech.handle_order(engine, &order) {
            None => engine.handle_order(Instant::now(), number, order),
            call => {
                self.conclude(engine, &Outcome { order: number, status: 200, warning: None, call })
            }
        }
    }

    fn vet(&self, radio: &Identity, gateway: Option<GatewayId>) -> Result<(), Reply> {
        let server = *self.served_by.get(radio).ok_or_else(|| no_radio(radio))?;
        if gateway.is_some() && gateway != server {
            let cause = format!("this connection does not serve {radio}");
            return Err(Reply::refusal(StatusCode::FORBIDDEN, cause));
        }
        if self.pending_counts.get(&gateway).is_some_and(|count| *count >= MAX_PENDING) {
            let cause = format!("{MAX_PENDING} orders wait for their outcome already");
            return Err(Reply::refusal(StatusCode::TOO_MANY_REQUESTS, cause));
        }
        Ok(())
    }

    fn conclude(&mut self, engine: &mut Engine, outcome: &Outcome) {
        let Some(Pending { sender, tag, caller }) = self.pending.remove(&outcome.order) else {
            return;
        };
        if let Some((call, (radio, is_pressed))) =
            outcome.call.zip(caller).filter(|_| outcome.status < 300)
        {
            self.open_speech(engine, call, &radio);
            if is_pressed {
                self.speech.press(call, &radio);
            }
        }
        self.pending_counts.entry(sender.gateway()).and_modify(|count| *count -= 1);
        self.reply(engine, sender, Reply::from(outcome).tagged(tag));
    }

    /// The order holds even if its sender has gone: the gateway hears what comes of it.
    fn reply(&mut self, engine: &mut Engine, sender: Sender, reply: Reply) {
        match sender {
            Sender::Request(request) => drop(request.send(reply)),
            Sender::Gateway(id) => self.post(engine, id, reply.to_json()),
        }
    }
}

fn no_radio(id: &Identity) -> Reply {
    Reply::refusal(StatusCode::NOT_FOUND, format!("{id} is no radio of this IWF"))
}

fn texts(ids: &[Identity]) -> Vec<&str> {
    ids.iter().map(Identity::as_str).collect()
}
