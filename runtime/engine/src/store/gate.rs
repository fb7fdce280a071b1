//! Output that waits for a commit.
//!
//! What follows it in the same call, or for the same radio, waits behind it, and so do repeats.
//! All else passes.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_sip::{Headers, Message, Response, Transmit};

use super::journal::Debt;
use crate::admission::STORE_FAILS;
use crate::identity::Identity;
use crate::{Order, OrderId, RadioOutput};

/// No request is still to be answered after this long, nor is its response still repeated.
const LONGEST_TRANSACTION: Duration = Duration::from_secs(300);

pub(super) enum Output {
    Sip(Transmit),
    Radio(RadioOutput),
}

/// Outputs that must keep their order.
#[derive(PartialEq, Eq, Hash)]
enum Thread {
    Call(Bytes),
    Radio(Identity),
}

#[derive(Default)]
enum Mode {
    #[default]
    Closed,
    /// Nothing waits. With a refusal, that takes the place of each response that is `owed`.
    Open(Option<Response>),
}

#[derive(Default)]
pub(super) struct Gate {
    pub(super) transmits: VecDeque<Transmit>,
    pub(super) radio: VecDeque<RadioOutput>,
    mode: Mode,
    /// Each with its commit, and whether it is the outcome of an order to change an affiliation.
    held: Vec<(Output, u64, bool)>,
    threads: HashMap<Thread, u64>,
    /// By Call-ID and CSeq: the requests whose ordinary change has not been committed.
    owed: HashMap<(String, u32), (u64, Instant)>,
    /// The orders that have no outcome yet: whose each is, and whether it is about an affiliation.
    orders: HashMap<OrderId, (Identity, bool)>,
}

impl Gate {
    pub(super) fn len(&self) -> usize {
        self.held.len()
    }

    pub(super) fn note_order(&mut self, id: OrderId, Order { radio, action, .. }: &Order) {
        self.orders.insert(id, (radio.clone(), action.changes_affiliation()));
    }

    /// The message that brought a change about may get its response only after other inputs.
    pub(super) fn note_cause(&mut self, input: Bytes, debt: Debt, now: Instant) {
        let Ok(message) = Message::parse(input) else { return };
        let headers = message.headers();
        match self.mode {
            Mode::Closed => {
                let call = Bytes::copy_from_slice(headers.call_id().as_bytes());
                self.wait(Thread::Call(call), debt.commit);
            }
            Mode::Open(_) => self.owed.retain(|_, (_, since)| now < *since + LONGEST_TRANSACTION),
        }
        if !debt.urgent && matches!(message, Message::Request(_)) {
            self.owed.insert(transaction(headers), (debt.commit, now));
        }
    }

    /// `commit` is 0 for the output of an input that changed nothing.
    pub(super) fn push(&mut self, output: Output, commit: u64) {
        let order = match &output {
            Output::Radio(RadioOutput::Outcome(outcome)) => self.orders.remove(&outcome.order),
            _ => None,
        };
        let affiliates = commit > 0 && order.as_ref().is_some_and(|order| order.1);
        if matches!(self.mode, Mode::Open(_)) || commit == 0 && self.threads.is_empty() {
            return self.pass(output, affiliates);
        }
        let thread = match &output {
            Output::Sip(transmit) => call_id(&transmit.bytes).map(Thread::Call),
            Output::Radio(RadioOutput::News(news)) => Some(Thread::Radio(news.radio.clone())),
            Output::Radio(_) => order.map(|order| Thread::Radio(order.0)),
        };
        match thread.map_or(commit, |thread| self.wait(thread, commit)) {
            0 => self.pass(output, false),
            commit => self.held.push((output, commit, affiliates)),
        }
    }

    pub(super) fn release(&mut self, committed: u64) {
        self.threads.retain(|_, commit| *commit > committed);
        self.owed.retain(|_, (commit, _)| *commit > committed);
        let due: Vec<_> = self.held.extract_if(.., |held| held.1 <= committed).collect();
        due.into_iter().for_each(|(output, ..)| self.pass(output, false));
    }

    /// Lets everything through, until [`Self::close`].
    pub(super) fn give_way(&mut self, refusal: Option<Response>) {
        self.mode = Mode::Open(refusal);
        self.threads.clear();
        for (output, _, affiliates) in std::mem::take(&mut self.held) {
            self.pass(output, affiliates);
        }
    }

    pub(super) fn close(&mut self) {
        self.mode = Mode::Closed;
        let owed = self.owed.iter().map(|((call, _), owed)| (Bytes::from(call.clone()), owed.0));
        for (call, commit) in owed.collect::<Vec<_>>() {
            self.wait(Thread::Call(call), commit);
        }
    }

    /// Gives the commit that the thread now waits for, or 0.
    fn wait(&mut self, thread: Thread, commit: u64) -> u64 {
        if commit == 0 {
            return self.threads.get(&thread).copied().unwrap_or(0);
        }
        let awaited = self.threads.entry(thread).or_default();
        *awaited = commit.max(*awaited);
        *awaited
    }

    fn pass(&mut self, output: Output, is_unstored_affiliation: bool) {
        match (output, &self.mode) {
            (Output::Sip(Transmit { flow, bytes }), Mode::Open(Some(refusal))) => {
                let bytes = self.unless_owed(bytes, refusal);
                self.transmits.extend(bytes.map(|bytes| Transmit { flow, bytes }));
            }
            (Output::Sip(transmit), _) => self.transmits.push_back(transmit),
            (Output::Radio(RadioOutput::Outcome(mut outcome)), Mode::Open(Some(_)))
                if is_unstored_affiliation && outcome.status < 300 =>
            {
                (outcome.status, outcome.warning) = (500, Some(STORE_FAILS.into()));
                self.radio.push_back(RadioOutput::Outcome(outcome));
            }
            (Output::Radio(output), _) => self.radio.push_back(output),
        }
    }

    /// The 2xx to an INVITE is only left out: it is repeated until the store is back, or else its
    /// call ends for want of an ACK.
    fn unless_owed(&self, bytes: Bytes, refusal: &Response) -> Option<Bytes> {
        let suspect = !self.owed.is_empty() && bytes.starts_with(b"SIP/2.0 2");
        let message = suspect.then(|| Message::parse(bytes.clone()).ok()).flatten();
        let headers = message.as_ref().map(Message::headers);
        let Some(headers) = headers.filter(|found| self.owed.contains_key(&transaction(found)))
        else {
            return Some(bytes);
        };
        match headers.cseq().unwrap_or_default().1 {
            "INVITE" => None,
            "PUBLISH" | "REGISTER" => {
                let mut refusal = refusal.clone();
                for name in ["Via", "From", "To", "Call-ID", "CSeq"] {
                    headers.lines(name).for_each(|line| refusal.headers.push(name, line));
                }
                Some(refusal.to_bytes())
            }
            _ => Some(bytes),
        }
    }
}

fn transaction(headers: &Headers) -> (String, u32) {
    (headers.call_id().to_owned(), headers.cseq().unwrap_or_default().0)
}

/// Of a message that we wrote.
fn call_id(message: &Bytes) -> Option<Bytes> {
    let mut lines = message.split(|&byte| byte == b'\n');
    let value = lines.find_map(|line| line.strip_prefix(b"Call-ID:"))?;
    Some(message.slice_ref(value.trim_ascii()))
}
