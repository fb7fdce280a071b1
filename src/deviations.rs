//! `shall deviations`

use std::fmt::Write;
use std::process::ExitCode;

use crate::output;
use crate::rule_folder::{self, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    rules: RuleFolder,
}

const INTRODUCTION: &str = "# Deviations

Each step whose rule differs from its text, and why. [Defects in the specs](spec-defects.md) has the
faults that `shall lint` finds. `shall deviations > docs/deviations.md` makes this page from the rules.
";

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Some(program) = rule_folder::checked(&args.rules.load()?) else {
        return Ok(ExitCode::FAILURE);
    };
    let mut rows = Vec::new();
    for (id, step) in program.steps.iter().enumerate() {
        let Some(reason) = &step.marks.deviation else { continue };
        let clause = &program.clauses[step.clause];
        let spec = format!("{} {}", clause.spec.series, clause.spec.number);
        let place = program.place(id).replacen(&spec, "", 1);
        rows.push((spec, shall_lock::reading_order(&clause.number), id, place, reason));
    }
    rows.sort();
    let mut page = String::from(INTRODUCTION);
    for of_spec in rows.chunk_by(|a, b| a.0 == b.0) {
        writeln!(page, "\n## {}\n\n| step | reason |\n| --- | --- |", of_spec[0].0)?;
        for (.., place, reason) in of_spec {
            writeln!(page, "|{place} | {} |", reason.replace('<', "`<").replace('>', ">`"))?;
        }
    }
    output::print(&page)?;
    Ok(ExitCode::SUCCESS)
}
