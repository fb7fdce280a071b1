//! Our AMR-WB beside Debian's, as the switch uses it.

use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Instant;

use shall_media::speech::{Encoding, Format, Header, Rate};
use shall_media::switch::{Agreement, Batch, Controls, LineId, Pair, Remote, Setup, Switch};

use super::*;

const PORTS: Pair = Pair { speech: 2, floor: 4 };

/// A radio's line, whose far end takes one mode. No socket is behind its address.
fn line(mode: u8) -> (Switch<()>, LineId, SocketAddr) {
    let (mut switch, address) = (Switch::new(&[PORTS]), SocketAddr::from(([192, 0, 2, 1], 2)));
    let controls =
        Controls { live: true.into(), listens: Some(Rate::Wide).into(), ..Controls::default() };
    let line = switch.open(Setup { owner: (), number: 1, room: 1, controls: Rc::new(controls) });
    let format =
        Format { payload_type: 96, encoding: Encoding::amr_wb(&format!("mode-set={mode}")) };
    let agreed = Agreement { formats: vec![format], has_floor: false, sends: true, receives: true };
    switch.place(line, address.ip(), None);
    switch.connect(line, Remote { speech: Some(address), ..Remote::default() }, agreed).unwrap();
    (switch, line, address)
}

fn encode(samples: &[i16], mode: u8) -> Vec<amr::Frame> {
    let ((mut switch, line, _), mut batch) = (line(mode), Batch::default());
    switch.handle_audio(Instant::now(), line, Rate::Wide, samples);
    switch.poll_batch(&mut batch);
    batch.datagrams().map(|datagram| unpack(&datagram.bytes[12..])).collect()
}

fn decode(frames: &[amr::Frame]) -> Vec<i16> {
    let ((mut switch, _, from), mut batch, now) = (line(0), Batch::default(), Instant::now());
    for (frame, sequence) in frames.iter().zip(0..) {
        let mut packet = Vec::new();
        Header { sequence, ..Header::default() }.write(96, &mut packet);
        packet.extend(pack(*frame));
        switch.handle_datagram(now, PORTS.speech, from, &packet).unwrap();
    }
    switch.poll_batch(&mut batch);
    batch.audio().flat_map(|(_, frame)| frame).copied().collect()
}

fn share_equal<T: PartialEq>(ours: &[T], theirs: &[T]) -> f64 {
    assert_eq!(ours.len(), theirs.len());
    ours.iter().zip(theirs).filter(|(a, b)| a == b).count() as f64 / ours.len() as f64
}

/// In dB, after the codec's delay of 5.9 ms.
fn signal_to_noise(sent: &[i16], heard: &[i16]) -> f64 {
    let signal: f64 = sent.iter().map(|s| f64::from(*s).powi(2)).sum();
    let noise = |delay: usize| -> f64 {
        sent.iter().zip(&heard[delay..]).map(|(a, b)| (f64::from(*a) - f64::from(*b)).powi(2)).sum()
    };
    10.0 * (signal / [94, 95, 96].map(noise).into_iter().fold(f64::MAX, f64::min)).log10()
}

#[test]
#[ignore = "needs espeak-ng, sox, python3, libvo-amrwbenc0 and libopencore-amrwb0"]
fn our_amr_wb_agrees_with_vo_amrwbenc_and_opencore_in_every_mode() {
    let speech = [record(DISPATCH), vec![0; 50 * FRAME], record(REPLY)].concat();
    println!("{} frames", speech.len() / FRAME);
    for mode in 0..9 {
        let (ours, theirs) = (encode(&speech, mode), reference_encode(&speech, mode, false));
        let [of_ours, of_theirs] = [&ours, &theirs].map(|frames| reference_decode(frames));
        let paused = reference_encode(&speech, mode, true);
        assert!(paused.iter().any(|frame| frame.kind() == 9), "no comfort noise");
        // opencore keeps the upper 14 bits of a sample.
        let decode = |frames| Vec::from_iter(decode(frames).iter().map(|sample| sample & !3));
        let decoded = [
            share_equal(&decode(&theirs), &of_theirs),
            share_equal(&decode(&paused), &reference_decode(&paused)),
        ];
        let encoded = share_equal(&ours, &theirs);
        let quality = [of_ours, of_theirs].map(|heard| signal_to_noise(&speech, &heard));
        println!(
            "mode {mode}: equal samples {decoded:.4?}, frames {encoded:.4}; SNR {quality:.2?}"
        );
        // In mode 8 with comfort noise a few samples differ, as do many frames of modes 0 and 1.
        assert!(
            decoded[0] == 1.0 && decoded[1] > if mode == 8 { 0.999 } else { 0.999_999 },
            "mode {mode}"
        );
        assert!(encoded == 1.0 || mode < 2, "mode {mode}");
        assert!(quality[0] > 6.0 && quality[0] > quality[1] - 0.2, "mode {mode}");
    }
}
