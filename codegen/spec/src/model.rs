//! A specification as clauses, lists and steps.

use std::{collections::BTreeMap, path::Path, str::FromStr};

use serde::Serialize;

use crate::{
    Cover, Error, Identity, Version,
    block::Block,
    diff,
    input::{self, Document},
    structure,
    word::View,
};

/// A technical specification or report.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Spec {
    /// Such as "29.379", if the document or its file name tells.
    pub number: Option<String>,
    /// The version, if the document or its file name tells. A CR has none.
    pub version: Option<Version>,
    /// Whether the document is a CR, and so holds only some of the clauses.
    pub excerpt: bool,
    /// Every numbered heading, in document order.
    pub clauses: Vec<Clause>,
}

/// What stands between one numbered heading and the next. Subclauses are clauses of their own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Clause {
    /// Such as "7.3.1A" or "F.1"; an annex has its letter. Empty for text that a CR shows under
    /// no heading.
    pub number: String,
    /// The heading without the number.
    pub title: String,
    /// The steps, in document order.
    pub steps: Vec<Step>,
    /// The labelled lists: a labelled step belongs to `lists[step.list - 1]`.
    pub lists: Vec<List>,
    /// Descriptive paragraphs, captions, code, and the text before and after dash items.
    pub paragraphs: Vec<String>,
    /// The rows of the clause's tables, as cells.
    pub rows: Vec<Vec<String>>,
    /// Notes and editor's notes, each with its "NOTE 1:".
    pub notes: Vec<String>,
    /// Whether a CR evidently shows only a part of the clause.
    pub partial: bool,
}

/// The text around a labelled list.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct List {
    /// The paragraphs that introduce the list, joined by spaces. They name its trigger.
    pub lead_in: String,
    /// The rest of the lead-in's sentence after the last step: "then the server shall ...".
    pub tail: String,
}

/// A labelled step, a dash item, or a paragraph that states a requirement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Step {
    /// Which labelled list of the clause, from 1. An unlabelled step has the number of lists begun
    /// so far, and at least 1.
    pub list: usize,
    /// The labels from the outermost in, such as "4.b.ii.A". Empty for an unlabelled step.
    pub path: String,
    /// 0 for a paragraph, 1 for an outermost step or dash item, and 1 more for each level below.
    pub depth: usize,
    /// The step's paragraph and any text that goes on after its sub-list, normalised.
    pub text: String,
    /// Whether the text is just "void".
    pub void: bool,
}

impl Spec {
    /// Reads a .docx, .doc, .zip or text file. Tracked changes count as accepted.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut spec = Self::from_document(&input::open(path)?)?;
        if spec.number.is_none()
            && !spec.excerpt
            && let Some(identity) = Identity::from_file_name(path)
        {
            (spec.number, spec.version) = (Some(identity.number), Some(identity.version));
        }
        Ok(spec)
    }

    /// Reads the content of a file, as [`Spec::read`] does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_document(&input::load(bytes)?)
    }

    fn from_document(document: &Document) -> Result<Self, Error> {
        Self::from_blocks(document.blocks(View::After)?)
    }

    fn from_blocks(blocks: Vec<Block>) -> Result<Self, Error> {
        let outline = structure::outline(blocks);
        if outline.clauses.is_empty() {
            return Err(Error::NoClauses);
        }
        let (number, version) = if outline.is_change_request {
            (Cover::read(&outline.front).spec, None)
        } else {
            Identity::from_title_page(&outline.front).map(|id| (id.number, id.version)).unzip()
        };
        Ok(Self { number, version, excerpt: outline.is_change_request, clauses: outline.clauses })
    }

    /// The first clause with this number.
    pub fn clause(&self, number: &str) -> Option<&Clause> {
        self.clauses.iter().find(|clause| clause.number == number)
    }

    /// The clause whose wording is most like that of `other`, if any is close: where a clause of a
    /// report or a draft ended up.
    pub fn counterpart(&self, other: &Clause) -> Option<&Clause> {
        diff::closest(other, &self.clauses)
    }

    /// The texts of all warning tables, by code.
    pub fn warnings(&self) -> BTreeMap<u16, String> {
        let entries = self.clauses.iter().flat_map(Clause::warnings);
        entries.map(|(code, text)| (code, text.to_owned())).collect()
    }
}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::from_blocks(input::text_blocks(text))
    }
}

impl Clause {
    /// The first step of a list with this path.
    pub fn step(&self, list: usize, path: &str) -> Option<&Step> {
        self.steps.iter().find(|step| step.list == list && step.path == path)
    }

    /// Whether the clause was withdrawn and only keeps its number.
    pub fn is_void(&self) -> bool {
        is_void(&self.title)
            || self.steps.is_empty() && matches!(&self.paragraphs[..], [only] if is_void(only))
    }

    /// The code and text of each row of the clause's warning table.
    pub fn warnings(&self) -> impl Iterator<Item = (u16, &str)> {
        let mentions = |text: &String, word| text.to_lowercase().contains(word);
        let has_table = mentions(&self.title, "warning")
            || self.rows.iter().any(|row| match &row[..] {
                [code, text, ..] => {
                    mentions(code, "code")
                        && (mentions(text, "explanatory") || mentions(text, "warning"))
                }
                _ => false,
            });
        self.rows.iter().filter(move |_| has_table).filter_map(|row| match &row[..] {
            [code, text, ..] if code.len() == 3 => Some((code.parse().ok()?, text.as_str())),
            _ => None,
        })
    }
}

impl Step {
    /// The step's own label: the last part of its path.
    pub fn label(&self) -> &str {
        self.path.rsplit('.').next().unwrap_or_default()
    }
}

/// For each of a sequence of depths, the index of the item that it stands under.
pub(crate) fn parents(depths: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
    let mut open: Vec<(usize, usize)> = Vec::new();
    let parent = |(index, depth)| {
        open.retain(|&(_, outer)| 0 < outer && outer < depth);
        let parent = open.last().map(|&(parent, _)| parent);
        open.push((index, depth));
        parent
    };
    depths.into_iter().enumerate().map(parent).collect()
}

pub(crate) fn is_void(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.next().is_some_and(|word| word.eq_ignore_ascii_case("void"))
        && words.all(|word| matches!(word, "and" | "or"))
}
