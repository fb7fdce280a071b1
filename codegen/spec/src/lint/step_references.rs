//! Checks that cited steps exist.

use std::{ops::Range, sync::LazyLock};

use regex::Regex;

use super::{
    Passage,
    library::{Library, Lookup},
};
use crate::{
    Clause, Step,
    facts::{citations, pattern},
    structure::Label,
};

/// "3", "3a)", "3) b) ii)", "3.b", "b)".
const PATH: &str = r"(?:[0-9]{1,2}[A-Za-z]?\b\)?|[A-Za-z]{1,5}[0-9]?\))(?: ?[A-Za-z]{1,5}[0-9]?\)|\.[a-z]{1,4}\b)*";

/// How many bytes on each side of a reference are searched for its clause.
const REACH: usize = 400;

static PATHS: LazyLock<Regex> = LazyLock::new(|| pattern(PATH));
static CITED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"\b[Ss]teps? ({PATH}(?:(?:,| and| or| to| through|, and|, or) (?:step )?{PATH})*)"
    ))
});

pub(super) fn check(passage: &Passage, library: &Library) -> Vec<String> {
    let mut messages = Vec::new();
    for cited in CITED.captures_iter(passage.text) {
        let range = cited.get_match().range();
        let above = passage.text[range.end..].starts_with(" above");
        let Some(candidates) = candidates(passage, range, library) else { continue };
        for written in PATHS.find_iter(&cited[1]).map(|found| found.as_str()) {
            let labels: Vec<_> = written.split([' ', ')', '.']).filter(|l| !l.is_empty()).collect();
            if labels.iter().any(|label| Label::parse(label).is_none()) {
                continue;
            }
            let exists = |clause: &&Clause| {
                clause.partial || clause.steps.iter().any(|step| is_meant(step, &labels))
            };
            if !candidates.iter().any(exists) {
                let number = &candidates[0].number;
                messages
                    .push(format!("cites step {written}, which does not exist in clause {number}"));
            } else if above
                && let Some(at) = passage.step
                && !passage.clause.partial
            {
                let steps = &passage.clause.steps;
                if !steps[..at].iter().any(|step| is_meant(step, &labels)) {
                    let place = if is_meant(&steps[at], &labels) {
                        "is this step itself"
                    } else {
                        "comes later"
                    };
                    messages.push(format!("cites step {written} \"above\", which {place}"));
                }
            }
        }
    }
    messages
}

/// The clauses that the cited step may be in, the likeliest first; `None` if one is not at hand.
fn candidates<'a>(
    passage: &Passage<'a>,
    cited: Range<usize>,
    library: &Library<'a>,
) -> Option<Vec<&'a Clause>> {
    // Only the text near the reference can say where it points.
    let start = passage.text.ceil_char_boundary(cited.start.saturating_sub(REACH));
    let around = &passage.text[start..passage.text.floor_char_boundary(cited.end + REACH)];
    let end = cited.end - start;
    let after = &around[end..];
    if after.starts_with(" above") || after.starts_with(" below") {
        return Some(vec![passage.clause]);
    }
    let mut candidates = vec![passage.clause];
    let mut attached = false;
    for found in citations(around) {
        let gap = around.get(end..found.range.start);
        let names_it =
            gap.is_some_and(|gap| matches!(gap.trim(), "of" | "in" | "of the" | "in the"));
        let Lookup::Found(Some(clause)) = library.look_up(&found.citation) else { return None };
        if names_it && !attached {
            candidates.clear();
            attached = true;
        }
        if names_it || !attached {
            candidates.push(clause);
        }
    }
    // The steps of a figure, a table or an unnamed procedure cannot be looked up.
    let foreign = [" of ", " in "].iter().any(|word| after.starts_with(word))
        || around.to_lowercase().contains("figure")
        || passage.clause.steps.iter().all(|step| step.path.is_empty());
    (attached || !foreign).then_some(candidates)
}

/// Whether the labels name this step. They may leave out outer ones, and "3a" may mean 3) a).
fn is_meant(step: &Step, labels: &[&str]) -> bool {
    let own: Vec<_> = step.path.split('.').collect();
    let wanted = labels.concat();
    let in_range = || {
        let (from, to) = step.label().split_once('-')?;
        Some((from.parse::<u16>().ok()?..=to.parse().ok()?).contains(&wanted.parse().ok()?))
    };
    (0..own.len()).any(|from| own[from..].concat().eq_ignore_ascii_case(&wanted))
        || in_range() == Some(true)
        // "Step 3" covers "3a" and "3b".
        || step.path.strip_suffix('a') == Some(&wanted)
}
