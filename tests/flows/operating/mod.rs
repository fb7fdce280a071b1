//! What an operator relies on: the store, overload, reloading, stopping, and a lossy network.

mod large_requests;
mod losses;
mod overload;
mod reloading;
mod restarting;
mod stopping;
mod storing;

use crate::lab::*;

impl Lab {
    /// Asserts who the group takes for affiliated, by whom an alert of unit1's reaches.
    #[track_caller]
    fn alert_reaches(&mut self, group: &str, users: &[&str]) {
        self.ask(alert("unit1", group), 200);
        self.receipt("unit1");
        users.iter().for_each(|user| drop(self.notice(user)));
        self.expect_nothing();
    }
}

impl Host {
    /// Asserts a user's entry in a group: its lines as [`Seen::presents`] takes them.
    #[track_caller]
    fn holds(&mut self, user: &str, group: &str, lines: &[&str]) {
        self.subscribe(watch(user, group).expires(0)).1.presents(group, lines);
    }
}
