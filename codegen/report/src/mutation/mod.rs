//! Mutation: skip one action or negate one condition, and see whether a test notices.
//!
//! Nothing is built. The test program that made the record is run again, with the mutant named in
//! its environment, on the tests that reach the mutant, until one fails.

mod runner;
mod verdicts;

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;
use std::{io, thread};

use shall_lang::ir::Program;
use shall_lang::probe::{Probe, ProbeId, ProbeKind};

use self::runner::Runner;
pub use self::verdicts::Verdicts;
use crate::record::union;
use crate::{Record, Verdict};

/// The environment variable that switches a mutant on: the rules' fingerprint, `:`, and a probe.
pub const SWITCH: &str = "SHALL_MUTANT";

/// So many neighbouring mutants go to one job, where each starts with the tests that caught the
/// ones before it.
const NEIGHBOURS: usize = 24;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no record of tests for these rules; run `cargo test` first")]
    NoRecord,
    #[error("cannot run the tests of `{suite}`: {cause}; run `cargo test` first")]
    Program { suite: String, cause: io::Error },
    #[error("{0} does not pass even with no mutant; run `cargo test` again")]
    Baseline(String),
    #[error("cannot keep the verdicts: {0}")]
    Save(io::Error),
}

/// What the probe's mutant does, if it has one.
pub(crate) fn change_at(probe: &Probe) -> Option<&'static str> {
    match probe.kind {
        ProbeKind::Action => Some("skip"),
        ProbeKind::Condition | ProbeKind::Value => Some("negate"),
        ProbeKind::Entry | ProbeKind::Fixed(_) => None,
    }
}

pub struct Campaign<'a> {
    pub project: &'a Path,
    pub program: &'a Program,
    /// The fingerprint of the rules.
    pub rules: &'a str,
    pub record: &'a Record,
    pub jobs: NonZeroUsize,
    /// A test hangs once it takes this much longer than ten times its usual time.
    pub grace: Duration,
}

#[derive(Debug, Clone, Copy)]
pub struct Progress {
    pub done: usize,
    pub survivors: usize,
    pub total: usize,
}

impl Campaign<'_> {
    /// Tries each mutant of the clauses that `wanted` takes, and keeps the verdicts.
    pub fn run(
        &self,
        wanted: impl Fn(&str, &str) -> bool,
        show: impl Fn(Progress) + Sync,
    ) -> Result<Verdicts, Error> {
        let Self { program, record, .. } = self;
        if record.tests.is_empty() {
            return Err(Error::NoRecord);
        }
        let passes = record.by_probe(program.probes.len());
        let is_wanted = |(_, probe): &(ProbeId, &Probe)| {
            let clause = &program.clauses[program.steps[probe.step].clause];
            change_at(probe).is_some() && wanted(&clause.spec.number, &clause.number)
        };
        let probes = program.probes.iter().enumerate().filter(is_wanted);
        let mut mutants: Vec<_> = probes.map(|(id, _)| (id, union(&passes[id]))).collect();
        mutants.sort_by_key(|(id, _)| program.probes[*id].span);

        let progress = Progress { done: 0, survivors: 0, total: mutants.len() };
        show(progress);
        let runner = Runner::new(self, &union(mutants.iter().map(|(_, tests)| tests)))?;
        let shared = Mutex::new((Verdicts::load(self.project, self.rules), progress));
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(run) =
                mutants.chunks(NEIGHBOURS).nth(next.fetch_add(1, Ordering::Relaxed))
            {
                let mut catchers = Vec::new();
                for (probe, tests) in run {
                    let (verdict, by) = runner.judge(*probe, &self.order(tests, &catchers))?;
                    catchers.extend(by);
                    let (verdicts, progress) = &mut *shared.lock().expect("no job panics");
                    verdicts.insert(*probe, record, tests, (verdict, by));
                    progress.done += 1;
                    progress.survivors += usize::from(!verdict.is_caught());
                    show(*progress);
                }
                shared.lock().expect("no job panics").0.save(self.project).map_err(Error::Save)?;
            }
            Ok(())
        };
        thread::scope(|scope| {
            let jobs = self.jobs.get().min(mutants.len());
            let jobs: Vec<_> = (0..jobs).map(|_| scope.spawn(work)).collect();
            jobs.into_iter().try_for_each(|job| job.join().expect("no job panics"))
        })?;
        Ok(shared.into_inner().expect("no job panics").0)
    }

    /// The latest catchers first, and then the tests that do least.
    fn order(&self, tests: &[usize], catchers: &[usize]) -> Vec<usize> {
        let mut tests = tests.to_vec();
        tests.sort_by_cached_key(|&test| {
            let latest = catchers.iter().rev().position(|&catcher| catcher == test);
            (latest.unwrap_or(usize::MAX), self.record.tests[test].passes.count)
        });
        tests
    }
}

/// A verdict, and the test that caught the mutant.
type Judgement = (Verdict, Option<usize>);
