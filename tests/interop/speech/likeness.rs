//! How like one another two recordings sound: the correlation of their spectrograms.
//!
//! Codecs and a repeater's filters shift phases, so the waveforms themselves cannot be compared.

use std::f64::consts::TAU;

use super::FRAME;

const HOP: usize = FRAME / 2;
const BANDS: usize = 24;
/// Half a second. Each piece finds its own place, since a late packet moves all that follows.
const PIECE: usize = 50;

/// Levels from 400 to 3,275 Hz, on a scale that is close to loudness.
fn spectrogram(samples: &[i16]) -> Vec<[f64; BANDS]> {
    let window: Vec<_> = (0..FRAME).map(|n| 1.0 - (TAU * n as f64 / FRAME as f64).cos()).collect();
    // Goertzel's algorithm.
    let level = |frame: &[i16], band: usize| {
        let factor = 2.0 * (TAU * (400.0 + 125.0 * band as f64) / 16_000.0).cos();
        let step = |(a, b), (sample, weight): (&i16, &f64)| {
            (f64::from(*sample) * weight + factor * a - b, a)
        };
        let (a, b): (f64, f64) = frame.iter().zip(&window).fold((0.0, 0.0), step);
        (a * a + b * b - factor * a * b).abs().powf(0.25)
    };
    samples
        .windows(FRAME)
        .step_by(HOP)
        .map(|frame| std::array::from_fn(|band| level(frame, band)))
        .collect()
}

fn correlation(first: &[f64], second: &[f64]) -> f64 {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let (m, n) = (mean(first), mean(second));
    let [both, one, other] =
        first.iter().zip(second).fold([0.0; 3], |[both, one, other], (a, b)| {
            [both + (a - m) * (b - n), one + (a - m) * (a - m), other + (b - n) * (b - n)]
        });
    both / (one * other).sqrt().max(f64::MIN_POSITIVE)
}

#[derive(Debug)]
pub(super) struct Likeness {
    /// For each piece of what was sent, from the first word to the last. 1 is the same.
    pub(super) pieces: Vec<f64>,
    /// The energy that was heard over that which was sent, in dB.
    pub(super) gain: f64,
}

impl Likeness {
    pub(super) fn of(sent: &[i16], heard: &[i16]) -> Self {
        let energy = |samples: &[i16]| samples.iter().map(|s| f64::from(*s).powi(2)).sum::<f64>();
        let gain = 10.0 * (energy(heard) / energy(sent)).log10();
        let margin = [0; PIECE * HOP];
        let (sent, heard) = (spectrogram(sent), spectrogram(&[&margin, heard, &margin].concat()));
        let last = sent.len() - PIECE;
        let best = |start: usize| {
            let piece = sent[start..][..PIECE].as_flattened();
            heard
                .windows(PIECE)
                .map(|place| correlation(piece, place.as_flattened()))
                .fold(0.0, f64::max)
        };
        Self { pieces: (0..last).step_by(PIECE).chain([last]).map(best).collect(), gain }
    }

    pub(super) fn mean(&self) -> f64 {
        self.pieces.iter().sum::<f64>() / self.pieces.len() as f64
    }

    pub(super) fn worst(&self) -> f64 {
        self.pieces.iter().copied().fold(1.0, f64::min)
    }
}
