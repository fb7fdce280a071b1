//! `shall check`

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;

use shall_lang::ast::Label;
use shall_lock::Lock;

use crate::documents::Documents;
use crate::output;
use crate::rule_folder::{self, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The same as --rules
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFolder,
    #[command(flatten)]
    documents: Documents,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let rules = args.rules.or(args.folder);
    let (sources, folder) = (rules.load()?, rules.path()?);
    let lock = std::thread::spawn(move || Lock::load(&folder));
    let (program, mut mistakes) = shall_lang::analyse(&sources);
    let lock = lock.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    let library = args.documents.open(&program, &lock, None)?;

    let mut against = vec!["the lock".to_owned()];
    if let Some(library) = &library {
        let specs: BTreeSet<_> = program.clauses.iter().map(|clause| &clause.spec.number).collect();
        let (found, lacking): (Vec<_>, Vec<_>) =
            specs.iter().map(|n| library.require(n)).partition(Result::is_ok);
        for error in lacking.into_iter().filter_map(Result::err) {
            anyhow::ensure!(!found.is_empty(), error);
            output::complain(&format!(
                "note: {error}, so its rules are held against the lock alone"
            ));
        }
        let name =
            |spec: &shall_spec::Spec| Some(format!("{} V{}", spec.number.as_ref()?, spec.version?));
        against.extend(found.into_iter().flatten().filter_map(name));
    }
    // A line that cannot be read would show as a missing step too.
    if program.is_whole {
        shall_lock::check(&program, &lock, library.as_ref(), &mut mistakes);
    }
    if !mistakes.is_empty() {
        rule_folder::show(mistakes, &sources);
        return Ok(ExitCode::FAILURE);
    }
    let (clauses, against) = (program.clauses.len(), against.join(", "));
    let steps = program.steps.iter().filter(|step| step.label != Label::Lead).count();
    output::print(&format!(
        "{clauses} clauses, {steps} steps, held against {against}: no mistakes\n"
    ))?;
    // The process ends here, and frees it at no cost.
    std::mem::forget(program);
    Ok(ExitCode::SUCCESS)
}
