//! JSON, with a line for each step, so that `grep` and `diff` work on it too.

use serde::Serialize;
use serde_json::{Result, to_string};

use crate::{Kind, Report};

/// Rises when a field goes away or changes its meaning.
const FORMAT: u32 = 1;

fn lines<T: Serialize>(items: impl IntoIterator<Item = T>) -> Result<String> {
    let items = items.into_iter().map(|item| Ok(format!("\n    {}", to_string(&item)?)));
    Ok(format!("[{}\n  ]", items.collect::<Result<Vec<_>>>()?.join(",")))
}

pub fn json(report: &Report) -> Result<String> {
    let steps = |kind| lines(report.steps().filter(|step| step.kind == kind));
    let fields = [
        ("format", FORMAT.to_string()),
        ("rules", to_string(&report.rules)?),
        ("notes", to_string(&report.notes)?),
        ("totals", to_string(&report.totals)?),
        ("added_totals", to_string(&report.added)?),
        ("specs", lines(&report.specs)?),
        ("clauses", lines(&report.clauses)?),
        ("steps", steps(Kind::Spec)?),
        ("added", steps(Kind::Added)?),
        ("headers", steps(Kind::Header)?),
        ("tests", lines(&report.tests)?),
    ];
    let fields = fields.map(|(name, value)| format!("  \"{name}\": {value}"));
    Ok(format!("{{\n{}\n}}\n", fields.join(",\n")))
}
