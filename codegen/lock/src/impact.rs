//! What a CR, or a newer version of a spec, changes, and which rules that touches.

use shall_lang::ir::{Program, StepId};
use shall_spec::{
    Change, ChangeKind, ChangeRequest, Clause, Part, Place, Spec, Version, diff, diff_clause,
    word_diff,
};

use crate::Library;
use crate::file::{Hash, Lock, LockedClause};
use crate::merge::{Merge, Outcome, Sides, Standing};
use crate::stale::lead_of;
use crate::structure::pair_steps;

/// A CR or a whole spec, as a source of changes.
#[derive(Debug)]
pub struct Revision {
    pub spec: String,
    /// "CR 0012" or "V18.1.0".
    pub name: String,
    /// The version that a CR is written against, or that a whole spec is.
    pub version: Option<Version>,
    pub is_whole: bool,
    /// The earlier text, where it is known.
    pub before: Option<Vec<Clause>>,
    pub after: Vec<Clause>,
}

impl Revision {
    /// `name` is for a CR whose cover gives no number.
    pub fn of_cr(cr: ChangeRequest, spec: String, name: &str) -> Self {
        let revised =
            cr.cover.revision.filter(|revision| *revision > 0).map(|r| format!(" rev {r}"));
        let numbered =
            cr.cover.number.map(|number| format!("CR {number}{}", revised.unwrap_or_default()));
        Self {
            spec,
            name: numbered.unwrap_or_else(|| name.into()).replace(['"', '\n'], " "),
            version: cr.cover.version,
            is_whole: false,
            before: cr.before.map(joined),
            after: joined(cr.after),
        }
    }

    /// `followed` is the version that the rules follow, if the user has it.
    pub fn of_spec(new: Spec, spec: String, followed: Option<&Spec>) -> Self {
        Self {
            spec,
            name: new.version.map_or("the new text".into(), |version| format!("V{version}")),
            version: new.version,
            is_whole: true,
            before: followed
                .filter(|old| old.clauses != new.clauses)
                .map(|old| old.clauses.clone()),
            after: new.clauses,
        }
    }
}

/// A clause that a CR shows in several pieces, as one.
fn joined(pieces: Vec<Clause>) -> Vec<Clause> {
    let mut clauses: Vec<Clause> = Vec::new();
    for piece in pieces {
        match clauses.iter_mut().find(|clause| clause.number == piece.number) {
            Some(clause) => {
                clause.partial = true;
                clause.steps.extend(piece.steps);
                clause.lists.extend(piece.lists);
                clause.paragraphs.extend(piece.paragraphs);
                clause.rows.extend(piece.rows);
            }
            None => clauses.push(piece),
        }
    }
    clauses
}

/// One change, and the rule's step that it falls on.
#[derive(Debug)]
pub struct Touch {
    pub change: Change,
    pub step: Option<StepId>,
    /// `None` where there is no rule.
    pub standing: Option<Standing>,
}

/// One clause that a revision changes or shows.
#[derive(Debug)]
pub struct Touched {
    /// Its number in the revision.
    pub number: String,
    /// An index into the program's clauses.
    pub rule: Option<usize>,
    pub changes: Vec<Touch>,
    /// The standing of each step of `after`, if there is a rule.
    pub steps: Vec<Standing>,
    /// `None` if the clause is removed.
    pub after: Option<Clause>,
    pub(crate) merge: Merge,
}

#[derive(Debug)]
pub struct Impact<'a> {
    pub revision: &'a Revision,
    pub clauses: Vec<Touched>,
}

struct Context<'a> {
    revision: &'a Revision,
    program: &'a Program,
    lock: &'a Lock,
    library: Option<&'a Library>,
}

impl<'a> Impact<'a> {
    pub fn of(
        revision: &'a Revision,
        program: &Program,
        lock: &Lock,
        library: Option<&Library>,
    ) -> Self {
        let context = Context { revision, program, lock, library };
        let mut clauses: Vec<_> =
            context.pairs().into_iter().map(|(old, new)| context.touch(old, new)).collect();
        let shows_only_changes = revision.is_whole || revision.before.is_some();
        clauses.retain(|clause| !shows_only_changes || !clause.changes.is_empty());
        Self { revision, clauses }
    }
}

/// A clause's earlier number, with its earlier text if that is known.
type Earlier<'a> = Option<(&'a str, Option<&'a Clause>)>;

impl<'a> Context<'a> {
    fn pairs(&self) -> Vec<(Earlier<'a>, Option<&'a Clause>)> {
        let Revision { before, after, .. } = self.revision;
        let Some(before) = before else { return self.pairs_with_lock() };
        let mut changes = diff(before, after);
        changes.retain(|change| change.part == Part::Clause && change.kind != ChangeKind::Reworded);
        let is = |place: &Option<Place>, number: &str| {
            place.as_ref().is_some_and(|at| at.clause == number)
        };
        let earlier = |number: &str| {
            before.iter().find(|c| c.number == number).map(|c| (&*c.number, Some(c)))
        };
        let kept =
            after.iter().map(|clause| match changes.iter().find(|c| is(&c.new, &clause.number)) {
                Some(change) => {
                    (change.old.as_ref().and_then(|old| earlier(&old.clause)), Some(clause))
                }
                None => (earlier(&clause.number), Some(clause)),
            });
        let removed = changes.iter().filter(|change| change.kind == ChangeKind::Removed);
        kept.chain(removed.map(|change| (earlier(&change.place().clause), None))).collect()
    }

