//! `shall read`: a spec's clauses and steps.

use std::{
    fmt::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Context, bail};
use serde::Serialize;
use shall_spec::{Clause, List, Spec, Step, Version};

use crate::output::{self, Format};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A spec or a CR: .docx, .doc, .zip or text
    file: PathBuf,
    /// Only this clause and its subclauses
    #[arg(long, value_name = "NUMBER")]
    clause: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Report<'a> {
    spec: Option<&'a str>,
    version: Option<Version>,
    clauses: Vec<Heading<'a>>,
    steps: Vec<ClauseStep<'a>>,
}

#[derive(Serialize)]
struct Heading<'a> {
    number: &'a str,
    title: &'a str,
    lists: &'a [List],
}

#[derive(Serialize)]
struct ClauseStep<'a> {
    clause: &'a str,
    #[serde(flatten)]
    step: &'a Step,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut spec = open(&args.file)?;
    if let Some(wanted) = &args.clause {
        spec.clauses.retain(|clause| is_within(&clause.number, wanted));
        if spec.clauses.is_empty() {
            bail!("{} has no clause {wanted}", args.file.display());
        }
    }
    output::print(&match args.format {
        Format::Text => text(&spec)?,
        Format::Json => serde_json::to_string_pretty(&report(&spec))? + "\n",
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Reads a spec; an error names the file.
pub(crate) fn open(path: &Path) -> anyhow::Result<Spec> {
    Spec::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Whether a clause number is `outer`, or that of one of its subclauses.
pub(crate) fn is_within(number: &str, outer: &str) -> bool {
    number.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn report(spec: &Spec) -> Report<'_> {
    let mut report = Report {
        spec: spec.number.as_deref(),
        version: spec.version,
        clauses: Vec::new(),
        steps: Vec::new(),
    };
    for Clause { number, title, lists, steps, .. } in &spec.clauses {
        report.clauses.push(Heading { number, title, lists });
        report.steps.extend(steps.iter().map(|step| ClauseStep { clause: number, step }));
    }
    report
}

fn text(spec: &Spec) -> Result<String, fmt::Error> {
    let mut out = String::new();
    match (&spec.number, spec.version) {
        (Some(number), Some(version)) => write!(out, "{number} V{version}: ")?,
        (Some(number), None) => write!(out, "{number}: ")?,
        (None, _) => {}
    }
    let steps = || spec.clauses.iter().flat_map(|clause| &clause.steps);
    let labelled = steps().filter(|step| !step.path.is_empty()).count();
    let (clauses, unlabelled) = (spec.clauses.len(), steps().count() - labelled);
    writeln!(out, "clauses {clauses}, labelled steps {labelled}, unlabelled steps {unlabelled}")?;
    for clause in &spec.clauses {
        writeln!(out, "\n{} {}", clause.number, clause.title)?;
        write_steps(&mut out, clause)?;
    }
    Ok(out)
}

/// Writes the steps as they are printed, each list between its lead-in and its tail.
fn write_steps(out: &mut String, clause: &Clause) -> fmt::Result {
    let mut lists = clause.lists.iter();
    let (mut begun, mut tail) = (0, "");
    let paragraph = |out: &mut String, text: &str| match text {
        "" => Ok(()),
        text => writeln!(out, "  {text}"),
    };
    for step in &clause.steps {
        let labelled = !step.path.is_empty();
        let begins_list = labelled && step.list > begun;
        if begins_list || !labelled && step.depth <= 1 {
            paragraph(out, std::mem::take(&mut tail))?;
        }
        if begins_list && let Some(list) = lists.next() {
            paragraph(out, &list.lead_in)?;
            (begun, tail) = (step.list, &list.tail);
        }
        let indent = "  ".repeat(step.depth + 1);
        match step.depth {
            0 => paragraph(out, &step.text)?,
            _ if labelled => writeln!(out, "{indent}{}) {}", step.label(), step.text)?,
            _ => writeln!(out, "{indent}- {}", step.text)?,
        }
    }
    paragraph(out, tail)
}
