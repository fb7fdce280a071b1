//! What `shall cr` prints, as JSON and as text.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Write};

use serde::Serialize;
use shall_lang::Sources;
use shall_lang::ir::Program;
use shall_lock::{Impact, Lock, Standing, Touch, Touched};
use shall_report::Record;
use shall_spec::Part;

use crate::diff::{Entry, describe};

/// How many of a clause's tests the text names.
const MAX_TESTS: usize = 12;

#[derive(Serialize)]
pub(super) struct Report<'a> {
    spec: &'a str,
    name: &'a str,
    /// The version that a CR is written against, or that a whole spec is.
    version: Option<String>,
    /// Whether the file shows what it changes. If not, it is compared with what the rules follow.
    tracked: bool,
    /// Whether there is a record of tests for these rules.
    recorded: bool,
    changes: Vec<Change<'a>>,
    clauses: Vec<Clause<'a>>,
    applied: Option<Applied<'a>>,
}

#[derive(Serialize)]
struct Change<'a> {
    #[serde(flatten)]
    entry: Entry<'a>,
    rule: Option<String>,
    standing: Option<Standing>,
    /// The tests that reach its step, or its clause if it falls on no step.
    tests: Vec<&'a str>,
    #[serde(skip)]
    touch: &'a Touch,
}

#[derive(Serialize)]
struct Clause<'a> {
    number: &'a str,
    rule: Option<String>,
    /// The rule's own clause, and the text that it follows.
    follows: Option<String>,
    callers: Vec<Caller>,
    /// The tests that reach any of its steps.
    tests: Vec<&'a str>,
    /// Each step that the file shows, where there is a rule.
    steps: Vec<Step<'a>>,
    #[serde(skip)]
    changes: usize,
}

#[derive(Serialize)]
struct Caller {
    step: String,
    rule: String,
}

#[derive(Serialize)]
struct Step<'a> {
    list: usize,
    path: &'a str,
    standing: Standing,
}

#[derive(Serialize)]
struct Applied<'a> {
    files: Vec<&'a str>,
    marks: usize,
}

impl<'a> Report<'a> {
    pub(super) fn new(
        impact: &'a Impact<'_>,
        program: &Program,
        sources: &Sources,
        lock: &Lock,
        record: &'a Record,
    ) -> Self {
        let at = |step: usize| sources.location(program.steps[step].span);
        let rule_of = |touched: &Touched| {
            touched.rule.map(|index| sources.location(program.clauses[index].span))
        };
        // A row of a warning table has its rule in the vocabulary.
        let warning = |touch: &Touch| {
            let code = touch
                .change
                .place()
                .text
                .split(" |")
                .next()
                .filter(|_| touch.change.part == Part::Row)?;
            let entry = program.vocabulary.entries.iter().find(|entry| entry.name == code)?;
            entry.declaration.starts_with("warning").then(|| sources.location(entry.span))
        };
        let tests = |touched: &Touched, step: Option<usize>| {
            record.reaching(program, |own| match step {
                Some(step) => program.lineage(own).any(|above| above == step),
                None => Some(program.steps[own].clause) == touched.rule,
            })
        };
        let changes = impact.clauses.iter().flat_map(|touched| {
            touched.changes.iter().map(move |touch| Change {
                entry: Entry::from(&touch.change),
                rule: touch.step.map(at).or_else(|| warning(touch)).or_else(|| rule_of(touched)),
                standing: touch.standing,
                tests: tests(touched, touch.step),
                touch,
            })
        });
        let clauses = impact.clauses.iter().map(|touched| {
            let callers = touched.rule.into_iter().flat_map(|index| program.callers(index));
            let steps = touched.after.iter().flat_map(|after| &after.steps).zip(&touched.steps);
            Clause {
                number: &touched.number,
                rule: rule_of(touched),
                follows: touched.rule.map(|index| &program.clauses[index]).and_then(|clause| {
                    Some(format!(
                        "{} {}",
                        clause.name(),
                        lock.clause(&clause.spec.number, &clause.number)?.source()
                    ))
                }),
                callers: callers
                    .map(|step| Caller { step: program.place(step), rule: at(step) })
                    .collect(),
                steps: steps
                    .map(|(step, &standing)| Step { list: step.list, path: &step.path, standing })
                    .collect(),
                tests: tests(touched, None),
                changes: touched.changes.len(),
            }
        });
        let revision = impact.revision;
        Self {
            spec: &revision.spec,
            name: &revision.name,
            version: revision.version.map(|version| version.to_string()),
            tracked: revision.before.is_some() && !revision.is_whole,
            recorded: !record.tests.is_empty(),
            changes: changes.collect(),
            clauses: clauses.collect(),
            applied: None,
        }
    }

