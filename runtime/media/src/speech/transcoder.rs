//! One talker's speech as frames of 20 ms, in whatever codecs its listeners need.

use codec_core::codecs::amr::AmrCodec;
use codec_core::codecs::amr::wb::enc::encoder::{self, WbEncoder};
use codec_core::codecs::g711;
use codec_core::types::{CodecConfig, CodedFrame, FrameKind, VariableRateCodec};

use super::resampler::Resampler;
use super::{Encoding, Header, Rate, amr};

const WIDE_FRAME: usize = Rate::Wide.frame();
/// How far behind a packet may be and still count as late, not as a new start (RFC 3550 A.1).
const MAX_MISORDER: u16 = 100;

/// The sequence numbers and timestamps of transcoded packets. They follow the talker's, so that
/// a listener sees the same losses and pauses.
#[derive(Default)]
pub(crate) struct Numbering {
    last: Option<Header>,
    /// The packets that we have made, less those that we made them from.
    surplus: u16,
    /// The timestamp of `last` at 16 kHz. It is wider than 32 bits, so that its half wraps rightly.
    time: u64,
    marker: bool,
}

impl Numbering {
    /// False for a packet that is late or repeated: a decoder cannot go back.
    pub(crate) fn accept(&mut self, header: Header, rate: Rate) -> bool {
        let scale = i64::from(Rate::Wide.hertz() / rate.hertz());
        match self.last.filter(|last| last.ssrc == header.ssrc) {
            Some(last) if last.sequence.wrapping_sub(header.sequence) < MAX_MISORDER => {
                return false;
            }
            Some(last) => {
                let step = header.timestamp.wrapping_sub(last.timestamp).cast_signed();
                self.time = self.time.wrapping_add_signed(i64::from(step) * scale);
            }
            None => self.time = u64::from(header.timestamp) * scale.cast_unsigned(),
        }
        self.surplus = self.surplus.wrapping_sub(1);
        self.marker |= header.marker;
        self.last = Some(header);
        true
    }

    /// After a pause, any sequence number is the next one.
    pub(crate) fn resume_at(&mut self, header: Header) {
        self.last.iter_mut().for_each(|last| last.sequence = header.sequence.wrapping_sub(1));
    }

    /// The headers, at 8 and at 16 kHz, of a frame that begins `offset` samples after the last packet did.
    pub(crate) fn next(&mut self, offset: isize, rate: Rate) -> [Header; 2] {
        self.surplus = self.surplus.wrapping_add(1);
        let last = self.last.unwrap_or_default();
        let scale = i64::from(Rate::Wide.hertz() / rate.hertz());
        let time = self.time.wrapping_add_signed(offset as i64 * scale);
        let (marker, sequence) =
            (std::mem::take(&mut self.marker), last.sequence.wrapping_add(self.surplus));
        [time / 2, time].map(|time| Header { marker, sequence, timestamp: time as u32, ..last })
    }
}

/// Each part is made when it is first needed, and each result is kept until the next frame.
pub(crate) struct Transcoder {
    rate: Rate,
    decoder: Option<AmrCodec>,
    /// The last speech mode that was decoded, which concealment goes by.
    mode: u8,
    /// Samples at `rate`. The current frame ends at `taken`.
    samples: Vec<i16>,
    taken: usize,
    resampler: Option<Resampler>,
    resampled: Option<[i16; WIDE_FRAME]>,
    /// By mode. There is one, unless the listeners have no mode in common.
    encoders: Vec<(u8, WbEncoder, Option<amr::Frame>)>,
}

impl Transcoder {
    pub(crate) fn new(rate: Rate) -> Self {
        Self {
            rate,
            decoder: None,
            mode: 0,
            samples: Vec::new(),
            taken: 0,
            resampler: None,
            resampled: None,
            encoders: Vec::new(),
        }
    }

    pub(crate) fn rate(&self) -> Rate {
        self.rate
    }

