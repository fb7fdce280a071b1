//! lcov's tracefile over the rule files: a step is a line, a condition two branches, a block a
//! function. Each count is a number of tests.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use crate::{Kind, Report, Step};

pub fn lcov(report: &Report) -> Result<String, fmt::Error> {
    let mut files: BTreeMap<&str, BTreeMap<usize, &Step>> = BTreeMap::new();
    for step in report.steps().filter(|step| step.has_code) {
        if let Some((file, line)) = step.location() {
            files.entry(file).or_default().insert(line, step);
        }
    }
    let mut out = String::new();
    for (file, lines) in files {
        writeln!(out, "TN:\nSF:{file}")?;
        let blocks = lines.iter().filter(|(_, step)| step.kind == Kind::Header);
        for (line, step) in blocks.clone() {
            writeln!(out, "FN:{line},{0}\nFNDA:{1},{0}", step.id, step.tests.len())?;
        }
        tally(&mut out, "FN", blocks.map(|(_, step)| step.tests.len()).collect())?;
        let mut branches = Vec::new();
        for (line, step) in &lines {
            for (block, condition) in step.conditions.iter().enumerate() {
                let reached = condition.held + condition.failed > 0;
                for (way, tests) in [condition.held, condition.failed].into_iter().enumerate() {
                    let taken = if reached { tests.to_string() } else { "-".into() };
                    writeln!(out, "BRDA:{line},{block},{way},{taken}")?;
                    branches.push(tests);
                }
            }
        }
        tally(&mut out, "BR", branches)?;
        lines
            .iter()
            .try_for_each(|(line, step)| writeln!(out, "DA:{line},{}", step.tests.len()))?;
        tally(&mut out, "L", lines.values().map(|step| step.tests.len()).collect())?;
        writeln!(out, "end_of_record")?;
    }
    Ok(out)
}

/// How many were found, and how many hit.
fn tally(out: &mut String, tag: &str, counts: Vec<usize>) -> fmt::Result {
    let hit = counts.iter().filter(|&&count| count > 0).count();
    writeln!(out, "{tag}F:{}\n{tag}H:{hit}", counts.len())
}
