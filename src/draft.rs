//! `shall draft`

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::bail;
use shall_lock::Lock;
use shall_spec::Spec;

use crate::documents::Documents;
use crate::output;
use crate::read::{is_within, open};
use crate::rule_folder::{ClauseName, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A clause, with its subclauses: 12.2.1, or 24.379:6.3.6 to name its spec
    clause: ClauseName,
    /// The same as naming the spec before the clause
    #[arg(long, value_name = "NUMBER")]
    spec: Option<String>,
    /// Take the clause from this spec or CR, and not from --specs
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleFolder,
    #[command(flatten)]
    documents: Documents,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ClauseName { spec, number } = &args.clause;
    let named = spec.as_deref().or(args.spec.as_deref());
    let mut candidates: Vec<Spec> = match &args.from {
        Some(path) => vec![open(path)?],
        None => {
            // Drafting the first rule of a folder needs no rules to be there.
            let (program, _) = shall_lang::analyse(&args.rules.load().unwrap_or_default());
            let library = args.documents.require(&program, &Lock::default(), named)?;
            match named {
                Some(spec) => vec![library.require(spec)?.clone()],
                None => library.specs().cloned().collect(),
            }
        }
    };
    let wanted =
        |clause: &shall_spec::Clause| is_within(&clause.number, number) && !clause.steps.is_empty();
    candidates.retain(|spec| spec.clauses.iter().any(wanted));
    if candidates.is_empty() {
        bail!("no document has a clause {number} with steps; name its spec, as in 24.379:{number}");
    }
    if candidates.len() > 1 {
        output::complain(&format!(
            "note: several specs have a clause {number}; pick one, as in 24.379:{number}"
        ));
    }
    for spec in &candidates {
        let own = named.or(spec.number.as_deref()).unwrap_or("00.000");
        // 3GPP numbers its reports from 700 up.
        let series = if own.split('.').nth(1) >= Some("700") { "TR" } else { "TS" };
        let version = spec.version.map_or("0.0.0".into(), |version| version.to_string());
        let drafts = spec
            .clauses
            .iter()
            .filter(|c| wanted(c))
            .map(|c| shall_lock::draft(c, own, "not written yet"));
        output::print(&format!(
            "spec {series} {own} V{version}\n\n{}",
            drafts.collect::<Vec<_>>().join("\n")
        ))?;
    }
    Ok(ExitCode::SUCCESS)
}