    /// With no earlier text, a whole spec is compared with the lock, and a locked clause is looked
    /// for under whichever number has most of its steps.
    fn pairs_with_lock(&self) -> Vec<(Earlier<'a>, Option<&'a Clause>)> {
        let after = &self.revision.after;
        if !self.revision.is_whole {
            return after
                .iter()
                .map(|clause| (Some((&*clause.number, None)), Some(clause)))
                .collect();
        }
        let hashed: Vec<Vec<_>> =
            after.iter().map(|c| c.steps.iter().map(|s| Hash::of(&s.text)).collect()).collect();
        let locked = self.lock.specs.get(&self.revision.spec).into_iter().flatten();
        let pair = |(number, locked): (&'a String, &LockedClause)| {
            let shared = |at: usize| {
                locked.steps.iter().filter(|entry| hashed[at].contains(&entry.hash)).count()
            };
            let same = after.iter().position(|clause| clause.number == *number);
            let moved = (0..after.len())
                .filter(|&at| 2 * shared(at) > locked.steps.len())
                .max_by_key(|&at| shared(at));
            let found =
                moved.filter(|&at| same.is_none_or(|same| 2 * shared(same) < shared(at))).or(same);
            (Some((number.as_str(), None)), found.map(|at| &after[at]))
        };
        locked.map(pair).collect()
    }

    fn rule_for(&self, number: &str) -> Option<usize> {
        let (spec, clauses) = (&self.revision.spec, &self.program.clauses);
        let own = clauses
            .iter()
            .position(|clause| clause.spec.number == *spec && clause.number == number);
        own.or_else(|| {
            clauses
                .iter()
                .position(|c| c.former.iter().any(|was| was.0 == *spec && was.1 == number))
        })
    }

    /// The rule for a clause that is added or renumbered is under its new number if the revision
    /// has been applied before.
    fn rule_of(&self, old: Earlier<'_>, new: Option<&Clause>) -> Option<usize> {
        let applied = |index: &usize| {
            let clause = &self.program.clauses[*index];
            self.lock.clause(&clause.spec.number, &clause.number).is_some_and(|locked| {
                locked.crs.contains(&self.revision.name) || self.revision.version < locked.base()
            })
        };
        let under_new = new.and_then(|clause| self.rule_for(&clause.number));
        under_new.filter(applied).or_else(|| self.rule_for(old?.0))
    }

    fn touch(&self, old: Earlier<'a>, new: Option<&'a Clause>) -> Touched {
        let number = new.map(|clause| &*clause.number).or(old.map(|old| old.0)).unwrap_or_default();
        let rule = self.rule_of(old, new);
        let mut touched = Touched {
            number: number.into(),
            rule,
            changes: Vec::new(),
            steps: Vec::new(),
            after: new.cloned(),
            merge: Merge::default(),
        };
        let clause = rule.map(|index| &self.program.clauses[index]);
        let locked =
            clause.and_then(|clause| self.lock.clause(&clause.spec.number, &clause.number));
        let (Some(index), Some(clause), Some(locked)) = (rule, clause, locked) else {
            let published = || self.library?.spec(&self.revision.spec)?.clause(number);
            if self.revision.before.is_some() || published().is_some() {
                let changes = changes_between(old.and_then(|old| old.1.or_else(published)), new);
                touched.changes = changes
                    .into_iter()
                    .map(|change| Touch { change, step: None, standing: None })
                    .collect();
            }
            return touched;
        };

        let (empty, revision) = (Clause::default(), self.revision);
        let followed = self
            .library
            .and_then(|library| library.followed(&clause.spec.number, &clause.number, locked));
        // A whole spec is taken as it is, whichever CRs the lock holds.
        let tracked = revision.before.is_some() && !revision.is_whole;
        let before = tracked.then(|| old.and_then(|old| old.1).unwrap_or(&empty));
        let sides = Sides {
            locked,
            followed: followed.as_ref(),
            before,
            after: new.unwrap_or(&empty),
            older: clause.spec.number != revision.spec
                || revision.version.is_some_and(|version| Some(version) < locked.base()),
            from_cr: !revision.is_whole,
        };
        touched.merge = sides.merge();
        let changes = match (tracked, &followed) {
            (true, _) => changes_between(old.and_then(|old| old.1), new),
            (false, Some(followed)) => changes_between(Some(followed), new),
            (false, None) => {
                changes_from_lock(&clause.number, locked, new, &touched.merge.outcomes)
            }
        };
        let unshown =
            |change: &Change| !tracked && sides.after.partial && change.kind == ChangeKind::Removed;
        let paired = pair_steps(self.program, index, locked);
        for change in changes.into_iter().filter(|change| !unshown(change)) {
            let (step, standing) = self.fall(&change, index, &sides, &touched.merge, &paired);
            touched.changes.push(Touch { change, step, standing: Some(standing) });
        }
        touched.steps = touched
            .merge
            .outcomes
            .iter()
            .filter(|o| o.pair.new.is_some())
            .map(|o| o.standing)
            .collect();
        touched
    }

