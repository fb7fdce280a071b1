//! `shall fmt`

use std::path::PathBuf;
use std::process::ExitCode;

use crate::output;
use crate::rule_folder::{self, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The same as --rules
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFolder,
    /// Change nothing; exit with 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let sources = args.rules.or(args.folder).load()?;
    let formatted = match shall_lang::format(&sources) {
        Ok(formatted) => formatted,
        Err(mistakes) => {
            rule_folder::show(mistakes, &sources);
            return Ok(ExitCode::FAILURE);
        }
    };
    let changed: Vec<_> =
        sources.files.iter().zip(formatted).filter(|(old, new)| old.text != *new).collect();
    if !args.check {
        output::replace_files(
            changed.iter().map(|(old, new)| (&*old.path, old.with_line_ends(new))),
        )?;
    }
    let verb = if args.check { "not formatted" } else { "formatted" };
    for (file, _) in &changed {
        output::print(&format!("{verb}: {}\n", file.name))?;
    }
    Ok(output::exit_code(args.check && !changed.is_empty()))
}
