//! `shall lock`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, bail, ensure};
use shall_lang::Diagnostics;
use shall_lang::ir::Clause;
use shall_lock::{FILE_NAME, Lock, Revision, Scope};
use shall_spec::ChangeRequest;

use crate::documents::{Documents, NO_FOLDER};
use crate::output;
use crate::rule_folder::{self, ClauseName, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only these clauses and their subclauses, such as 12.2 or 24.379:6.3.6
    clauses: Vec<ClauseName>,
    /// Take the text from this CR, for each clause that it shows whole
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// The spec that the CR changes, if it does not say
    #[arg(long, value_name = "NUMBER", requires = "from")]
    spec: Option<String>,
    #[command(flatten)]
    rules: RuleFolder,
    #[command(flatten)]
    documents: Documents,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let (folder, sources) = (args.rules.path()?, args.rules.load()?);
    if let Err(mistakes) = shall_lang::format(&sources) {
        rule_folder::show(mistakes, &sources);
        return Ok(ExitCode::FAILURE);
    }
    let ((program, _), old) = (shall_lang::analyse(&sources), Lock::load(&folder)?);
    if let Some(name) =
        args.clauses.iter().find(|name| !program.clauses.iter().any(|c| name.covers(c)))
    {
        bail!("clause {name} has no rule");
    }
    let only = |clause: &Clause| {
        args.clauses.is_empty() || args.clauses.iter().any(|name| name.covers(clause))
    };

    let lock = match &args.from {
        Some(path) => {
            let cr = ChangeRequest::read(path)
                .with_context(|| format!("cannot read {}", path.display()))?;
            let spec = crate::cr::spec_of(args.spec.as_deref(), cr.cover.spec.as_deref(), path)?;
            let revision = Revision::of_cr(cr, spec, &crate::cr::name_of(path));
            let mut lock = old.clone();
            let recorded = shall_lock::record_from_cr(&program, &mut lock, &revision, only);
            ensure!(recorded, "{} shows no whole clause that has a rule", path.display());
            lock
        }
        None => {
            let scope = Scope::load(&folder)?;
            let library = args.documents.in_scope(&program, &old, &scope)?.context(NO_FOLDER)?;
            let mut lock = shall_lock::record(&program, &old, &library, only)?;
            shall_lock::record_outlines(&program, &scope, &library, &mut lock);
            lock
        }
    };
    output::replace_files([(&*folder.join(FILE_NAME), lock.to_string())])?;
    output::print(&differences(&old, &lock))?;

    let mut mistakes = Diagnostics::default();
    shall_lock::check(&program, &lock, None, &mut mistakes);
    let findings = !mistakes.is_empty();
    if findings {
        rule_folder::show(mistakes, &sources);
    }
    Ok(output::exit_code(findings))
}

/// Locking says that the rules follow a text, so each clause whose text is new is named.
fn differences(old: &Lock, new: &Lock) -> String {
    let mut lines = String::new();
    for (spec, number, clause) in new.clauses() {
        let verb = match old.clause(spec, number) {
            None => "locked",
            Some(before) if before != clause => "changed",
            Some(_) => continue,
        };
        lines += &format!("{verb:<8}{spec} {number} ({})\n", clause.source());
    }
    for (spec, number, _) in
        old.clauses().filter(|(spec, number, _)| new.clause(spec, number).is_none())
    {
        lines += &format!("dropped {spec} {number}\n");
    }
    for (spec, outline) in new.outlines.iter().filter(|(n, o)| old.outlines.get(*n) != Some(o)) {
        lines += &format!("outline {spec} (V{})\n", outline.version);
    }
    if lines.is_empty() { "the lock is up to date\n".into() } else { lines }
}
