//! `shall check`

use std::path::PathBuf;
use std::process::ExitCode;

use shall_lang::ast::Label;

use crate::output;
use crate::rule_folder::{self, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The same as --rules
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFolder,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let sources = args.rules.or(args.folder).load()?;
    let Some(program) = rule_folder::checked(&sources) else { return Ok(ExitCode::FAILURE) };
    let steps = program.steps.iter().filter(|step| step.label != Label::Lead).count();
    output::print(&format!("{} clauses, {steps} steps, no mistakes\n", program.clauses.len()))?;
    Ok(ExitCode::SUCCESS)
}
