//! A set of keys, each due at one time.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::time::Instant;

use foldhash::HashMap;

/// Keys that are due at the same time come out in the order in which they were set.
#[derive(Debug)]
pub struct Deadlines<K> {
    by_time: BTreeMap<(Instant, u64), K>,
    by_key: HashMap<K, (Instant, u64)>,
    sequence: u64,
}

impl<K> Default for Deadlines<K> {
    fn default() -> Self {
        Self { by_time: BTreeMap::new(), by_key: HashMap::default(), sequence: 0 }
    }
}

impl<K: Clone + Eq + Hash> Deadlines<K> {
    /// Replaces the key's earlier deadline, if it had one.
    pub fn set(&mut self, key: K, at: Instant) {
        self.sequence += 1;
        if let Some(old) = self.by_key.insert(key.clone(), (at, self.sequence)) {
            self.by_time.remove(&old);
        }
        self.by_time.insert((at, self.sequence), key);
    }

    pub fn clear(&mut self, key: &K) {
        if let Some(old) = self.by_key.remove(key) {
            self.by_time.remove(&old);
        }
    }

    pub fn get(&self, key: &K) -> Option<Instant> {
        Some(self.by_key.get(key)?.0)
    }

    pub fn next(&self) -> Option<Instant> {
        self.by_time.first_key_value().map(|((at, _), _)| *at)
    }

    pub fn pop_due(&mut self, now: Instant) -> Option<K> {
        let key = self.by_time.first_entry().filter(|entry| entry.key().0 <= now)?.remove();
        self.by_key.remove(&key);
        Some(key)
    }
}
