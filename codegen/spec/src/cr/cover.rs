//! Reads a CR's cover sheet, or the few lines that a pseudo-CR has instead.

use std::sync::LazyLock;

use regex::Regex;
use serde::Serialize;

use crate::{Identity, Version, block::Block, facts::pattern};

/// What a CR says of itself. A field is empty unless the document states it: neither the file's
/// name nor a spec that is merely cited counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cover {
    /// The spec that it changes, such as "24.379".
    pub spec: Option<String>,
    /// The version that it was written against.
    pub version: Option<Version>,
    /// The CR number, such as "0074".
    pub number: Option<String>,
    /// The revision of the CR.
    pub revision: Option<u16>,
    /// The title.
    pub title: Option<String>,
    /// The numbers under "Clauses affected".
    pub clauses_affected: Vec<String>,
}

/// A spec's number, then maybe its version, which file names write as "-101".
const SPEC: &str = r"([0-9]{2}\.[0-9]{3}(?:-[0-9]{1,2}\b)?)(?:-([0-9a-z]{3})\b|,? \(?(?i:v|version )?([0-9]+\.[0-9]+\.[0-9]+))?";

static FIELD: LazyLock<Regex> =
    LazyLock::new(|| pattern(&format!("^(?:3GPP )?(?:T[SR] ?)?{SPEC}")));
static PROPOSAL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"(?i:propos).*\b(?:changes?|text) (?:to|in|into|for) (?:3GPP )*T[SR] ?{SPEC}"
    ))
});
static CLAUSE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\b(?:[0-9]+[A-Za-z]*|[A-Z]{1,2}\b)(?:\.[0-9A-Za-z]+)*"));

impl Cover {
    pub(crate) fn read(front: &[Block]) -> Self {
        // In text the form's cells are lines, or are parted by tabs.
        let cells: Vec<_> = (front.iter().flat_map(Block::cells))
            .flat_map(|cell| cell.split('\t'))
            .filter(|cell| !cell.is_empty())
            .collect();
        let number = field(&cells, "CR").filter(|text| text.bytes().all(|b| b.is_ascii_digit()));
        let affected = field(&cells, "Clauses affected").unwrap_or_default();
        let (spec, version) = target(&cells)
            .or_else(|| Identity::from_title_page(front).map(|id| (id.number, Some(id.version))))
            .unzip();
        let current = field(&cells, "Current version").and_then(|text| text.parse().ok());
        Self {
            spec,
            version: current.or(version.flatten()),
            number: number.map(str::to_owned),
            revision: number.and(field(&cells, "rev")).and_then(|text| text.parse().ok()),
            title: field(&cells, "Title").map(str::to_owned),
            clauses_affected: CLAUSE.find_iter(affected).map(|m| m.as_str().to_owned()).collect(),
        }
    }
}

/// The value of a field: what follows its name and a colon, or the next cell.
fn field<'a>(cells: &[&'a str], name: &str) -> Option<&'a str> {
    cells.iter().enumerate().find_map(|(at, cell)| {
        let (start, rest) = cell.split_at_checked(name.len())?;
        if !start.eq_ignore_ascii_case(name) {
            return None;
        }
        match rest {
            // After an empty field comes the name of the next.
            "" | ":" => cells.get(at + 1).copied().filter(|next| !next.ends_with(':')),
            _ => rest.strip_prefix(": "),
        }
    })
}

/// The spec named left of "CR" on the form, in a field "Spec", or in the one proposal.
fn target(cells: &[&str]) -> Option<(String, Option<Version>)> {
    let on_form = cells.windows(2).find(|pair| pair[1] == "CR").map(|pair| pair[0]);
    let stated = [on_form, field(cells, "Spec"), field(cells, "Specification")];
    let found =
        stated.into_iter().flatten().find_map(|text| FIELD.captures(text)).or_else(|| {
            let mut proposals = cells.iter().filter_map(|cell| PROPOSAL.captures(cell));
            let first = proposals.next()?;
            proposals.all(|other| other[1] == first[1]).then_some(first)
        })?;
    let coded = found.get(2).and_then(|code| Version::from_code(code.as_str()));
    let version = coded.or_else(|| found.get(3)?.as_str().parse().ok());
    Some((found[1].to_owned(), version))
}
