//! Change requests: the clauses before and after, and how they stand to a spec.

mod cover;

use std::path::Path;

pub use cover::Cover;

use crate::{
    Change, Clause, Error, Span, Spec, align_steps, diff,
    input::{self, Document},
    is_editorial, structure,
    word::View,
    word_diff,
};

/// A change request (CR).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ChangeRequest {
    /// What the cover sheet, or the text in its place, says.
    pub cover: Cover,
    /// The clauses with all tracked changes rejected. `None` if the file tracks no change to them,
    /// as text never does.
    pub before: Option<Vec<Clause>>,
    /// The clauses with all tracked changes accepted.
    pub after: Vec<Clause>,
}

/// A clause of a CR beside the clause of a spec that it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison<'a> {
    /// The CR's clause.
    pub clause: &'a Clause,
    /// The spec's clause, if it has one.
    pub counterpart: Option<&'a Clause>,
    /// One entry for each step of `clause`.
    pub steps: Vec<Standing>,
}

/// What a spec has in the place of a CR's step. Indexes are into the steps of the spec's clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The same text, editorial differences apart.
    Same {
        /// The spec's step.
        index: usize,
    },
    /// Other text.
    Different {
        /// The spec's step.
        index: usize,
        /// The word diff from the CR's text to the spec's.
        words: Vec<Span>,
    },
    /// Nothing.
    Absent,
}

impl ChangeRequest {
    /// Reads a .docx, .doc, .zip or text file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_document(&input::open(path.as_ref())?)
    }

    /// Reads the content of a file, as [`ChangeRequest::read`] does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_document(&input::load(bytes)?)
    }

    fn from_document(document: &Document) -> Result<Self, Error> {
        let after = structure::outline(document.blocks(View::After)?);
        let before = match document {
            Document::Word(_) => Some(structure::outline(document.blocks(View::Before)?).clauses),
            Document::Text(_) => None,
        };
        let before = before.filter(|before| *before != after.clauses);
        if after.clauses.is_empty() && before.is_none() {
            return Err(Error::NoClauses);
        }
        let mut cr = Self { cover: Cover::read(&after.front), before, after: after.clauses };
        // Text under no heading can only belong to the one clause that the cover names.
        if let [only] = &cr.cover.clauses_affected[..] {
            let clauses = cr.after.iter_mut().chain(cr.before.iter_mut().flatten());
            clauses.filter(|c| c.number.is_empty()).for_each(|c| c.number.clone_from(only));
        }
        Ok(cr)
    }

    /// The tracked changes. Their indexes are into `before` and `after`, whose clauses may be
    /// [partial](Clause::partial).
    pub fn changes(&self) -> Vec<Change> {
        self.before.as_ref().map_or_else(Vec::new, |before| diff(before, &self.after))
    }

    /// Compares each clause of `after` with the spec's clause of the same number, or of the number
    /// that `pairs` gives for it as (in the CR, in the spec).
    pub fn compare<'a>(&'a self, spec: &'a Spec, pairs: &[(&str, &str)]) -> Vec<Comparison<'a>> {
        let comparison = |clause: &'a Clause| {
            let pair = pairs.iter().find(|(ours, _)| *ours == clause.number);
            let counterpart = spec.clause(pair.map_or(&clause.number, |(_, theirs)| theirs));
            let steps = compare(clause, counterpart.unwrap_or(&Clause::default()));
            Comparison { clause, counterpart, steps }
        };
        self.after.iter().map(comparison).collect()
    }
}

/// For each step of a CR's clause, what a spec's clause has in its place.
pub fn compare(cr: &Clause, spec: &Clause) -> Vec<Standing> {
    let mut standings = vec![Standing::Absent; cr.steps.len()];
    for pair in align_steps(&cr.steps, &spec.steps) {
        let (Some(ours), Some(index)) = (pair.old, pair.new) else { continue };
        let (old, new) = (&cr.steps[ours].text, &spec.steps[index].text);
        standings[ours] = if is_editorial(old, new) {
            Standing::Same { index }
        } else {
            Standing::Different { index, words: word_diff(old, new) }
        };
    }
    standings
}
