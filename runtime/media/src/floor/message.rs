//! Floor control messages (TS 24.380 8.2).

use super::fields::{self, Writer};
use super::{FLOOR_CONTROL, WANTS_ACK, frame};

// Table 8.2.3.1-2
const PRIORITY: u8 = 0;
const DURATION: u8 = 1;
const REJECT_CAUSE: u8 = 2;
const QUEUE_INFO: u8 = 3;
const GRANTED_PARTY: u8 = 4;
const PERMISSION: u8 = 5;
const USER_ID: u8 = 6;
const SEQUENCE: u8 = 8;
const SOURCE: u8 = 10;
const TRACK_INFO: u8 = 11;
const MESSAGE_TYPE: u8 = 12;
const INDICATOR: u8 = 13;

/// The subtypes of table 8.2.2.1-1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FloorKind {
    #[default]
    Request = 0,
    Granted = 1,
    Taken = 2,
    Deny = 3,
    Release = 4,
    Idle = 5,
    Revoke = 6,
    QueuePositionRequest = 8,
    QueuePositionInfo = 9,
    Ack = 10,
}

impl FloorKind {
    pub const ALL: [Self; 10] = [
        Self::Request,
        Self::Granted,
        Self::Taken,
        Self::Deny,
        Self::Release,
        Self::Idle,
        Self::Revoke,
        Self::QueuePositionRequest,
        Self::QueuePositionInfo,
        Self::Ack,
    ];

    pub fn may_want_ack(self) -> bool {
        !matches!(self, Self::Request | Self::Revoke | Self::QueuePositionRequest | Self::Ack)
    }

    /// The fields that the message has on the network, in the order of 8.2.4 to 8.2.13.
    fn fields(self) -> &'static [u8] {
        match self {
            Self::Request => &[PRIORITY, USER_ID, TRACK_INFO, INDICATOR],
            Self::Granted => &[DURATION, PRIORITY, TRACK_INFO, INDICATOR],
            Self::Taken => &[GRANTED_PARTY, PERMISSION, SEQUENCE, TRACK_INFO, INDICATOR],
            Self::Deny | Self::Revoke => &[REJECT_CAUSE, TRACK_INFO, INDICATOR],
            Self::Release => &[TRACK_INFO, INDICATOR],
            Self::Idle => &[SEQUENCE, TRACK_INFO, INDICATOR],
            Self::QueuePositionRequest => &[TRACK_INFO],
            Self::QueuePositionInfo => &[QUEUE_INFO, TRACK_INFO, INDICATOR],
            Self::Ack => &[SOURCE, MESSAGE_TYPE, TRACK_INFO],
        }
    }
}

/// The bits of the Floor Indicator field (8.2.3.15).
pub struct Indicator;

impl Indicator {
    pub const NORMAL: u16 = 0x8000;
    pub const BROADCAST: u16 = 0x4000;
    pub const SYSTEM: u16 = 0x2000;
    pub const EMERGENCY: u16 = 0x1000;
    pub const IMMINENT_PERIL: u16 = 0x0800;
    pub const QUEUEING: u16 = 0x0400;
    pub const DUAL_FLOOR: u16 = 0x0200;
    pub const TEMPORARY: u16 = 0x0100;
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct QueueInfo {
    pub position: u8,
    pub priority: u8,
}

impl QueueInfo {
    /// The position of one who is not in the queue (8.2.3.5).
    pub const NOT_QUEUED: u8 = 254;
}

/// The way back to a participant through non-controlling functions (8.2.3.13).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TrackInfo {
    pub queueing: bool,
    pub participant_type: String,
    /// The last is that of the function nearest to the floor control server.
    pub references: Vec<u32>,
}

impl TrackInfo {
    fn read(value: &[u8]) -> Option<Self> {
        let (&[queueing, length], rest) = value.split_first_chunk()?;
        let length = usize::from(length);
        let (kind, rest) = rest.split_at_checked(length.next_multiple_of(4))?;
        let (references @ [_, ..], []) = rest.as_chunks() else { return None };
        Some(Self {
            queueing: queueing == 1,
            participant_type: fields::text(&kind[..length]).unwrap_or_default(),
            references: references.iter().copied().map(u32::from_be_bytes).collect(),
        })
    }

    fn write(&self) -> Vec<u8> {
        let room = 252_usize.saturating_sub(4 * self.references.len());
        let kind = fields::shortened(&self.participant_type, room);
        let mut value = vec![self.queueing.into(), kind.len() as u8];
        value.extend(kind);
        value.resize(2 + kind.len().next_multiple_of(4), 0);
        value.extend(self.references.iter().flat_map(|reference| reference.to_be_bytes()));
        value
    }
}

