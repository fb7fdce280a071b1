//! A three-way merge: what a CR does to a clause, done to the text that the rule follows.
//!
//! The CR may show only a part of the clause, another CR may have been applied first, and the CR
//! may be one that the published text has long since taken in or replaced.

use shall_spec::{Clause, Pair, Step, align, align_steps, is_editorial};

use crate::file::{Entry, Hash, LockedClause};
use crate::structure::parents;

/// How the rules stand to one change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    /// The rules follow the text before it.
    Pending,
    /// The rules follow the text after it.
    Followed,
    /// The rules follow a later text, which has something else here.
    Replaced,
    /// The rules follow neither text, and the CR is not known to be older than theirs.
    Conflict,
}

/// What a step of the merged text asks of the person who keeps the rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Duty {
    None,
    Reworded,
    Conflict,
    /// It is the step of the CR's clause with this index.
    New(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Slot {
    pub(crate) entry: Entry,
    /// Its index in the lock.
    pub(crate) origin: Option<usize>,
    pub(crate) duty: Duty,
    pub(crate) removed: bool,
}

/// A step of the CR, before or after, with its locked step and its standing.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) pair: Pair,
    pub(crate) locked: Option<usize>,
    pub(crate) standing: Standing,
}

#[derive(Debug, Default)]
pub(crate) struct Merge {
    /// The text as it will be, with removed steps still in their places.
    pub(crate) slots: Vec<Slot>,
    pub(crate) outcomes: Vec<Outcome>,
}

pub(crate) struct Sides<'a> {
    pub(crate) locked: &'a LockedClause,
    /// The locked text's prose, if the documents have it.
    pub(crate) followed: Option<&'a Clause>,
    /// `None` if the changes are whatever differs from the locked text.
    pub(crate) before: Option<&'a Clause>,
    pub(crate) after: &'a Clause,
    /// Whether the CR is against an earlier text than the locked one.
    pub(crate) older: bool,
    pub(crate) from_cr: bool,
}

/// The locked step that a step of the CR stands for, and whether it says the same.
type Located = Option<(usize, bool)>;

fn entries(clause: &Clause, from_cr: bool) -> Vec<Entry> {
    clause.steps.iter().map(|step| Entry::of(step, from_cr)).collect()
}

