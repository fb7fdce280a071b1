//! Finds the clauses that prose cites, and the document that it cites them in.

use std::{ops::Range, sync::LazyLock};

use regex::{Captures, Regex};
use serde::Serialize;

use super::{pattern, window_before};

/// A cited clause or annex.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Citation {
    /// The document named with it; `None` means the citing document itself.
    pub source: Option<Source>,
    /// Such as "6.3.3.1.11" or "F.1".
    pub clause: String,
}

/// A cited document.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    /// A 3GPP specification or report, such as "24.379".
    Spec(String),
    /// An RFC.
    Rfc(u32),
    /// A document known only by its entry in the references: the "12" of `[12]`.
    Reference(String),
}

pub(crate) struct CitationAt {
    pub(crate) citation: Citation,
    /// From the word "clause" to the last number listed after it.
    pub(crate) range: Range<usize>,
    /// Whether the source is only that of the citation before: "TS 24.379 clause 5 and clause 6".
    pub(crate) inherited: bool,
}

const NUMBER: &str = r"(?:[0-9]+[A-Za-z]{0,2}|[A-Z]{1,2})(?:\.(?:[0-9][0-9A-Za-z]*|[A-Zxyz]\b))*\b";
const DOCUMENT: &str = r"(?:(?:(?:3GPP )*T[SR] ?|3GPP )([0-9]{2}\.[0-9]{3}(?:-[0-9]+)?)|(?:IETF )?RFC ?([0-9]{1,5}))(?: ?\[[0-9A-Za-z]+\])?|\[([0-9A-Za-z]+)\]";

static NUMBERS: LazyLock<Regex> = LazyLock::new(|| pattern(NUMBER));
static CITED: LazyLock<Regex> = LazyLock::new(|| {
    let word = r"\b(?i:(?:sub[ -]?)?(?:clause|section)s?|annex(?:es)?)";
    // Only a number with a dot continues a list: "clause 4.4 and 2 more" cites one clause.
    let more =
        r"(?:,| and| or|, and|, or| to| through) (?:[0-9]+[A-Z]*|[A-Z])(?:\.[0-9][0-9A-Za-z]*)+";
    pattern(&format!(r"{word} ?({NUMBER}(?:{more})*)"))
});
static BEFORE: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!(r"(?:{DOCUMENT}),? ?(?:in |\()?$")));
static AFTER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(r#"^(?: \([^()]*\)| "[^"]*")?,? (?:of|in|from) (?:the )?(?:{DOCUMENT})"#))
});

pub(crate) fn citations(text: &str) -> Vec<CitationAt> {
    let mut found: Vec<CitationAt> = Vec::new();
    // Where the citations start that are joined to the latest by no more than "and" or a comma.
    let mut run = 0;
    for cited in CITED.captures_iter(text) {
        let range = cited.get_match().range();
        let joined = found.last().filter(|last| {
            let mut gap = text[last.range.end..range.start].split([' ', ',']);
            gap.all(|word| matches!(word, "" | "and" | "or"))
        });
        let inherited = joined.and_then(|last| last.citation.source.clone());
        if joined.is_none() {
            run = found.len();
        }
        let before = BEFORE.captures(window_before(text, range.start, 48)).and_then(source);
        let after = AFTER.captures(&text[range.end..]).and_then(source);
        if after.is_some() {
            for earlier in found[run..].iter_mut().filter(|e| e.citation.source.is_none()) {
                (earlier.citation.source, earlier.inherited) = (after.clone(), true);
            }
            run = found.len();
        }
        let own = text[range.end..].starts_with(" of the present document")
            || text[range.end..].starts_with(" of this ");
        let named = after.or(before);
        let is_inherited = named.is_none() && inherited.is_some() && !own;
        let source = named.or(inherited).filter(|_| !own);
        for number in NUMBERS.find_iter(&cited[1]) {
            let citation = Citation {
                source: source.clone(),
                clause: without_word(number.as_str()).to_owned(),
            };
            found.push(CitationAt { citation, range: range.clone(), inherited: is_inherited });
        }
    }
    found
}

fn source(found: Captures) -> Option<Source> {
    let text = |group| found.get(group).map(|part| part.as_str().to_owned());
    (text(1).map(Source::Spec))
        .or_else(|| text(2)?.parse().ok().map(Source::Rfc))
        .or_else(|| text(3).map(Source::Reference))
}

/// Drops a word that has run into the number: "4.4and".
fn without_word(number: &str) -> &str {
    let bare = number.trim_end_matches(|c: char| c.is_ascii_lowercase());
    if number.len() - bare.len() > 1 && bare.contains('.') { bare } else { number }
}