    pub(super) fn note_applied(&mut self, files: Vec<&'a str>, marks: usize) {
        self.applied = Some(Applied { files, marks });
    }

    pub(super) fn has_findings(&self) -> bool {
        self.changes.iter().any(|change| change.standing != Some(Standing::Followed))
    }

    pub(super) fn text(&self) -> Result<String, fmt::Error> {
        let mut out = format!("{} to {}", self.name, self.spec);
        match &self.version {
            Some(version) if self.name.starts_with("CR") => writeln!(out, " V{version}")?,
            _ => writeln!(out)?,
        }
        if !self.tracked && self.name.starts_with("CR") {
            out += "It tracks no changes, so it is compared with the text that the rules follow.\n";
            if self.version.is_none() {
                out += "It names no version. If it is older than that text, each difference is one that the later text replaced.\n";
            }
        }
        let mut changes = self.changes.iter();
        for clause in &self.clauses {
            writeln!(out, "\n{}  {}", clause.number, clause.rule.as_deref().unwrap_or("no rule"))?;
            if let Some(follows) = &clause.follows {
                writeln!(out, "  the rule follows {follows}")?;
            }
            let mut touches = BTreeMap::new();
            for change in changes.by_ref().take(clause.changes) {
                change.tests.iter().for_each(|test| *touches.entry(test).or_insert(0) += 1);
                writeln!(out, "  {}", describe(&change.touch.change))?;
                let standing = match change.standing {
                    Some(Standing::Followed) => "  already followed",
                    Some(Standing::Replaced) => "  replaced by the later text",
                    Some(Standing::Conflict) => "  conflict: the rule follows neither text",
                    Some(Standing::Pending) | None => "",
                };
                change
                    .rule
                    .iter()
                    .try_for_each(|rule| writeln!(out, "             {rule}{standing}"))?;
            }
            let followed = clause.steps.iter().filter(|step| step.standing == Standing::Followed);
            let followed: Vec<_> =
                followed.map(|step| if step.path.is_empty() { "-" } else { step.path }).collect();
            if !self.tracked && !followed.is_empty() && self.name.starts_with("CR") {
                writeln!(out, "  already followed: {}", followed.join(", "))?;
            }
            for Caller { step, rule } in &clause.callers {
                writeln!(out, "  called by {step}  {rule}")?;
            }
            let mut tests: Vec<_> = touches.into_iter().collect();
            tests.sort_by_key(|&(_, changes)| Reverse(changes));
            for (test, _) in tests.iter().take(MAX_TESTS) {
                writeln!(out, "  touches the test {test}")?;
            }
            if let more @ 1.. = tests.len().saturating_sub(MAX_TESTS) {
                writeln!(out, "  and {more} more, which --format json names")?;
            }
        }
        if !self.recorded {
            out += "\nThere is no record of tests for these rules, so none is named. `cargo test` makes one.\n";
        }
        let with_rule = self.clauses.iter().filter(|clause| clause.rule.is_some()).count();
        writeln!(
            out,
            "\nchanges: {}; clauses: {}; with a rule: {with_rule}",
            self.changes.len(),
            self.clauses.len()
        )?;
        if let Some(Applied { files, marks }) = &self.applied {
            files.iter().try_for_each(|file| writeln!(out, "edited {file}"))?;
            writeln!(
                out,
                "marked for review: {marks}; `shall check` fails until no `review` is left"
            )?;
        }
        Ok(out)
    }
}
