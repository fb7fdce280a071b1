//! The lock file: for each clause that has a rule, the text that the rule follows, as hashes.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::Path;
use std::{fs, io};

use serde::Deserialize;
use sha2::{Digest, Sha256};
use shall_spec::{Clause, List, Step, Version};

use crate::{Error, Outline};

/// In the folder of rules.
pub const FILE_NAME: &str = "shall.lock";
const FORMAT: u32 = 1;

/// The first 64 bits of the SHA-256 of a text whose white space is normalised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct Hash(u64);

impl Hash {
    pub fn of(text: &str) -> Self {
        Self(Sha256::digest(text).iter().take(8).fold(0, |hash, &byte| hash << 8 | u64::from(byte)))
    }

    pub(crate) fn of_list(list: &List) -> Self {
        Self::of(&format!("{}\n{}", list.lead_in, list.tail))
    }

    pub(crate) fn of_paragraphs(clause: &Clause) -> Self {
        let rows = clause.rows.iter().map(|row| row.join(" | "));
        Self::of(&clause.paragraphs.iter().cloned().chain(rows).collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl TryFrom<String> for Hash {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let value = u64::from_str_radix(&text, 16).ok().filter(|_| text.len() == 16);
        value.map(Self).ok_or_else(|| format!("{text:?} is no hash"))
    }
}

/// One step of the text, written as `"1 2 4.b HASH"`, then `cr` and the hash that it replaces.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Entry {
    pub list: usize,
    pub depth: usize,
    /// Empty, and written as `-`, for a step with no label.
    pub path: String,
    pub hash: Hash,
    /// Whether its text came from a CR, and so is not in the clause's version of the spec.
    pub from_cr: bool,
    /// The text that a CR reworded, by which another CR against the same version finds the step.
    pub replaces: Option<Hash>,
}

impl Entry {
    pub(crate) fn of(step: &Step, from_cr: bool) -> Self {
        let Step { list, depth, path, text, .. } = step;
        Self {
            list: *list,
            depth: *depth,
            path: path.clone(),
            hash: Hash::of(text),
            from_cr,
            replaces: None,
        }
    }

    pub(crate) fn label(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }

    /// "step 4 b" or "an unlabelled step", with its list if that is not the first.
    pub(crate) fn name(&self) -> String {
        match (self.path.as_str(), self.list) {
            ("", _) => "an unlabelled step".into(),
            (path, 1) => format!("step {}", path.replace('.', " ")),
            (path, list) => format!("list {list} step {}", path.replace('.', " ")),
        }
    }
}

impl TryFrom<String> for Entry {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let read = || {
            let words: Vec<_> = text.split(' ').collect();
            let ([list, depth, path, hash], rest) = words.split_first_chunk()?;
            matches!(rest, [] | ["cr"] | ["cr", _]).then_some(Self {
                list: list.parse().ok().filter(|list| *list > 0)?,
                depth: depth.parse().ok()?,
                path: path.trim_start_matches('-').into(),
                hash: (*hash).to_owned().try_into().ok()?,
                from_cr: !rest.is_empty(),
                replaces: rest.get(1).map(|hash| (*hash).to_owned().try_into()).transpose().ok()?,
            })
        };
        read().ok_or_else(|| format!("{text:?} is not a list, a depth, a path and a hash"))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LockedClause {
    /// The version of the spec. `None` for a clause that only a CR has.
    pub version: Option<String>,
    /// The CRs that have been applied to that version, oldest first.
    #[serde(default)]
    pub crs: Vec<String>,
    /// The descriptive paragraphs and the tables, together.
    pub paragraphs: Hash,
    /// For each labelled list, the words before and after it.
    pub lead_ins: Vec<Hash>,
    pub steps: Vec<Entry>,
}

impl LockedClause {
    pub(crate) fn of(clause: &Clause, version: Option<Version>, cr: Option<&str>) -> Self {
        Self {
            version: version.map(|version| version.to_string()),
            crs: cr.map(str::to_owned).into_iter().collect(),
            paragraphs: Hash::of_paragraphs(clause),
            lead_ins: clause.lists.iter().map(Hash::of_list).collect(),
            steps: clause.steps.iter().map(|step| Entry::of(step, cr.is_some())).collect(),
        }
    }

    pub(crate) fn base(&self) -> Option<Version> {
        self.version.as_ref()?.parse().ok()
    }