impl Sides<'_> {
    /// The pairs of locked steps, as `old`, and the clause's steps, as `new`.
    fn align_with_lock(&self, clause: &Clause) -> Vec<Pair> {
        if let Some(followed) = self.followed {
            return align_steps(&followed.steps, &clause.steps);
        }
        let keyed = |entries: &[Entry]| {
            entries.iter().map(|e| (e.path.clone(), e.hash)).collect::<Vec<_>>()
        };
        align(&keyed(&self.locked.steps), &keyed(&entries(clause, false)))
    }

    fn says_the_same(&self, locked: usize, step: &Step) -> bool {
        self.locked.steps[locked].hash == Hash::of(&step.text)
            || self
                .followed
                .is_some_and(|followed| is_editorial(&followed.steps[locked].text, &step.text))
    }

    fn locate(&self, clause: &Clause) -> Vec<Located> {
        let mut located = vec![None; clause.steps.len()];
        for (locked, own) in
            self.align_with_lock(clause).iter().filter_map(|pair| pair.old.zip(pair.new))
        {
            located[own] = Some((locked, self.says_the_same(locked, &clause.steps[own])));
        }
        // Likeness and position are guesses. Where a CR has been applied, the lock knows better.
        for (found, step) in located
            .iter_mut()
            .zip(&clause.steps)
            .filter(|(found, _)| !matches!(found, Some((_, true))))
        {
            let replaced = self
                .locked
                .steps
                .iter()
                .position(|entry| entry.replaces == Some(Hash::of(&step.text)));
            let guess = found.filter(|(at, _)| self.older || !self.locked.steps[*at].from_cr);
            *found = replaced.map(|at| (at, false)).or(guess);
        }
        located
    }

    pub(crate) fn merge(&self) -> Merge {
        if let Some(merge) = self.merge_whole() {
            return merge;
        }
        self.merge_by_steps(self.locate(self.after))
    }

    /// The usual case needs no guessing: the lock holds exactly the text after, or before.
    fn merge_whole(&self) -> Option<Merge> {
        let before = self.before?;
        let is_locked = |clause: &Clause| {
            let key = |entry: &Entry| (entry.list, entry.path.clone(), entry.hash);
            entries(clause, false).iter().map(key).eq(self.locked.steps.iter().map(key))
        };
        let pairs = align_steps(&before.steps, &self.after.steps);
        let mut merger =
            Merger::new(self, entries(before, false), (0..self.locked.steps.len()).collect());
        if is_locked(self.after) {
            let followed =
                |pair: Pair| Outcome { pair, locked: pair.new, standing: Standing::Followed };
            merger.merge.outcomes = pairs.into_iter().map(followed).collect();
        } else if is_locked(before) && !self.older {
            pairs
                .into_iter()
                .for_each(|pair| merger.take(pair, pair.old.map(|at| (at, true)), None));
        } else {
            return None;
        }
        Some(merger.finish())
    }

    fn merge_by_steps(&self, now: Vec<Located>) -> Merge {
        let (before, mut pairs, mut was) = match self.before {
            Some(before) => (
                entries(before, false),
                align_steps(&before.steps, &self.after.steps),
                self.locate(before),
            ),
            None => {
                let was = (0..self.locked.steps.len()).map(|at| Some((at, true))).collect();
                (self.locked.steps.clone(), self.align_with_lock(self.after), was)
            }
        };
        // What a partial clause does not show, it does not remove.
        pairs.retain(|pair| pair.new.is_some() || self.before.is_some() || !self.after.partial);

        // A locked step stands for one step of the CR. Where the earlier text and the later both
        // lay claim to it, the later wins if the lock has all of the later or if it fits better.
        let in_place = |(found, step): (&Located, &Step)| {
            found.is_some_and(|(at, same)| {
                same && (self.older || self.locked.steps[at].path == step.path)
            })
        };
        let landed = self.before.is_some() && now.iter().zip(&self.after.steps).all(in_place);
        for pair in &pairs {
            let Some((old, (locked, same))) = pair.old.and_then(|old| Some((old, was[old]?)))
            else {
                continue;
            };
            let rival = now.iter().position(|found| *found == Some((locked, true)));
            if rival.is_some() && (rival != pair.new || pair.moved) && (landed || !same) {
                was[old] = None;
            }
        }
        let claimed: Vec<_> = pairs.iter().filter_map(|pair| Some(was[pair.old?]?.0)).collect();

        let mut merger = Merger::new(self, before, claimed);
        for pair in pairs {
            merger.take(pair, pair.old.and_then(|old| was[old]), pair.new.and_then(|new| now[new]));
        }
        merger.finish()
    }
}

struct Merger<'a> {
    sides: &'a Sides<'a>,
    before: Vec<Entry>,
    after: Vec<Entry>,
    /// The locked steps that stand for steps of the earlier text.
    claimed: Vec<usize>,
    first_shown: Option<usize>,
    merge: Merge,
    /// The slot of the step that was taken last.
    cursor: Option<usize>,
    /// A partial clause counts its lists from the first that it shows.
    list_shift: isize,
}

impl<'a> Merger<'a> {
    fn new(sides: &'a Sides<'a>, before: Vec<Entry>, claimed: Vec<usize>) -> Self {
        let slot = |(at, entry): (usize, &Entry)| Slot {
            entry: entry.clone(),
            origin: Some(at),
            duty: Duty::None,
            removed: false,
        };
        Self {
            sides,
            before,
            after: entries(sides.after, sides.from_cr),
            first_shown: claimed.iter().copied().min(),
            claimed,
            merge: Merge {
                slots: sides.locked.steps.iter().enumerate().map(slot).collect(),
                outcomes: Vec::new(),
            },
            cursor: None,
            list_shift: 0,
        }
    }

    fn slot_of(&self, locked: usize) -> usize {
        self.merge.slots.iter().position(|slot| slot.origin == Some(locked)).unwrap_or_default()
    }

