//! A radio's speech, as PCM in both directions.

use shall_media::speech::Rate;
use shall_media::switch::Batch;

use super::CallId;
use crate::call::Dialog;
use crate::node::Node;

impl CallId {
    /// The frames of 20 ms that a batch has for radios, each with its call.
    pub fn audio_in(batch: &Batch) -> impl Iterator<Item = (Self, &[i16])> {
        batch.audio().map(|(number, frame)| (Self(number), frame))
    }
}

impl Node {
    fn leg_of_call(&self, call: CallId) -> Option<Dialog> {
        self.radio.borrow().calls.get(&call).map(|call| call.leg.clone())
    }

    pub(crate) fn set_listening(&self, call: CallId, rate: Option<Rate>) {
        self.leg_of_call(call).iter().for_each(|leg| leg.media().controls.listens.set(rate));
    }

    pub(crate) fn receive_audio(&self, call: CallId, rate: Rate, samples: &[i16]) {
        self.leg_of_call(call).iter().for_each(|leg| self.send_audio(leg, rate, samples));
    }
}
