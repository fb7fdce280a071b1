//! All the links of a node: a task for each, and its station beside the engine.

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::time::Instant;

use shall_engine::{CallId, Engine, Identity, OrderId, RadioOutput};
use tokio::sync::mpsc;

use crate::{LinkConfig, Protocol, Signal, Station, svx, usrp};

/// The stations' orders are numbered from here, apart from those of the API.
const FIRST_ORDER: OrderId = 1 << 63;
/// The signals that may wait for a task, and the inputs that may wait for the engine.
const QUEUE: usize = 256;

pub(crate) enum Event {
    Up,
    Down,
    Signal(Signal),
    Dropped(SocketAddr, &'static str),
}

/// What a link's task has to say.
pub struct LinkInput(usize, Event);

impl LinkInput {
    /// The sender of a packet that the task has dropped, and why.
    pub fn dropped(&self) -> Option<(SocketAddr, &'static str)> {
        match self.1 {
            Event::Dropped(from, cause) => Some((from, cause)),
            _ => None,
        }
    }
}

/// A task's end of its link to the station. The task ends when `signals` is closed.
pub(crate) struct Port {
    link: usize,
    inputs: mpsc::Sender<LinkInput>,
    pub(crate) signals: mpsc::Receiver<Signal>,
}

impl Port {
    pub(crate) async fn tell(&self, event: Event) {
        // It fails only when the node is stopping.
        let _ = self.inputs.send(LinkInput(self.link, event)).await;
    }
}

pub struct Links {
    links: Vec<(Station, mpsc::Sender<Signal>)>,
    by_radio: HashMap<Identity, usize>,
    /// No station has anything to do before this.
    next: Option<Instant>,
    inputs: mpsc::Receiver<LinkInput>,
}

impl Links {
    /// Must be called inside a tokio runtime. Fails if a port to listen on cannot be had.
    pub fn open(configs: Vec<LinkConfig>) -> io::Result<Self> {
        let (mailbox, inputs) = mpsc::channel(QUEUE);
        let mut all = Self { links: Vec::new(), by_radio: HashMap::new(), next: None, inputs };
        for (link, config) in configs.into_iter().enumerate() {
            let (sender, signals) = mpsc::channel(QUEUE);
            let port = Port { link, inputs: mailbox.clone(), signals };
            let (radio, address) = (config.radio.clone(), config.address);
            match config.protocol.clone() {
                Protocol::Usrp { listen, any_port } => {
                    tokio::spawn(usrp::Link::bind(listen, address, any_port)?.run(radio, port))
                }
                Protocol::SvxReflector { callsign, key } => {
                    tokio::spawn(svx::Link { radio, address, callsign, key }.run(port))
                }
            };
            all.by_radio.insert(config.radio.clone(), link);
            all.links.push((Station::new(config, FIRST_ORDER + 2 * link as u64), sender));
        }
        Ok(all)
    }

    /// `None` if the radio has no link.
    pub fn is_up(&self, radio: &Identity) -> Option<bool> {
        Some(self.links[*self.by_radio.get(radio)?].0.is_up())
    }

    pub fn configs(&self) -> impl Iterator<Item = &LinkConfig> {
        self.links.iter().map(|link| link.0.config())
    }

    /// `None` if there are no links.
    pub async fn next_input(&mut self) -> Option<LinkInput> {
        self.inputs.recv().await
    }

    pub fn handle_input(
        &mut self,
        engine: &mut Engine,
        now: Instant,
        LinkInput(link, event): LinkInput,
    ) {
        let station = &mut self.links[link].0;
        match event {
            Event::Up => station.handle_link(engine, now, true),
            Event::Down => station.handle_link(engine, now, false),
            Event::Signal(signal) => station.handle_signal(engine, now, signal),
            Event::Dropped(..) => {}
        }
        self.drive(engine, now, link);
    }

    /// False if the output is for no link.
    pub fn handle_output(
        &mut self,
        engine: &mut Engine,
        now: Instant,
        output: &RadioOutput,
    ) -> bool {
        let link = match output {
            RadioOutput::News(news) => self.by_radio.get(&news.radio).copied(),
            RadioOutput::Outcome(outcome) => {
                outcome.order.checked_sub(FIRST_ORDER).and_then(|n| (n / 2).try_into().ok())
            }
        };
        let Some(link) = link.filter(|link| *link < self.links.len()) else { return false };
        match output {
            RadioOutput::News(news) => self.links[link].0.handle_news(engine, now, news),
            RadioOutput::Outcome(outcome) => {
                self.links[link].0.handle_outcome(engine, now, outcome)
            }
        }
        self.drive(engine, now, link);
        true
    }

    /// False if the call is no link's.
    pub fn handle_audio(&mut self, now: Instant, call: CallId, frame: &[i16]) -> bool {
        let mut stations = self.links.iter_mut().map(|link| &mut link.0);
        let Some(station) = stations.find(|station| station.call() == Some(call)) else {
            return false;
        };
        station.handle_audio(now, frame);
        self.next = self.next.into_iter().chain(station.poll_timeout()).min();
        true
    }

    pub fn handle_timeout(&mut self, engine: &mut Engine, now: Instant) {
        self.next = None;
        (0..self.links.len()).for_each(|link| self.drive(engine, now, link));
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.next
    }

    fn drive(&mut self, engine: &mut Engine, now: Instant, link: usize) {
        let (station, task) = &mut self.links[link];
        while let Some(signal) = station.poll(engine, now) {
            // A task that is five seconds behind has no use for more speech.
            let _ = task.try_send(signal);
        }
        self.next = self.next.into_iter().chain(station.poll_timeout()).min();
    }
}
