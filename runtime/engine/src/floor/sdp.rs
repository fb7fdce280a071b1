//! The parameters of the control channel (TS 24.380 clause 14).

use shall_bodies::Floor;

use crate::call::Dialog;
use crate::media::Sdp;

/// The two methods of each parameter that is there or not.
macro_rules! flags {
    ($($name:ident, $set:ident;)*) => {$(
        pub fn $name(&self) -> bool {
            self.read_floor(|floor| floor.$name).unwrap_or_default()
        }

        pub fn $set(&self, value: bool) {
            self.edit_floor(|floor| floor.$name = value);
        }
    )*};
}

impl Sdp {
    flags! {
        queueing, set_queueing;
        granted, set_granted;
        implicit_request, set_implicit_request;
    }
}

impl Dialog {
    /// Moves to the leg what holds for one offer only, so that no later offer repeats it (14.5).
    pub(crate) fn note_agreed(&self, floor: &mut Floor) {
        if std::mem::take(&mut floor.implicit_request) {
            self.set_implicit_agreed(true);
        }
        if std::mem::take(&mut floor.granted) {
            self.set_granted_in_answer(true);
        }
    }
}

/// Leaves in our offer what the answer has agreed to, and nothing that only the answer has (14.4).
pub(crate) fn narrow(offer: &mut Floor, answer: &Floor) {
    offer.queueing &= answer.queueing;
    offer.priority = offer.priority.min(answer.priority);
    offer.granted &= answer.granted;
    offer.implicit_request &= answer.implicit_request;
}
