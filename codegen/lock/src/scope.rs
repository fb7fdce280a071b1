//! The scope file: which specs count for coverage, which role a clause belongs to, and why some
//! clauses are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use serde::Deserialize;
use shall_lang::ir::Program;
use shall_spec::Version;

use crate::Error;

/// In the folder of rules.
const FILE_NAME: &str = "scope.toml";

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scope {
    #[serde(default, rename = "spec")]
    pub specs: Vec<SpecScope>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpecScope {
    pub number: String,
    #[serde(default)]
    pub title: String,
    /// For a spec that has no rules to name their version.
    pub version: Option<String>,
    /// For a text from which single clauses are borrowed: only those with rules are in scope.
    #[serde(default)]
    pub rules_only: bool,
    #[serde(default, rename = "part")]
    pub parts: Vec<Part>,
}

/// Clauses, with their subclauses, that belong to one role or are left out for one reason.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    pub role: Option<String>,
    pub out: Option<String>,
    pub clauses: Vec<String>,
}

impl Scope {
    /// The scope of a folder of rules; an empty one if the folder has none.
    pub fn load(rules: &Path) -> Result<Self, Error> {
        let path = rules.join(FILE_NAME);
        let text = match fs::read_to_string(&path) {
            Ok(text) => text,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            Err(cause) => return Err(Error::Io { path, cause }),
        };
        let scope = toml::from_str::<Self>(&text).map_err(|error| error.to_string());
        scope.and_then(Self::checked).map_err(|message| Error::Scope { path, message })
    }

    /// The specs that are in scope or have rules, each with the version that counts.
    pub fn versions(&self, program: &Program) -> BTreeMap<String, Option<Version>> {
        let listed = self.specs.iter().map(|spec| (&spec.number, spec.version.as_ref()));
        let followed = program.clauses.iter().map(|c| (&c.spec.number, Some(&c.spec.version)));
        let parse = |version: Option<&String>| version?.parse().ok();
        listed.chain(followed).map(|(number, version)| (number.clone(), parse(version))).collect()
    }

    fn checked(self) -> Result<Self, String> {
        let mut numbers = BTreeSet::new();
        for SpecScope { number, parts, .. } in &self.specs {
            if !numbers.insert(number) {
                return Err(format!("{number} is listed twice"));
            }
            let mut clauses = BTreeSet::new();
            for part in parts {
                let said = |text: &Option<String>| text.iter().any(|text| !text.trim().is_empty());
                if part.role.is_some() == part.out.is_some() || said(&part.role) == said(&part.out)
                {
                    return Err(format!("a part of {number} needs a `role`, or a reason in `out`"));
                }
                if let Some(clause) = part.clauses.iter().find(|clause| !clauses.insert(*clause)) {
                    return Err(format!("clause {clause} of {number} is listed twice"));
                }
            }
        }
        Ok(self)
    }
}

impl SpecScope {
    /// The part that names this clause, or else the nearest clause above it.
    pub fn part_of(&self, number: &str) -> Option<&Part> {
        let mut lineage = std::iter::successors(Some(number), |n| Some(n.rsplit_once('.')?.0));
        lineage.find_map(|n| self.parts.iter().find(|part| part.clauses.iter().any(|c| c == n)))
    }
}