    /// Forgets the frames that are done, and gives the number of samples that are left over.
    pub(crate) fn begin_packet(&mut self) -> usize {
        self.samples.drain(..std::mem::take(&mut self.taken));
        self.samples.len()
    }

    pub(crate) fn push_pcm(&mut self, samples: &[i16]) {
        self.samples.extend(samples);
    }

    pub(crate) fn push_g711(&mut self, encoding: Encoding, payload: &[u8]) {
        let expand = if encoding == Encoding::Pcma { g711::alaw_expand } else { g711::ulaw_expand };
        self.samples.extend(payload.iter().copied().map(expand));
    }

    /// A frame that cannot be decoded is silence.
    pub(crate) fn push_amr(&mut self, frame: &amr::Frame) {
        let kind = match frame.kind() {
            mode if mode < amr::COMFORT_NOISE => {
                self.mode = mode;
                FrameKind::Speech
            }
            amr::COMFORT_NOISE => FrameKind::ComfortNoise,
            amr::LOST => FrameKind::Lost,
            _ => FrameKind::NoData,
        };
        let (quality_ok, data) = (frame.is_undamaged(), frame.data().to_vec());
        let coded = CodedFrame { kind, mode: self.mode, quality_ok, data };
        if self.decoder.is_none() {
            self.decoder = AmrCodec::new(&CodecConfig::amr_wb()).ok();
        }
        let end = self.samples.len() + WIDE_FRAME;
        let decoded = self.decoder.as_mut().and_then(|decoder| decoder.decode_frame(&coded).ok());
        self.samples.extend(decoded.unwrap_or_default());
        self.samples.resize(end, 0);
    }

    /// Moves on to the next whole frame, if there is one.
    pub(crate) fn next_frame(&mut self) -> bool {
        if self.samples.len() < self.taken + self.rate.frame() {
            return false;
        }
        self.taken += self.rate.frame();
        self.resampled = None;
        self.encoders.iter_mut().for_each(|(_, _, frame)| *frame = None);
        true
    }

    pub(crate) fn pcm(&mut self, rate: Rate) -> &[i16] {
        let frame = &self.samples[self.taken - self.rate.frame()..self.taken];
        if rate == self.rate {
            return frame;
        }
        let resampled = self.resampled.get_or_insert_with(|| {
            if self.resampler.is_none() {
                self.resampler = Resampler::new(self.rate, rate);
            }
            let mut out = [0; WIDE_FRAME];
            self.resampler.as_mut().and_then(|resampler| resampler.convert(frame, &mut out));
            out
        });
        &resampled[..rate.frame()]
    }

    /// Appends the frame as a payload. AMR-WB is in the highest of its modes.
    pub(crate) fn encode(&mut self, encoding: Encoding, out: &mut Vec<u8>) {
        match encoding {
            Encoding::Pcmu => {
                out.extend(self.pcm(Rate::Narrow).iter().map(|s| g711::ulaw_compress(*s)))
            }
            Encoding::Pcma => {
                out.extend(self.pcm(Rate::Narrow).iter().map(|s| g711::alaw_compress(*s)))
            }
            Encoding::AmrWb { packing, modes } => {
                let frame = modes.highest().and_then(|mode| self.amr(mode));
                amr::pack(frame.as_slice(), packing, out);
            }
        }
    }

    fn amr(&mut self, mode: u8) -> Option<amr::Frame> {
        let pcm: [i16; WIDE_FRAME] = self.pcm(Rate::Wide).try_into().ok()?;
        if self.encoders.iter().all(|encoder| encoder.0 != mode) {
            self.encoders.push((mode, WbEncoder::new(), None));
        }
        let (_, encoder, frame) = self.encoders.iter_mut().find(|encoder| encoder.0 == mode)?;
        if frame.is_none() {
            let data = encoder.encode_frame(&pcm, encoder::Rate::from_index(mode)?);
            *frame = amr::Frame::new(mode, &data);
        }
        *frame
    }
}