/// Any field may be absent. One that its kind does not have is neither read nor written.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FloorMessage {
    pub kind: FloorKind,
    pub wants_ack: bool,
    /// The sender's.
    pub ssrc: u32,
    pub priority: Option<u8>,
    /// In seconds.
    pub duration: Option<u16>,
    pub cause: Option<u16>,
    /// It is sent only with a cause.
    pub phrase: Option<String>,
    pub queue: Option<QueueInfo>,
    pub granted_party: Option<String>,
    pub may_request: Option<bool>,
    pub user: Option<String>,
    pub sequence: Option<u16>,
    pub source: Option<u16>,
    pub track: Option<TrackInfo>,
    /// The subtype of the message that a Floor Ack is for.
    pub message_type: Option<u8>,
    pub indicator: Option<u16>,
}

impl FloorMessage {
    pub fn new(kind: FloorKind) -> Self {
        Self { kind, ..Self::default() }
    }

    pub(super) fn read(subtype: u8, ssrc: u32, data: &[u8]) -> Option<Self> {
        let kind = FloorKind::ALL.into_iter().find(|kind| *kind as u8 == subtype & !WANTS_ACK)?;
        let wants_ack = subtype & WANTS_ACK != 0 && kind.may_want_ack();
        let mut message = Self { wants_ack, ssrc, ..Self::new(kind) };
        for (id, value) in fields::read(data).filter(|(id, _)| kind.fields().contains(id)) {
            message.take_field(id, value);
        }
        Some(message)
    }

    /// `None` if the field is unsound.
    fn take_field(&mut self, id: u8, value: &[u8]) -> Option<()> {
        match id {
            PRIORITY => self.priority = Some(fields::pair(value)?[0]),
            DURATION => self.duration = Some(fields::number(value)?),
            REJECT_CAUSE => {
                let (cause, phrase) = value.split_first_chunk()?;
                (self.cause, self.phrase) =
                    (Some(u16::from_be_bytes(*cause)), fields::text(phrase));
            }
            QUEUE_INFO => {
                let [position, priority] = fields::pair(value)?;
                self.queue = Some(QueueInfo { position, priority });
            }
            GRANTED_PARTY => self.granted_party = Some(fields::text(value)?),
            PERMISSION => self.may_request = Some(fields::number(value)? != 0),
            USER_ID => self.user = Some(fields::text(value)?),
            SEQUENCE => self.sequence = Some(fields::number(value)?),
            SOURCE => self.source = Some(fields::number(value)?),
            TRACK_INFO => self.track = Some(TrackInfo::read(value)?),
            MESSAGE_TYPE => self.message_type = Some(fields::pair(value)?[0] & !WANTS_ACK),
            INDICATOR => self.indicator = Some(fields::number(value)?),
            _ => {}
        }
        Some(())
    }

    pub fn write(&self) -> Vec<u8> {
        self.write_as(self.ssrc)
    }

    /// The message, as sent by the holder of another SSRC.
    pub fn write_as(&self, ssrc: u32) -> Vec<u8> {
        let mut out = Writer::default();
        for &id in self.kind.fields() {
            match id {
                PRIORITY => out.bytes(id, self.priority.map(|priority| [priority, 0])),
                DURATION => out.number(id, self.duration),
                REJECT_CAUSE => {
                    let phrase = fields::shortened(self.phrase.as_deref().unwrap_or_default(), 253);
                    out.bytes(id, self.cause.map(|cause| [&cause.to_be_bytes(), phrase].concat()));
                }
                QUEUE_INFO => out.bytes(id, self.queue.map(|info| [info.position, info.priority])),
                GRANTED_PARTY => out.bytes(id, self.granted_party.as_ref()),
                PERMISSION => out.number(id, self.may_request.map(u16::from)),
                USER_ID => out.bytes(id, self.user.as_ref()),
                SEQUENCE => out.number(id, self.sequence),
                SOURCE => out.number(id, self.source),
                TRACK_INFO => {
                    let track = self.track.as_ref().filter(|track| !track.references.is_empty());
                    out.bytes(id, track.map(TrackInfo::write));
                }
                MESSAGE_TYPE => out.bytes(id, self.message_type.map(|subtype| [subtype, 0])),
                INDICATOR => out.number(id, self.indicator),
                _ => {}
            }
        }
        let flag = if self.wants_ack && self.kind.may_want_ack() { WANTS_ACK } else { 0 };
        frame(FLOOR_CONTROL, self.kind as u8 | flag, ssrc, &out.0)
    }
}
