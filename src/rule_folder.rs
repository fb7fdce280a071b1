//! Finding, reading and checking the folder of rules.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, bail};
use shall_lang::ir::{Clause, Program};
use shall_lang::{Diagnostics, Sources};

use crate::output;

#[derive(clap::Args)]
pub(crate) struct RuleFolder {
    /// The folder of rules [default: `rules`, here or in a folder above]
    #[arg(long, value_name = "DIR", env = "SHALL_RULES")]
    rules: Option<PathBuf>,
}

impl RuleFolder {
    /// Lets a positional argument stand for `--rules`.
    pub(crate) fn or(self, folder: Option<PathBuf>) -> Self {
        Self { rules: folder.or(self.rules) }
    }

    pub(crate) fn path(&self) -> anyhow::Result<PathBuf> {
        if let Some(folder) = &self.rules {
            return Ok(folder.clone());
        }
        let here = std::env::current_dir()?;
        let found =
            here.ancestors().map(|folder| folder.join("rules")).find(|rules| rules.is_dir());
        found.context("there is no `rules` folder here or above; name one with --rules")
    }

    /// The folder above the rules, which has the tests and their record.
    pub(crate) fn project(&self) -> anyhow::Result<PathBuf> {
        let mut folder = self.path()?.canonicalize()?;
        folder.pop();
        Ok(folder)
    }

    pub(crate) fn load(&self) -> anyhow::Result<Sources> {
        let folder = self.path()?;
        if folder.is_file() {
            bail!("{} is a file; rules call each other, so name their folder", folder.display());
        }
        let sources = Sources::load(&folder)?;
        if sources.files.is_empty() {
            bail!("{} holds no .shall file", folder.display());
        }
        Ok(sources)
    }
}

/// `12.2`, or `24.379:6.3.6` with its spec.
#[derive(Clone)]
pub(crate) struct ClauseName {
    pub(crate) spec: Option<String>,
    pub(crate) number: String,
}

impl From<&str> for ClauseName {
    fn from(text: &str) -> Self {
        match text.split_once(':') {
            Some((spec, number)) => Self { spec: Some(spec.into()), number: number.into() },
            None => Self { spec: None, number: text.into() },
        }
    }
}

impl fmt::Display for ClauseName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.spec.iter().try_for_each(|spec| write!(f, "{spec}:"))?;
        f.write_str(&self.number)
    }
}

impl ClauseName {
    /// Whether it names this clause, or one that this is a subclause of.
    pub(crate) fn covers(&self, clause: &Clause) -> bool {
        self.covers_number(&clause.spec.number, &clause.number)
    }

    /// `29.379:` names the whole spec.
    pub(crate) fn covers_number(&self, spec: &str, number: &str) -> bool {
        self.spec.as_ref().is_none_or(|own| own == spec)
            && (self.spec.is_some() && self.number.is_empty()
                || crate::read::is_within(number, &self.number))
    }
}

/// The checked rules, or `None` once their mistakes have been shown.
pub(crate) fn checked(sources: &Sources) -> Option<Program> {
    shall_lang::check(sources).map_err(|mistakes| show(mistakes, sources)).ok()
}

pub(crate) fn show(mistakes: Diagnostics, sources: &Sources) {
    output::complain(&mistakes.report(sources, output::stderr_has_colour()));
}
