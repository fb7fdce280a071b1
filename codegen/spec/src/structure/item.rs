//! Tells what a block inside a clause is, from that block alone.

use super::label::{self, Label};
use crate::block::{Block, Style, normalise};

pub(super) enum Item {
    Labelled {
        label: Label,
        line: Line,
    },
    /// A paragraph that starts with what may be a label that lost its bracket. `whole` includes it.
    Doubtful {
        label: Label,
        line: Line,
        whole: String,
    },
    Dash(Line),
    Prose(Line),
    Note(String),
    /// The caption of a table or figure.
    Caption(String),
    Code(String),
    Row(Vec<String>),
    /// A place where a CR leaves text out.
    Omission,
}

pub(super) struct Line {
    pub(super) text: String,
    /// The list level that formatting suggests, or 0.
    pub(super) indent: u8,
}

pub(super) fn classify(block: &Block, items: &mut Vec<Item>) {
    let paragraph = match block {
        Block::Paragraph(paragraph) => paragraph,
        Block::Row(cells) => return items.push(Item::Row(cells.clone())),
    };
    let text = paragraph.text.as_str();
    let mut start = 0;
    for end in run_in_labels(text).filter(|_| paragraph.style != Style::Code).chain([text.len()]) {
        classify_text(text[start..end].trim_end(), paragraph.style, items);
        start = end;
    }
}

/// Where steps start inside a paragraph, because a paragraph mark was lost or a line break typed
/// in its place. A tab after the label gives them away, or no space before it: "is sent;3) shall".
fn run_in_labels(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices([')', '.', '-']).filter_map(|(end, mark)| {
        let tabbed = text[end + 1..].starts_with('\t');
        if !tabbed && (mark != ")" || !text[end + 1..].starts_with(' ')) {
            return None;
        }
        let length =
            text[..end].bytes().rev().take(6).take_while(u8::is_ascii_alphanumeric).count();
        let (before, word) = text[..=end].split_at(end - length);
        let glued = before.strip_suffix([';', ':', '.']).is_some_and(|sentence| {
            let mut last = sentence.chars().rev().take(2);
            sentence.ends_with(']') || sentence.len() > 1 && last.all(char::is_lowercase)
        });
        let spaced = ["; ", ": ", ". ", "; and ", "; or "].iter().any(|end| before.ends_with(end));
        let is_label = word == "-" || label::split(word).is_some();
        (is_label && (glued || spaced && tabbed)).then_some(before.len())
    })
}

fn classify_text(text: &str, style: Style, items: &mut Vec<Item>) {
    let line = |text| Line { text: normalise(text), indent: style.indent() };
    let item = if is_omission(text) {
        Item::Omission
    } else if style == Style::Code {
        Item::Code(normalise(text))
    } else if is_note(text) {
        Item::Note(normalise(text))
    } else if let Some((label, rest)) = label::split(text) {
        match label::split(rest) {
            // "2) a) ..." opens two levels at once.
            Some((inner, rest)) if inner.is_first() && starts_with_bracketed(text) => {
                items.push(Item::Labelled { label, line: line("") });
                Item::Labelled { label: inner, line: Line { indent: 0, ..line(rest) } }
            }
            _ => Item::Labelled { label, line: line(rest) },
        }
    } else if let Some(rest) = after_dash(text) {
        Item::Dash(line(rest))
    } else if is_caption(text) {
        Item::Caption(normalise(text))
    } else if style == Style::Note {
        Item::Note(normalise(text))
    } else if let Some((label, rest)) = label::split_bare(text, style.indent() > 0) {
        Item::Doubtful { label, line: line(rest), whole: normalise(text) }
    } else {
        Item::Prose(line(text))
    };
    items.push(item);
}

fn starts_with_bracketed(text: &str) -> bool {
    text.split_whitespace().take(2).all(|word| word.ends_with(')'))
}

pub(super) fn after_dash(text: &str) -> Option<&str> {
    let rest = text.strip_prefix(['-', '–', '—', '−', '•', '·', '*', '\u{f0b7}', '\u{f02d}'])?;
    (rest.is_empty() || rest.starts_with([' ', '\t'])).then(|| rest.trim_start())
}

/// "NOTE:", "NOTE 2a:", "Editor's note [CT1#94]:" and the like.
pub(super) fn is_note(text: &str) -> bool {
    let after = |text: &'_ str, word: &str| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    if after(text, "editor") {
        return text.split_whitespace().nth(1).is_some_and(|word| after(word, "note"));
    }
    if !after(text, "note") {
        return false;
    }
    let number = text[4..].split([':', '\t']).next().unwrap_or_default().trim();
    let numbered = number.starts_with(|c: char| c.is_ascii_digit());
    number.len() <= 3 || numbered && text.starts_with("NOTE")
}

/// "Table 4.2-1: Timers", but not "Table 4.2-1 lists the timers."
fn is_caption(text: &str) -> bool {
    let mut words = text.split_whitespace();
    matches!(words.next(), Some("Table" | "Figure"))
        && words.next().is_some_and(|number| {
            number.contains(|c: char| c.is_ascii_digit())
                && (number.ends_with(':')
                    || !words.next().is_some_and(|w| w.starts_with(char::is_lowercase)))
        })
}

/// "[...]", "<unchanged text omitted>" and the like.
pub(super) fn is_omission(text: &str) -> bool {
    if text.len() > 80 {
        return false;
    }
    if !text.contains(char::is_alphanumeric) {
        return text.contains("...") || text.contains('…') || text.contains(". . .");
    }
    let text = text.to_lowercase();
    let says = |words: &[&str]| words.iter().any(|word| text.contains(word));
    let set_off =
        text.starts_with(['<', '[', '(', '*', '.', '…', '=', '{']) || text.starts_with("--");
    says(&["omitted", "skip", "snip", "unchanged", "not shown"])
        && (set_off && label::split(&text).is_none() && !text.starts_with("<!")
            || says(&["text omitted", "text skipped", "unchanged text", "unchanged parts"]))
}
