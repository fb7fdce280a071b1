//! The messages that begin and end a call on a pre-established session (TS 24.380 8.3).

use super::fields::{self, Writer};
use super::{CALL_CONTROL, WANTS_ACK, frame};

// Table 8.3.3.1-2
const MEDIA_STREAMS: u8 = 0;
const SESSION: u8 = 1;
const WARNING: u8 = 2;
const GROUP: u8 = 3;
const ANSWER_STATE: u8 = 4;
const INVITING_USER: u8 = 5;
const REASON_CODE: u8 = 6;
const REASON_CAUSE: u8 = 7;

/// The subtypes of table 8.3.2-1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CallControlKind {
    #[default]
    Connect = 0,
    Disconnect = 1,
    Acknowledge = 2,
}

impl CallControlKind {
    /// In the order of 8.3.4 to 8.3.6.
    fn fields(self) -> &'static [u8] {
        match self {
            Self::Connect => &[SESSION, GROUP, MEDIA_STREAMS, WARNING, ANSWER_STATE, INVITING_USER],
            Self::Disconnect => &[SESSION, REASON_CAUSE],
            Self::Acknowledge => &[REASON_CODE],
        }
    }
}

/// The numbers of the `m=` lines that the call uses. A control channel of 0 means none.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MediaStreams {
    pub speech: u8,
    pub control: u8,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SessionIdentity {
    /// One of the constants below.
    pub kind: u8,
    pub uri: String,
}

impl SessionIdentity {
    pub const NO_TYPE: u8 = 0;
    pub const PRIVATE: u8 = 1;
    pub const PREARRANGED: u8 = 3;
    pub const CHAT: u8 = 4;
}

/// Any field may be absent. One that its kind does not have is neither read nor written.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct CallControl {
    pub kind: CallControlKind,
    pub wants_ack: bool,
    /// The sender's.
    pub ssrc: u32,
    pub session: Option<SessionIdentity>,
    pub group: Option<String>,
    pub media_streams: Option<MediaStreams>,
    pub warning: Option<String>,
    /// The Answer State.
    pub confirmed: Option<bool>,
    pub inviting_user: Option<String>,
    /// Of an Acknowledge: 0 accepts the call (8.3.3.8).
    pub reason_code: Option<u16>,
    /// Of a Disconnect (8.3.3.11).
    pub reason_cause: Option<u16>,
}

impl CallControl {
    pub fn new(kind: CallControlKind) -> Self {
        Self { kind, ..Self::default() }
    }

    pub(super) fn read(subtype: u8, ssrc: u32, data: &[u8]) -> Option<Self> {
        use CallControlKind::{Acknowledge, Connect, Disconnect};
        let kind = *[Connect, Disconnect, Acknowledge].get(usize::from(subtype & !WANTS_ACK))?;
        let wants_ack = subtype & WANTS_ACK != 0 && kind != Acknowledge;
        let mut message = Self { wants_ack, ssrc, ..Self::new(kind) };
        for (id, value) in fields::read(data).filter(|(id, _)| kind.fields().contains(id)) {
            message.take_field(id, value);
        }
        Some(message)
    }

    /// `None` if the field is unsound.
    fn take_field(&mut self, id: u8, value: &[u8]) -> Option<()> {
        match id {
            MEDIA_STREAMS => {
                let control = value.get(1).copied().unwrap_or(0);
                self.media_streams = Some(MediaStreams { speech: *value.first()?, control });
            }
            SESSION => {
                let (&kind, uri) = value.split_first()?;
                self.session = Some(SessionIdentity { kind, uri: fields::text(uri)? });
            }
            WARNING => self.warning = Some(fields::text(value)?),
            GROUP => self.group = Some(fields::text(value)?),
            ANSWER_STATE => self.confirmed = Some(fields::number(value)? != 0),
            INVITING_USER => self.inviting_user = Some(fields::text(value)?),
            REASON_CODE => self.reason_code = Some(fields::number(value)?),
            REASON_CAUSE => self.reason_cause = Some(fields::number(value)?),
            _ => {}
        }
        Some(())
    }

    pub fn write(&self) -> Vec<u8> {
        let mut out = Writer::default();
        for &id in self.kind.fields() {
            match id {
                MEDIA_STREAMS => out.bytes(id, self.media_streams.map(|m| [m.speech, m.control])),
                SESSION => {
                    let session = self.session.as_ref();
                    out.bytes(id, session.map(|s| [&[s.kind], s.uri.as_bytes()].concat()));
                }
                WARNING => out.bytes(id, self.warning.as_ref().map(|w| fields::shortened(w, 255))),
                GROUP => out.bytes(id, self.group.as_ref()),
                ANSWER_STATE => out.number(id, self.confirmed.map(u16::from)),
                INVITING_USER => out.bytes(id, self.inviting_user.as_ref()),
                REASON_CODE => out.number(id, self.reason_code),
                REASON_CAUSE => out.number(id, self.reason_cause),
                _ => {}
            }
        }
        let wants_ack = self.wants_ack && self.kind != CallControlKind::Acknowledge;
        let flag = if wants_ack { WANTS_ACK } else { 0 };
        frame(CALL_CONTROL, self.kind as u8 | flag, self.ssrc, &out.0)
    }
}
