//! The RTP payload of AMR-WB in both packings (RFC 4867 4.3, 4.4).
//!
//! The codec's crate has a packer too, but it allocates for each frame, and this one is on the
//! forwarding path. The tests hold the two against each other.

use super::MAX_FRAMES;

/// The bits in a frame of each type: nine speech modes, and comfort noise (TS 26.201 4.2).
const BITS: [usize; 10] = [132, 177, 253, 285, 317, 365, 397, 461, 477, 40];
pub(crate) const COMFORT_NOISE: u8 = 9;
pub(crate) const LOST: u8 = 14;
const NO_DATA: u8 = 15;
/// The codec mode request that asks for nothing. One listener must not set a whole group's mode.
const NO_REQUEST: u8 = 15;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    BandwidthEfficient,
    OctetAligned,
}

/// A set of the speech modes, 0 to 8.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Modes(u16);

impl Modes {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(0x1ff);

    pub(crate) fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn highest(self) -> Option<u8> {
        self.0.checked_ilog2().map(|mode| mode as u8)
    }
}

impl FromIterator<u8> for Modes {
    fn from_iter<T: IntoIterator<Item = u8>>(modes: T) -> Self {
        Self(modes.into_iter().filter(|mode| *mode < COMFORT_NOISE).fold(0, |set, m| set | 1 << m))
    }
}

/// 20 ms of speech, or of its absence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    kind: u8,
    undamaged: bool,
    data: [u8; 60],
}

impl Frame {
    const EMPTY: Self = Self { kind: NO_DATA, undamaged: true, data: [0; 60] };

    /// `None` unless `data` has the length of a frame of this type.
    pub fn new(kind: u8, data: &[u8]) -> Option<Self> {
        let mut frame = Self { kind, ..Self::EMPTY };
        (frame.data().len() == data.len()).then(|| {
            frame.data[..data.len()].copy_from_slice(data);
            frame
        })
    }

    /// The frame type: a speech mode, or one of the three other types.
    pub fn kind(&self) -> u8 {
        self.kind
    }

    pub fn is_undamaged(&self) -> bool {
        self.undamaged
    }

    pub fn data(&self) -> &[u8] {
        &self.data[..self.bits().div_ceil(8)]
    }

    fn bits(&self) -> usize {
        BITS.get(usize::from(self.kind)).copied().unwrap_or(0)
    }
}

/// The frames of one packet.
pub struct Payload {
    frames: [Frame; MAX_FRAMES],
    count: usize,
}

impl Payload {
    /// `None` if a frame type is reserved or the length is wrong (RFC 4867 4.3.2, 4.5.1).
    pub fn parse(bytes: &[u8], packing: Packing) -> Option<Self> {
        let mut reader = Reader { bytes, at: 0, packing };
        let mut payload = Self { frames: [Frame::EMPTY; MAX_FRAMES], count: 0 };
        reader.take(4)?;
        reader.end_field();
        loop {
            let entry = reader.take(6)? >> 2;
            reader.end_field();
            let frame = payload.frames.get_mut(payload.count)?;
            (frame.kind, frame.undamaged) = (entry >> 1 & 15, entry & 1 == 1);
            if (COMFORT_NOISE + 1..LOST).contains(&frame.kind) {
                return None;
            }
            payload.count += 1;
            if entry & 0x20 == 0 {
                break;
            }
        }
        for frame in &mut payload.frames[..payload.count] {
            for (from, byte) in (0..frame.bits()).step_by(8).zip(0..) {
                frame.data[byte] = reader.take((frame.bits() - from).min(8))?;
            }
            reader.end_field();
        }
        (reader.at.div_ceil(8) == bytes.len()).then_some(payload)
    }

    pub fn frames(&self) -> &[Frame] {
        &self.frames[..self.count]
    }

    pub(crate) fn modes(&self) -> Modes {
        self.frames().iter().map(Frame::kind).collect()
    }
}

/// Appends a payload that holds these frames.
pub fn pack(frames: &[Frame], packing: Packing, out: &mut Vec<u8>) {
    let mut writer = Writer { out, free: 0, packing };
    writer.put(NO_REQUEST << 4, 4);
    writer.end_field();
    for (at, frame) in frames.iter().enumerate() {
        let more = u8::from(at + 1 < frames.len());
        writer.put(more << 7 | frame.kind << 3 | u8::from(frame.undamaged) << 2, 6);
        writer.end_field();
    }
    for frame in frames {
        for (from, byte) in (0..frame.bits()).step_by(8).zip(frame.data) {
            writer.put(byte, (frame.bits() - from).min(8));
        }
        writer.end_field();
    }
}

/// Here and in [`Writer`], up to eight bits stand at the top of a byte.
struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
    packing: Packing,
}

impl Reader<'_> {
    fn take(&mut self, bits: usize) -> Option<u8> {
        let (first, last) =
            (self.bytes.get(self.at / 8)?, self.bytes.get((self.at + bits - 1) / 8)?);
        let [byte, _] = (u16::from_be_bytes([*first, *last]) << (self.at % 8)).to_be_bytes();
        self.at += bits;
        Some(byte & 0xff << (8 - bits))
    }

    fn end_field(&mut self) {
        if self.packing == Packing::OctetAligned {
            self.at = self.at.next_multiple_of(8);
        }
    }
}

struct Writer<'a> {
    out: &'a mut Vec<u8>,
    /// The unused bits of the last byte.
    free: usize,
    packing: Packing,
}

impl Writer<'_> {
    fn put(&mut self, byte: u8, bits: usize) {
        let [head, tail] = (u16::from(byte & 0xff << (8 - bits)) << self.free).to_be_bytes();
        if let Some(last) = self.out.last_mut() {
            *last |= head;
        }
        if bits > self.free {
            self.out.push(tail);
            self.free += 8;
        }
        self.free -= bits;
    }

    fn end_field(&mut self) {
        if self.packing == Packing::OctetAligned {
            self.free = 0;
        }
    }
}
