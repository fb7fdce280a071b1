//! `shall expand`

use std::process::ExitCode;

use anyhow::bail;

use crate::output;
use crate::rule_folder::{self, ClauseName, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A clause, such as 12.2.1, or 24.379:6.3.6 to name its spec
    clause: ClauseName,
    #[command(flatten)]
    rules: RuleFolder,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let sources = args.rules.load()?;
    let Some(program) = rule_folder::checked(&sources) else { return Ok(ExitCode::FAILURE) };
    let found = program.clauses.iter().enumerate().filter(|(_, clause)| args.clause.covers(clause));
    let modules = found.map(|(index, _)| shall_emit::expand(&program, &sources, index));
    let modules = modules.collect::<Result<Vec<_>, _>>()?;
    if modules.is_empty() {
        bail!("clause {} has no rule", args.clause);
    }
    output::print(&modules.join("\n"))?;
    Ok(ExitCode::SUCCESS)
}
