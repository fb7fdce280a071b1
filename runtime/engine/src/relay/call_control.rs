//! Connect, Disconnect and Acknowledge on a pre-established session (TS 24.380 8.3, 9.3).

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use shall_bodies::Stream;
use shall_media::floor::{self, CallControlKind as Kind, MediaStreams, Packet, SessionIdentity};

use crate::call::Dialog;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::media::Sdp;
use crate::node::Node;
use crate::rulebook::{Event, Flow};
use crate::text::Text;
use crate::wire::{Warning, Wire};

/// The Reason Codes in the order of their values (8.3.3.8), each with its Reason Cause (8.3.3.11).
const REASONS: [(&str, Option<u16>); 6] = [
    ("Accepted", None),
    ("Busy", Some(0)),
    ("Not Accepted", None),
    ("Authentication failed", Some(1)),
    ("Integrity check failed", Some(2)),
    ("Decryption failed", Some(3)),
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Usage {
    #[default]
    GPreEstablishedSessionNotInUse,
    GPreEstablishedSessionInUse,
    GCallReleasing,
}

#[derive(Default)]
pub(super) struct Machine {
    usage: Cell<Usage>,
    transmissions: Cell<u32>,
    last: RefCell<Option<CallControl>>,
}

/// A handle: its clones are the same message.
#[derive(Clone, PartialEq)]
pub struct CallControl(Rc<RefCell<Fields>>);

#[derive(Default, PartialEq)]
struct Fields {
    kind: Kind,
    session_identity: Option<Identity>,
    session_type: Option<Text>,
    group_identity: Option<Identity>,
    inviting_user: Option<Identity>,
    warning_text: Option<Warning>,
    answer_state: Option<Text>,
    cause: Option<Text>,
    wants_acknowledge: bool,
    streams: Option<MediaStreams>,
}

macro_rules! fields {
    ($($name:ident, $set:ident: $ty:ty;)*) => {$(
        pub fn $name(&self) -> $ty {
            Clone::clone(&self.0.borrow().$name)
        }

        pub fn $set(&self, value: $ty) {
            self.0.borrow_mut().$name = value;
        }
    )*};
}

impl CallControl {
    fields! {
        session_identity, set_session_identity: Option<Identity>;
        session_type, set_session_type: Option<Text>;
        group_identity, set_group_identity: Option<Identity>;
        inviting_user, set_inviting_user: Option<Identity>;
        warning_text, set_warning_text: Option<Warning>;
        answer_state, set_answer_state: Option<Text>;
        cause, set_cause: Option<Text>;
        wants_acknowledge, set_wants_acknowledge: bool;
    }

    fn new(kind: Kind) -> Self {
        Self(Rc::new(RefCell::new(Fields { kind, ..Fields::default() })))
    }
}

impl Dialog {
    pub fn usage(&self) -> Usage {
        self.relay().machine.usage.get()
    }

    pub fn set_usage(&self, usage: Usage) {
        self.relay().machine.usage.set(usage);
    }

    pub fn transmissions(&self) -> u32 {
        self.relay().machine.transmissions.get()
    }

    pub fn set_transmissions(&self, count: u32) {
        self.relay().machine.transmissions.set(count);
    }

    pub fn last_control(&self) -> Option<CallControl> {
        self.relay().machine.last.borrow().clone()
    }
}

impl Node {
    /// Takes what has come on a relayed leg's control channel and was not passed to the other leg.
    /// False if it is malformed.
    pub(crate) fn receive_call_control(self: &Rc<Self>, leg: &Dialog, datagram: &[u8]) -> bool {
        let Ok(packets) = Packet::parse_all(datagram) else { return false };
        for packet in packets.iter().filter(|_| leg.pre_established()) {
            if let Packet::CallControl(message) = packet
                && message.kind == Kind::Acknowledge
            {
                let reason = REASONS.get(usize::from(message.reason_code.unwrap_or(0)));
                let reason_code = Text::from_static(reason.map_or("Not Accepted", |known| known.0));
                self.raise(Event::Acknowledge { dialog: leg.clone(), reason_code });
            }
        }
        true
    }

    fn coded(&self, fields: &Fields, leg: &Dialog) -> floor::CallControl {
        let session = fields.session_identity.as_ref().map(|id| {
            let reached = id.user().zip(leg.binding());
            let uri = reached.and_then(|(name, (_, path))| self.relay_uri(name, path));
            let kind = match fields.session_type.as_deref() {
                Some("private") => SessionIdentity::PRIVATE,
                Some("prearranged") => SessionIdentity::PREARRANGED,
                Some("chat") => SessionIdentity::CHAT,
                _ => SessionIdentity::NO_TYPE,
            };
            SessionIdentity { kind, uri: uri.unwrap_or_else(|| id.to_string()) }
        });
        let cause = REASONS.iter().find(|reason| fields.cause.as_deref() == Some(reason.0));
        let is_confirmed = |state: &Text| !state.to_ascii_lowercase().starts_with("unconfirmed");
        floor::CallControl {
            wants_ack: fields.wants_acknowledge,
            ssrc: leg.ssrc(),
            session,
            group: fields.group_identity.as_ref().map(Identity::to_string),
            media_streams: fields.streams,
            warning: fields.warning_text.as_ref().map(Wire::write),
            confirmed: fields.answer_state.as_ref().map(is_confirmed),
            inviting_user: fields.inviting_user.as_ref().map(Identity::to_string),
            reason_cause: cause.and_then(|reason| reason.1),
            ..floor::CallControl::new(fields.kind)
        }
    }
}

impl Cx {
    pub fn new_connect(&self) -> Flow<CallControl> {
        Ok(CallControl::new(Kind::Connect))
    }

    pub fn new_disconnect(&self) -> Flow<CallControl> {
        Ok(CallControl::new(Kind::Disconnect))
    }

    pub fn select_streams(
        &self,
        connect: &CallControl,
        sdp: &Sdp,
        floor_control: bool,
    ) -> Flow<()> {
        let number = |is_meant: fn(&Stream) -> bool| {
            let place = sdp.description().streams.iter().position(is_meant);
            place.and_then(|place| u8::try_from(place + 1).ok()).unwrap_or(0)
        };
        let speech = number(|stream| matches!(stream, Stream::Speech(_)));
        let control = if floor_control { number(|s| matches!(s, Stream::Floor(_))) } else { 0 };
        connect.0.borrow_mut().streams = Some(MediaStreams { speech, control });
        Ok(())
    }

    pub fn send_call_control(&self, message: &CallControl, leg: &Dialog) -> Flow<()> {
        self.node.send_floor(leg, &self.node.coded(&message.0.borrow(), leg).write());
        leg.relay().machine.last.replace(Some(message.clone()));
        Ok(())
    }

    pub fn anonymous_user(&self) -> Option<Identity> {
        Identity::parse("sip:anonymous@anonymous.invalid")
    }
}
