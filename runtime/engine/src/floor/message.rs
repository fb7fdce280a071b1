//! Floor control messages as rules see them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

use shall_media::floor::{self as wire, FloorKind, Indicator, TrackInfo};

use crate::call::Dialog;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::rulebook::Flow;
use crate::text::Text;

/// The vocabulary's `Indication`.
const INDICATIONS: [(&str, u16); 8] = [
    ("normal call", Indicator::NORMAL),
    ("broadcast group call", Indicator::BROADCAST),
    ("system call", Indicator::SYSTEM),
    ("emergency call", Indicator::EMERGENCY),
    ("imminent peril call", Indicator::IMMINENT_PERIL),
    ("queueing supported", Indicator::QUEUEING),
    ("dual floor", Indicator::DUAL_FLOOR),
    ("temporary group call", Indicator::TEMPORARY),
];

/// The vocabulary's `FloorKind`.
fn name_of(kind: FloorKind) -> &'static str {
    match kind {
        FloorKind::Request => "Floor Request",
        FloorKind::Granted => "Floor Granted",
        FloorKind::Taken => "Floor Taken",
        FloorKind::Deny => "Floor Deny",
        FloorKind::Release => "Floor Release",
        FloorKind::Idle => "Floor Idle",
        FloorKind::Revoke => "Floor Revoke",
        FloorKind::QueuePositionRequest => "Floor Queue Position Request",
        FloorKind::QueuePositionInfo => "Floor Queue Position Info",
        FloorKind::Ack => "Floor Ack",
    }
}

/// TS 24.380 8.2.6.2 and 8.2.10.2
fn meaning_of(kind: FloorKind, cause: u16) -> &'static str {
    match (kind, cause) {
        (FloorKind::Deny, 1) => "Another MCPTT client has permission",
        (FloorKind::Deny, 2) => "Internal floor control server error",
        (FloorKind::Deny, 3) => "Only one participant",
        (FloorKind::Deny, 4) => "Retry-after timer has not expired",
        (FloorKind::Deny, 5) => "Receive only",
        (FloorKind::Deny, 7) => "Queue full",
        (FloorKind::Revoke, 1) => "Only one MCPTT client",
        (FloorKind::Revoke, 2) => "Media burst too long",
        (FloorKind::Revoke, 3) => "No permission to send a Media Burst",
        (FloorKind::Revoke, 4) => "Media Burst pre-empted",
        (_, 6) => "No resources available",
        _ => "Other reason",
    }
}

fn octet(number: u32) -> u8 {
    number.try_into().unwrap_or(u8::MAX)
}

fn two_octets(number: u32) -> u16 {
    number.try_into().unwrap_or(u16::MAX)
}

/// A handle: its clones are the same message.
#[derive(Clone)]
pub struct FloorMessage(Rc<Inner>);

#[derive(Default)]
struct Inner {
    wire: RefCell<wire::FloorMessage>,
    leg: RefCell<Option<Dialog>>,
    call_type: RefCell<Option<Text>>,
    rank: Cell<u32>,
}

impl PartialEq for FloorMessage {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

/// The two methods of each field that is a number on the wire, and the way to make one fit.
macro_rules! numbers {
    ($($name:ident, $set:ident: $fit:ident;)*) => {$(
        pub fn $name(&self) -> Option<u32> {
            self.0.wire.borrow().$name.map(u32::from)
        }

        pub fn $set(&self, value: Option<u32>) {
            self.0.wire.borrow_mut().$name = value.map($fit);
        }
    )*};
}

impl FloorMessage {
    pub(super) fn new(kind: FloorKind) -> Self {
        Self::of(wire::FloorMessage::new(kind), None)
    }

    pub(super) fn received(message: wire::FloorMessage, leg: &Dialog) -> Self {
        Self::of(message, Some(leg.clone()))
    }

    fn of(message: wire::FloorMessage, leg: Option<Dialog>) -> Self {
        Self(Rc::new(Inner { wire: message.into(), leg: leg.into(), ..Inner::default() }))
    }

