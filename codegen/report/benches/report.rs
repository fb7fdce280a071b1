//! Times the report for all the project's rules, from the files on disk to its bytes.
//!
//! `cargo test`, then `cargo bench -p shall-report`. With `SHALL_SPECS` it reads the documents too.

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use shall_lang::Sources;
use shall_lock::{Library, Lock, Scope};
use shall_report::mutation::Verdicts;
use shall_report::{Inputs, Record, Report, formats};

type Outcome<T> = Result<T, Box<dyn Error>>;
type Format = fn(&Report) -> Outcome<usize>;

const ROUNDS: usize = 5;
const BUDGET: Duration = Duration::from_secs(1);
const FORMATS: [(&str, Format); 7] = [
    ("text", |report| Ok(formats::text(report, false)?.len())),
    ("json", |report| Ok(formats::json(report)?.len())),
    ("html", |report| Ok(formats::html(report)?.len())),
    ("csv", |report| Ok(formats::csv(report)?.len())),
    ("xlsx", |report| Ok(formats::xlsx(report)?.len())),
    ("reqif", |report| Ok(formats::reqif(report)?.len())),
    ("lcov", |report| Ok(formats::lcov(report)?.len())),
];

fn report(documents: Option<&Path>) -> Outcome<Report> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = project.join("rules");
    let sources = &Sources::load(&folder)?;
    let rules = sources.fingerprint();
    let record = Record::load_ahead(&project, &rules);
    let (lock, scope) = (&Lock::load(&folder)?, &Scope::load(&folder)?);
    let program =
        &shall_lang::check(sources).map_err(|mistakes| mistakes.report(sources, false))?;
    let open = |documents| Library::open(&project.join(documents), &scope.versions(program), lock);
    let library = documents.map(open).transpose()?;
    let (record, verdicts) = (&record(), &Verdicts::load(&project, &rules));
    let inputs =
        Inputs { program, sources, lock, scope, library: library.as_ref(), record, verdicts };
    Ok(Report::of(&inputs, |_, _| true))
}

fn main() -> Outcome<()> {
    let Report { totals, tests, .. } = report(None)?;
    let ruled = totals.steps - totals.missing;
    println!(
        "{} steps, {ruled} with a rule, {} tests; median of {ROUNDS}",
        totals.steps,
        tests.len()
    );
    let specs = std::env::var_os("SHALL_SPECS");
    let mut slowest = Duration::ZERO;
    for documents in [None].into_iter().chain(specs.iter().map(|specs| Some(Path::new(specs)))) {
        println!("{} the documents", if documents.is_some() { "with" } else { "without" });
        for (name, write) in FORMATS {
            let round = |_| {
                let start = Instant::now();
                let bytes = write(&report(documents)?)?;
                Ok((start.elapsed(), bytes))
            };
            let mut rounds = (0..ROUNDS).map(round).collect::<Outcome<Vec<_>>>()?;
            rounds.sort();
            let (time, bytes) = rounds[ROUNDS / 2];
            println!("  {name:6}{:5} ms {:7} kB", time.as_millis(), bytes / 1000);
            slowest = slowest.max(time);
        }
    }
    if slowest < BUDGET || cfg!(debug_assertions) {
        Ok(())
    } else {
        Err("a report took more than a second".into())
    }
}
