//! Moments and running timers as they are stored: dates, in milliseconds since 1970.

use std::collections::BTreeMap;
use std::time::{Duration, SystemTime};

use super::Kind;
use crate::group::Time;
use crate::node::Node;
use crate::timers::Owner;

pub(super) type Millis = u64;
/// When each timer runs out, by its name.
pub(super) type Ends = BTreeMap<String, Millis>;

/// Further off than any Expires can put a moment, and near enough for every system's clock.
const FURTHEST: Duration = Duration::from_secs(1 << 33);

impl Node {
    fn calendar(&self) -> (Time, Duration) {
        let (moment, date) = self.events.borrow().calendar;
        (moment, date.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default())
    }

    pub(super) fn stored_time(&self, time: Time) -> Millis {
        let (moment, date) = self.calendar();
        let date = (date + time.saturating_duration_since(moment))
            .saturating_sub(moment.saturating_duration_since(time));
        date.as_millis().try_into().unwrap_or(Millis::MAX)
    }

    /// A date that has passed becomes the present.
    pub(super) fn restored_time(&self, stored: Millis) -> Time {
        let (moment, date) = self.calendar();
        let ahead = Duration::from_millis(stored).saturating_sub(date).min(FURTHEST);
        (moment + ahead).max(self.clock.get())
    }

    pub(super) fn stored_timers(&self, kind: &Kind, owner: impl Into<Owner>) -> Ends {
        let (owner, timers) = (owner.into(), self.timers.borrow());
        let end = |name: &&'static str| {
            Some(((*name).to_owned(), self.stored_time(timers.end(name, &owner)?)))
        };
        kind.timers.iter().filter_map(end).collect()
    }

    pub(super) fn restore_timers(&self, kind: &Kind, owner: impl Into<Owner>, ends: &Ends) {
        let owner = owner.into();
        for (name, end) in kind.timers.iter().filter_map(|name| Some((name, ends.get(*name)?))) {
            self.timers.borrow_mut().start(name, owner.clone(), self.restored_time(*end));
        }
    }
}
