//! The outline of a whole spec: the labels of all its steps, with a rule or without.
//!
//! It is the denominator of coverage when the documents are not at hand. It changes only with the
//! spec's version, so locking a clause never touches it.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use shall_spec::{Clause, Version};

use crate::reading_order;

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
pub struct Outline {
    pub version: String,
    /// For each clause that has steps, their paths: `-` for no label, and `|` before a new list.
    #[serde(flatten)]
    pub(crate) clauses: BTreeMap<String, String>,
}

impl Outline {
    pub fn of(version: Version, clauses: &[Clause]) -> Self {
        let line = |clause: &Clause| {
            let (mut words, mut list) = (Vec::new(), 1);
            for step in &clause.steps {
                words.extend((list..step.list).map(|_| "|"));
                words.push(if step.path.is_empty() { "-" } else { &step.path });
                list = step.list;
            }
            (clause.number.clone(), words.join(" "))
        };
        let clauses = clauses.iter().filter(|clause| !clause.steps.is_empty());
        Self { version: version.to_string(), clauses: clauses.map(line).collect() }
    }

    pub fn numbers(&self) -> impl Iterator<Item = &str> {
        self.clauses.keys().map(String::as_str)
    }

    /// The list and the path of each step of a clause.
    pub fn steps(&self, number: &str) -> impl Iterator<Item = (usize, &str)> {
        let lists = self.clauses.get(number).into_iter().flat_map(|line| line.split('|').zip(1..));
        lists.flat_map(|(paths, list)| {
            paths.split_whitespace().map(move |path| (list, path.trim_start_matches('-')))
        })
    }
}

impl fmt::Display for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| toml::Value::from(text);
        writeln!(f, "version = {}", quoted(&self.version))?;
        let mut clauses: Vec<_> = self.clauses.iter().collect();
        clauses.sort_by_key(|(number, _)| reading_order(number));
        clauses.iter().try_for_each(|(n, line)| writeln!(f, "{} = {}", quoted(n), quoted(line)))
    }
}
