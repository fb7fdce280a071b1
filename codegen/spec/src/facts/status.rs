//! Finds SIP status codes in prose, and whether the step sends them.

use std::{fmt, sync::LazyLock};

use regex::Regex;
use serde::{Serialize, Serializer};

use super::{pattern, window_before};

/// A status code and what the text does with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Status {
    /// The code.
    pub code: StatusCode,
    /// Its use.
    pub usage: Usage,
}

/// One status code, or a class of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatusCode {
    /// Such as 403.
    Exact(u16),
    /// The first digit of "4xx" or "18x".
    Class(u8),
}

/// What a step does with a response.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Usage {
    /// It generates, sends or forwards it, or rejects a request with it.
    Sent,
    /// It receives or awaits it.
    Received,
    /// Anything else, such as putting a header in it.
    Mentioned,
}

impl StatusCode {
    /// Whether this is `code`, or its class.
    pub fn covers(self, code: u16) -> bool {
        match self {
            Self::Exact(exact) => exact == code,
            Self::Class(class) => u16::from(class) == code / 100,
        }
    }
}

impl fmt::Display for StatusCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(code) => write!(f, "{code}"),
            Self::Class(class) => write!(f, "{class}xx"),
        }
    }
}

impl Serialize for StatusCode {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Words between a verb and its code that say nothing about the use.
const FILLERS: [&str; 11] =
    ["a", "an", "the", "sip", "final", "provisional", "first", "outgoing", "back", "any", "new"];

pub(super) fn statuses(text: &str) -> Vec<Status> {
    static CODE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(SIP "?|status code )?\b([1-6](?:[0-9][0-9x]|xx|XX))\b( ?\([A-Z][A-Za-z /-]*\))?"?( (?:final |provisional |SIP )?responses?)?"#,
        )
    });
    let mut found: Vec<Status> = Vec::new();
    let mut last_end = 0;
    for captures in CODE.captures_iter(text) {
        let (whole, digits) = (captures.get_match(), &captures[2]);
        let before = window_before(text, whole.start(), 300);
        let gap = text[last_end..whole.start()].split([' ', ',']);
        let listed = found.last().filter(|_| {
            gap.into_iter()
                .all(|word| matches!(word, "" | "or" | "and" | "with") || FILLERS.contains(&word))
        });
        let code = digits
            .parse()
            .map_or(StatusCode::Class(digits.as_bytes()[0] - b'0'), StatusCode::Exact);
        let marked = [1, 3, 4].iter().any(|&group| captures.get(group).is_some());
        let in_other_number = captures.get(1).is_none() && before.ends_with(['.', '#', '-']);
        if in_other_number
            || before.ends_with("HTTP ")
            || !(marked || listed.is_some() || matches!(code, StatusCode::Class(_)))
        {
            continue;
        }
        let usage = listed.map_or_else(|| usage(before, &text[whole.end()..]), |last| last.usage);
        found.push(Status { code, usage });
        last_end = whole.end();
    }
    found
}

fn usage(before: &str, after: &str) -> Usage {
    let sentence = before.rsplit(". ").next().unwrap_or(before).to_lowercase();
    let words = sentence.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty() && !FILLERS.contains(word)).collect();
    let answers = |word: &&str| {
        matches!(
            *word,
            "reject" | "rejects" | "respond" | "responds" | "reply" | "answer" | "accept"
        )
    };
    let follows = |phrases: &[&str]| phrases.iter().any(|phrase| after.starts_with(phrase));
    match words[..] {
        [ref before_verb @ .., _] if negates(before_verb) => Usage::Mentioned,
        [
            ..,
            "send" | "sends" | "generate" | "generates" | "return" | "returns" | "forward"
            | "create",
        ]
        | [.., "by", "sending" | "returning" | "generating"] => Usage::Sent,
        [.., "send" | "forward", "received" | "generated" | "incoming"] => Usage::Sent,
        [.., "with" | "using"] => match words.iter().rposition(answers) {
            Some(verb) if !negates(&words[..verb]) => Usage::Sent,
            _ => Usage::Mentioned,
        },
        [.., "receiving" | "receives" | "receive" | "received" | "incoming" | "await"]
        | [.., "receipt" | "reception", "of"]
        | [.., "wait" | "waiting", "for"] => Usage::Received,
        _ if follows(&[" is received", " was received", " has been received", " received"]) => {
            Usage::Received
        }
        _ if follows(&[" shall be sent", " shall be returned", " shall be generated"]) => {
            Usage::Sent
        }
        _ => Usage::Mentioned,
    }
}

/// Whether the words end in the "not" of "shall not send", rather than of "if not, send".
fn negates(words: &[&str]) -> bool {
    words.ends_with(&["not"]) && !words.ends_with(&["if", "not"])
}
