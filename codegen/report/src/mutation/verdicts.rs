//! The verdicts of earlier `--mutate` runs, kept beside the record so that every report shows them.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use shall_lang::probe::ProbeId;
use shall_lock::Hash;
use tempfile::NamedTempFile;

use super::Judgement;
use crate::{Record, Verdict, record};

const FILE_NAME: &str = "mutants.json";

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Verdicts {
    rules: String,
    mutants: BTreeMap<ProbeId, Kept>,
}

/// A verdict holds while its witnesses are unchanged: the test that caught the mutant, or else
/// all the tests that reach it.
#[derive(Debug, Serialize, Deserialize)]
struct Kept {
    verdict: Verdict,
    by: Option<String>,
    witnesses: String,
}

fn digest(record: &Record, tests: &[usize]) -> String {
    Hash::of(&tests.iter().map(|&test| &*record.tests[test].source).collect::<String>()).to_string()
}

impl Verdicts {
    /// Those for the rules with this fingerprint.
    pub fn load(project: &Path, rules: &str) -> Self {
        let bytes = fs::read(record::folder(project).join(FILE_NAME)).unwrap_or_default();
        let kept = serde_json::from_slice::<Self>(&bytes).ok().filter(|kept| kept.rules == rules);
        kept.unwrap_or_else(|| Self { rules: rules.into(), mutants: BTreeMap::new() })
    }

    pub(super) fn save(&self, project: &Path) -> io::Result<()> {
        let folder = record::folder(project);
        let mut file = NamedTempFile::new_in(&folder)?;
        file.write_all(&serde_json::to_vec(self)?)?;
        file.persist(folder.join(FILE_NAME))?;
        Ok(())
    }

    pub(super) fn insert(
        &mut self,
        probe: ProbeId,
        record: &Record,
        tests: &[usize],
        (verdict, by): Judgement,
    ) {
        let witnesses = digest(record, if by.is_some() { by.as_slice() } else { tests });
        let by = by.map(|test| record.tests[test].name.clone());
        self.mutants.insert(probe, Kept { verdict, by, witnesses });
    }

    /// `tests` are those that reach the probe today.
    pub(crate) fn find(
        &self,
        probe: ProbeId,
        record: &Record,
        tests: &[usize],
    ) -> Option<Judgement> {
        let kept = self.mutants.get(&probe)?;
        let by = match &kept.by {
            Some(name) => Some(*tests.iter().find(|&&test| record.tests[test].name == *name)?),
            None => None,
        };
        let witnesses = digest(record, if by.is_some() { by.as_slice() } else { tests });
        (witnesses == kept.witnesses).then_some((kept.verdict, by))
    }
}
