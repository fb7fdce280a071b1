//! Which case an entry belongs to, and which cases make room.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::Instant;

use foldhash::HashMap;
use slotmap::SlotMap;

use super::{Case, Entry, Happening, HistoryLimits};
use crate::node::Clock;
use crate::report::Visit;

/// No case is larger, nor larger than a quarter of its shelf.
const MAX_CASE: usize = 1 << 20;
/// How many of its first entries an overlong case keeps.
const HEAD: usize = 64;
/// How many Call-IDs and legs lead to one case.
const MAX_KEYS: usize = 4096;
const KEY_SIZE: usize = 64;
const EMPTY_SIZE: usize = 512;
/// How many steps make one entry.
const MAX_STEPS: usize = 1024;
/// How many entries may wait for a case.
const MAX_LOOSE: usize = 16;

slotmap::new_key_type! {
    pub(super) struct CaseId;
}

/// A case only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shelf {
    Others,
    Calls,
    Refusals,
}

struct Slot {
    /// A reader's copy stays as it is: writing to a shared case clones it.
    case: Arc<Case>,
    keys: Vec<u64>,
    shelf: Shelf,
    stamp: u64,
    size: usize,
}

#[derive(Default)]
struct Row {
    /// The least recently used comes first.
    by_stamp: BTreeMap<u64, CaseId>,
    size: usize,
}

pub(super) struct Archive {
    limits: HistoryLimits,
    clock: Clock,
    slots: SlotMap<CaseId, Slot>,
    rows: [Row; 3],
    hasher: RandomState,
    index: HashMap<u64, CaseId>,
    /// The case of the input that is being handled.
    pub(super) current: Option<CaseId>,
    /// Whether that input is a stranger's, whose Call-IDs lead to no case but a stranger's.
    pub(super) is_strange: bool,
    steps: Vec<Visit>,
    /// What happened with no current case. It goes with the next message, if there is one.
    loose: Vec<Happening>,
    serial: u64,
    stamp: u64,
    opened: u64,
}

impl Archive {
    pub(super) fn new(limits: HistoryLimits, clock: Clock) -> Self {
        Self {
            limits,
            clock,
            slots: SlotMap::default(),
            rows: Default::default(),
            hasher: RandomState::new(),
            index: HashMap::default(),
            current: None,
            is_strange: false,
            steps: Vec::new(),
            loose: Vec::new(),
            serial: 0,
            stamp: 0,
            opened: 0,
        }
    }

    pub(super) fn cases(&self) -> Vec<Arc<Case>> {
        self.slots.values().map(|slot| slot.case.clone()).collect()
    }

    /// The number of cases, and their bytes.
    pub(super) fn extent(&self) -> (usize, usize) {
        (self.slots.len(), self.rows.iter().map(|row| row.size).sum())
    }

    pub(super) fn key(&self, call_id: &[u8]) -> u64 {
        self.hasher.hash_one(call_id) ^ u64::from(self.is_strange)
    }

    /// A leg's number is random already.
    pub(super) fn key_of_leg(&self, number: u64) -> u64 {
        number ^ u64::from(self.is_strange)
    }

    pub(super) fn find(&self, key: u64) -> Option<CaseId> {
        self.index.get(&key).copied()
    }

    /// The case that `key` leads to. If there is none, it leads to the current case, or a new one.
    pub(super) fn find_or_link(&mut self, key: u64) -> CaseId {
        self.find(key).unwrap_or_else(|| {
            let id = self.current.unwrap_or_else(|| self.open());
            if let Some(slot) = self.slots.get_mut(id).filter(|slot| slot.keys.len() < MAX_KEYS) {
                slot.keys.push(key);
                slot.size += KEY_SIZE;
                self.rows[slot.shelf as usize].size += KEY_SIZE;
                self.index.insert(key, id);
            }
            id
        })
    }

    pub(super) fn open(&mut self) -> CaseId {
        (self.opened, self.stamp) = (self.opened + 1, self.stamp + 1);
        let entries = VecDeque::with_capacity(8);
        let case = Arc::new(Case { number: self.opened, entries, ..Case::default() });
        let (shelf, stamp) = (Shelf::Others, self.stamp);
        let id = self.slots.insert(Slot { case, keys: Vec::new(), shelf, stamp, size: EMPTY_SIZE });
        let row = &mut self.rows[shelf as usize];
        row.by_stamp.insert(stamp, id);
        row.size += EMPTY_SIZE;
        id
    }

    pub(super) fn case(&self, id: CaseId) -> Option<&Case> {
        Some(&self.slots.get(id)?.case)
    }

