//! Media plane control packets (TS 24.380 clause 8): floor control, and the call control of a
//! pre-established session.
//!
//! Reading is lenient, as 8.1.4 asks: a message of an unknown subtype is passed over, and so is a
//! field that is unknown or unsound. Only a broken RTCP frame is an error. Writing is strict.

mod call_control;
mod fields;
mod message;

use rtcp_types::{App, RtcpPacketParser, RtcpPacketParserExt, RtcpPacketWriter};

pub use call_control::{CallControl, CallControlKind, MediaStreams, SessionIdentity};
pub use message::{FloorKind, FloorMessage, Indicator, QueueInfo, TrackInfo};

const FLOOR_CONTROL: &str = "MCPT";
const CALL_CONTROL: &str = "MCPC";
/// The first of the subtype's five bits (8.2.2.1).
const WANTS_ACK: u8 = 0x10;
const APP: u8 = 204;
const APP_HEADER: usize = 12;
/// How many messages of one datagram are read.
const MAX_MESSAGES: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Packet {
    Floor(FloorMessage),
    CallControl(CallControl),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("not a sequence of RTCP packets")]
pub struct Malformed;

impl Packet {
    /// The messages of one datagram, which may hold several (8.1.1).
    pub fn parse_all(mut datagram: &[u8]) -> Result<Vec<Self>, Malformed> {
        let mut packets = Vec::new();
        loop {
            let &[first, kind, high, low, ..] = datagram else { return Err(Malformed) };
            let length = 4 * (usize::from(u16::from_be_bytes([high, low])) + 1);
            let (frame, rest) = datagram.split_at_checked(length).ok_or(Malformed)?;
            // RFC 3550 6.4.1 and RFC 5761 4: version 2, and a packet type of RTCP's.
            if first >> 6 != 2 || !(192..=223).contains(&kind) {
                return Err(Malformed);
            }
            if kind == APP && packets.len() < MAX_MESSAGES {
                packets.extend(Self::parse(frame)?);
            }
            if rest.is_empty() {
                return Ok(packets);
            }
            datagram = rest;
        }
    }

    fn parse(frame: &[u8]) -> Result<Option<Self>, Malformed> {
        let app = App::parse(frame).map_err(|_| Malformed)?;
        // `App::data` would panic on padding that reaches into the header.
        if usize::from(app.padding().unwrap_or(0)) > frame.len() - APP_HEADER {
            return Err(Malformed);
        }
        let (subtype, ssrc, data) = (app.subtype(), app.ssrc(), app.data());
        Ok(match str::from_utf8(&app.name()) {
            Ok(FLOOR_CONTROL) => FloorMessage::read(subtype, ssrc, data).map(Self::Floor),
            Ok(CALL_CONTROL) => CallControl::read(subtype, ssrc, data).map(Self::CallControl),
            _ => None,
        })
    }
}

/// Whether a datagram begins with a packet of either protocol.
pub fn is_floor_packet(datagram: &[u8]) -> bool {
    let name = datagram.get(8..APP_HEADER).and_then(|name| str::from_utf8(name).ok());
    matches!(name, Some(FLOOR_CONTROL | CALL_CONTROL))
        && datagram[0] >> 6 == 2
        && datagram[1] == APP
}

fn frame(name: &str, subtype: u8, ssrc: u32, data: &[u8]) -> Vec<u8> {
    let mut packet = vec![0; APP_HEADER + data.len()];
    App::builder(ssrc, name).subtype(subtype).data(data).write_into_unchecked(&mut packet);
    packet
}
