//! The engine's history as ladder diagrams: messages between parties, and the steps that ran.
//!
//! This is the one way from the history to a reader, and every message passes [`conceal`] on it.

mod arrows;
mod build;
mod pcap;
mod secrets;
mod summary;
mod text;

use bytes::Bytes;
use serde::Serialize;
use shall_sip::Flow;

pub use self::secrets::{conceal, conceal_text};
pub use self::summary::{Answer, Summary};

/// One case, together with the other cases of its call.
#[derive(Debug, Clone, Serialize)]
pub struct Ladder {
    pub summary: Summary,
    /// From left to right.
    pub parties: Vec<Party>,
    /// Which of the parties ran the steps.
    pub node: usize,
    pub rungs: Vec<Rung>,
    /// How many entries are missing, since the call was too large to keep or to draw.
    pub omitted: usize,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Party {
    /// An identity, or else an address.
    pub name: String,
    /// How it is reached: "UDP 192.0.2.1:5060", or "radio".
    pub way: String,
}

#[derive(Debug, Clone, Serialize)]
pub struct Rung {
    /// The serial number of its entry in the history.
    pub serial: u64,
    /// Microseconds since 1970.
    pub at: u64,
    #[serde(flatten)]
    pub mark: Mark,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Mark {
    Arrow(Arrow),
    Steps {
        steps: Vec<Ran>,
    },
    /// A refusal, a timer, a lost leg.
    Note {
        text: String,
        step: Option<StepName>,
        tone: Tone,
    },
}

#[derive(Debug, Clone, Serialize)]
pub struct Arrow {
    /// Places among the parties. They are equal for a message between two roles of the node.
    pub from: usize,
    pub to: usize,
    pub protocol: Protocol,
    /// "INVITE", "403 Forbidden", "Floor Granted".
    pub label: String,
    /// What matters most in it: "emergency", the text of a warning.
    pub gist: String,
    pub tone: Tone,
    /// Whether the same bytes went the same way before.
    pub is_repeat: bool,
    /// Its transport and addresses.
    pub route: String,
    /// The whole message.
    pub text: String,
    #[serde(skip)]
    pub wire: Option<(Flow, bool, Bytes)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Protocol {
    Sip,
    Floor,
    /// Orders, their outcomes, and news.
    Radio,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Plain,
    Success,
    Failure,
    Urgent,
}

/// A step that ran.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Ran {
    #[serde(flatten)]
    pub step: StepName,
    /// What its condition gave, if it has one.
    pub outcome: Option<bool>,
    /// How many conditions were waiting for it.
    pub depth: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub struct StepName {
    /// "TS 29.379 12.2.1 step 4 b ii"
    pub name: &'static str,
    /// "rules/29.379/12.2-emergency-alerts.shall:20"
    pub rule: &'static str,
}

impl From<&'static shall_engine::Step> for StepName {
    fn from(step: &'static shall_engine::Step) -> Self {
        Self { name: step.name, rule: step.rule }
    }
}
