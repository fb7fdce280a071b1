//! A synthetic voice, for a user with no microphone.

use std::f64::consts::{PI, TAU};
use std::time::Duration;

use shall_media::speech::Rate;

pub(crate) const FRAME: Duration = Duration::from_millis(20);

/// The pitch of each syllable in hertz, and its loudness. No stretch is like another.
const SYLLABLES: [(f64, f64); 8] = [
    (130.0, 0.9),
    (190.0, 0.5),
    (155.0, 1.0),
    (230.0, 0.6),
    (115.0, 0.8),
    (175.0, 0.4),
    (210.0, 1.0),
    (145.0, 0.7),
];
const SYLLABLE_SECONDS: f64 = 0.15;

/// A speech codec keeps what is like speech, so this is a run of vowels and not a tone. Each
/// `speaker` begins at another syllable.
#[derive(Clone, Copy)]
pub(crate) struct Voice {
    pub(crate) speaker: usize,
}

impl Voice {
    fn sample(self, seconds: f64) -> f64 {
        let (count, within) = ((seconds / SYLLABLE_SECONDS) as usize, seconds % SYLLABLE_SECONDS);
        let step = 1 + 2 * self.speaker;
        let (pitch, loudness) = SYLLABLES[(self.speaker + count * step) % SYLLABLES.len()];
        let harmonic = |number: u32| {
            let hertz = pitch * f64::from(number);
            let formant = |centre: f64| 1.0 / (1.0 + ((hertz - centre) / 150.0).powi(2));
            (formant(4.0 * pitch) + 0.5 * formant(2400.0 - 5.0 * pitch))
                * (TAU * hertz * within).sin()
        };
        let envelope = loudness * (PI * within / SYLLABLE_SECONDS).sin();
        3000.0 * envelope * (1..=14).map(harmonic).sum::<f64>()
    }

    pub(crate) fn frame(self, rate: Rate, number: usize) -> Vec<i16> {
        let samples = number * rate.frame()..(number + 1) * rate.frame();
        samples.map(|at| self.sample(at as f64 / f64::from(rate.hertz())) as i16).collect()
    }
}
