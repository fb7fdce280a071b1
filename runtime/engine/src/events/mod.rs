//! SUBSCRIBE, NOTIFY and PUBLISH: their state, their documents, and what a radio asks for by them.

mod conference;
mod interest;
mod presence;
mod publication;
mod subscription;

use std::rc::Rc;
use std::time::{Instant, SystemTime};

pub use conference::{Attendee, Conference};
pub use interest::Interest;
pub use presence::{Claim, Date, Filter, Presence, Tuple};
pub use subscription::Subscription;

use crate::group::Changes;

/// The node's part of all that.
pub(crate) struct Events {
    subscriptions: subscription::Subscriptions,
    publications: publication::Publications,
    interests: interest::Interests,
    /// The groups with subscribers whose state has changed.
    pub(crate) changes: Rc<Changes>,
    /// The date at one moment of the engine's clock.
    pub(crate) calendar: (Instant, SystemTime),
}

impl Events {
    pub(crate) fn new(now: Instant) -> Self {
        Self {
            subscriptions: Default::default(),
            publications: Default::default(),
            interests: Default::default(),
            changes: Rc::default(),
            calendar: (now, SystemTime::UNIX_EPOCH),
        }
    }
}
