//! The user's folder of specifications.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Context;
use shall_lang::ir::Program;
use shall_lock::{Library, Lock, Scope};

pub(crate) const NO_FOLDER: &str = "name the folder of specifications with --specs or SHALL_SPECS";

#[derive(clap::Args)]
pub(crate) struct Documents {
    /// The folder with your copies of the specifications
    #[arg(long, value_name = "DIR", env = "SHALL_SPECS")]
    specs: Option<PathBuf>,
}

impl Documents {
    /// Reads the specs that the rules follow, and `also`. `None` if no folder was named.
    pub(crate) fn open(
        &self,
        program: &Program,
        lock: &Lock,
        also: Option<&str>,
    ) -> anyhow::Result<Option<Library>> {
        let mut wanted: BTreeMap<_, _> =
            also.map(|number| (number.to_owned(), None)).into_iter().collect();
        wanted.extend(
            program.clauses.iter().map(|c| (c.spec.number.clone(), c.spec.version.parse().ok())),
        );
        Ok(self.specs.as_ref().map(|folder| Library::open(folder, &wanted, lock)).transpose()?)
    }

    /// Reads the specs that are in scope or have rules. `None` if no folder was named.
    pub(crate) fn in_scope(
        &self,
        program: &Program,
        lock: &Lock,
        scope: &Scope,
    ) -> anyhow::Result<Option<Library>> {
        let open = |folder: &PathBuf| Library::open(folder, &scope.versions(program), lock);
        Ok(self.specs.as_ref().map(open).transpose()?)
    }

    pub(crate) fn require(
        &self,
        program: &Program,
        lock: &Lock,
        also: Option<&str>,
    ) -> anyhow::Result<Library> {
        self.open(program, lock, also)?.context(NO_FOLDER)
    }
}
