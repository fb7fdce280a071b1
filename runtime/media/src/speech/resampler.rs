//! Frames of 20 ms from one sample rate to the other.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler as _, WindowFunction};
use rubato::{SincInterpolationParameters, SincInterpolationType};

use super::Rate;

pub(super) struct Resampler {
    filter: Async<f32>,
    to: Rate,
}

impl Resampler {
    pub(super) fn new(from: Rate, to: Rate) -> Option<Self> {
        // The filter is 8 ms long and so delays by 4. At a ratio of two, every sample that is
        // wanted falls on one of two phases, and nothing is left to interpolate.
        let length = from.hertz() as usize / 125;
        let parameters = SincInterpolationParameters::new(length, WindowFunction::Blackman)
            .oversampling_factor(2)
            .interpolation(SincInterpolationType::Nearest);
        let ratio = f64::from(to.hertz()) / f64::from(from.hertz());
        let filter = Async::new_sinc(ratio, 1.0, &parameters, from.frame(), 1, FixedAsync::Input);
        Some(Self { filter: filter.ok()?, to })
    }

    /// Fills the start of `out` with one frame.
    pub(super) fn convert(&mut self, frame: &[i16], out: &mut [i16]) -> Option<()> {
        const ROOM: usize = 2 * Rate::Wide.frame();
        let (mut input, mut output) = ([0.0; ROOM], [0.0; ROOM]);
        input.iter_mut().zip(frame).for_each(|(to, from)| *to = f32::from(*from));
        let input = InterleavedSlice::new(&input[..], 1, frame.len()).ok()?;
        let mut buffer = InterleavedSlice::new_mut(&mut output[..], 1, ROOM).ok()?;
        let (_, made) = self.filter.process_into_buffer(&input, &mut buffer, None).ok()?;
        // The first frame comes out a few samples short, and silence goes before it.
        let (silence, speech) = out.split_at_mut(self.to.frame().saturating_sub(made));
        silence.fill(0);
        speech.iter_mut().zip(&output[..made]).for_each(|(to, from)| *to = from.round() as i16);
        Some(())
    }
}
