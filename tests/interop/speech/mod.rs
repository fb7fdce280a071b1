//! Speech, made by eSpeak NG, through other people's codecs and radio software.

mod codec;
mod likeness;
mod svxlink;

use std::io::{Seek, Write};
use std::process::Command;

use shall_media::speech::amr;
use shall_radio::pcm;

const FRAME: usize = 320;
const DISPATCH: &str = "Engine seven, respond to a kitchen fire at twelve Harbour Street.";
const REPLY: &str = "Mayday, we are trapped on the second floor and need a ladder.";

fn filter(command: &mut Command, input: &[u8]) -> Vec<u8> {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let output =
        command.stdin(file).output().unwrap_or_else(|e| panic!("cannot run {command:?}: {e}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// Whole frames at 16 kHz, with no silence at the end.
fn record(text: &str) -> Vec<i16> {
    let wave = filter(Command::new("espeak-ng").args(["--stdout", "-z", text]), &[]);
    let flags = "-R -t wav - -t raw -e signed -b 16 -L - gain -6 rate 16000".split(' ');
    let mut samples = pcm::read(&filter(Command::new("sox").args(flags), &wave)).unwrap();
    samples.resize(samples.len().next_multiple_of(FRAME), 0);
    samples
}

/// Debian's libraries, whose frames are in the storage format of RFC 4867 5.3.
fn reference(arguments: &[&str], input: &[u8]) -> Vec<u8> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/speech/amrwb.py");
    filter(Command::new("python3").arg(script).args(arguments), input)
}

fn reference_encode(samples: &[i16], mode: u8, pauses: bool) -> Vec<amr::Frame> {
    let mut bytes = Vec::new();
    pcm::write(samples, &mut bytes);
    let stored = reference(&["encode", &mode.to_string(), &u8::from(pauses).to_string()], &bytes);
    let mut rest = &stored[..];
    let frames = std::iter::from_fn(|| {
        let kind = rest.split_off_first()? >> 3 & 15;
        let frame = (0..=rest.len()).find_map(|length| amr::Frame::new(kind, &rest[..length]))?;
        rest = &rest[frame.data().len()..];
        Some(frame)
    });
    frames.collect()
}

fn reference_decode(frames: &[amr::Frame]) -> Vec<i16> {
    let stored = frames.iter().map(|frame| [&[frame.kind() << 3 | 4], frame.data()].concat());
    pcm::read(&reference(&["decode"], &stored.collect::<Vec<_>>().concat())).unwrap()
}

fn pack(frame: amr::Frame) -> Vec<u8> {
    let mut payload = Vec::new();
    amr::pack(&[frame], amr::Packing::BandwidthEfficient, &mut payload);
    payload
}

fn unpack(payload: &[u8]) -> amr::Frame {
    amr::Payload::parse(payload, amr::Packing::BandwidthEfficient).unwrap().frames()[0]
}
