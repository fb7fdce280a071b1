//! `shall lint`: defects in a spec's own text.

use std::{path::PathBuf, process::ExitCode};

use serde::Serialize;
use shall_spec::Finding;

use crate::{
    output::{self, Format},
    read::open,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A spec or a CR: .docx, .doc, .zip or text
    file: PathBuf,
    /// A spec that FILE cites or, for a CR, changes; may be given several times
    #[arg(long, value_name = "OTHER")]
    with: Vec<PathBuf>,
    /// The number of the spec that FILE is or changes, if it does not say
    #[arg(long, value_name = "NUMBER")]
    spec: Option<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Report<'a> {
    findings: &'a [Finding],
    /// What could not be checked, and why.
    unchecked: &'a [String],
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut spec = open(&args.file)?;
    spec.number = args.spec.or(spec.number);
    let others = args.with.iter().map(|path| open(path)).collect::<Result<Vec<_>, _>>()?;
    let findings = shall_spec::lint(&spec, &others);

    let mut unchecked = Vec::new();
    if spec.excerpt
        && others.iter().all(|other| other.number.is_none() || other.number != spec.number)
    {
        unchecked.push(match &spec.number {
            Some(number) => format!("references within {number}: give that spec with --with"),
            None => {
                "references within the CR's own spec: name it with --spec and give it with --with"
                    .to_owned()
            }
        });
    }
    for (path, _) in args.with.iter().zip(&others).filter(|(_, other)| other.number.is_none()) {
        unchecked
            .push(format!("references to {}: it does not say which spec it is", path.display()));
    }

    output::print(&match args.format {
        Format::Text => text(&findings, &unchecked),
        Format::Json => {
            let report = Report { findings: &findings, unchecked: &unchecked };
            serde_json::to_string_pretty(&report)? + "\n"
        }
    })?;
    Ok(output::exit_code(!findings.is_empty()))
}

fn text(findings: &[Finding], unchecked: &[String]) -> String {
    let total = match findings.len() {
        0 => "no findings".to_owned(),
        1 => "1 finding".to_owned(),
        count => format!("{count} findings"),
    };
    let lines = findings.iter().map(|finding| format!("{}: {}", place(finding), finding.message));
    let notes = unchecked.iter().map(|what| format!("not checked: {what}"));
    lines.chain(notes).chain([total]).map(|line| line + "\n").collect()
}

fn place(Finding { clause, list, path, .. }: &Finding) -> String {
    match (list, path.as_str()) {
        (_, "") => clause.clone(),
        (0 | 1, _) => format!("{clause} step {path}"),
        _ => format!("{clause} step {path} of list {list}"),
    }
}
