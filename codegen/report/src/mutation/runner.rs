//! Running chosen tests of a test program, and reading libtest's word on each as it comes.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, thread};

use shall_lang::probe::ProbeId;
use tempfile::TempDir;

use super::{Campaign, Error, Judgement, SWITCH};
use crate::{Verdict, record};

/// Keeps a command line short enough for every system.
const MAX_BATCH: usize = 128;
/// For a test whose usual time is not known yet.
const FIRST_LIMIT: Duration = Duration::from_secs(300);

pub(super) struct Runner<'a> {
    campaign: &'a Campaign<'a>,
    /// By suite. They are copies, so that a build meanwhile changes nothing.
    programs: HashMap<&'a str, PathBuf>,
    _copies: TempDir,
    usual: HashMap<usize, Duration>,
}

impl<'a> Runner<'a> {
    /// Runs these tests with no mutant, to see that they pass and how long each takes.
    pub(super) fn new(campaign: &'a Campaign<'a>, tests: &[usize]) -> Result<Self, Error> {
        let copies = TempDir::new_in(record::folder(campaign.project)).map_err(Error::Save)?;
        let mut programs = HashMap::new();
        for suite in tests.iter().map(|&test| campaign.record.tests[test].suite.as_str()) {
            if !programs.contains_key(suite) {
                let copy =
                    copies.path().join(suite).with_extension(std::env::consts::EXE_EXTENSION);
                record::program(campaign.project, suite)
                    .and_then(|from| {
                        fs::hard_link(&from, &copy).or_else(|_| fs::copy(from, &copy).map(drop))
                    })
                    .map_err(|cause| Error::Program { suite: suite.into(), cause })?;
                programs.insert(suite, copy);
            }
        }
        let mut runner = Self { campaign, programs, _copies: copies, usual: HashMap::new() };
        let mut usual = HashMap::new();
        for batch in tests.chunks(MAX_BATCH) {
            if let (_, Some(test)) = runner.batch("none", batch, &mut usual)? {
                return Err(Error::Baseline(campaign.record.tests[test].name.clone()));
            }
        }
        runner.usual = usual;
        Ok(runner)
    }

    /// Most mutants fall to the first test, so the batches start at one and grow.
    pub(super) fn judge(&self, probe: ProbeId, tests: &[usize]) -> Result<Judgement, Error> {
        let (mut rest, mut size) = (tests, 1);
        while !rest.is_empty() {
            let batch;
            (batch, rest) = rest.split_at(size.min(rest.len()));
            let judgement = self.batch(&probe.to_string(), batch, &mut HashMap::new())?;
            if judgement.0.is_caught() {
                return Ok(judgement);
            }
            size = (size * 3).min(MAX_BATCH);
        }
        Ok((if tests.is_empty() { Verdict::Unreached } else { Verdict::Survived }, None))
    }

    fn batch(
        &self,
        mutant: &str,
        tests: &[usize],
        times: &mut HashMap<usize, Duration>,
    ) -> Result<Judgement, Error> {
        // The record is in the order of suite and name, and libtest goes by name.
        let mut tests = tests.to_vec();
        tests.sort_unstable();
        let suite_of = |test: usize| &self.campaign.record.tests[test].suite;
        for own in tests.chunk_by(|&a, &b| suite_of(a) == suite_of(b)) {
            let suite = suite_of(own[0]);
            let failure = self.first_failure(suite, mutant, own, times);
            match failure.map_err(|cause| Error::Program { suite: suite.clone(), cause })? {
                Some((verdict, test)) => return Ok((verdict, Some(test))),
                None => continue,
            }
        }
        Ok((Verdict::Survived, None))
    }

    fn first_failure(
        &self,
        suite: &str,
        mutant: &str,
        tests: &[usize],
        times: &mut HashMap<usize, Duration>,
    ) -> io::Result<Option<(Verdict, usize)>> {
        let Campaign { project, rules, record, grace, .. } = self.campaign;
        let mut child = Command::new(&self.programs[suite])
            .args(["--exact", "--test-threads=1", "--format=pretty", "--color=never"])
            .args(tests.iter().map(|&test| &record.tests[test].name))
            .current_dir(project)
            .env(SWITCH, format!("{rules}:{mutant}"))
            .env("RUST_BACKTRACE", "0")
            .env("PROPTEST_MAX_SHRINK_ITERS", "0")
            .env_remove("RUST_TEST_NOCAPTURE")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (sender, results) = mpsc::channel();
        let lines = BufReader::new(child.stdout.take().expect("it is piped")).lines();
        thread::spawn(move || {
            let is_result = |line: &String| line.starts_with("test ") && line.contains(" ... ");
            lines.map_while(Result::ok).filter(is_result).try_for_each(|line| sender.send(line))
        });
        let failure = tests.iter().find_map(|&test| {
            let limit =
                self.usual.get(&test).map_or(FIRST_LIMIT, |t| grace.saturating_add(*t * 10));
            let start = Instant::now();
            match results.recv_timeout(limit) {
                Ok(line) if line == format!("test {} ... ok", record.tests[test].name) => {
                    times.insert(test, start.elapsed());
                    None
                }
                Ok(_) | Err(RecvTimeoutError::Disconnected) => Some((Verdict::Caught, test)),
                Err(RecvTimeoutError::Timeout) => Some((Verdict::Hung, test)),
            }
        });
        child.kill()?;
        child.wait()?;
        Ok(failure)
    }
}