    /// Where a change falls in the rule, and how the rule stands to it.
    fn fall(
        &self,
        change: &Change,
        rule: usize,
        sides: &Sides<'_>,
        merge: &Merge,
        paired: &[Option<StepId>],
    ) -> (Option<StepId>, Standing) {
        let index = |place: &Option<Place>| place.as_ref().map(|at| at.index);
        let open = if sides.older { Standing::Replaced } else { Standing::Pending };
        let unless = |followed: bool| if followed { Standing::Followed } else { open };
        let applied = sides.locked.crs.contains(&self.revision.name);
        match change.part {
            Part::Step => {
                let (old, new) = (index(&change.old), index(&change.new));
                let is_it =
                    |o: &Outcome| if new.is_some() { o.pair.new == new } else { o.pair.old == old };
                let Some(at) = merge.outcomes.iter().position(is_it) else { return (None, open) };
                // A new step falls on the one before it.
                let locked = merge.outcomes[..=at].iter().rev().find_map(|outcome| outcome.locked);
                (locked.and_then(|locked| paired[locked]), merge.outcomes[at].standing)
            }
            Part::LeadIn | Part::Tail => {
                let list = change.new.as_ref().and_then(|at| sides.after.lists.get(at.index));
                let followed =
                    list.is_some_and(|list| sides.locked.lead_ins.contains(&Hash::of_list(list)));
                let at = change.old.as_ref().unwrap_or(change.place());
                (lead_of(self.program, rule, at.list), unless(followed || applied))
            }
            Part::Clause if change.kind == ChangeKind::Renumbered => {
                (None, unless(self.program.clauses[rule].number == sides.after.number))
            }
            Part::Clause if change.kind == ChangeKind::Added => (None, Standing::Followed),
            _ => (
                None,
                unless(applied || sides.locked.paragraphs == Hash::of_paragraphs(sides.after)),
            ),
        }
    }
}

fn changes_between(old: Option<&Clause>, new: Option<&Clause>) -> Vec<Change> {
    match (old, new) {
        (Some(old), Some(new)) => diff_clause(old, new),
        _ => diff(old.cloned().as_slice(), new.cloned().as_slice()),
    }
}

/// The changes, as far as hashes tell them: the old text is not known.
fn changes_from_lock(
    number: &str,
    locked: &LockedClause,
    new: Option<&Clause>,
    outcomes: &[Outcome],
) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut add = |kind, part, old, new: Option<Place>| {
        let reworded = new.as_ref().filter(|_| kind == ChangeKind::Reworded);
        let words = reworded.map(|new| word_diff(&new.text, &new.text)).unwrap_or_default();
        changes.push(Change { kind, part, old, new, editorial: false, words });
    };
    let was = Place { clause: number.into(), ..Place::default() };
    let Some(text) = new else {
        add(ChangeKind::Removed, Part::Clause, Some(was), None);
        return changes;
    };
    let is = Place { clause: text.number.clone(), ..Place::default() };
    if text.number != number {
        add(ChangeKind::Renumbered, Part::Clause, Some(was.clone()), Some(is.clone()));
    }
    if !text.partial && Hash::of_paragraphs(text) != locked.paragraphs {
        let now = Place { text: text.paragraphs.join(" "), ..is.clone() };
        add(ChangeKind::Reworded, Part::Paragraph, Some(was.clone()), Some(now));
    }
    for (index, list) in text.lists.iter().enumerate().take(locked.lead_ins.len()) {
        if !text.partial && !locked.lead_ins.contains(&Hash::of_list(list)) {
            let at = |place: &Place, text: &str| {
                Some(Place { index, list: index + 1, text: text.into(), ..place.clone() })
            };
            add(ChangeKind::Reworded, Part::LeadIn, at(&was, ""), at(&is, &list.lead_in));
        }
    }
    for Outcome { pair, .. } in outcomes {
        let old = pair.old.map(|index| {
            let entry = &locked.steps[index];
            (Place { index, list: entry.list, path: entry.path.clone(), ..was.clone() }, entry.hash)
        });
        let new = pair.new.map(|index| {
            let step = &text.steps[index];
            Place {
                index,
                list: step.list,
                path: step.path.clone(),
                text: step.text.clone(),
                ..is.clone()
            }
        });
        match (old, new) {
            (Some((old, hash)), Some(new)) => {
                if pair.moved || old.path != new.path || old.list != new.list && !text.partial {
                    add(ChangeKind::Renumbered, Part::Step, Some(old.clone()), Some(new.clone()));
                }
                if hash != Hash::of(&new.text) {
                    add(ChangeKind::Reworded, Part::Step, Some(old), Some(new));
                }
            }
            (Some((old, _)), None) => add(ChangeKind::Removed, Part::Step, Some(old), None),
            (None, new) => add(ChangeKind::Added, Part::Step, None, new),
        }
    }
    changes
}