    pub(super) fn case_mut(&mut self, id: CaseId) -> Option<&mut Case> {
        Some(Arc::make_mut(&mut self.slots.get_mut(id)?.case))
    }

    pub(super) fn promote(&mut self, id: CaseId, shelf: Shelf) {
        if self.slots.get(id).is_some_and(|slot| slot.shelf < shelf) {
            self.shelve(id, shelf);
        }
    }

    /// Makes the case the newest on `shelf`.
    fn shelve(&mut self, id: CaseId, shelf: Shelf) {
        let slot = &mut self.slots[id];
        let row = &mut self.rows[slot.shelf as usize];
        row.by_stamp.remove(&slot.stamp);
        row.size -= slot.size;
        self.stamp += 1;
        (slot.shelf, slot.stamp) = (shelf, self.stamp);
        let row = &mut self.rows[shelf as usize];
        row.by_stamp.insert(slot.stamp, id);
        row.size += slot.size;
    }

    #[inline]
    pub(super) fn visit(&mut self, visit: Visit) {
        match self.steps.last_mut() {
            Some(last) if last.step.id == visit.step.id && last.outcome.is_none() => *last = visit,
            _ => self.steps.push(visit),
        }
        if self.steps.len() >= MAX_STEPS {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if !self.steps.is_empty() {
            let steps = Happening::Steps(self.steps.as_slice().into());
            self.steps.clear();
            self.keep(steps);
        }
    }

    fn keep(&mut self, what: Happening) {
        match self.current {
            Some(id) => self.append(id, what),
            None if self.loose.len() < MAX_LOOSE => self.loose.push(what),
            None => {}
        }
    }

    /// What happens from now on belongs to this case.
    pub(super) fn turn_to(&mut self, id: Option<CaseId>) {
        self.flush();
        self.current = id;
        id.into_iter().for_each(|id| self.adopt_loose(id));
    }

    /// The input has been handled.
    #[inline]
    pub(super) fn rest(&mut self) {
        if self.current.is_some() || !self.steps.is_empty() || !self.loose.is_empty() {
            self.flush();
            self.loose.clear();
            self.current = None;
        }
        self.is_strange = false;
        self.make_room();
    }

    pub(super) fn add(&mut self, id: CaseId, what: Happening) {
        self.flush();
        self.adopt_loose(id);
        self.append(id, what);
    }

    pub(super) fn add_to_current(&mut self, what: Happening) {
        self.flush();
        self.keep(what);
    }

    fn adopt_loose(&mut self, id: CaseId) {
        if !self.loose.is_empty() {
            std::mem::take(&mut self.loose).into_iter().for_each(|what| self.append(id, what));
        }
    }

    fn append(&mut self, id: CaseId, what: Happening) {
        let at: Instant = self.clock.get();
        let Some(slot) = self.slots.get_mut(id) else { return };
        self.serial += 1;
        let (entry, before) = (Entry { serial: self.serial, at, what }, slot.size);
        slot.size += entry.size();
        let case = Arc::make_mut(&mut slot.case);
        case.entries.push_back(entry);
        let most = MAX_CASE.min(self.limits.bytes / 12);
        if slot.size > most && case.entries.len() > 2 {
            // It makes room for many entries at once, since each gap moves the head.
            let first = HEAD.min(case.entries.len() / 2);
            let mut end = first;
            while slot.size > most - most / 16 && end + 1 < case.entries.len() {
                slot.size -= case.entries[end].size();
                end += 1;
            }
            case.omitted += case.entries.drain(first..end).len();
        }
        while slot.size > most && case.entries.len() > 2 {
            let dropped = case.entries.remove(case.entries.len() / 2);
            slot.size -= dropped.map_or(0, |entry| entry.size());
            case.omitted += 1;
        }
        let (shelf, row) = (slot.shelf, &mut self.rows[slot.shelf as usize]);
        row.size = row.size + slot.size - before;
        // A case near the new end of its shelf is in no danger, and moving it would cost time.
        if self.stamp - slot.stamp > row.by_stamp.len() as u64 / 4 {
            self.shelve(id, shelf);
        }
    }

    /// It runs between inputs, since only then is it known which shelf a new case is for.
    #[inline]
    fn make_room(&mut self) {
        for row in &mut self.rows {
            while row.by_stamp.len() > self.limits.cases || row.size > self.limits.bytes / 3 {
                let oldest = row.by_stamp.pop_first();
                let Some(slot) = oldest.and_then(|(_, id)| self.slots.remove(id)) else { break };
                row.size -= slot.size;
                for key in &slot.keys {
                    self.index.remove(key);
                }
            }
        }
    }
}
