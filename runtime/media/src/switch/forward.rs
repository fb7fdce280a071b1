//! The way of one packet of speech: to whom it goes, and in what form.

use std::net::SocketAddr;
use std::ops::Range;
use std::time::{Duration, Instant};

use rtp_types::RtpPacket;

use super::ports::Channel;
use super::{Batch, Dropped, LineId, Switch};
use crate::speech::{Encoding, Format, Header, MAX_FRAMES, Rate, Transcoder, amr};

/// After this long a talker begins afresh, and its codecs' memory may be freed.
const PAUSE: Duration = Duration::from_secs(1);
/// A radio's samples that come this much later than the last begin a talkspurt (RFC 3551 4.1).
const GAP: Duration = Duration::from_millis(200);
/// How many of our own roles speech may pass through. It stops a ring of joined lines.
const MAX_HOPS: u8 = 8;

/// Lists that are kept from packet to packet, so that none allocates.
#[derive(Default)]
pub(super) struct Work {
    listeners: Vec<Listener>,
    radios: Vec<(u64, Rate)>,
    /// The packets that have been written, each for all listeners with its format.
    written: Vec<(Format, Range<usize>)>,
    /// The lines that have a transcoder.
    transcoding: Vec<LineId>,
}

struct Listener {
    local: SocketAddr,
    remote: SocketAddr,
    format: Format,
}

