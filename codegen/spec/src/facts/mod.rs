//! The protocol facts in a step's prose, for holding a rule against its text.

mod citation;
mod status;

use std::sync::LazyLock;

pub use citation::{Citation, Source};
pub(crate) use citation::{CitationAt, citations};
use regex::Regex;
use serde::Serialize;
pub use status::{Status, StatusCode, Usage};

/// What a text names. Each list is in the order of the text, without repeats.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Facts {
    /// SIP status codes. A code that is used in two ways has two entries.
    pub statuses: Vec<Status>,
    /// Warning codes.
    pub warnings: Vec<Warning>,
    /// What stands in angle brackets and is spelt like an XML element: "alert-ind".
    pub elements: Vec<String>,
    /// SIP header names, as the text spells them: "Accept-Contact".
    pub headers: Vec<String>,
    /// Timer names: "TNG1", "T20".
    pub timers: Vec<String>,
    /// Cited clauses and annexes.
    pub citations: Vec<Citation>,
}

/// A warning, as a step quotes it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Warning {
    /// The three-digit code.
    pub code: u16,
    /// The text after the code; empty if the step gives only the code.
    pub text: String,
}

/// Finds the facts in [normalised](crate::normalise) text.
pub fn facts(text: &str) -> Facts {
    Facts {
        statuses: distinct(status::statuses(text)),
        warnings: distinct(warnings(text)),
        elements: distinct(elements(text)),
        headers: distinct(headers(text)),
        timers: distinct(timers(text)),
        citations: distinct(citations(text).into_iter().map(|found| found.citation)),
    }
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

pub(crate) fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("a valid pattern")
}

pub(crate) fn warnings(text: &str) -> impl Iterator<Item = Warning> {
    /// SIP's own code (RFC 3261 section 20.43), under which all of 3GPP's warnings travel.
    const MISCELLANEOUS: &str = "399";
    static QUOTED: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"["“] ?([1-9][0-9]{2})(?: ([^"“”]*)(?:["”]|$)|["”])|(?i:warn(?:ing|-code)(?: code| text)?(?: set to)?) ([1-9][0-9]{2})\b"#,
        )
    });
    let topic = text.to_lowercase().contains("warn").then_some(text);
    topic.into_iter().flat_map(|text| QUOTED.captures_iter(text)).filter_map(|found| {
        let code = found.get(1).or(found.get(3))?;
        let quoted = found.get(2).map_or("", |quoted| quoted.as_str());
        // A closing quote is sometimes missing.
        let quoted = quoted.split(" in a Warning").next().unwrap_or(quoted).trim();
        // A bare number in quotes is a code only right after the word.
        let lead = window_before(text, code.start(), 40).to_lowercase();
        if quoted.is_empty() && (!lead.contains("warn") || code.as_str() == MISCELLANEOUS) {
            return None;
        }
        Some(Warning { code: code.as_str().parse().ok()?, text: quoted.to_owned() })
    })
}

/// At most `length` bytes of the text before `end`.
pub(crate) fn window_before(text: &str, end: usize, length: usize) -> &str {
    &text[text.ceil_char_boundary(end.saturating_sub(length))..end]
}

fn elements(text: &str) -> impl Iterator<Item = String> {
    static ELEMENT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"< ?([A-Za-z][A-Za-z0-9_.:-]*) ?/?>( (?:sub-)?field| value)?"));
    // "the <port> field" is a part of SDP or of a packet.
    let named = ELEMENT.captures_iter(text).filter(|found| {
        found.get(2).is_none_or(|m| m.as_str() == " value" && found[1].contains('-'))
    });
    named.map(|found| found[1].to_owned())
}

fn headers(text: &str) -> impl Iterator<Item = String> {
    static HEADERS: LazyLock<Regex> = LazyLock::new(|| {
        let name = r"(?:[A-Z][A-Za-z]*(?:-[A-Za-z]+)*|[a-z]+(?:-[a-z]+)+)";
        pattern(&format!(
            r#"\b((?:{name}(?:,| and| or|, and|, or) )*{name})"? ([Hh]eaders?)\b( field parameter)?"#
        ))
    });
    /// Words that stand before "header" and are not its name.
    const OTHER: [&str; 16] = [
        "A",
        "An",
        "The",
        "This",
        "These",
        "Any",
        "All",
        "Each",
        "No",
        "If",
        "Other",
        "Request-URI",
        "and",
        "or",
        "Cause",
        "Message",
    ];
    let lists = HEADERS.captures_iter(text).filter(|found| {
        // In `the "reg-id" header field parameter` the name is the parameter's.
        found.get(3).is_none()
            || !found[0].contains('"') && found[1].starts_with(char::is_uppercase)
    });
    lists.flat_map(|found| {
        let names = found[1].split([',', ' ']).filter(|name| {
            // Acronyms name protocols: "SIP header", "RTP header".
            name.contains(char::is_lowercase) && !OTHER.contains(name)
        });
        names.map(str::to_owned).collect::<Vec<_>>()
    })
}

fn timers(text: &str) -> impl Iterator<Item = String> {
    static TIMER: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"\b(T[A-Z]{0,3}[0-9]{1,4}[a-z]?)\b(\.[0-9])?|\b[Tt]imer ([A-K])\b")
    });
    TIMER.captures_iter(text).filter_map(|found| {
        // "TS24.229" is a spec.
        let name = found.get(1).or(found.get(3)).filter(|_| found.get(2).is_none())?;
        Some(name.as_str().to_owned())
    })
}
