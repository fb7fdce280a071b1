//! State that outlives the process, as the engine sees it: records go out, and commits are reported back.
//!
//! The host gives [`Engine::restore`] what it has stored, writes what [`Engine::poll_commit`] gives,
//! and answers with [`Engine::handle_committed`]. Meanwhile the engine holds back the output of each
//! input that changed a record, so nothing is acknowledged that a crash could undo.

mod affiliations;
mod authorisations;
mod emergencies;
mod gate;
mod journal;
mod times;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

use bytes::Bytes;
use shall_sip::Transmit;

pub(crate) use self::affiliations::{AFFILIATION, INTEREST};
pub(crate) use self::authorisations::AUTHORISATION;
pub(crate) use self::emergencies::{GROUP_EMERGENCY, USER_EMERGENCY};
use self::gate::{Gate, Output};
pub(crate) use self::journal::{Journal, Key, Kind, Mark};
use crate::node::Node;
use crate::{Engine, Identity, Order, OrderId, RadioOutput};

/// Every kind of record, in the order in which they are restored.
static KINDS: &[&Kind] =
    &[&AUTHORISATION, &AFFILIATION, &INTEREST, &GROUP_EMERGENCY, &USER_EMERGENCY];

fn encode_identities(items: Vec<impl Into<Identity>>) -> Vec<String> {
    items.into_iter().map(|item| item.into().to_string()).collect()
}

fn decode_identity(text: &str) -> serde_json::Result<Identity> {
    Identity::parse(text).ok_or_else(|| serde::de::Error::custom("an identity is malformed"))
}

fn decode_identities(texts: &[String]) -> serde_json::Result<Vec<Identity>> {
    texts.iter().map(|text| decode_identity(text)).collect()
}

/// One stored thing. The first three fields are its key.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    pub kind: String,
    /// The group or user that it belongs to.
    pub subject: String,
    /// What tells it from the subject's other records of its kind. May be empty.
    pub object: String,
    /// JSON. `None` in a commit removes the record.
    pub value: Option<String>,
}

/// Changes that must be written all together, or not at all.
#[derive(Debug, Clone)]
pub struct Commit {
    pub number: u64,
    pub records: Vec<Record>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum StoreHealth {
    #[default]
    Sound,
    /// Commits work, but the room that is left is kept for emergencies.
    Short,
    /// Commits fail or hang. Nothing waits for them: emergencies go on from memory.
    Failing,
}

#[derive(Default)]
pub(crate) struct Store {
    pub(crate) journal: Journal,
    gate: RefCell<Gate>,
    health: Cell<StoreHealth>,
    /// Whether an ordinary change is refused while it could not be stored.
    strict: Cell<bool>,
    /// The message that is being handled.
    input: Cell<Option<Bytes>>,
}

impl Store {
    pub(crate) fn refuses_changes(&self) -> bool {
        self.strict.get() && self.health.get() != StoreHealth::Sound
    }

    pub(crate) fn note_message(&self, bytes: &Bytes) {
        self.input.set(self.journal.is_open().then(|| bytes.clone()));
    }

    pub(crate) fn note_order(&self, id: OrderId, order: &Order) {
        if self.journal.is_open() {
            self.gate.borrow_mut().note_order(id, order);
        }
    }

    pub(crate) fn held(&self) -> usize {
        self.gate.borrow().len()
    }
}

impl Node {
    /// Closes the books on the last input: its changes join the next commit, and its output waits.
    pub(crate) fn seal(&self) {
        let input = self.store.input.take();
        let Some(debt) = self.store.journal.seal(self) else { return };
        let mut gate = self.store.gate.borrow_mut();
        input.into_iter().for_each(|input| gate.note_cause(input, debt, self.clock.get()));
        while let Some(transmit) = self.endpoint.borrow_mut().poll_transmit() {
            gate.push(Output::Sip(transmit), debt.commit);
        }
        for output in self.radio.borrow_mut().outputs.drain(..) {
            gate.push(Output::Radio(output), debt.commit);
        }
    }

    pub(crate) fn next_transmit(&self) -> Option<Transmit> {
        self.seal();
        let mut gate = self.store.gate.borrow_mut();
        while gate.transmits.is_empty() {
            gate.push(Output::Sip(self.endpoint.borrow_mut().poll_transmit()?), 0);
        }
        gate.transmits.pop_front()
    }

    pub(crate) fn next_radio_output(&self) -> Option<RadioOutput> {
        self.seal();
        let mut gate = self.store.gate.borrow_mut();
        while gate.radio.is_empty() {
            gate.push(Output::Radio(self.radio.borrow_mut().outputs.pop_front()?), 0);
        }
        gate.radio.pop_front()
    }

    /// Gives each of these records its place, if the configuration has one for it.
    pub(crate) fn restore(self: &Rc<Self>, keys: &[Key]) -> Result<(), String> {
        let journal = &self.store.journal;
        journal.unnoticed(|| {
            for key in keys.iter().filter(|key| (key.kind.applies)(self, key)) {
                let value = journal.value(key).unwrap_or_default();
                (key.kind.restore)(self, key, &value)
                    .map_err(|error| format!("cannot read the {key}: {error}"))?;
            }
            Ok(())
        })
    }

    /// The records of groups, users and memberships that the configuration does not have.
    pub(crate) fn dormant(&self) -> Vec<Key> {
        let mut keys = self.store.journal.keys();
        keys.retain(|key| !(key.kind.applies)(self, key));
        keys
    }
}

impl Engine {
    /// Takes up the stored state, and keeps account of changes from now on. The date must have been
    /// set. If `strict`, an ordinary change is refused while the store is not sound.
    pub fn restore(&mut self, records: Vec<Record>, strict: bool) -> Result<(), String> {
        self.node.store.strict.set(strict);
        self.node.store.journal.open(records)?;
        self.node.restore(&self.node.store.journal.keys())?;
        self.settle();
        Ok(())
    }

    /// Names the records that are kept, but have no place in the configuration.
    pub fn dormant_records(&self) -> Vec<String> {
        self.node.dormant().iter().map(Key::to_string).collect()
    }

    /// All that has changed since the last one. Ask again only once that has been committed.
    pub fn poll_commit(&mut self) -> Option<Commit> {
        self.node.seal();
        self.node.store.journal.take_commit()
    }

    pub fn handle_committed(&mut self, number: u64) {
        self.node.store.journal.note_committed(number);
        self.node.store.gate.borrow_mut().release(number);
    }

    pub fn handle_store_health(&mut self, now: Instant, health: StoreHealth) {
        self.node.clock.set(now);
        let store = &self.node.store;
        store.health.set(health);
        let refusal = store.strict.get().then(|| self.node.store_refusal());
        match health {
            StoreHealth::Failing => store.gate.borrow_mut().give_way(refusal),
            _ => store.gate.borrow_mut().close(),
        }
    }

    /// `Sound` too if there is no store.
    pub fn store_health(&self) -> StoreHealth {
        self.node.store.health.get()
    }

    /// How many messages wait for a commit.
    pub fn held_for_the_store(&self) -> usize {
        self.node.store.held()
    }
}
