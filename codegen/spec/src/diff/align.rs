//! Pairs the steps of two versions of a clause.
//!
//! 1. A text that occurs once on each side is the same step, wherever it stands.
//! 2. The rest is paired in order, for the greatest total likeness.
//! 3. A step follows its sub-steps, however much it was reworded.
//! 4. Steps that are left over and nearly the same have moved.
//! 5. Steps that are left over at the same place between paired ones were rewritten.

use std::{collections::HashMap, hash::Hash, ops::Range};

use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::wording::{Profile, profiles, substance};
use crate::{Step, model::parents};

/// The likeness from which steps can be the same one, reworded.
const REWORDED: f32 = 0.4;
/// The likeness from which steps are the same one although out of order.
const MOVED: f32 = 0.75;
/// The likeness that steps need when their place says that they are the same one.
const REWRITTEN: f32 = 0.15;
/// Above this many combinations, only stretches between equal steps are searched.
const MAX_TABLE: usize = 1 << 20;

/// A step of the old sequence, of the new one, or of both, as indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    /// `None` for an added step.
    pub old: Option<usize>,
    /// `None` for a removed step.
    pub new: Option<usize>,
    /// Whether the step changed its order with respect to other paired steps.
    pub moved: bool,
}

/// Aligns two sequences of which only each step's path and some key of its text, such as a hash,
/// are known. Every index occurs once; the pairs are in the order of `new`, with each removed step
/// where it stood.
pub fn align<P: AsRef<str>, K: Eq + Hash>(old: &[(P, K)], new: &[(P, K)]) -> Vec<Pair> {
    let all = || old.iter().chain(new);
    let paths: Vec<_> = all().map(|(path, _)| path.as_ref()).collect();
    let depths = paths.iter().map(|path| path.split_terminator('.').count()).collect();
    Sides::new(old.len(), paths, depths, all().map(|(_, key)| key), None).align()
}

/// Aligns steps as [`align`] does, but also by how alike their texts are.
pub fn align_steps(old: &[Step], new: &[Step]) -> Vec<Pair> {
    let all = || old.iter().chain(new);
    let texts: Vec<_> = all().map(|step| substance(&step.text)).collect();
    let paths = all().map(|step| step.path.as_str()).collect();
    let depths = all().map(|step| step.depth).collect();
    let sides = Sides::new(old.len(), paths, depths, texts.iter(), Some(profiles(&texts)));
    Sides { void: all().map(|step| step.void).collect(), ..sides }.align()
}

/// Both sequences, as one: the old steps have the indexes below `split`.
struct Sides<'a> {
    split: usize,
    paths: Vec<&'a str>,
    depths: Vec<usize>,
    parents: Vec<Option<usize>>,
    /// Equal for equal texts.
    keys: Vec<usize>,
    profiles: Option<Vec<Profile>>,
    void: Vec<bool>,
    partners: Vec<Option<usize>>,
}

impl<'a> Sides<'a> {
    fn new<K: Eq + Hash>(
        split: usize,
        paths: Vec<&'a str>,
        depths: Vec<usize>,
        keys: impl Iterator<Item = K>,
        profiles: Option<Vec<Profile>>,
    ) -> Self {
        let mut seen = HashMap::new();
        let keys = keys.enumerate().map(|(at, key)| *seen.entry(key).or_insert(at)).collect();
        let mut all_parents = parents(depths[..split].iter().copied());
        let new_parents = parents(depths[split..].iter().copied());
        all_parents.extend(new_parents.into_iter().map(|parent| Some(parent? + split)));
        let (void, partners) = (vec![false; paths.len()], vec![None; paths.len()]);
        Self { split, paths, depths, parents: all_parents, keys, profiles, void, partners }
    }

