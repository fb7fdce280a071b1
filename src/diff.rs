//! `shall diff`: what changed between two versions of a spec.

use std::{
    fmt::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use anyhow::bail;
use serde::Serialize;
use shall_spec::{Change, ChangeKind, Part, Place, Span};

use crate::{
    output::{self, Format},
    read::{is_within, open},
};

/// How many unchanged words are shown on each side of a change.
const CONTEXT: usize = 6;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The earlier version: .docx, .doc, .zip or text
    old: PathBuf,
    /// The later version
    new: PathBuf,
    /// Only this clause and its subclauses
    #[arg(long, value_name = "NUMBER")]
    clause: Option<String>,
    /// Leave out rewordings that cannot change behaviour
    #[arg(long)]
    no_editorial: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Report<'a> {
    changes: Vec<Entry<'a>>,
}

/// A change as JSON has it: with its place at the top level.
#[derive(Serialize)]
pub(crate) struct Entry<'a> {
    clause: &'a str,
    list: usize,
    path: &'a str,
    #[serde(flatten)]
    change: &'a Change,
}

impl<'a> From<&'a Change> for Entry<'a> {
    fn from(change: &'a Change) -> Self {
        let Place { clause, list, path, .. } = change.place();
        Self { clause, list: *list, path, change }
    }
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (old, new) = (open(&args.old)?, open(&args.new)?);
    let mut changes = shall_spec::diff(&old.clauses, &new.clauses);
    if let Some(wanted) = &args.clause {
        if !old.clauses.iter().chain(&new.clauses).any(|clause| is_within(&clause.number, wanted)) {
            bail!("neither version has a clause {wanted}");
        }
        changes.retain(|change| {
            change.old.iter().chain(&change.new).any(|at| is_within(&at.clause, wanted))
        });
    }
    changes.retain(|change| !(args.no_editorial && change.editorial));
    output::print(&match args.format {
        Format::Text => text(&changes)?,
        Format::Json => {
            let report = Report { changes: changes.iter().map(Entry::from).collect() };
            serde_json::to_string_pretty(&report)? + "\n"
        }
    })?;
    Ok(output::exit_code(!changes.is_empty()))
}

fn text(changes: &[Change]) -> Result<String, fmt::Error> {
    if changes.is_empty() {
        return Ok("no changes\n".to_owned());
    }
    let mut out = String::new();
    for clause in changes.chunk_by(|a, b| a.place().clause == b.place().clause) {
        writeln!(out, "{}", clause[0].place().clause)?;
        for change in clause {
            writeln!(out, "  {}", describe(change))?;
        }
    }
    let count = |wanted| changes.iter().filter(|change| kind(change) == wanted).count();
    let counts = ["added", "removed", "reworded", "editorial", "renumbered"];
    writeln!(out, "\n{}", counts.map(|kind| format!("{} {kind}", count(kind))).join(", "))?;
    Ok(out)
}

/// A change in one line, without its clause.
pub(crate) fn describe(change: &Change) -> String {
    let (kind, place) = (kind(change), change.place());
    let name = |place| name(change.part, place);
    match (change.kind, &change.old) {
        (ChangeKind::Renumbered, Some(old)) if name(old) != name(place) => {
            format!("{kind:<10} {} -> {}", name(old), name(place))
        }
        (ChangeKind::Renumbered, _) => format!("{kind:<10} {} moved: {}", name(place), place.text),
        (ChangeKind::Reworded, _) => {
            format!("{kind:<10} {}: {}", name(place), marked(&change.words))
        }
        _ => format!("{kind:<10} {}: {}", name(place), place.text),
    }
}

fn kind(change: &Change) -> &'static str {
    match change.kind {
        ChangeKind::Added => "added",
        ChangeKind::Removed => "removed",
        ChangeKind::Reworded if change.editorial => "editorial",
        ChangeKind::Reworded => "reworded",
        ChangeKind::Renumbered => "renumbered",
    }
}

fn name(part: Part, place: &Place) -> String {
    let name = match part {
        Part::Clause => return format!("clause {}", place.clause),
        Part::Step if place.path.is_empty() => return "unlabelled step".to_owned(),
        Part::Step => &format!("step {}", place.path),
        Part::LeadIn => "lead-in",
        Part::Tail => "tail",
        Part::Paragraph => "paragraph",
        Part::Row => "table row",
        Part::Note => "note",
    };
    if place.list > 1 { format!("{name} of list {}", place.list) } else { name.to_owned() }
}

/// A word diff as `git diff --word-diff` marks it, with long unchanged stretches cut short.
fn marked(spans: &[Span]) -> String {
    let pieces = spans.iter().enumerate().map(|(at, span)| match span {
        Span::Removed(text) => format!("[-{text}-]"),
        Span::Added(text) => format!("{{+{text}+}}"),
        Span::Same(text) => {
            let mut words: Vec<_> = text.split(' ').collect();
            let head = if at == 0 { 0 } else { CONTEXT };
            let tail = if at + 1 == spans.len() { 0 } else { CONTEXT };
            if words.len() > head + tail + CONTEXT {
                words.splice(head..words.len() - tail, ["..."]);
            }
            words.join(" ")
        }
    });
    pieces.collect::<Vec<_>>().join(" ")
}
