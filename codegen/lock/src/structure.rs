//! The rules against the lock: the same steps, in the same order.

use shall_lang::Diagnostics;
use shall_lang::ast::Label;
use shall_lang::ir::{Program, StepId};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::file::{Entry, Lock, LockedClause};

/// The steps of a rule that stand for steps of the text: not its headers, not what it adds.
pub fn spec_steps(program: &Program, clause: usize) -> Vec<StepId> {
    let of_text =
        |id: &StepId| matches!(program.steps[*id].label, Label::Numbered(_) | Label::Unlabelled);
    program.steps_of(clause).filter(of_text).collect()
}

fn path(program: &Program, id: StepId) -> &str {
    if program.steps[id].label == Label::Unlabelled { "" } else { &program.steps[id].path }
}

/// For each locked step, the rule's step for it, if the rule has one.
pub fn pair_steps(program: &Program, clause: usize, locked: &LockedClause) -> Vec<Option<StepId>> {
    let ids = spec_steps(program, clause);
    let ours: Vec<_> = ids.iter().map(|&id| path(program, id)).collect();
    let theirs: Vec<_> = locked.steps.iter().map(|entry| entry.path.as_str()).collect();
    let mut paired = vec![None; theirs.len()];
    for op in capture_diff_slices(Algorithm::Myers, &theirs, &ours) {
        if let DiffOp::Equal { old_index, new_index, len } = op {
            (0..len).for_each(|n| paired[old_index + n] = Some(ids[new_index + n]));
        }
    }
    paired
}

/// The rule's step for each locked step, if the two agree entirely.
pub(crate) fn bind(program: &Program, clause: usize, locked: &LockedClause) -> Option<Vec<StepId>> {
    let paired: Vec<_> = pair_steps(program, clause, locked).into_iter().collect::<Option<_>>()?;
    (paired.len() == spec_steps(program, clause).len()).then_some(paired)
}

/// For each step, the index of the one that it is under. A paragraph has none under it.
pub(crate) fn parents<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Vec<Option<usize>> {
    let mut open: Vec<(usize, usize)> = Vec::new();
    let parent = |(index, entry): (usize, &Entry)| {
        open.retain(|&(_, depth)| 0 < depth && depth < entry.depth);
        let parent = open.last().map(|&(parent, _)| parent);
        open.push((index, entry.depth));
        parent
    };
    entries.into_iter().enumerate().map(parent).collect()
}

pub(crate) fn check(program: &Program, lock: &Lock, diagnostics: &mut Diagnostics) {
    for (index, clause) in program.clauses.iter().enumerate() {
        match lock.clause(&clause.spec.number, &clause.number) {
            Some(locked) => check_clause(program, index, locked, diagnostics),
            None => {
                diagnostics
                    .error(clause.number_span, &clause.name(), "the lock does not have this clause")
                    .help("record the text that it follows: `shall lock --specs DIR`");
            }
        }
    }
    for (spec, clauses) in &lock.specs {
        let own = || program.clauses.iter().filter(|clause| clause.spec.number == *spec);
        let Some(anchor) = own().next().or(program.clauses.first()) else { continue };
        for number in clauses.keys().filter(|number| own().all(|clause| clause.number != **number))
        {
            diagnostics
                .error(
                    anchor.spec.span,
                    "",
                    format!("clause {number} of {spec} is locked, and has no rule"),
                )
                .help("if its rule was removed on purpose, run `shall lock`");
        }
    }
}

fn check_clause(
    program: &Program,
    index: usize,
    locked: &LockedClause,
    diagnostics: &mut Diagnostics,
) {
    let (clause, source) = (&program.clauses[index], locked.source());
    let paired = pair_steps(program, index, locked);
    let under = parents(&locked.steps);
    let (mut anchor, mut agree) = (clause.number_span, true);
    for (at, entry) in locked.steps.iter().enumerate() {
        match paired[at] {
            Some(id) => anchor = program.steps[id].span,
            // A step that is missing with all that is under it is one mistake.
            None if under[at].is_some_and(|parent| paired[parent].is_none()) => {}
            None => {
                agree = false;
                diagnostics
                    .error(
                        anchor,
                        &clause.name(),
                        format!("{} of {source} is missing after this", entry.name()),
                    )
                    .help(format!(
                        "`shall read --clause {}` shows the text's steps",
                        clause.number
                    ));
            }
        }
    }
    let extra: Vec<_> =
        spec_steps(program, index).into_iter().filter(|id| !paired.contains(&Some(*id))).collect();
    for &id in
        extra.iter().filter(|&&id| program.steps[id].parent.is_none_or(|p| !extra.contains(&p)))
    {
        agree = false;
        diagnostics
            .error(program.steps[id].span, &program.place(id), format!("{source} has no such step"))
            .help("a step that the text lacks is labelled `+)`, with a deviation");
    }
    let mut both = locked.steps.iter().zip(&paired).filter_map(|(entry, id)| Some((entry, (*id)?)));
    if agree
        && let Some((entry, id)) = both.find(|(entry, id)| entry.list != program.steps[*id].list)
    {
        diagnostics
            .error(
                program.steps[id].span,
                &program.place(id),
                format!("in {source} this is in list {}", entry.list),
            )
            .help("a block, or a `then`, starts a new list");
    }
}