    fn align(mut self) -> Vec<Pair> {
        let (old, new) = (0..self.split, self.split..self.paths.len());
        self.pair_unique();
        let mut spine = self.pair_in_order(old.clone(), new.clone());
        if self.follow_children() {
            spine = self.pair_in_order(old.clone(), new.clone());
        }
        self.pair_moved(old.clone(), new.clone());

        let mut pairs = Vec::new();
        let mut from = (old.start, new.start);
        for (o, n) in spine.into_iter().chain([(old.end, new.end)]) {
            self.fill_gap(from.0..o, from.1..n, &mut pairs);
            if o < old.end {
                pairs.push(self.pair(Some(o), Some(n), false));
            }
            from = (o + 1, n + 1);
        }
        pairs
    }

    fn pair(&self, old: Option<usize>, new: Option<usize>, moved: bool) -> Pair {
        Pair { old, new: new.map(|new| new - self.split), moved }
    }

    fn join(&mut self, old: usize, new: usize) {
        (self.partners[old], self.partners[new]) = (Some(new), Some(old));
    }

    fn free(&self, range: Range<usize>) -> Vec<usize> {
        range.filter(|&at| self.partners[at].is_none()).collect()
    }

    fn likeness(&self, old: usize, new: usize) -> f32 {
        match &self.profiles {
            _ if self.keys[old] == self.keys[new] => 1.0,
            Some(profiles) => profiles[old].likeness(&profiles[new]),
            None => 0.0,
        }
    }

    fn pair_unique(&mut self) {
        let mut places = vec![Vec::new(); self.keys.len()];
        for (at, &key) in self.keys.iter().enumerate() {
            places[key].push(at);
        }
        for place in places {
            if let [old, new] = place[..]
                && (old..=new).contains(&self.split)
                && old < self.split
            {
                self.join(old, new);
            }
        }
    }

    /// What pairing two steps is worth, if they can be paired. Their surroundings decide between
    /// steps that read the same.
    fn worth(&self, old: usize, new: usize) -> Option<f32> {
        let likeness = match (self.partners[old], self.partners[new]) {
            (None, None) => self.likeness(old, new),
            (partner, _) if partner == Some(new) => 1.0,
            _ => return None,
        };
        if likeness < REWORDED {
            return None;
        }
        let parents = match (self.parents[old], self.parents[new]) {
            (Some(old), Some(new)) => self.likeness(old, new),
            (None, None) => 1.0,
            _ => 0.0,
        };
        let same_path = f32::from(self.paths[old] == self.paths[new]);
        Some(likeness * likeness + 0.15 * parents + 0.05 * same_path)
    }

    /// Pairs steps without changing their order, and returns those pairs.
    fn pair_in_order(&mut self, old: Range<usize>, new: Range<usize>) -> Vec<(usize, usize)> {
        let mut spine = Vec::new();
        if old.len().saturating_mul(new.len()) <= MAX_TABLE {
            spine = self.best_chain(old, new);
        } else {
            let mut budget = 4 * MAX_TABLE;
            for op in capture_diff_slices(Algorithm::Myers, &self.keys[old], &self.keys[new]) {
                let (old, new) = (op.old_range(), op.new_range());
                let new = new.start + self.split..new.end + self.split;
                if let DiffOp::Equal { .. } = op {
                    spine.extend(old.zip(new));
                } else if let Some(left) = budget.checked_sub(old.len().saturating_mul(new.len())) {
                    budget = left;
                    spine.extend(self.best_chain(old, new));
                }
            }
        }
        for &(old, new) in &spine {
            self.join(old, new);
        }
        spine
    }

    /// The chain of pairs, rising on both sides, of the greatest total worth.
    fn best_chain(&self, old: Range<usize>, new: Range<usize>) -> Vec<(usize, usize)> {
        let width = new.len() + 1;
        // What the steps from (o, n) on are worth at best.
        let mut best = vec![0f32; (old.len() + 1) * width];
        for o in (0..old.len()).rev() {
            for n in (0..new.len()).rev() {
                let at = o * width + n;
                let paired =
                    self.worth(old.start + o, new.start + n).map(|w| w + best[at + width + 1]);
                best[at] = best[at + 1].max(best[at + width]).max(paired.unwrap_or(0.0));
            }
        }
        let (mut o, mut n, mut chain) = (0, 0, Vec::new());
        while o < old.len() && n < new.len() {
            let (at, pair) = (o * width + n, (old.start + o, new.start + n));
            if self.worth(pair.0, pair.1).is_some_and(|w| w + best[at + width + 1] >= best[at]) {
                chain.push(pair);
                (o, n) = (o + 1, n + 1);
            } else if best[at + width] >= best[at + 1] {
                o += 1;
            } else {
                n += 1;
            }
        }
        chain
    }

