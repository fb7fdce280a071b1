//! `shall trace`: each step of the specs, with its rule and the tests that prove it.

mod gate;
mod progress;
mod writing;

use std::num::NonZeroUsize;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::bail;
use shall_lock::{Lock, Scope};
use shall_report::mutation::{Campaign, Verdicts};
use shall_report::{Inputs, Record, Report, Totals};

use self::writing::Writing;
use crate::documents::Documents;
use crate::output;
use crate::rule_folder::{self, ClauseName, RuleFolder};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only these clauses and their subclauses, in detail: 12.2, 24.379:6.3.6, or 29.379: for a spec
    clauses: Vec<ClauseName>,
    #[command(flatten)]
    writing: Writing,
    /// Fail if coverage is worse than in the checked-in summary, rules/coverage.txt
    #[arg(long, conflicts_with_all = ["clauses", "format", "output", "mutate", "accept"])]
    check: bool,
    /// Write that summary anew
    #[arg(long, conflicts_with_all = ["clauses", "format", "output", "mutate"])]
    accept: bool,
    /// Skip each action and negate each condition in turn, and list those that no test notices
    #[arg(long)]
    mutate: bool,
    /// How many mutants to try at once [default: one for each core]
    #[arg(long, short, value_name = "N", requires = "mutate")]
    jobs: Option<NonZeroUsize>,
    /// A test hangs once it takes this much longer than ten times its usual time
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "mutate")]
    time_limit: u64,
    #[command(flatten)]
    rules: RuleFolder,
    #[command(flatten)]
    documents: Documents,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    args.writing.check()?;
    let (folder, sources) = (args.rules.path()?, args.rules.load()?);
    let (project, rules) = (args.rules.project()?, sources.fingerprint());
    let record = Record::load_ahead(&project, &rules);
    let Some(program) = rule_folder::checked(&sources) else { return Ok(ExitCode::FAILURE) };
    let (lock, scope) = (Lock::load(&folder)?, Scope::load(&folder)?);
    let library = args.documents.in_scope(&program, &lock, &scope)?;
    let record = record();

    for name in &args.clauses {
        let outlined = |(spec, outline): (&String, &shall_lock::Outline)| {
            outline.numbers().any(|number| name.covers_number(spec, number))
        };
        if !program.clauses.iter().any(|c| name.covers(c)) && !lock.outlines.iter().any(outlined) {
            bail!(
                "no spec in scope has steps in clause {name}; a whole spec is named as in 29.379:"
            );
        }
    }
    let wanted = |spec: &str, number: &str| {
        args.clauses.is_empty() || args.clauses.iter().any(|name| name.covers_number(spec, number))
    };
    let verdicts = if args.mutate {
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let campaign = Campaign {
            project: &project,
            program: &program,
            rules: &rules,
            record: &record,
            jobs: args.jobs.unwrap_or_else(cores),
            grace: Duration::from_secs(args.time_limit),
        };
        campaign.run(wanted, progress::show)?
    } else {
        Verdicts::load(&project, &rules)
    };
    let inputs = Inputs {
        program: &program,
        sources: &sources,
        lock: &lock,
        scope: &scope,
        library: library.as_ref(),
        record: &record,
        verdicts: &verdicts,
    };
    let report = Report::of(&inputs, wanted);
    if args.check || args.accept {
        return gate::run(&report, &record, &folder, args.accept);
    }
    args.writing.write(&report, !args.clauses.is_empty())?;
    let all = Totals::of(report.steps());
    Ok(output::exit_code(args.mutate && all.caught < all.tried))
}
