//! The radio side: the one interface between the engine and whatever serves the radios.
//!
//! A gateway gives [`Order`]s and hears [`News`]. To the rules both look like messages, so that an
//! order is read, answered and checked for an answer just as a SIP request is.

mod audio;
mod calls;
mod news;
mod orders;
mod security;
pub(crate) mod states;
pub(crate) mod target;

use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt;
use std::str::FromStr;

use bytes::Bytes;
use shall_bodies::Location;

use crate::call::Dialog;
use crate::identity::Identity;
use crate::message::Message;
use crate::text::Text;

/// What a gateway asks for, in the name of one radio.
#[derive(Debug, Clone)]
pub struct Order {
    pub radio: Identity,
    pub action: Action,
    pub details: Details,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    /// Only the user of a client logs on and off.
    LogOn,
    LogOff,
    Affiliate {
        group: Identity,
    },
    Deaffiliate {
        group: Identity,
    },
    CallGroup {
        group: Identity,
    },
    /// Comes back to the prearranged call that the radio was last in, and begins no new one.
    Rejoin {
        group: Identity,
    },
    CallUser {
        user: Identity,
    },
    Answer {
        call: CallId,
    },
    Decline {
        call: CallId,
    },
    /// Begins or ends an emergency or an imminent peril in a call.
    Change {
        call: CallId,
    },
    End {
        call: CallId,
    },
    /// Asks for the floor. What comes of it is news.
    Press {
        call: CallId,
    },
    /// Gives up the floor, or the request for it.
    Release {
        call: CallId,
    },
    /// Raises an alert, or cancels it, as [`Details::alert`] says.
    Alert {
        group: Identity,
    },
    ReportLocation,
    SendSecurityData {
        user: Identity,
    },
}

/// What an order asks for, or news reports, beyond its kind. `None` says nothing either way.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Details {
    pub emergency: Option<bool>,
    pub imminent_peril: Option<bool>,
    pub alert: Option<bool>,
    /// Whose alert is cancelled, if not the sender's.
    pub originated_by: Option<Identity>,
    pub location: Option<Location>,
    /// Whether the called user of a private call must pick up by hand.
    pub manual_answer: Option<bool>,
    /// Whether that user's client must pick up at once, whatever its own setting.
    pub force_answer: Option<bool>,
    /// Whether a private call has floor control.
    pub floor_control: Option<bool>,
    /// Whether a prearranged call is a broadcast call.
    pub broadcast: Option<bool>,
    /// Whether the radio asks for the floor with the call, or with its upgrade.
    pub press: Option<bool>,
    /// The payload of an Interworking Security Data message.
    pub security_data: Option<Bytes>,
}

/// The host's own number for an order.
pub type OrderId = u64;

/// One radio's part in a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CallId(u64);

impl fmt::Display for CallId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl FromStr for CallId {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        u64::from_str_radix(text, 16).map(Self)
    }
}

#[derive(Debug, Clone)]
pub enum RadioOutput {
    /// Each order gets exactly one.
    Outcome(Outcome),
    News(Box<News>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outcome {
    pub order: OrderId,
    /// A SIP status: the rule's own, or that of the MCPTT system.
    pub status: u16,
    /// A warning's code and text, or the engine's reason for a refusal.
    pub warning: Option<String>,
    /// The call that the order began or is about.
    pub call: Option<CallId>,
}

/// Something that is meant for one radio.
#[derive(Debug, Clone)]
pub struct News {
    pub radio: Identity,
    /// A value of the vocabulary's `NewsKind`, or [`News::CALL_ENDED`].
    pub kind: Text,
    pub call: Option<CallId>,
    pub group: Option<Identity>,
    /// The calling user, or the one whose alert it is.
    pub from: Option<Identity>,
    pub organisation: Option<Text>,
    pub details: Details,
    /// Who is in the call, as its controlling function reports.
    pub participants: Option<Vec<Identity>>,
    /// Why a call ended or was refused: the status of its INVITE, and a warning or a cause.
    pub status: Option<u16>,
    pub reason: Option<String>,
}

impl News {
    /// The one kind that waits for an order: [`Action::Answer`] or [`Action::Decline`].
    pub const INCOMING_CALL: &str = "incoming-call";
    /// The engine sends this itself, once for each call, however it ends.
    pub const CALL_ENDED: &str = "call-ended";
}

#[derive(Default)]
pub(crate) struct RadioSide {
    /// The radios that a gateway serves now.
    reachable: HashSet<Identity>,
    calls: HashMap<CallId, RadioCall>,
    locations: HashMap<Identity, Location>,
    pub(crate) outputs: VecDeque<RadioOutput>,
}

struct RadioCall {
    leg: Dialog,
    group: Option<Identity>,
    /// Whether the gateway knows of it, and so must hear of its end.
    announced: bool,
    /// The incoming call that the gateway has yet to answer or decline.
    ringing: Option<Message>,
    status: Option<u16>,
    reason: Option<String>,
}

impl RadioSide {
    pub(crate) fn call_count(&self) -> usize {
        self.calls.len()
    }
}
