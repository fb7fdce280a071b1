//! The record of what each passing test executed: a file for each test, in `target/trace/SUITE`.
//!
//! The folder does not follow `CARGO_TARGET_DIR`. Each checkout so has a record of its own, and
//! `shall trace` finds it in any environment.

use std::collections::{BTreeSet, HashSet};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::{fs, io, thread};

use serde::{Deserialize, Serialize};
use shall_lang::ir::{Program, StepId};
use shall_lang::probe::ProbeId;

use crate::test_source::TestFiles;

/// Holds the path of the suite's test program.
const PROGRAM: &str = "program";

pub(crate) fn folder(project: &Path) -> PathBuf {
    project.join("target").join("trace")
}

fn file_name(test: &str) -> String {
    format!("{}.json", test.replace("::", "."))
}

/// What one test made the rules do.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Passes {
    /// The actions that ran, and the conditions that held.
    pub held: BTreeSet<ProbeId>,
    /// The conditions that did not hold.
    pub failed: BTreeSet<ProbeId>,
    /// How many probes it passed in all: its cost, in a measure that is the same on every run.
    pub count: u64,
}

impl Passes {
    pub fn note(&mut self, probe: ProbeId, value: bool) {
        if value { &mut self.held } else { &mut self.failed }.insert(probe);
        self.count += 1;
    }
}

#[derive(Serialize, Deserialize)]
struct Entry<P> {
    rules: String,
    test: String,
    source: String,
    passes: P,
}

/// One test program's side of the record.
pub struct Recorder {
    project: PathBuf,
    suite: &'static str,
    rules: &'static str,
}

impl Recorder {
    /// Begins a run of `program`, which has the tests `all` and will run those `selected`. Their
    /// old records go, and so do those of tests that it no longer has.
    pub fn begin(
        project: PathBuf,
        (suite, rules): (&'static str, &'static str),
        program: &Path,
        all: &[String],
        selected: &[String],
    ) -> io::Result<Self> {
        let own = folder(&project).join(suite);
        fs::create_dir_all(&own)?;
        let kept = all.iter().filter(|test| !selected.contains(test));
        let kept: HashSet<_> = kept.map(|test| own.join(file_name(test))).collect();
        for file in entries(&own).into_iter().filter(|file| !kept.contains(file)) {
            fs::remove_file(file).or_else(|error| match error.kind() {
                io::ErrorKind::NotFound => Ok(()),
                _ => Err(error),
            })?;
        }
        fs::write(own.join(PROGRAM), program.to_string_lossy().as_bytes())?;
        Ok(Self { project, suite, rules })
    }

    /// Records a test that has ended without a panic. That says nothing of one that returns a
    /// `Result` or should panic, so those are left out, as are ignored ones.
    pub fn passed(&self, test: &str, passes: &Passes) -> io::Result<()> {
        let found = TestFiles::of(&self.project).find(self.suite, test);
        let Some(source) = found.filter(|source| source.is_plain) else { return Ok(()) };
        let entry =
            Entry { rules: self.rules.into(), test: test.into(), source: source.hash, passes };
        let file = folder(&self.project).join(self.suite).join(file_name(test));
        fs::write(file, serde_json::to_vec(&entry)?)
    }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let found = fs::read_dir(folder).into_iter().flatten().flatten();
    found.map(|entry| entry.path()).collect()
}

#[derive(Debug)]
pub struct TestRun {
    pub suite: String,
    pub name: String,
    pub location: String,
    /// The hash of its source.
    pub source: String,
    pub passes: Passes,
}

#[derive(Debug, Default)]
pub struct Record {
    /// The tests that count, by suite and name.
    pub tests: Vec<TestRun>,
    /// How many runs do not count because they ran other rules.
    pub of_other_rules: usize,
    /// How many do not count because the test has been changed, renamed or deleted since.
    pub of_changed_tests: usize,
}

impl Record {
    /// Begins [`Self::load`] on another thread. The result waits for it.
    pub fn load_ahead(project: &Path, rules: &str) -> impl FnOnce() -> Self + use<> {
        let (project, rules) = (project.to_owned(), rules.to_owned());
        let loader = thread::spawn(move || Self::load(&project, &rules));
        || loader.join().unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// What the project's tests have recorded for the rules with this fingerprint. A file that
    /// cannot be read is one that a test is just writing, and proves nothing yet.
    pub fn load(project: &Path, rules: &str) -> Self {
        let (mut record, mut sources) = (Self::default(), TestFiles::of(project));
        for own in entries(&folder(project)) {
            let suite = own.file_name().unwrap_or_default().to_string_lossy();
            if !sources.has_suite(&suite) {
                continue;
            }
            let read = |file| serde_json::from_slice::<Entry<Passes>>(&fs::read(file).ok()?).ok();
            for entry in entries(&own).into_iter().filter_map(read) {
                if entry.rules != rules {
                    record.of_other_rules += 1;
                    continue;
                }
                match sources.find(&suite, &entry.test).filter(|now| now.hash == entry.source) {
                    Some(now) => record.tests.push(TestRun {
                        suite: suite.to_string(),
                        name: entry.test,
                        location: now.location,
                        source: entry.source,
                        passes: entry.passes,
                    }),
                    None => record.of_changed_tests += 1,
                }
            }
        }
        record.tests.sort_by(|a, b| (&a.suite, &a.name).cmp(&(&b.suite, &b.name)));
        record
    }

    /// The names of the tests that get to any of these steps, whichever way its condition goes.
    pub fn reaching(&self, program: &Program, wanted: impl Fn(StepId) -> bool) -> Vec<&str> {
        let probes = program.probes.iter().enumerate().filter(|(_, probe)| wanted(probe.step));
        let probes: Vec<_> = probes.map(|(id, _)| id).collect();
        let reaches = |TestRun { passes, .. }: &&TestRun| {
            probes.iter().any(|id| passes.held.contains(id) || passes.failed.contains(id))
        };
        self.tests.iter().filter(reaches).map(|test| &*test.name).collect()
    }

    /// For each of so many probes, the tests that passed it with false, and those with true.
    pub(crate) fn by_probe(&self, probes: usize) -> Vec<[Vec<usize>; 2]> {
        let mut table = vec![[Vec::new(), Vec::new()]; probes];
        for (index, TestRun { passes, .. }) in self.tests.iter().enumerate() {
            for (way, passed) in [&passes.failed, &passes.held].into_iter().enumerate() {
                passed.range(..probes).for_each(|&probe| table[probe][way].push(index));
            }
        }
        table
    }
}

/// The test program that last ran a suite.
pub(crate) fn program(project: &Path, suite: &str) -> io::Result<PathBuf> {
    fs::read_to_string(folder(project).join(suite).join(PROGRAM)).map(PathBuf::from)
}

/// The tests in any of these lists, in order and once each.
pub(crate) fn union<'a>(lists: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<usize> {
    let mut all: Vec<_> = lists.into_iter().flatten().copied().collect();
    all.sort();
    all.dedup();
    all
}