    /// "V18.0.0 with CR 0012"
    pub fn source(&self) -> String {
        let version = self.version.iter().map(|version| format!("V{version}"));
        version
            .chain((!self.crs.is_empty()).then(|| self.crs.join(" and ")))
            .collect::<Vec<_>>()
            .join(" with ")
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
pub struct Lock {
    /// By spec number, then by clause number.
    #[serde(default, rename = "spec")]
    pub specs: BTreeMap<String, BTreeMap<String, LockedClause>>,
    /// By spec number, for each spec of the scope file.
    #[serde(default, rename = "outline")]
    pub outlines: BTreeMap<String, Outline>,
}

impl Lock {
    /// The lock of a folder of rules; an empty one if the folder has none.
    pub fn load(rules: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Header {
            format: u32,
        }
        let path = rules.join(FILE_NAME);
        let text = match fs::read_to_string(&path) {
            Ok(text) => text,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Self::default()),
            Err(cause) => return Err(Error::Io { path, cause }),
        };
        let damaged = |error: toml::de::Error| {
            let before = text.bytes().take(error.span().unwrap_or_default().start);
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            Error::Lock { path: path.clone(), line, message: error.message().into() }
        };
        match toml::from_str::<Header>(&text).map_err(damaged)?.format {
            ..=FORMAT => toml::from_str(&text).map_err(damaged),
            found => Err(Error::LaterFormat { path, found }),
        }
    }

    pub fn clause(&self, spec: &str, number: &str) -> Option<&LockedClause> {
        self.specs.get(spec)?.get(number)
    }

    /// Each spec's number, clause number and clause.
    pub fn clauses(&self) -> impl Iterator<Item = (&str, &str, &LockedClause)> {
        let specs = self.specs.iter();
        specs.flat_map(|(spec, all)| all.iter().map(move |(number, c)| (&**spec, &**number, c)))
    }

    pub(crate) fn insert(&mut self, spec: &str, number: &str, clause: LockedClause) {
        self.specs.entry(spec.into()).or_default().insert(number.into(), clause);
    }
}

/// A key that puts 6.2 before 6.10.
pub fn reading_order(number: &str) -> Vec<(u32, &str)> {
    let parts = number.split('.').map(|part| {
        let digits = part.find(|c: char| !c.is_ascii_digit()).unwrap_or(part.len());
        (part[..digits].parse().unwrap_or(u32::MAX), &part[digits..])
    });
    parts.collect()
}

/// One line for each step, so that a CR's effect reads well in a diff and two CRs merge.
impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &str| toml::Value::from(text).to_string();
        writeln!(
            f,
            "# The text that the rules follow. `shall lock` and `shall cr --apply` write this file."
        )?;
        writeln!(
            f,
            "# A step is its list, its depth, its path, and the hash of its text.\nformat = {FORMAT}"
        )?;
        for (spec, outline) in &self.outlines {
            write!(f, "\n[outline.{}]\n{outline}", quoted(spec))?;
        }
        for (spec, clauses) in &self.specs {
            let mut clauses: Vec<_> = clauses.iter().collect();
            clauses.sort_by_key(|(number, _)| reading_order(number));
            for (number, clause) in clauses {
                writeln!(f, "\n[spec.{}.{}]", quoted(spec), quoted(number))?;
                if let Some(version) = &clause.version {
                    writeln!(f, "version = {}", quoted(version))?;
                }
                if !clause.crs.is_empty() {
                    writeln!(f, "crs = {}", toml::Value::from(clause.crs.clone()))?;
                }
                let lead_ins: Vec<_> = clause.lead_ins.iter().map(Hash::to_string).collect();
                writeln!(f, "paragraphs = \"{}\"", clause.paragraphs)?;
                write!(f, "lead_ins = {}\nsteps = [", toml::Value::from(lead_ins))?;
                for Entry { list, depth, path, hash, from_cr, replaces } in &clause.steps {
                    let old = replaces.map(|old| format!(" {old}")).unwrap_or_default();
                    let (path, cr) = (
                        if path.is_empty() { "-" } else { path },
                        if *from_cr { " cr" } else { "" },
                    );
                    write!(
                        f,
                        "\n  {},",
                        quoted(&format!("{list} {depth} {path} {hash}{cr}{old}"))
                    )?;
                }
                f.write_str(if clause.steps.is_empty() { "]" } else { "\n]" })?;
                f.write_char('\n')?;
            }
        }
        Ok(())
    }
}