    /// Pairs each step with the new parent of its sub-steps, and tells whether that changed a pair.
    fn follow_children(&mut self) -> bool {
        let mut homes = vec![Vec::new(); self.split];
        for child in 0..self.split {
            if let Some(parent) = self.parents[child] {
                homes[parent].push(self.partners[child].and_then(|new| self.parents[new]));
            }
        }
        let mut changed = false;
        for (old, homes) in homes.into_iter().enumerate() {
            let Some(&Some(home)) = homes.first() else { continue };
            if self.partners[home].is_some() || homes.iter().any(|&other| other != Some(home)) {
                continue;
            }
            match self.partners[old] {
                // Its condition became a sub-step: "if a and b:" is now "if: a) b) then:".
                Some(new)
                    if self.parents[new] == Some(home) && self.keys[old] != self.keys[new] =>
                {
                    self.partners[new] = None;
                }
                // One sub-step alone may be boilerplate that any step has.
                None if homes.len() > 1 => {}
                _ => continue,
            }
            self.join(old, home);
            changed = true;
        }
        changed
    }

    fn pair_moved(&mut self, old: Range<usize>, new: Range<usize>) {
        let (old, new) = (self.free(old), self.free(new));
        if old.len().saturating_mul(new.len()) > MAX_TABLE {
            return;
        }
        let combinations = old.iter().flat_map(|&o| new.iter().map(move |&n| (o, n)));
        let mut candidates: Vec<_> = combinations
            .filter(|&(o, n)| self.likeness(o, n) >= MOVED)
            .filter_map(|(o, n)| Some((self.worth(o, n)?, o, n)))
            .collect();
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, old, new) in candidates {
            if self.partners[old].is_none() && self.partners[new].is_none() {
                self.join(old, new);
            }
        }
    }

    /// Lists the steps between two pairs that are in order, and pairs those that were rewritten.
    fn fill_gap(&mut self, old: Range<usize>, new: Range<usize>, pairs: &mut Vec<Pair>) {
        const REACH: usize = 64;
        let (old, free_new) = (self.free(old), self.free(new.clone()));
        let same_shape = old.len() == free_new.len()
            && old.iter().zip(&free_new).all(|(&o, &n)| self.depths[o] == self.depths[n]);
        let mut rest = &old[..];
        let mut position = 0;
        for n in new {
            if let Some(o) = self.partners[n] {
                pairs.push(self.pair(Some(o), Some(n), true));
                continue;
            }
            let opposite = old.get(position).filter(|_| same_shape);
            position += 1;
            let rewritten = rest.iter().take(REACH).position(|o| {
                let alike = self.profiles.is_none() || self.likeness(*o, n) >= REWRITTEN;
                let voided = self.void[*o] || self.void[n];
                let same_label = !self.paths[n].is_empty() && self.paths[*o] == self.paths[n];
                if same_shape {
                    opposite == Some(o) && (alike || same_label)
                } else {
                    (alike || voided) && same_label
                }
            });
            let Some(skipped) = rewritten else {
                pairs.push(self.pair(None, Some(n), false));
                continue;
            };
            pairs.extend(rest[..skipped].iter().map(|&o| self.pair(Some(o), None, false)));
            pairs.push(self.pair(Some(rest[skipped]), Some(n), false));
            rest = &rest[skipped + 1..];
        }
        pairs.extend(rest.iter().map(|&o| self.pair(Some(o), None, false)));
    }
}