    pub(super) fn wire_kind(&self) -> FloorKind {
        self.0.wire.borrow().kind
    }

    pub(super) fn write_as(&self, ssrc: u32) -> Vec<u8> {
        self.0.wire.borrow().write_as(ssrc)
    }

    pub(super) fn has_sender_of(&self, other: &Self) -> bool {
        let (own, theirs) = (self.0.wire.borrow(), other.0.wire.borrow());
        let (own, theirs) = (own.track.as_ref(), theirs.track.as_ref());
        // A client cannot pass for many by making up references.
        let speaks_for_many = |leg: &Dialog| &*leg.peer() != "user";
        self.0.leg == other.0.leg
            && (own.map(|track| &track.references) == theirs.map(|track| &track.references)
                || !self.0.leg.borrow().as_ref().is_some_and(speaks_for_many))
    }

    numbers! {
        priority, set_priority: octet;
        cause, set_cause: two_octets;
        sequence, set_sequence: two_octets;
        source, set_source: two_octets;
        message_type, set_message_type: octet;
    }

    pub fn kind(&self) -> Text {
        Text::from_static(name_of(self.wire_kind()))
    }

    pub fn subtype(&self) -> u32 {
        self.wire_kind() as u32
    }

    pub fn ssrc(&self) -> u32 {
        self.0.wire.borrow().ssrc
    }

    pub fn leg(&self) -> Option<Dialog> {
        self.0.leg.borrow().clone()
    }

    pub fn set_leg(&self, leg: Option<Dialog>) {
        self.0.leg.replace(leg);
    }

    pub fn wants_ack(&self) -> bool {
        self.0.wire.borrow().wants_ack
    }

    pub fn set_wants_ack(&self, wants_ack: bool) {
        self.0.wire.borrow_mut().wants_ack = wants_ack;
    }

    pub fn duration(&self) -> Option<Duration> {
        self.0.wire.borrow().duration.map(|seconds| Duration::from_secs(seconds.into()))
    }

    pub fn set_duration(&self, duration: Option<Duration>) {
        let seconds = duration.map(|duration| duration.as_secs().try_into().unwrap_or(u16::MAX));
        self.0.wire.borrow_mut().duration = seconds;
    }

    pub fn phrase(&self) -> Option<Text> {
        self.0.wire.borrow().phrase.as_deref().map(Text::from)
    }

    pub fn set_phrase(&self, phrase: Option<Text>) {
        self.0.wire.borrow_mut().phrase = phrase.map(|phrase| phrase.to_string());
    }

    pub fn reason(&self) -> Option<Text> {
        let wire = self.0.wire.borrow();
        let cause = wire.cause?;
        let phrase = wire.phrase.as_deref().unwrap_or(meaning_of(wire.kind, cause));
        Some(format!("{cause} {phrase}").into())
    }

    pub fn position(&self) -> Option<u32> {
        self.0.wire.borrow().queue.map(|info| info.position.into())
    }

    pub fn set_position(&self, position: Option<u32>) {
        let queue = &mut self.0.wire.borrow_mut().queue;
        let priority = queue.unwrap_or_default().priority;
        *queue = position.map(|position| wire::QueueInfo { position: octet(position), priority });
    }

    pub fn queue_priority(&self) -> Option<u32> {
        self.0.wire.borrow().queue.map(|info| info.priority.into())
    }

    pub fn set_queue_priority(&self, priority: Option<u32>) {
        self.0.wire.borrow_mut().queue.get_or_insert_default().priority = priority.map_or(0, octet);
    }

    pub fn granted_party(&self) -> Option<Identity> {
        Identity::parse(self.0.wire.borrow().granted_party.as_ref()?)
    }

    pub fn set_granted_party(&self, party: Option<Identity>) {
        self.0.wire.borrow_mut().granted_party = party.map(|party| party.to_string());
    }

    pub fn user(&self) -> Option<Identity> {
        Identity::parse(self.0.wire.borrow().user.as_ref()?)
    }

    pub fn set_user(&self, user: Option<Identity>) {
        self.0.wire.borrow_mut().user = user.map(|user| user.to_string());
    }

