//! The payload format of AMR-WB, beside a second implementation and under hostile bytes.

use codec_core::codecs::amr::{AmrPayloadCodec, AmrPayloadConfig, AmrVariant};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

/// Of any type, with random bits.
fn random_frame(random: &mut StdRng) -> amr::Frame {
    let kind = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 14, 15][random.random_range(0..12)];
    let bytes: [u8; 60] = random.random();
    (0..=60).find_map(|length| amr::Frame::new(kind, &bytes[..length])).unwrap()
}

#[test]
fn the_codecs_own_packer_reads_and_writes_the_same_bytes() {
    let mut random = StdRng::seed_from_u64(1);
    for (packing, config) in [
        (Packing::BandwidthEfficient, AmrPayloadConfig::bandwidth_efficient(AmrVariant::WideBand)),
        (Packing::OctetAligned, AmrPayloadConfig::octet_aligned(AmrVariant::WideBand)),
    ] {
        let theirs = AmrPayloadCodec::new(config).unwrap();
        for count in (1..=12).cycle().take(240) {
            let frames: Vec<_> = (0..count).map(|_| random_frame(&mut random)).collect();
            let mut bytes = Vec::new();
            amr::pack(&frames, packing, &mut bytes);
            let read = theirs.unpack(&bytes).unwrap();
            assert_eq!(theirs.pack(&read).unwrap(), bytes);
            let ours = amr::Payload::parse(&bytes, packing).unwrap();
            let ours: Vec<_> = ours.frames().iter().map(|f| (f.kind(), f.data())).collect();
            let read = read.frames.iter().map(|f| (f.frame_type.frame_type_index(), &f.data[..]));
            assert_eq!((ours.len(), ours), (count, read.collect()));
            assert!(amr::Payload::parse(&bytes[..bytes.len() - 1], packing).is_none());
            assert!(amr::Payload::parse(&[&bytes[..], &[0]].concat(), packing).is_none());
        }
    }
}

#[test]
fn no_samples_can_make_the_encoder_panic() {
    let mut random = StdRng::seed_from_u64(3);
    let mut bench = Bench::new();
    for mode in 0..9 {
        let radio = bench.party(mode, Encoding::amr_wb(&format!("mode-set={mode}")));
        for period in [1, 1, 2, 7, 80, 320, 320, 0, 0, 0] {
            let square =
                |n: usize| n.checked_div(period).map(|half| [i16::MIN, i16::MAX][half % 2]);
            let frame: Vec<_> =
                (0..320).map(|n| square(n).unwrap_or_else(|| random.random())).collect();
            bench.send_audio(&radio, Rate::Wide, &frame);
            assert_eq!(bench.sent_to(radio.address).len(), 1);
        }
    }
}

#[test]
fn no_bits_in_a_packet_can_cause_a_panic() {
    let mut random = StdRng::seed_from_u64(2);
    let mut bench = Bench::new();
    let talker = bench.talker(1, ALIGNED);
    bench.party(1, Encoding::Pcmu);
    for sequence in 0..3000 {
        let mut packet = rtp(sequence, random.random(), &[]);
        amr::pack(&[random_frame(&mut random)], Packing::OctetAligned, &mut packet);
        if random.random_ratio(1, 3) {
            let at = random.random_range(0..14);
            packet[at] ^= 1 << random.random_range(0..8);
        }
        let _ = bench.switch.handle_datagram(bench.now, PORTS.speech, talker.address, &packet);
        bench.switch.poll_batch(&mut bench.batch);
    }
    let counts = bench.switch.counts();
    assert!(counts.forwarded > 2000 && counts.malformed > 100, "{counts:?}");
}
