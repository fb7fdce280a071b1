//! The recent past: messages, and the steps that ran between them, sorted into cases.
//!
//! A *case* is a request from outside, or a gateway's order, with all that came of it. Recording
//! keeps handles on bytes that exist anyway, and parses and formats nothing: `shall-ladder` does
//! that when somebody asks. The bytes are as they were on the wire, secrets included.

mod archive;
mod hooks;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use bytes::Bytes;
use shall_sip::{Flow, Method};

pub(crate) use self::hooks::Recorder;
use crate::identity::Identity;
use crate::report::{Decision, Visit};
use crate::rulebook::Step;
use crate::text::Text;

/// Cases lie on three shelves, so that no kind can push out another: refusals, calls and alerts,
/// and the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HistoryLimits {
    /// How many cases each shelf holds.
    pub cases: usize,
    /// The size of all shelves together. Each has a third.
    pub bytes: usize,
}

impl Default for HistoryLimits {
    fn default() -> Self {
        Self { cases: 1000, bytes: 24 << 20 }
    }
}

/// The history at one moment. It shares the cases with the engine, and can go to another thread.
pub struct Cases {
    /// In no order.
    pub cases: Vec<Arc<Case>>,
    /// Our name: the host of our identities.
    pub node: String,
    /// An instant and its date.
    pub calendar: (Instant, SystemTime),
}

#[derive(Clone, Default)]
pub struct Case {
    /// Later cases have higher numbers.
    pub number: u64,
    /// The call that it began or joined.
    pub session: Option<Identity>,
    pub group: Option<Identity>,
    pub entries: VecDeque<Entry>,
    /// How many entries were taken from the middle, to keep the case within its size.
    pub omitted: usize,
}

#[derive(Clone)]
pub struct Entry {
    /// The order of entries, across all cases.
    pub serial: u64,
    pub at: Instant,
    pub what: Happening,
}

#[derive(Clone)]
pub enum Happening {
    Sip(Packet),
    /// A datagram of floor control or call control.
    Floor(Packet),
    Order(Signal),
    News(Signal),
    /// A step that was tested straight after it was reached is there once.
    Steps(Box<[Visit]>),
    Verdict(Verdict),
    Mishap(Mishap),
}

#[derive(Clone)]
pub struct Packet {
    pub is_sent: bool,
    pub flow: Flow,
    /// The same for all that has one Call-ID.
    pub call: u64,
    pub bytes: Bytes,
}

/// An order or news, without its payload.
#[derive(Clone)]
pub struct Signal {
    pub radio: Identity,
    pub kind: Text,
    /// The group or the user that it is about.
    pub subject: Option<Identity>,
    pub emergency: Option<bool>,
    pub imminent_peril: Option<bool>,
    pub alert: Option<bool>,
    pub status: Option<u16>,
    pub reason: Option<String>,
}

/// A request or an order got its final response.
#[derive(Clone)]
pub struct Verdict {
    pub asker: Asker,
    pub method: Option<Method>,
    pub call: u64,
    pub caller: Option<String>,
    pub status: u16,
    pub warning: Option<String>,
    pub decision: Decision,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Asker {
    Peer,
    Gateway,
    /// Another of our roles.
    Ourselves,
}

/// What went on that is neither a message nor a step.
#[derive(Clone)]
pub enum Mishap {
    Dropped { cause: String },
    Undelivered { method: Method, status: u16, step: &'static Step },
    Lost { user: Identity, cause: &'static str },
    Expired { timer: &'static str },
    Unheard { radio: Identity, kind: Text },
    Fault(Decision),
}

/// Whether a final status is a refusal. A 487 only confirms that the caller gave up.
pub fn is_refusal(status: u16) -> bool {
    status >= 300 && status != 487
}

impl Entry {
    /// The memory that it holds, with an allowance for what the allocator adds.
    fn size(&self) -> usize {
        let length = |text: Option<&str>| text.map_or(0, str::len);
        let held = match &self.what {
            Happening::Sip(packet) | Happening::Floor(packet) => packet.bytes.len(),
            Happening::Steps(steps) => size_of_val(&**steps),
            Happening::Order(signal) | Happening::News(signal) => {
                signal.radio.as_str().len()
                    + length(signal.subject.as_ref().map(Identity::as_str))
                    + length(signal.reason.as_deref())
            }
            Happening::Verdict(Verdict { caller, warning, decision, .. }) => {
                [caller.as_deref(), warning.as_deref(), decision.cause.as_deref()]
                    .map(length)
                    .iter()
                    .sum()
            }
            Happening::Mishap(Mishap::Dropped { cause }) => cause.len(),
            Happening::Mishap(Mishap::Lost { user, .. }) => user.as_str().len(),
            Happening::Mishap(Mishap::Fault(decision)) => length(decision.cause.as_deref()),
            Happening::Mishap(_) => 0,
        };
        // A case's list of entries may have room for as many again.
        2 * size_of::<Self>() + held + 96
    }
}
