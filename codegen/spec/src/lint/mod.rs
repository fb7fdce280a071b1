//! Finds defects in a spec's own text. What cannot be checked with the documents at hand is not
//! reported.

mod clause_references;
mod library;
mod step_references;
mod warnings;

use std::collections::HashSet;

use serde::Serialize;

use self::library::Library;
use crate::{Clause, Spec, structure::broken_sequences};

/// A defect, and where it is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Finding {
    /// The kind of defect.
    pub kind: Defect,
    /// The number of the clause that has it.
    pub clause: String,
    /// The list of the step or lead-in that has it; otherwise 0.
    pub list: usize,
    /// The path of the step that has it; otherwise empty.
    pub path: String,
    /// What is wrong.
    pub message: String,
}

/// The kinds of defect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Defect {
    /// A cited clause does not exist, or is void.
    ClauseReference,
    /// A cited step does not exist, or is not where "above" says.
    StepReference,
    /// A label or clause number is repeated or out of sequence.
    Sequence,
    /// A warning's code or text disagrees with the table.
    Warning,
}

/// A piece of a clause's text.
struct Passage<'a> {
    clause: &'a Clause,
    /// Its index, if it is a step.
    step: Option<usize>,
    list: usize,
    text: &'a str,
}

/// Checks a spec or a CR. `others` are the specs that it cites and, for a CR, the one it changes.
pub fn lint(spec: &Spec, others: &[Spec]) -> Vec<Finding> {
    let library = Library::new(spec, others);
    let mut findings = Vec::new();
    let mut numbers = HashSet::new();
    for clause in &spec.clauses {
        let whole = Passage { clause, step: None, list: 0, text: "" };
        if !numbers.insert(&clause.number) && !spec.excerpt {
            let message = format!("an earlier clause has the number {} too", clause.number);
            findings.push(whole.finding(Defect::Sequence, message));
        }
        findings
            .extend(warnings::in_table(clause).map(|text| whole.finding(Defect::Warning, text)));
        findings.extend(labels(clause));
        // The change history cites clauses as they once were.
        if clause.title.to_lowercase().contains("change history") {
            continue;
        }
        for passage in passages(clause) {
            let found = [
                (Defect::ClauseReference, clause_references::check(&passage, &library)),
                (Defect::StepReference, step_references::check(&passage, &library)),
                (Defect::Warning, warnings::check(&passage, &library)),
            ];
            for (kind, messages) in found {
                findings.extend(messages.into_iter().map(|message| passage.finding(kind, message)));
            }
        }
    }
    let mut seen = HashSet::new();
    findings.retain(|finding| seen.insert(finding.clone()));
    findings
}

fn passages(clause: &Clause) -> impl Iterator<Item = Passage<'_>> {
    let passage = move |step, list, text| Passage { clause, step, list, text };
    let around =
        (1..).zip(&clause.lists).flat_map(|(n, list)| [(n, &list.lead_in), (n, &list.tail)]);
    let steps = clause.steps.iter().enumerate();
    let rest = clause.paragraphs.iter().chain(&clause.notes).chain(clause.rows.iter().flatten());
    (around.map(move |(list, text)| passage(None, list, text.as_str())))
        .chain(steps.map(move |(at, step)| passage(Some(at), step.list, &step.text)))
        .chain(rest.map(move |text| passage(None, 0, text)))
}

fn labels(clause: &Clause) -> impl Iterator<Item = Finding> {
    broken_sequences(&clause.steps).into_iter().filter_map(|broken| {
        let step = &clause.steps[broken.index];
        let label = step.label();
        let message = match broken.previous.map(|previous| clause.steps[previous].label()) {
            Some(previous) if previous == label => format!("the label {label}) is repeated"),
            _ if clause.partial => return None,
            Some(previous) => format!("the label {label}) follows {previous})"),
            None => format!("the list starts at the label {label})"),
        };
        let passage = Passage { clause, step: Some(broken.index), list: step.list, text: "" };
        Some(passage.finding(Defect::Sequence, message))
    })
}

impl Passage<'_> {
    fn finding(&self, kind: Defect, message: String) -> Finding {
        let path = self.step.map(|at| self.clause.steps[at].path.clone()).unwrap_or_default();
        Finding { kind, clause: self.clause.number.clone(), list: self.list, path, message }
    }
}
