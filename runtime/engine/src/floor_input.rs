//! Where floor control hears of a leg's media.

use std::rc::Rc;

use crate::call::Dialog;
use crate::node::Node;

impl Node {
    /// False if the datagram is malformed.
    pub(crate) fn receive_floor(self: &Rc<Self>, _leg: &Dialog, _datagram: &[u8]) -> bool {
        false
    }

    pub(crate) fn speech_began(self: &Rc<Self>, _leg: &Dialog) {}
}
