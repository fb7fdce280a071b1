//! Speech: RTP payloads, and the way from one codec to another.

pub mod amr;
mod resampler;
mod transcoder;

pub(crate) use transcoder::{Numbering, Transcoder};

/// The sample rate of 16-bit mono PCM.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rate {
    Narrow,
    Wide,
}

impl Rate {
    pub fn from_hertz(hertz: u32) -> Option<Self> {
        [Self::Narrow, Self::Wide].into_iter().find(|rate| rate.hertz() == hertz)
    }

    pub const fn hertz(self) -> u32 {
        match self {
            Self::Narrow => 8000,
            Self::Wide => 16_000,
        }
    }

    /// The samples in 20 ms.
    pub const fn frame(self) -> usize {
        self.hertz() as usize / 50
    }
}

/// The longest speech that one packet may hold, in frames of 20 ms (RFC 3551 4.2 asks for ten).
pub(crate) const MAX_FRAMES: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    AmrWb { packing: amr::Packing, modes: amr::Modes },
    Pcmu,
    Pcma,
}

impl Encoding {
    /// AMR-WB with these `a=fmtp` parameters (RFC 4867 8.1).
    pub fn amr_wb(parameters: &str) -> Self {
        let (mut packing, mut modes) = (amr::Packing::BandwidthEfficient, amr::Modes::ALL);
        for (name, value) in parameters.split(';').filter_map(|pair| pair.split_once('=')) {
            let is = |wanted: &str| name.trim().eq_ignore_ascii_case(wanted);
            if is("octet-align") && value.trim() == "1" {
                packing = amr::Packing::OctetAligned;
            } else if is("mode-set") {
                let listed = value.split(',').filter_map(|mode| mode.trim().parse().ok());
                modes =
                    Some(listed.collect()).filter(|set| *set != amr::Modes::NONE).unwrap_or(modes);
            }
        }
        Self::AmrWb { packing, modes }
    }

    pub fn rate(self) -> Rate {
        match self {
            Self::AmrWb { .. } => Rate::Wide,
            Self::Pcmu | Self::Pcma => Rate::Narrow,
        }
    }
}

/// An encoding under its RTP payload type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Format {
    pub payload_type: u8,
    pub encoding: Encoding,
}

/// What we keep of an RTP header (RFC 3550 5.1). Extensions and contributors are not passed on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Header {
    pub marker: bool,
    pub sequence: u16,
    pub timestamp: u32,
    pub ssrc: u32,
}

impl Header {
    pub fn of(packet: &rtp_types::RtpPacket) -> Self {
        Self {
            marker: packet.marker_bit(),
            sequence: packet.sequence_number(),
            timestamp: packet.timestamp(),
            ssrc: packet.ssrc(),
        }
    }

    pub fn write(self, payload_type: u8, out: &mut Vec<u8>) {
        out.extend([0x80, u8::from(self.marker) << 7 | payload_type]);
        out.extend(self.sequence.to_be_bytes());
        out.extend(self.timestamp.to_be_bytes());
        out.extend(self.ssrc.to_be_bytes());
    }
}
