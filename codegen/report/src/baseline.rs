//! The checked-in summary of coverage, and the ways in which a report can be worse than it.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use shall_lock::reading_order;

use crate::{Report, Totals};

/// In the folder of rules.
pub const FILE_NAME: &str = "coverage.txt";

const COLUMNS: [&str; 4] = ["tested", "untested", "unsupported", "missing"];
type Counts = [usize; COLUMNS.len()];

/// Stands for a whole spec.
const ALL: &str = "all";

/// The counts of each spec and of each clause that has a rule.
#[derive(Debug, PartialEq, Eq)]
pub struct Baseline(BTreeMap<(String, String), Counts>);

impl Baseline {
    pub fn of(report: &Report) -> Self {
        let line = |spec: &str, clause: &str, t: &Totals| {
            let counts = [t.tested, t.untested, t.unsupported, t.missing];
            ((spec.into(), clause.into()), counts)
        };
        let specs = report.specs.iter().map(|spec| line(&spec.number, ALL, &spec.totals));
        let clauses = report.clauses.iter().filter(|clause| clause.rule.is_some());
        // An added step that stops working is a loss like any other.
        let clauses = clauses.map(|c| line(&c.spec, &c.number, &Totals::of(&c.steps)));
        Self(specs.chain(clauses).collect())
    }

    /// A line for each count that is worse than in `old`. A gain in one clause hides no loss in another.
    pub fn losses(&self, old: &Self) -> Vec<String> {
        let mut losses = Vec::new();
        let gone = old.0.keys().filter(|key| !self.0.contains_key(key));
        for key @ (spec, clause) in self.0.keys().chain(gone) {
            let [before, now] = [old, self].map(|own| own.0.get(key).copied().unwrap_or_default());
            for ((column, before), now) in COLUMNS.into_iter().zip(before).zip(now) {
                let is_worse = if column == "tested" { now < before } else { now > before };
                if is_worse {
                    losses.push(format!("{spec} {clause}: {column} was {before}, and is {now}"));
                }
            }
        }
        losses
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# Steps by status. `shall trace --check` fails if a count is worse than here, and"
        )?;
        writeln!(
            f,
            "# `shall trace --accept` writes this file. A clause's counts include its added steps."
        )?;
        writeln!(f, "# spec  clause          {}", COLUMNS.join("  "))?;
        let mut lines: Vec<_> = self.0.iter().collect();
        lines.sort_by_key(|((spec, clause), _)| (spec, clause != ALL, reading_order(clause)));
        for ((spec, clause), counts) in lines {
            write!(f, "{spec}  {clause:14}")?;
            counts
                .iter()
                .zip(COLUMNS)
                .try_for_each(|(n, column)| write!(f, "  {n:0$}", column.len()))?;
            writeln!(f)?;
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
#[error("line {0} is not a spec, a clause and four counts")]
pub struct BadLine(usize);

impl FromStr for Baseline {
    type Err = BadLine;

    fn from_str(text: &str) -> Result<Self, BadLine> {
        let read = |line: &str| {
            let mut words = line.split_whitespace();
            let key = (words.next()?.into(), words.next()?.into());
            let counts: Vec<_> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
            Some((key, counts.try_into().ok()?))
        };
        let lines =
            text.lines().zip(1..).filter(|(l, _)| !l.starts_with('#') && !l.trim().is_empty());
        lines.map(|(line, at)| read(line).ok_or(BadLine(at))).collect::<Result<_, _>>().map(Self)
    }
}
