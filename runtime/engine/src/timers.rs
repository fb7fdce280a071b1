//! The timers that rules start. A new timer needs only its line in the vocabulary.

use std::hash::{Hash, Hasher};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use shall_sip::Deadlines;

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::events::Interest;
use crate::feed::{Feed, Watch};
use crate::group::{Affiliation, Group};
use crate::identity::Identity;
use crate::node::Node;
use crate::user::User;

/// What a timer belongs to. Those of a session, a leg or an entry stop when it ends.
#[derive(Clone, PartialEq)]
pub enum Owner {
    Group(Group),
    Session(Session),
    Dialog(Dialog),
    Membership(Affiliation),
    Interest(Interest),
    Caller(User),
}

impl Eq for Owner {}

impl Hash for Owner {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Group(group) => group.id().hash(state),
            Self::Session(session) => session.number().hash(state),
            Self::Dialog(dialog) => dialog.number().hash(state),
            Self::Membership(_) | Self::Interest(_) | Self::Caller(_) => {
                self.identity().hash(state)
            }
        }
    }
}

impl Owner {
    /// Some timers are stored with their owner.
    fn note_change(&self, timer: &str) {
        match self {
            Self::Group(group) => group.mark().touch_timer(timer),
            Self::Membership(entry) => entry.mark().touch_timer(timer),
            Self::Interest(entry) => entry.mark().touch_timer(timer),
            Self::Session(_) | Self::Dialog(_) | Self::Caller(_) => {}
        }
    }

    pub(crate) fn identity(&self) -> Identity {
        match self {
            Self::Group(group) => group.id().clone(),
            Self::Session(session) => session.identity(),
            Self::Dialog(dialog) => dialog.user().into(),
            Self::Membership(entry) => entry.user().into(),
            Self::Interest(entry) => entry.user().into(),
            Self::Caller(user) => user.clone().into(),
        }
    }
}

macro_rules! owners {
    ($($ty:ident),*) => {$(
        impl From<&$ty> for Owner {
            fn from(owner: &$ty) -> Self {
                Self::$ty(owner.clone())
            }
        }
    )*};
}

owners!(Group, Session, Dialog, Interest);

impl From<&User> for Owner {
    fn from(owner: &User) -> Self {
        Self::Caller(owner.clone())
    }
}

impl From<&Affiliation> for Owner {
    fn from(owner: &Affiliation) -> Self {
        Self::Membership(owner.clone())
    }
}

#[derive(Default)]
pub(crate) struct Timers {
    running: HashMap<Owner, Vec<(&'static str, Feed<()>)>>,
    deadlines: Deadlines<(&'static str, Owner)>,
}

impl Timers {
    fn feed(&self, name: &str, owner: &Owner) -> Option<&Feed<()>> {
        self.running.get(owner)?.iter().find(|timer| timer.0 == name).map(|timer| &timer.1)
    }

    pub(crate) fn end(&self, name: &'static str, owner: &Owner) -> Option<Instant> {
        self.deadlines.get(&(name, owner.clone()))
    }

    pub(crate) fn start(&mut self, name: &'static str, owner: Owner, end: Instant) {
        owner.note_change(name);
        if self.feed(name, &owner).is_none() {
            self.running.entry(owner.clone()).or_default().push((name, Feed::default()));
        }
        self.deadlines.set((name, owner), end);
    }

    fn stop(&mut self, name: &'static str, owner: Owner) {
        owner.note_change(name);
        let Some(timers) = self.running.get_mut(&owner) else { return };
        timers.extract_if(.., |timer| timer.0 == name).for_each(|timer| timer.1.close());
        if timers.is_empty() {
            self.running.remove(&owner);
        }
        self.deadlines.clear(&(name, owner));
    }

    pub(crate) fn stop_all(&mut self, owner: &Owner) {
        while let Some(&(name, _)) = self.running.get(owner).and_then(|timers| timers.first()) {
            self.stop(name, owner.clone());
        }
    }

    pub(crate) fn next(&self) -> Option<Instant> {
        self.deadlines.next()
    }

    pub(crate) fn len(&self) -> usize {
        self.running.values().map(Vec::len).sum()
    }
}

impl Node {
    /// Takes one timer that is due, and wakes those who wait for it.
    pub(crate) fn expire_timer(&self) -> Option<(&'static str, Owner)> {
        let mut timers = self.timers.borrow_mut();
        let (name, owner) = timers.deadlines.pop_due(self.clock.get())?;
        timers.feed(name, &owner).into_iter().for_each(|feed| feed.push(()));
        timers.stop(name, owner.clone());
        Some((name, owner))
    }
}

impl Cx {
    /// Starts the timer, or starts it anew. With no duration it does not run.
    pub fn start_timer(
        &self,
        name: &'static str,
        owner: impl Into<Owner>,
        duration: Option<Duration>,
    ) {
        let (owner, mut timers) = (owner.into(), self.node.timers.borrow_mut());
        // A timer of no length, restarted on expiry, would never let time move on.
        let Some(end) = self.after(duration.map(|length| length.max(Duration::from_millis(1))))
        else {
            return timers.stop(name, owner);
        };
        timers.start(name, owner, end);
    }

    pub fn stop_timer(&self, name: &'static str, owner: impl Into<Owner>) {
        self.node.timers.borrow_mut().stop(name, owner.into());
    }

    pub fn is_running(&self, name: &str, owner: impl Into<Owner>) -> bool {
        self.node.timers.borrow().feed(name, &owner.into()).is_some()
    }

    /// The expiry of the timer that is running now. One that is stopped never expires.
    pub fn expiry_of(&self, name: &str, owner: impl Into<Owner>) -> Watch<()> {
        let feed = self.node.timers.borrow().feed(name, &owner.into()).cloned();
        let feed = feed.unwrap_or_else(|| {
            let stopped = Feed::default();
            stopped.close();
            stopped
        });
        feed.watch(|()| true)
    }
}
