//! Speech through the switch.

mod codecs;
mod forwarding;
mod payloads;

use std::net::SocketAddr;
use std::rc::Rc;
use std::time::{Duration, Instant};

use shall_media::speech::amr::{self, Modes, Packing};
use shall_media::speech::{Encoding, Format, Header, Rate};
use shall_media::switch::{Agreement, Batch, Controls, LineId, Pair, Remote, Setup, Switch};

const PORTS: Pair = Pair { speech: 40_000, floor: 40_002 };
const FRAME: Duration = Duration::from_millis(20);
const EFFICIENT: Encoding =
    Encoding::AmrWb { packing: Packing::BandwidthEfficient, modes: Modes::ALL };
const ALIGNED: Encoding = Encoding::AmrWb { packing: Packing::OctetAligned, modes: Modes::ALL };

struct Bench {
    switch: Switch<u16>,
    batch: Batch,
    now: Instant,
}

struct Party {
    line: LineId,
    controls: Rc<Controls>,
    address: SocketAddr,
}

impl Party {
    fn floor(&self) -> SocketAddr {
        SocketAddr::new(self.address.ip(), self.address.port() + 1)
    }
}

impl Bench {
    fn new() -> Self {
        Self { switch: Switch::new(&[PORTS]), batch: Batch::default(), now: Instant::now() }
    }

    /// A line that leads nowhere yet. Its number is its owner, and its far end's port.
    fn open(&mut self, room: usize) -> Party {
        let number = 1000 + 2 * self.switch.line_count() as u16;
        let controls = Rc::new(Controls { live: true.into(), ..Controls::default() });
        let setup =
            Setup { owner: number, number: number.into(), room, controls: controls.clone() };
        Party { line: self.switch.open(setup), controls, address: ([192, 0, 2, 1], number).into() }
    }

    /// Its payload type is 96.
    fn party(&mut self, room: usize, encoding: Encoding) -> Party {
        let party = self.open(room);
        let remote =
            Remote { speech: Some(party.address), floor: Some(party.floor()), latch: None };
        self.switch.place(party.line, [192, 0, 2, 2].into(), Some(remote));
        self.switch.connect(party.line, remote, agreement(encoding)).unwrap();
        party
    }

    fn talker(&mut self, room: usize, encoding: Encoding) -> Party {
        let party = self.party(room, encoding);
        party.controls.talks.set(true);
        party
    }

    /// The two ends of a dialog between our own roles.
    fn twins(&mut self, rooms: [usize; 2]) -> [Party; 2] {
        let ends = rooms.map(|room| self.open(room));
        ends.iter().for_each(|end| self.switch.place_inside(end.line));
        for (end, other) in [(&ends[0], &ends[1]), (&ends[1], &ends[0])] {
            self.switch.connect_inside(end.line, other.address.port().into(), agreement(EFFICIENT));
        }
        ends
    }

    fn send(&mut self, from: &Party, packet: &[u8]) {
        self.now += FRAME;
        assert_eq!(
            self.switch.handle_datagram(self.now, PORTS.speech, from.address, packet),
            Ok(None)
        );
        self.switch.poll_batch(&mut self.batch);
    }

    fn send_audio(&mut self, from: &Party, rate: Rate, samples: &[i16]) {
        self.now += FRAME;
        self.switch.handle_audio(self.now, from.line, rate, samples);
        self.switch.poll_batch(&mut self.batch);
    }

    /// What the last input sent to this address.
    fn sent_to(&self, address: SocketAddr) -> Vec<Vec<u8>> {
        self.batch.datagrams().filter(|d| d.remote == address).map(|d| d.bytes.to_vec()).collect()
    }
}

fn agreement(encoding: Encoding) -> Agreement {
    let formats = vec![Format { payload_type: 96, encoding }];
    Agreement { formats, has_floor: true, sends: true, receives: true }
}

fn rtp(sequence: u16, timestamp: u32, payload: &[u8]) -> Vec<u8> {
    let mut packet = Vec::new();
    Header { marker: false, sequence, timestamp, ssrc: 7 }.write(96, &mut packet);
    [&packet, payload].concat()
}

fn header(packet: &[u8]) -> Header {
    Header::of(&rtp_types::RtpPacket::parse(packet).unwrap())
}

/// One frame of mode 2.
fn amr_packet(sequence: u16, packing: Packing) -> Vec<u8> {
    let mut packet = rtp(sequence, u32::from(sequence) * 320, &[]);
    amr::pack(&[amr::Frame::new(2, &[0x58; 32]).unwrap()], packing, &mut packet);
    packet
}
