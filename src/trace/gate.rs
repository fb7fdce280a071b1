//! `--check` and `--accept`: the report against the checked-in summary.

use std::fs;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use shall_report::baseline::{Baseline, FILE_NAME};
use shall_report::{Record, Report};

use crate::output;

/// With `accept`, the losses are named and the summary is written anew.
pub(super) fn run(
    report: &Report,
    record: &Record,
    rules: &Path,
    accept: bool,
) -> anyhow::Result<ExitCode> {
    let is_whole = !record.tests.is_empty() && record.of_other_rules + record.of_changed_tests == 0;
    ensure!(is_whole, "{}", report.notes.join("\n"));
    let (path, now) = (rules.join(FILE_NAME), Baseline::of(report));
    let old =
        fs::read_to_string(&path).map_err(anyhow::Error::from).and_then(|text| Ok(text.parse()?));
    let losses = old.as_ref().map(|old| now.losses(old)).unwrap_or_default();
    losses.iter().try_for_each(|loss| output::print(&format!("{loss}\n")))?;
    if accept {
        output::replace_files([(&*path, now.to_string())])?;
        output::print(&format!("wrote {FILE_NAME}\n"))?;
        return Ok(ExitCode::SUCCESS);
    }
    let old =
        old.with_context(|| format!("cannot read {}, which --accept writes", path.display()))?;
    let (how, advice) = match (losses.is_empty(), now == old) {
        (false, _) => ("worse than", "; add tests, or own the loss with `shall trace --accept`"),
        (true, false) => ("better than", "; `shall trace --accept` keeps the gain"),
        (true, true) => ("as in", ""),
    };
    output::print(&format!("coverage is {how} {FILE_NAME}{advice}\n"))?;
    Ok(output::exit_code(!losses.is_empty()))
}
