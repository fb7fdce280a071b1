//! The lock against the documents: has the text moved on since the rule was written?

use shall_lang::Diagnostics;
use shall_lang::ir::{Program, StepId};
use shall_spec::{Clause, Spec, align};

use crate::Library;
use crate::file::{Entry, Hash, Lock, LockedClause};
use crate::structure::pair_steps;

/// How one clause of a document stands to the lock.
#[derive(Debug, Default)]
pub struct Freshness {
    /// For each locked step, the document's step for it, and whether that is the same step still.
    pub steps: Vec<Option<(usize, bool)>>,
    /// The document's steps that the lock does not have.
    pub unlocked: Vec<usize>,
    /// Whether the lock holds CRs that this document is too old to have.
    pub ahead: bool,
}

impl Freshness {
    pub fn is_stale(&self, locked: &LockedClause, at: usize) -> bool {
        !(self.steps[at].is_some_and(|(_, same)| same) || self.ahead && locked.steps[at].from_cr)
    }
}

pub fn freshness(locked: &LockedClause, document: &Spec, text: &Clause) -> Freshness {
    let ahead = !locked.crs.is_empty() && document.version <= locked.base();
    let current: Vec<_> = text.steps.iter().map(|step| Entry::of(step, false)).collect();
    let keyed =
        |entries: &[Entry]| entries.iter().map(|e| (e.path.clone(), e.hash)).collect::<Vec<_>>();
    let mut freshness =
        Freshness { steps: vec![None; locked.steps.len()], unlocked: Vec::new(), ahead };
    for pair in align(&keyed(&locked.steps), &keyed(&current)) {
        match (pair.old, pair.new) {
            (Some(old), Some(new)) => {
                let (ours, theirs) = (&locked.steps[old], &current[new]);
                let in_place =
                    ahead || !pair.moved && (ours.list, &ours.path) == (theirs.list, &theirs.path);
                freshness.steps[old] = Some((new, ours.hash == theirs.hash && in_place));
            }
            (None, Some(new)) if !ahead => freshness.unlocked.push(new),
            _ => {}
        }
    }
    freshness
}

/// The header or `then` line that leads in to a list, or else the clause's first header.
pub(crate) fn lead_of(program: &Program, clause: usize, list: usize) -> Option<StepId> {
    let first = program.steps_of(clause).find(|&id| {
        program.steps[id].list == list
            && matches!(program.steps[id].label, shall_lang::ast::Label::Numbered(_))
    });
    first.and_then(|id| program.steps[id].parent).or(program.steps_of(clause).next())
}

const HELP: &str = "`shall cr --apply` on the document marks what changed; \
    `shall lock` says that the rules follow it as they are";

pub(crate) fn check(
    program: &Program,
    lock: &Lock,
    library: &Library,
    diagnostics: &mut Diagnostics,
) {
    for (index, clause) in program.clauses.iter().enumerate() {
        let (spec, name) = (&clause.spec.number, clause.name());
        let Some((locked, document)) = lock.clause(spec, &clause.number).zip(library.spec(spec))
        else {
            continue;
        };
        let version =
            document.version.map_or("the document".into(), |version| format!("V{version}"));
        let absent = Clause::default();
        let text = document.clause(&clause.number).unwrap_or(&absent);
        let freshness = freshness(locked, document, text);
        if text.number.is_empty() && !freshness.ahead {
            diagnostics
                .error(clause.number_span, &name, format!("stale: {version} has no such clause"))
                .help(HELP);
            continue;
        }
        let mut stale = |step: Option<StepId>, what: String| {
            let (span, place) = step.map_or((clause.number_span, name.clone()), |id| {
                (program.steps[id].span, program.place(id))
            });
            diagnostics.error(span, &place, format!("stale: {what}")).help(HELP);
        };
        let paired = pair_steps(program, index, locked);
        for at in (0..paired.len()).filter(|&at| freshness.is_stale(locked, at)) {
            stale(
                paired[at],
                match freshness.steps[at].map(|(new, _)| Entry::of(&text.steps[new], false)) {
                    Some(now) if now.hash == locked.steps[at].hash => {
                        format!("in {version} this is {}", now.name())
                    }
                    Some(_) => format!("its text is different in {version}"),
                    None => format!("{version} no longer has this step"),
                },
            );
        }
        for &new in &freshness.unlocked {
            stale(
                None,
                format!("{version} has {} that is new", Entry::of(&text.steps[new], false).name()),
            );
        }
        if freshness.ahead {
            continue;
        }
        for (at, list) in text.lists.iter().enumerate() {
            if locked.lead_ins.get(at).is_some_and(|hash| *hash != Hash::of_list(list)) {
                stale(
                    lead_of(program, index, at + 1),
                    format!("the words that lead in to list {} are different in {version}", at + 1),
                );
            }
        }
        if locked.paragraphs != Hash::of_paragraphs(text) {
            stale(None, format!("a paragraph or table of this clause is different in {version}"));
        }
    }
    check_warnings(program, library, diagnostics);
}

/// The tables and the procedures do not always agree on a hyphen or a capital. A table's text may
/// end in a `<placeholder>`, which any words fill.
pub(crate) fn is_same_warning(first: &str, second: &str) -> bool {
    let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    match second.split_once('<') {
        Some((fixed, _)) => letters(first).starts_with(&letters(fixed)),
        None => letters(first) == letters(second),
    }
}

fn check_warnings(program: &Program, library: &Library, diagnostics: &mut Diagnostics) {
    let mut numbers: Vec<_> = program.clauses.iter().map(|clause| &clause.spec.number).collect();
    numbers.dedup();
    for (number, document) in numbers.into_iter().filter_map(|n| Some((n, library.spec(n)?))) {
        for (code, text) in document.warnings() {
            let Some(ours) = program.vocabulary.warnings.get(&code.into()) else { continue };
            let entry =
                program.vocabulary.entries.iter().find(|entry| entry.name == code.to_string());
            if let Some(entry) = entry.filter(|_| !is_same_warning(ours, &text)) {
                diagnostics.error(
                    entry.span,
                    "",
                    format!("the table in {number} has \"{text}\" for warning {code}"),
                );
            }
        }
    }
}