    fn take(&mut self, pair: Pair, was: Located, now: Located) {
        let unsettled = if self.sides.older { Standing::Replaced } else { Standing::Conflict };
        let already =
            now.filter(|(at, same)| *same && !self.claimed.contains(at)).map(|(at, _)| at);
        let (locked, standing) = match (pair.old, pair.new, was) {
            (Some(old), Some(new), Some((locked, same))) if !pair.moved => {
                (Some(locked), self.revise(old, new, locked, same))
            }
            (_, Some(_), None) if already.is_some() => {
                self.cursor = already.map(|locked| self.slot_of(locked));
                (already, Standing::Followed)
            }
            (None, Some(_), _) if self.sides.older => (None, Standing::Replaced),
            (None, Some(new), _) => {
                self.insert(new);
                (None, Standing::Pending)
            }
            (_, new, Some((locked, true))) if self.sides.before.is_some() || !self.sides.older => {
                let slot = self.slot_of(locked);
                self.merge.slots[slot].removed = true;
                new.into_iter().for_each(|new| self.insert(new));
                (Some(locked), Standing::Pending)
            }
            (_, _, Some((locked, _))) => {
                let slot = self.slot_of(locked);
                self.merge.slots[slot].duty =
                    if self.sides.older { Duty::None } else { Duty::Conflict };
                (Some(locked), unsettled)
            }
            (_, Some(_), None) => (None, unsettled),
            (_, None, None) => (None, Standing::Followed),
        };
        self.merge.outcomes.push(Outcome { pair, locked, standing });
    }

    /// A step that stays where it is, perhaps with new words or a new label.
    fn revise(&mut self, old: usize, new: usize, locked: usize, same: bool) -> Standing {
        let sides = self.sides;
        let at = self.slot_of(locked);
        let (before, after, slot) =
            (&self.before[old], &self.after[new], &mut self.merge.slots[at]);
        self.cursor = Some(at);
        let follows = sides.says_the_same(locked, &sides.after.steps[new]);
        if sides.older && (follows || !same || sides.before.is_none()) {
            return if follows { Standing::Followed } else { Standing::Replaced };
        }
        let unchanged = slot.entry.clone();
        if sides.after.partial {
            self.list_shift = slot.entry.list as isize - before.list as isize;
        }
        if (slot.entry.label(), slot.entry.depth) == (before.label(), before.depth) {
            (slot.entry.path, slot.entry.depth) = (after.path.clone(), after.depth);
        }
        slot.entry.list = after.list.saturating_add_signed(self.list_shift).max(1);
        if before.hash != after.hash && slot.entry.hash != after.hash {
            if !same && !follows {
                slot.duty = Duty::Conflict;
                return Standing::Conflict;
            }
            let editorial = sides
                .before
                .is_some_and(|b| is_editorial(&b.steps[old].text, &sides.after.steps[new].text));
            slot.duty = if follows || editorial { Duty::None } else { Duty::Reworded };
            slot.entry.replaces =
                slot.entry.replaces.or((!slot.entry.from_cr).then_some(slot.entry.hash));
            (slot.entry.hash, slot.entry.from_cr) = (after.hash, after.from_cr);
        }
        if slot.entry == unchanged { Standing::Followed } else { Standing::Pending }
    }

    fn insert(&mut self, new: usize) {
        let mut entry = self.after[new].clone();
        entry.list = entry.list.saturating_add_signed(self.list_shift).max(1);
        let slots = &self.merge.slots;
        let mut at = match (self.cursor, self.first_shown) {
            (Some(cursor), _) => cursor + 1,
            _ if !self.sides.after.partial => 0,
            (None, Some(first)) => self.slot_of(first),
            (None, None) => {
                slots.iter().position(|slot| slot.entry.path == entry.path).unwrap_or(slots.len())
            }
        };
        // The steps under the one before it stay there, though the CR does not show them.
        let unshown = |slot: &Slot| slot.origin.is_some_and(|at| !self.claimed.contains(&at));
        while slots
            .get(at)
            .is_some_and(|slot| slot.entry.depth > entry.depth.max(1) && unshown(slot))
        {
            at += 1;
        }
        self.merge
            .slots
            .insert(at, Slot { entry, origin: None, duty: Duty::New(new), removed: false });
        self.cursor = Some(at);
    }

    /// Gives each step the path of its parent, which may have been renumbered above it.
    fn finish(mut self) -> Merge {
        let mut kept: Vec<_> = self.merge.slots.iter_mut().filter(|slot| !slot.removed).collect();
        let under = parents(kept.iter().map(|slot| &slot.entry));
        for at in 0..kept.len() {
            let mut above = std::iter::successors(under[at], |&parent| under[parent]);
            if let Some(parent) = above.find(|&parent| !kept[parent].entry.path.is_empty())
                && !kept[at].entry.path.is_empty()
            {
                kept[at].entry.path =
                    format!("{}.{}", kept[parent].entry.path, kept[at].entry.label());
            }
        }
        self.merge
    }
}
