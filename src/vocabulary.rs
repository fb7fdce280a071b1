//! `shall vocabulary`

use std::process::ExitCode;

use crate::output;
use crate::rule_folder::{self, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    rules: RuleFolder,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Some(program) = rule_folder::checked(&args.rules.load()?) else {
        return Ok(ExitCode::FAILURE);
    };
    output::print(&shall_lang::reference(&program.vocabulary))?;
    Ok(ExitCode::SUCCESS)
}
