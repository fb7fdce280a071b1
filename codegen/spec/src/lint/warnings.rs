//! Checks quoted warnings against the tables of warning texts.

use std::{collections::HashSet, sync::LazyLock};

use regex::Regex;

use super::{Passage, library::Library};
use crate::{
    Clause, Warning,
    facts::{pattern, warnings},
};

/// The codes that a clause's table lists twice.
pub(super) fn in_table(clause: &Clause) -> impl Iterator<Item = String> {
    let mut seen = HashSet::new();
    let repeats = clause.warnings().filter(move |&(code, _)| !seen.insert(code));
    repeats.map(|(code, _)| format!("the table lists warning {code} twice"))
}

pub(super) fn check(passage: &Passage, library: &Library) -> Vec<String> {
    static UNCODED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"[Ww]arning text(?: set to)?:? ["“] ?([^0-9 "”][^"”]*)["”]"#));
    let code_of = |quoted: &str| {
        let mut entries = library.warnings.iter();
        entries
            .find(|(_, texts)| texts.iter().any(|text| agrees(quoted, text)))
            .map(|(code, _)| code)
    };
    let mut messages = Vec::new();
    for Warning { code, text } in warnings(passage.text) {
        let mut message = match library.warnings.get(&code) {
            Some(listed) if text.is_empty() || listed.iter().any(|entry| agrees(&text, entry)) => {
                continue;
            }
            Some(listed) => {
                format!("warning {code} reads \"{text}\", but the table has \"{}\"", listed[0])
            }
            None if library.warning_ranges.contains(&(code / 100)) || code_of(&text).is_some() => {
                format!("warning {code} is not in the table")
            }
            None => continue,
        };
        message.extend(code_of(&text).map(|other| format!("; this text is that of {other}")));
        messages.push(message);
    }
    for found in UNCODED.captures_iter(passage.text).filter(|found| !found[1].starts_with('<')) {
        let mut message = format!("the warning \"{}\" has no code", &found[1]);
        message.extend(code_of(&found[1]).map(|code| format!("; the table gives it {code}")));
        messages.push(message);
    }
    messages
}

/// Whether a quoted text is a table's. From a `<placeholder>` on, the entry stands for any words.
fn agrees(quoted: &str, entry: &str) -> bool {
    let plain = |text: &str| text.trim_matches(['"', '.', ' ']).to_lowercase().replace('’', "'");
    let (quoted, entry) = (plain(quoted), plain(entry));
    match entry.split_once('<') {
        Some((fixed, _)) if !fixed.is_empty() => quoted.starts_with(fixed.trim_end()),
        _ => quoted == entry,
    }
}
