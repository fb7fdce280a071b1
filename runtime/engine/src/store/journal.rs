//! Which records have changed, and which commit each is waiting for.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::{Commit, KINDS, Record};
use crate::identity::Identity;
use crate::node::Node;
use crate::text::Text;

/// A kind of record. Its name, and the JSON of its values, are part of the store's format.
pub(crate) struct Kind {
    pub(crate) name: &'static str,
    /// Whether a change is part of an emergency, and so goes ahead even if it cannot be stored.
    pub(crate) urgent: bool,
    /// The timers of the vocabulary that are stored with it.
    pub(crate) timers: &'static [&'static str],
    /// Whether the configuration has a place for it. One that has none is left as it is.
    pub(crate) applies: fn(&Node, &Key) -> bool,
    /// `None` if there is nothing to keep.
    pub(crate) save: fn(&Node, &Key) -> Option<String>,
    pub(crate) restore: fn(&Rc<Node>, &Key, &str) -> serde_json::Result<()>,
}

#[derive(Clone)]
pub(crate) struct Key {
    pub(crate) kind: &'static Kind,
    pub(crate) subject: Identity,
    pub(crate) object: Text,
}

impl Key {
    pub(crate) fn new(kind: &'static Kind, subject: &Identity, object: &str) -> Self {
        Self { kind, subject: subject.clone(), object: object.into() }
    }

    fn parts(&self) -> (&str, &str, &str) {
        (self.kind.name, self.subject.as_str(), &self.object)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.parts().hash(state);
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, subject, object) = self.parts();
        let gap = if object.is_empty() { "" } else { " " };
        write!(f, "{kind} record of {subject}{gap}{}", object.escape_debug())
    }
}

/// The keys that the input in hand has written to. `None` while no account is kept.
type Touched = Rc<RefCell<Option<HashSet<Key>>>>;

/// Held by a piece of state, to say that its record has been written to. The default says nothing.
#[derive(Clone, Default)]
pub(crate) struct Mark(Option<(Touched, Key)>);

impl fmt::Debug for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Mark")
    }
}

impl Mark {
    /// To be called even if the value stays the same: the earlier write may not be committed yet.
    pub(crate) fn touch(&self) {
        if let Some((touched, key)) = &self.0
            && let Some(touched) = &mut *touched.borrow_mut()
        {
            touched.insert(key.clone());
        }
    }

    pub(crate) fn touch_timer(&self, name: &str) {
        if self.0.as_ref().is_some_and(|(_, key)| key.kind.timers.contains(&name)) {
            self.touch();
        }
    }
}

/// What the output of one input has to wait for.
#[derive(Clone, Copy)]
pub(super) struct Debt {
    pub(super) commit: u64,
    pub(super) urgent: bool,
}

/// Each table has one entry for each record at most, however long the store takes.
#[derive(Default)]
pub(crate) struct Journal {
    touched: Touched,
    /// The store's content, once every commit is through.
    values: RefCell<HashMap<Key, Rc<str>>>,
    /// The commit that has, or will have, the last change of a record.
    uncommitted: RefCell<HashMap<Key, u64>>,
    /// The number of the last commit that the host has taken.
    taken: Cell<u64>,
    has_news: Cell<bool>,
}

impl Journal {
    pub(crate) fn mark(&self, kind: &'static Kind, subject: &Identity, object: &str) -> Mark {
        Mark(Some((self.touched.clone(), Key::new(kind, subject, object))))
    }

    pub(crate) fn value(&self, key: &Key) -> Option<Rc<str>> {
        self.values.borrow().get(key).cloned()
    }

    pub(crate) fn holds(&self, key: &Key) -> bool {
        self.values.borrow().contains_key(key)
    }

    /// Does something that is no change to the store.
    pub(crate) fn unnoticed<T>(&self, work: impl FnOnce() -> T) -> T {
        let touched = self.touched.take();
        let outcome = work();
        self.touched.replace(touched);
        outcome
    }

    pub(super) fn is_open(&self) -> bool {
        self.touched.borrow().is_some()
    }

    pub(super) fn open(&self, records: Vec<Record>) -> Result<(), String> {
        for Record { kind, subject, object, value } in records {
            let known = KINDS.iter().find(|known| known.name == kind);
            let (kind, subject) = known.zip(Identity::parse(&subject)).ok_or_else(|| {
                format!("this version knows no {kind:?} record, as there is for {subject:?}")
            })?;
            let key = Key::new(kind, &subject, &object);
            self.values.borrow_mut().extend(value.map(|value| (key, value.into())));
        }
        self.touched.replace(Some(HashSet::new()));
        Ok(())
    }

    /// In the order of restoring.
    pub(super) fn keys(&self) -> Vec<Key> {
        let mut keys: Vec<_> = self.values.borrow().keys().cloned().collect();
        let rank = |key: &Key| KINDS.iter().position(|kind| kind.name == key.kind.name);
        keys.sort_by(|a, b| (rank(a), a.parts()).cmp(&(rank(b), b.parts())));
        keys
    }

    /// Saves what has been touched. `None` if the store holds all of that already.
    pub(super) fn seal(&self, node: &Node) -> Option<Debt> {
        let touched =
            self.touched.borrow_mut().as_mut().filter(|k| !k.is_empty()).map(std::mem::take)?;
        let mut debt = Debt { commit: 0, urgent: false };
        for key in touched.into_iter().filter(|key| (key.kind.applies)(node, key)) {
            let value = (key.kind.save)(node, &key);
            let mut uncommitted = self.uncommitted.borrow_mut();
            if value.as_deref() != self.value(&key).as_deref() {
                match value {
                    Some(value) => self.values.borrow_mut().insert(key.clone(), value.into()),
                    None => self.values.borrow_mut().remove(&key),
                };
                uncommitted.insert(key.clone(), self.taken.get() + 1);
                self.has_news.set(true);
            }
            if let Some(&commit) = uncommitted.get(&key) {
                debt.commit = debt.commit.max(commit);
                debt.urgent |= key.kind.urgent;
            }
        }
        (debt.commit > 0).then_some(debt)
    }

    pub(super) fn take_commit(&self) -> Option<Commit> {
        self.has_news.take().then(|| self.taken.update(|taken| taken + 1))?;
        let (number, uncommitted) = (self.taken.get(), self.uncommitted.borrow());
        let record = |key: &Key| Record {
            kind: key.kind.name.into(),
            subject: key.subject.to_string(),
            object: key.object.to_string(),
            value: self.value(key).as_deref().map(str::to_owned),
        };
        let keys = uncommitted.iter().filter(|(_, commit)| **commit == number);
        Some(Commit { number, records: keys.map(|(key, _)| record(key)).collect() })
    }

    pub(super) fn note_committed(&self, number: u64) {
        self.uncommitted.borrow_mut().retain(|_, commit| *commit > number);
    }
}
