//! The test's end of a leg's speech and floor control.

use std::net::SocketAddr;

use shall_engine::CallId;
use shall_media::speech::{Header, Rate, amr};
use shall_media::switch::{Batch, Dropped};

use super::{Lab, Seen, secs};

/// The two ends of a leg's media. The test's is at the addresses of `OFFER`, unless it is moved.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Media {
    pub(crate) speech_port: u16,
    /// Zero if the description has no control channel.
    pub(crate) floor_port: u16,
    pub(crate) speech_from: SocketAddr,
    pub(crate) floor_from: SocketAddr,
}

impl Media {
    /// The test's speech is on this port, and its floor control two above.
    pub(crate) fn at(mut self, port: u16) -> Self {
        self.speech_from.set_port(port);
        self.floor_from.set_port(port + 2);
        self
    }

    pub(crate) fn on(mut self, ip: &str) -> Self {
        self.speech_from.set_ip(ip.parse().unwrap());
        self.floor_from.set_ip(ip.parse().unwrap());
        self
    }
}

/// What has been sent and not yet looked at. To leave it unread is no failure.
#[derive(Default)]
pub(crate) struct Wire {
    batch: Batch,
    /// Each with the port that it came from, and its destination.
    pub(crate) datagrams: Vec<(u16, SocketAddr, Vec<u8>)>,
    pub(crate) audio: Vec<(CallId, Vec<i16>)>,
    sequence: u16,
}

impl Lab {
    pub(crate) fn now(&self) -> std::time::Instant {
        self.now
    }

    /// The media of the leg on which we were sent this offer or answer.
    #[track_caller]
    pub(crate) fn media(&self, message: &Seen) -> Media {
        let sdp = message.sdp().expect("a description");
        let port = |kind: &str| {
            let mut rests = sdp.lines().filter_map(|line| line.strip_prefix(kind));
            rests.find_map(|rest| rest.split(' ').next()?.parse().ok()).unwrap_or(0)
        };
        let here = SocketAddr::from(([127, 0, 0, 1], 0));
        let (speech_port, floor_port) = (port("m=audio "), port("m=application "));
        Media { speech_port, floor_port, speech_from: here, floor_from: here }.at(30_000)
    }

    pub(crate) fn send_datagram(
        &mut self,
        port: u16,
        from: SocketAddr,
        bytes: &[u8],
    ) -> Result<(), Dropped> {
        let outcome = self.engine.handle_media(self.now, port, from, bytes);
        self.advance(secs(0));
        outcome
    }

    #[track_caller]
    pub(crate) fn send_floor(&mut self, media: &Media, bytes: &[u8]) {
        self.send_datagram(media.floor_port, media.floor_from, bytes).expect("it is taken");
    }

    pub(crate) fn take_floor(&mut self, media: &Media) -> Vec<Vec<u8>> {
        self.take_datagrams(media.floor_port, media.floor_from)
    }

    /// The next RTP packet of AMR-WB, as `OFFER` has it.
    pub(crate) fn speech_packet(&mut self) -> Vec<u8> {
        self.wire.sequence = self.wire.sequence.wrapping_add(1);
        let (sequence, mut packet) = (self.wire.sequence, Vec::new());
        let timestamp = u32::from(sequence) * 320;
        Header { marker: false, sequence, timestamp, ssrc: 7 }.write(97, &mut packet);
        let frame = amr::Frame::new(2, &[0x50; 32]).unwrap();
        amr::pack(&[frame], amr::Packing::BandwidthEfficient, &mut packet);
        packet
    }

    /// Sends one packet of speech, and gives it back.
    #[track_caller]
    pub(crate) fn speak(&mut self, media: &Media) -> Vec<u8> {
        let packet = self.speech_packet();
        self.send_datagram(media.speech_port, media.speech_from, &packet).expect("it is taken");
        packet
    }

    pub(crate) fn take_speech(&mut self, media: &Media) -> Vec<Vec<u8>> {
        self.take_datagrams(media.speech_port, media.speech_from)
    }

    /// How many packets of speech have come since the last look.
    pub(crate) fn heard(&mut self, media: &Media) -> usize {
        self.take_speech(media).len()
    }

    /// A radio sends these samples, at 8 kHz.
    pub(crate) fn radio_speaks(&mut self, call: CallId, samples: &[i16]) {
        self.engine.handle_audio(self.now, call, Rate::Narrow, samples);
        self.advance(secs(0));
    }

    /// From now on the radio hears this call, at 8 kHz.
    pub(crate) fn radio_listens(&mut self, call: CallId) {
        self.engine.set_listening(call, Some(Rate::Narrow));
    }

    pub(crate) fn radio_hears(&mut self, call: CallId) -> Vec<i16> {
        self.wire.audio.extract_if(.., |frame| frame.0 == call).flat_map(|frame| frame.1).collect()
    }

    fn take_datagrams(&mut self, port: u16, to: SocketAddr) -> Vec<Vec<u8>> {
        let taken = self.wire.datagrams.extract_if(.., |sent| (sent.0, sent.1) == (port, to));
        taken.map(|sent| sent.2).collect()
    }

    pub(super) fn collect_media(&mut self) {
        let Wire { batch, datagrams, audio, .. } = &mut self.wire;
        self.engine.poll_media(batch);
        datagrams.extend(batch.datagrams().map(|d| (d.local.port(), d.remote, d.bytes.to_vec())));
        audio.extend(CallId::audio_in(batch).map(|(call, frame)| (call, frame.to_vec())));
    }
}
