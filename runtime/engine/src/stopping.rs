//! The end of service: every call is ended, by its rules if it has any for that.

use std::time::Instant;

use crate::Engine;
use crate::call::Dialog;
use crate::rulebook::Event;

impl Engine {
    /// From now on a request outside a dialog gets 503. Stored state stays as it is.
    pub fn handle_shutdown(&mut self, now: Instant) {
        self.handle_timeout(now);
        self.node.admission.stopping.set(true);

        let mut sessions: Vec<_> = self.node.sessions.borrow().clone().into_iter().collect();
        sessions.sort_by(|a, b| a.0.cmp(&b.0));
        for (name, session) in sessions {
            if self.node.sessions.borrow().contains_key(&name) {
                self.node.raise(Event::Shutdown { session });
                self.settle();
            }
        }
        for dialog in self.legs().into_iter().filter(Dialog::is_radio_call) {
            if dialog.is_attached() {
                self.node.take_radio_out_of(dialog);
                self.settle();
            }
        }
        for (id, _) in self.legs().iter().filter_map(Dialog::binding) {
            self.node.endpoint.borrow_mut().end_dialog(id, crate::admission::STOPPING);
            self.settle();
        }
        self.node.endpoint.borrow_mut().deactivate_subscriptions();
        self.settle();
    }

    /// Whether every call has ended, and its peer has said so. It looks at every transaction.
    pub fn has_stopped(&self) -> bool {
        self.node.endpoint.borrow().has_hung_up()
    }

    fn legs(&self) -> Vec<Dialog> {
        let mut legs: Vec<_> = self.node.legs.borrow().values().cloned().collect();
        legs.sort_by_key(Dialog::number);
        legs
    }
}