    pub fn may_request(&self) -> Option<bool> {
        self.0.wire.borrow().may_request
    }

    pub fn set_may_request(&self, may_request: Option<bool>) {
        self.0.wire.borrow_mut().may_request = may_request;
    }

    pub fn track(&self) -> Option<Track> {
        self.0.wire.borrow().track.clone().map(Track)
    }

    pub fn set_track(&self, track: Option<Track>) {
        self.0.wire.borrow_mut().track = track.map(|track| track.0);
    }

    pub fn indicator(&self) -> u32 {
        self.0.wire.borrow().indicator.unwrap_or(0).into()
    }

    pub fn indications(&self) -> Vec<Text> {
        let set = INDICATIONS.iter().filter(|(_, bit)| self.indicator() & u32::from(*bit) != 0);
        set.map(|(name, _)| Text::from_static(name)).collect()
    }

    pub fn add_to_indications(&self, indication: Text) {
        *self.0.wire.borrow_mut().indicator.get_or_insert(0) |= bit_of(&indication);
    }

    pub fn remove_from_indications(&self, indication: Text) {
        self.0
            .wire
            .borrow_mut()
            .indicator
            .iter_mut()
            .for_each(|bits| *bits &= !bit_of(&indication));
    }

    pub fn call_type(&self) -> Text {
        self.0.call_type.borrow().clone().unwrap_or(Text::from_static("normal"))
    }

    pub fn set_call_type(&self, call_type: Text) {
        self.0.call_type.replace(Some(call_type));
    }

    pub fn rank(&self) -> u32 {
        self.0.rank.get()
    }

    pub fn set_rank(&self, rank: u32) {
        self.0.rank.set(rank);
    }
}

fn bit_of(indication: &str) -> u16 {
    INDICATIONS.iter().find(|(name, _)| *name == indication).map_or(0, |(_, bit)| *bit)
}

#[derive(Clone, PartialEq)]
pub struct Track(TrackInfo);

impl Track {
    pub fn queueing(&self) -> bool {
        self.0.queueing
    }

    pub fn references(&self) -> Vec<u32> {
        self.0.references.clone()
    }

    pub fn last_reference(&self) -> u32 {
        self.0.references.last().copied().unwrap_or_default()
    }
}

impl Cx {
    pub fn new_floor(&self, kind: &Text) -> Flow<FloorMessage> {
        let kind = FloorKind::ALL.into_iter().find(|known| name_of(*known) == &**kind);
        kind.map(FloorMessage::new).ok_or_else(|| self.fault("no such floor control message"))
    }

    pub fn copy_floor(&self, message: &FloorMessage) -> Flow<FloorMessage> {
        Ok(FloorMessage::of(message.0.wire.borrow().clone(), message.leg()))
    }

    pub fn new_track(&self, queueing: bool, participant_type: &Text, reference: u32) -> Track {
        let participant_type = participant_type.to_string();
        Track(TrackInfo { queueing, participant_type, references: vec![reference] })
    }

    pub fn with_reference(&self, track: &Track, reference: u32) -> Track {
        let mut longer = track.clone();
        longer.0.references.push(reference);
        longer
    }

    pub fn without_reference(&self, track: &Track) -> Option<Track> {
        let mut shorter = track.clone();
        shorter.0.references.pop();
        (!shorter.0.references.is_empty()).then_some(shorter)
    }

    pub fn reported_talker(&self, message: &Message) -> Option<FloorMessage> {
        let content = message.content();
        let body = content.bodies.floor_requests.iter().find(|body| !body.dual)?;
        let track = TrackInfo {
            queueing: body.queueing,
            participant_type: body.participant_type.clone(),
            references: body.references.clone(),
        };
        let request = wire::FloorMessage {
            ssrc: body.ssrc,
            priority: Some(body.priority),
            user: Some(body.user.clone()),
            track: Some(track).filter(|track| !track.references.is_empty()),
            indicator: Some(body.indicator),
            ..wire::FloorMessage::new(FloorKind::Request)
        };
        Some(FloorMessage::of(request, message.leg()))
    }
}
