//! From one codec to another.

use std::f64::consts::TAU;

use super::*;

fn tone(hertz: f64, rate: Rate, frames: usize) -> Vec<i16> {
    let step = TAU * hertz / f64::from(rate.hertz());
    (0..frames * rate.frame()).map(|n| (8000.0 * (step * n as f64).sin()) as i16).collect()
}

/// The amplitude at one frequency, in the last 200 ms.
fn level(samples: &[i16], hertz: f64, rate: Rate) -> f64 {
    let (tail, step) =
        (&samples[samples.len() - 10 * rate.frame()..], TAU * hertz / f64::from(rate.hertz()));
    let sum = |wave: fn(f64) -> f64| -> f64 {
        tail.iter().zip(0..).map(|(s, n)| f64::from(*s) * wave(step * f64::from(n))).sum()
    };
    2.0 * sum(f64::sin).hypot(sum(f64::cos)) / tail.len() as f64
}

/// A radio's speech leaves in one codec, is forwarded in a second, and comes to another radio.
fn through(first: Encoding, second: Encoding, rate: Rate, samples: &[i16]) -> Vec<i16> {
    let mut bench = Bench::new();
    let (source, sink) = (bench.party(1, first), bench.party(2, second));
    let (talker, listener) = (bench.talker(3, first), bench.party(3, second));
    sink.controls.listens.set(Some(rate));
    let mut heard = Vec::new();
    for frame in samples.chunks(rate.frame()) {
        bench.send_audio(&source, rate, frame);
        bench.send(&talker, &bench.sent_to(source.address)[0]);
        bench.send(&sink, &bench.sent_to(listener.address)[0]);
        heard.extend(bench.batch.audio().flat_map(|(_, frame)| frame));
    }
    heard
}

#[test]
fn a_tone_keeps_its_pitch_level_and_length_from_any_codec_to_any_other() {
    let all = [EFFICIENT, ALIGNED, Encoding::Pcmu, Encoding::Pcma];
    for (first, second) in all.into_iter().flat_map(|first| all.map(|second| (first, second))) {
        let sent = tone(1000.0, Rate::Narrow, 16);
        let heard = through(first, second, Rate::Narrow, &sent);
        let level = level(&heard, 1000.0, Rate::Narrow);
        assert!((7000.0..9000.0).contains(&level), "{first:?} to {second:?}: {level}");
        assert_eq!(heard.len(), sent.len());
    }
}

#[test]
fn resampling_keeps_the_telephone_band_and_makes_no_alias_or_image() {
    let heard =
        |hertz| through(Encoding::Pcma, Encoding::Pcma, Rate::Wide, &tone(hertz, Rate::Wide, 12));
    assert!(level(&heard(3000.0), 3000.0, Rate::Wide) > 7500.0);
    assert!(level(&heard(3000.0), 5000.0, Rate::Wide) < 40.0);
    assert!(level(&heard(5000.0), 3000.0, Rate::Wide) < 40.0);
}

#[test]
fn each_format_is_encoded_once_and_in_a_mode_that_all_its_listeners_take() {
    let mut bench = Bench::new();
    let talker = bench.talker(1, Encoding::Pcmu);
    let (few, other) = (Encoding::amr_wb("mode-set=0,1,2"), Encoding::amr_wb("Mode-Set=1, 4"));
    let listeners = [EFFICIENT, few, other, Encoding::Pcma, Encoding::Pcmu].repeat(4);
    let listeners: Vec<_> =
        listeners.into_iter().map(|encoding| bench.party(1, encoding)).collect();
    bench.send(&talker, &rtp(1, 0, &[0x55; 160]));
    assert_eq!((bench.switch.counts().encoded, bench.switch.counts().forwarded), (2, 20));
    let packet = &bench.sent_to(listeners[0].address)[0];
    let payload = amr::Payload::parse(&packet[12..], Packing::BandwidthEfficient).unwrap();
    assert_eq!(payload.frames()[0].kind(), 1);
}

#[test]
fn a_mode_that_a_listener_does_not_take_is_transcoded_for_it_alone() {
    let mut bench = Bench::new();
    let talker = bench.talker(1, EFFICIENT);
    let [takes, lacks] =
        ["mode-set=2", "mode-set=0"].map(|set| bench.party(1, Encoding::amr_wb(set)));
    let packet = amr_packet(1, Packing::BandwidthEfficient);
    bench.send(&talker, &packet);
    assert_eq!(bench.sent_to(takes.address), [packet]);
    assert_eq!(bench.sent_to(lacks.address)[0].len(), 12 + (10 + 132_usize).div_ceil(8));
}

#[test]
fn transcoded_packets_show_the_talkers_losses_and_leave_out_its_late_packets() {
    let mut bench = Bench::new();
    let (talker, listener) = (bench.talker(1, EFFICIENT), bench.party(1, Encoding::Pcmu));
    let mut numbers = Vec::new();
    for sequence in [10, 11, 13, 12, 13, 14] {
        bench.send(&talker, &amr_packet(sequence, Packing::BandwidthEfficient));
        let headers = bench.sent_to(listener.address).into_iter().map(|packet| header(&packet));
        numbers.extend(headers.map(|header| (header.sequence, header.timestamp, header.ssrc)));
    }
    assert_eq!(numbers, [10, 11, 13, 14].map(|n| (n, u32::from(n) * 160, 7)));
}

#[test]
fn packets_of_30_ms_become_frames_of_20() {
    let mut bench = Bench::new();
    let (talker, listener) = (bench.talker(1, Encoding::Pcmu), bench.party(1, ALIGNED));
    let mut numbers = Vec::new();
    for n in 0..4 {
        bench.send(&talker, &rtp(n, u32::from(n) * 240, &[0x55; 240]));
        let headers = bench.sent_to(listener.address).into_iter().map(|packet| header(&packet));
        numbers.extend(headers.map(|header| (header.sequence, header.timestamp)));
    }
    assert_eq!(numbers, [0, 1, 2, 3, 4, 5].map(|n| (n, u32::from(n) * 320)));
}

#[test]
fn a_radios_pause_shows_in_the_timestamp_and_the_marker() {
    let mut bench = Bench::new();
    let radio = bench.party(1, Encoding::Pcmu);
    let headers = [0, 0, 99].map(|pause| {
        bench.now += FRAME * pause;
        bench.send_audio(&radio, Rate::Narrow, &[0; 160]);
        let header = header(&bench.sent_to(radio.address)[0]);
        (header.marker, header.sequence, header.timestamp / 160)
    });
    assert_eq!(headers, [(true, 0, 0), (false, 1, 1), (true, 2, 101)]);
}
