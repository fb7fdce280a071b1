//! Checks that cited clauses exist.

use super::{
    Passage,
    library::{Library, Lookup},
};
use crate::{
    Citation, Source,
    facts::{CitationAt, citations},
};

pub(super) fn check(passage: &Passage, library: &Library) -> Vec<String> {
    citations(passage.text).iter().filter_map(|found| defect(found, passage, library)).collect()
}

fn defect(found: &CitationAt, passage: &Passage, library: &Library) -> Option<String> {
    let Citation { source, clause: number } = &found.citation;
    let own = Citation { source: None, clause: number.clone() };
    if found.inherited && !matches!(library.look_up(&own), Lookup::Missing(_)) {
        return None;
    }
    match library.look_up(&found.citation) {
        Lookup::Found(Some(clause)) if clause.is_void() => Some(match source {
            Some(Source::Spec(spec)) => format!("cites clause {number} of {spec}, which is void"),
            _ => format!("cites clause {number}, which is void"),
        }),
        // "The sections 5 and 6" of an RFC that an earlier sentence named.
        Lookup::Missing(_) if source.is_none() && is_section(found, passage) => None,
        Lookup::Missing(spec) => {
            let hint = library.elsewhere(number, spec).filter(|_| number.contains('.'));
            let hint =
                hint.map(|other| format!("; {} has a clause of that number", library.name(other)));
            let name = library.name(spec);
            Some(format!(
                "cites clause {number}, which does not exist in {name}{}",
                hint.unwrap_or_default()
            ))
        }
        Lookup::Found(_) | Lookup::Unknown => None,
    }
}

fn is_section(found: &CitationAt, passage: &Passage) -> bool {
    passage.text[found.range.clone()].to_lowercase().starts_with("section")
        && passage.text.contains("RFC")
}