enum Speech<'a> {
    Amr(&'a amr::Payload),
    G711(Encoding, &'a [u8]),
    Pcm(Rate, &'a [i16]),
}

impl Speech<'_> {
    fn rate(&self) -> Rate {
        match self {
            Self::Amr(_) => Rate::Wide,
            Self::G711(..) => Rate::Narrow,
            Self::Pcm(rate, _) => *rate,
        }
    }
}

impl Work {
    /// Before each packet, not after: a codec that panics must not leave its listeners to another call.
    fn begin(&mut self) {
        self.listeners.clear();
        self.radios.clear();
    }

    /// Sends a packet to each listener that `choose` gives a format, and writes it once for each
    /// format. Gives the number of packets sent, and of those written.
    fn fan_out(
        &mut self,
        out: &mut Batch,
        choose: impl Fn(Format) -> Option<Format>,
        mut write: impl FnMut(Format, &mut Vec<u8>),
    ) -> (u64, u64) {
        self.written.clear();
        let before = out.routes.len();
        for listener in &self.listeners {
            let Some(format) = choose(listener.format) else { continue };
            let known = self.written.iter().find(|packet| packet.0 == format).map(|p| p.1.clone());
            let at = known.unwrap_or_else(|| {
                let at = out.write(|bytes| write(format, bytes));
                self.written.push((format, at.clone()));
                at
            });
            out.routes.push((listener.local, listener.remote, at));
        }
        ((out.routes.len() - before) as u64, self.written.len() as u64)
    }
}

impl<T: Clone> Switch<T> {
    /// Sends a radio's speech to the far end of its line.
    pub fn handle_audio(&mut self, now: Instant, id: LineId, rate: Rate, samples: &[i16]) {
        for samples in samples.chunks(MAX_FRAMES * rate.frame()) {
            let Some(line) = self.lines.get_mut(id) else { return };
            let source = &mut line.source;
            let pause = source.last_packet.map(|last| now.saturating_duration_since(last));
            let mut header = Header { ssrc: line.setup.number as u32, ..source.next };
            if pause.is_none_or(|pause| pause >= GAP) {
                // The timestamp has already passed the last frame.
                let frames = (pause.unwrap_or_default().as_millis() / 20).saturating_sub(1);
                let skipped = (frames * rate.frame() as u128) as u32;
                (header.marker, header.timestamp) = (true, header.timestamp.wrapping_add(skipped));
            }
            source.next.sequence = header.sequence.wrapping_add(1);
            source.next.timestamp = header.timestamp.wrapping_add(samples.len() as u32);
            self.work.begin();
            self.leave(now, id, 0);
            self.deliver(now, id, header, &Speech::Pcm(rate, samples));
        }
    }

    pub(super) fn handle_rtp(
        &mut self,
        now: Instant,
        id: LineId,
        bytes: &[u8],
    ) -> Result<(), Dropped> {
        let packet = RtpPacket::parse(bytes).map_err(|_| Dropped::Malformed)?;
        let payload = packet.payload();
        // RFC 6263 4.6: it keeps a NAT's binding alive.
        if payload.is_empty() {
            return Ok(());
        }
        let mut formats = self.lines[id].agreement.formats.iter();
        let format = formats.find(|format| format.payload_type == packet.payload_type());
        let frames;
        let speech = match format.ok_or(Dropped::Malformed)?.encoding {
            Encoding::AmrWb { packing, .. } => {
                frames = amr::Payload::parse(payload, packing).ok_or(Dropped::Malformed)?;
                Speech::Amr(&frames)
            }
            _ if payload.len() > MAX_FRAMES * Rate::Narrow.frame() => {
                return Err(Dropped::Malformed);
            }
            g711 => Speech::G711(g711, payload),
        };
        self.work.begin();
        self.arrive(now, id, 0);
        self.deliver(now, id, Header::of(&packet), &speech);
        Ok(())
    }

    /// Finds the listeners of speech that comes from the far end of a line.
    fn arrive(&mut self, now: Instant, id: LineId, hops: u8) {
        let Some(line) = self.lines.get(id).filter(|_| hops < MAX_HOPS) else { return };
        let (controls, room) = (&line.setup.controls, line.setup.room);
        if !controls.live.get() || !line.agreement.sends {
            return;
        }
        controls.last_speech.set(Some(now));
        if !controls.noticed.replace(true) {
            self.noticed.push_back(id);
        }
        self.work.radios.extend(controls.listens.get().map(|rate| (line.setup.number, rate)));
        if let Some(other) = line.joined {
            return self.leave(now, other, hops);
        }
        let Some(members) = self.rooms.get_mut(&room) else { return };
        if controls.talks.get() || members.iter().all(|id| !self.lines[*id].agreement.has_floor) {
            // The room is empty meanwhile, so speech that finds a way back to it ends there.
            let members = std::mem::take(members);
            for &other in members.iter().filter(|other| **other != id) {
                if self.lines[other].joined.is_none() {
                    self.leave(now, other, hops);
                }
            }
            self.rooms.entry(room).and_modify(|room| *room = members);
        }
    }

    /// Finds the listeners of speech that goes to the far end of a line.
    fn leave(&mut self, now: Instant, id: LineId, hops: u8) {
        let line = &self.lines[id];
        if !line.setup.controls.live.get() || !line.agreement.receives {
            return;
        }
        if let Some(twin) = line.twin {
            return self.arrive(now, twin, hops + 1);
        }
        let found = line.route(Channel::Speech).zip(line.agreement.formats.first());
        let listener = found.map(|((local, remote), &format)| Listener { local, remote, format });
        self.work.listeners.extend(listener);
    }

    /// Gives the speech to the listeners that were found: as it is to those who can take it.
    fn deliver(&mut self, now: Instant, id: LineId, header: Header, speech: &Speech) {
        let source = &mut self.lines[id].source;
        if source.last_packet.replace(now).is_none_or(|last| now >= last + PAUSE) {
            source.modes = amr::Modes::NONE;
            source.numbering.resume_at(header);
            source.transcoder.iter_mut().for_each(|old| **old = Transcoder::new(speech.rate()));
        }
        if let Speech::Amr(payload) = speech {
            source.modes = source.modes.or(payload.modes());
        }
        let used = source.modes;
        let fits = |format: &Format| match (speech, format.encoding) {
            (Speech::Amr(_), Encoding::AmrWb { modes, .. }) => modes.and(used) == used,
            (Speech::G711(ours, _), theirs) => *ours == theirs,
            _ => false,
        };
        if self.out.is_full() || self.work.listeners.is_empty() && self.work.radios.is_empty() {
            self.counts.unheard += 1;
        } else {
            let write = |format: Format, out: &mut Vec<u8>| {
                header.write(format.payload_type, out);
                match (speech, format.encoding) {
                    (Speech::Amr(payload), Encoding::AmrWb { packing, .. }) => {
                        amr::pack(payload.frames(), packing, out);
                    }
                    (Speech::G711(_, payload), _) => out.extend(*payload),
                    _ => {}
                }
            };
            let (sent, _) = self.work.fan_out(&mut self.out, |f| Some(f).filter(fits), write);
            self.counts.forwarded += sent;
            self.work.listeners.retain(|listener| !fits(&listener.format));
            if !self.work.listeners.is_empty() || !self.work.radios.is_empty() {
                self.transcode(now, id, header, speech);
            }
        }
    }

    fn transcode(&mut self, now: Instant, id: LineId, header: Header, speech: &Speech) {
        let rate = speech.rate();
        if self.lines[id].source.transcoder.is_none() {
            self.free_idle_transcoders(now);
            self.work.transcoding.push(id);
        }
        let source = &mut self.lines[id].source;
        let transcoder = source.transcoder.get_or_insert_with(|| Box::new(Transcoder::new(rate)));
        if transcoder.rate() != rate {
            **transcoder = Transcoder::new(rate);
        }
        if !source.numbering.accept(header, rate) {
            return;
        }
        let mut offset = -transcoder.begin_packet().cast_signed();
        match speech {
            Speech::Amr(payload) => payload.frames().iter().for_each(|f| transcoder.push_amr(f)),
            Speech::G711(encoding, payload) => transcoder.push_g711(*encoding, payload),
            Speech::Pcm(_, samples) => transcoder.push_pcm(samples),
        }
        // One encoder serves all who listen in AMR-WB, if there is a mode that they all take.
        let common = self.work.listeners.iter().fold(amr::Modes::ALL, |common, listener| {
            match listener.format.encoding {
                Encoding::AmrWb { modes, .. } => common.and(modes),
                _ => common,
            }
        });
        let choose = |mut format: Format| {
            if let Encoding::AmrWb { modes, .. } = &mut format.encoding {
                *modes = if common == amr::Modes::NONE { *modes } else { common };
            }
            Some(format)
        };
        while transcoder.next_frame() {
            let headers = source.numbering.next(offset, rate);
            offset += rate.frame().cast_signed();
            let (sent, encoded) = self.work.fan_out(&mut self.out, choose, |format, out| {
                headers[format.encoding.rate() as usize].write(format.payload_type, out);
                transcoder.encode(format.encoding, out);
            });
            self.counts.forwarded += sent;
            self.counts.encoded += encoded;
            for &(line, rate) in &self.work.radios {
                self.out.push_audio(line, transcoder.pcm(rate));
            }
        }
    }

    /// So the memory for codecs goes by the number of talkers, and not of participants.
    fn free_idle_transcoders(&mut self, now: Instant) {
        self.work.transcoding.retain(|id| {
            let Some(line) = self.lines.get_mut(*id) else { return false };
            let is_idle = line.source.last_packet.is_none_or(|last| now >= last + PAUSE);
            line.source.transcoder.take_if(|_| is_idle).is_none()
        });
    }
}
