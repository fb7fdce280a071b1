//! How much of a voice has arrived.

use shall_media::speech::Rate;

/// Speech as it arrived, against the same speech as it was sent.
#[derive(Debug)]
pub(super) struct Likeness {
    /// Of the two waveforms, at the delay that fits best: 1 for the same shape.
    pub(super) correlation: f64,
    /// In decibels.
    pub(super) gain: f64,
}

impl Likeness {
    /// Codecs and resamplers delay the sound by less than two frames.
    pub(super) fn of(sent: &[i16], heard: &[i16], rate: Rate) -> Self {
        let dot = |a: &[i16], b: &[i16]| {
            a.iter().zip(b).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum::<i64>() as f64
        };
        let (ours, theirs) = (dot(sent, sent).max(1.0), dot(heard, heard).max(1.0));
        let delays = 0..heard.len().min(2 * rate.frame());
        let best = delays.map(|delay| dot(sent, &heard[delay..])).fold(0.0, f64::max);
        Self { correlation: best / (ours * theirs).sqrt(), gain: 10.0 * (theirs / ours).log10() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::client::voice::Voice;

    fn said_by(speaker: usize) -> Vec<i16> {
        (0..30).flat_map(|number| Voice { speaker }.frame(Rate::Narrow, number)).collect()
    }

    #[test]
    fn only_the_same_speech_is_alike() {
        let sent = said_by(0);
        let like = |heard: &[i16]| Likeness::of(&sent, heard, Rate::Narrow);
        let quieter: Vec<_> = [0; 90].into_iter().chain(sent.iter().map(|it| it / 2)).collect();
        let faint = like(&quieter);
        assert!(faint.correlation > 0.99 && (faint.gain + 6.0).abs() < 0.1, "{faint:?}");
        for other in [&said_by(1)[..], &sent[..sent.len() / 4], &[0; 4800], &[]] {
            // The least that the demo accepts.
            assert!(like(other).correlation < 0.7, "{:?}", like(other));
        }
    }
}
