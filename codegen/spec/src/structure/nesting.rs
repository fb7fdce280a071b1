//! Decides where a label, a dash or a paragraph goes among the lists that are open.
//!
//! No one sign can be trusted: labels are repeated and skipped, styles are misapplied, and text
//! saved from Word has no indentation. So each possible place is charged for what speaks against
//! it, and the cheapest wins.

use std::cmp::Reverse;

use super::{
    item::Line,
    label::{Label, Reading},
};

/// Deeper lists do not occur in print, and the bound keeps hostile input linear.
const MAX_DEPTH: usize = 12;

/// A label that repeats or skips ahead.
const OUT_OF_SEQUENCE: u8 = 3;
/// A label that goes backwards, or a list that starts in the middle.
const NO_SEQUENCE: u8 = 5;
/// A list that starts again with no text before it.
const RESTART: u8 = 2;
/// A sub-list labelled like one of the lists around it.
const SAME_SERIES: u8 = 3;
const WRONG_INDENT: u8 = 2;
/// A colon with no sub-list after it.
const UNANSWERED_COLON: u8 = 2;
/// A reading of "i" or "v" that the labels after it contradict.
const CONTRADICTED: u8 = 4;

/// The latest step of an open list.
pub(super) struct Level {
    /// `None` for a dash item.
    pub(super) reading: Option<Reading>,
    pub(super) indent: u8,
    pub(super) step: usize,
}

/// The next label after a paragraph.
#[derive(Clone, Copy)]
pub(super) struct Next<'a> {
    pub(super) label: &'a Label,
    pub(super) indent: u8,
    /// Whether at most notes stand in between.
    pub(super) adjacent: bool,
}

pub(super) struct Placement {
    /// How many of the open levels stay open above the step.
    pub(super) depth: usize,
    pub(super) reading: Reading,
    /// Whether the step begins a list rather than going on with one.
    pub(super) opens_list: bool,
}

/// Places a label. `later` are the labels after it; `announced` says that a colon precedes it.
pub(super) fn place_label(
    open: &[Level],
    label: &Label,
    indent: u8,
    announced: bool,
    later: &[&Label],
) -> Option<Placement> {
    let mut candidates = Vec::new();
    for reading in &label.readings {
        let doubt = CONTRADICTED * u8::from(contradicted(label, reading, later));
        for depth in 0..=open.len().min(MAX_DEPTH) {
            let (cost, placement) = match open.get(depth) {
                Some(level) => beside(level, depth, reading),
                None => below(open, reading, announced),
            };
            let misfit = match (open.get(depth), open.last()) {
                _ if indent == 0 => false,
                (Some(sibling), _) => sibling.indent != 0 && sibling.indent != indent,
                (None, parent) => parent.is_some_and(|parent| indent <= parent.indent),
            };
            let unanswered = announced && depth < open.len();
            let cost = cost
                + doubt
                + WRONG_INDENT * u8::from(misfit)
                + UNANSWERED_COLON * u8::from(unanswered);
            candidates.push((cost, placement));
        }
    }
    // On a tie, going on with a list is likelier than opening one, and an inner list than an outer.
    let best = candidates
        .into_iter()
        .min_by_key(|(cost, placement)| (*cost, placement.opens_list, Reverse(placement.depth)));
    best.map(|(_, placement)| placement)
}

fn beside(sibling: &Level, depth: usize, reading: &Reading) -> (u8, Placement) {
    let mut reading = reading.clone();
    let (cost, opens_list) = match &sibling.reading {
        None => (if reading.is_first() { 1 } else { NO_SEQUENCE + 1 }, true),
        Some(last) if reading.follows(last) => (0, false),
        Some(last) if reading.series == last.series => match reading.ordinal.checked_sub(last.last)
        {
            Some(0..=4) => (OUT_OF_SEQUENCE, false),
            _ if reading.is_first() => (RESTART, true),
            _ => (NO_SEQUENCE, false),
        },
        // The right place in the wrong series: "a) B) c)".
        Some(last) if reading.ordinal == last.last + 1 => {
            reading.series = last.series;
            (NO_SEQUENCE, false)
        }
        Some(_) => (if reading.is_first() { NO_SEQUENCE } else { 2 * NO_SEQUENCE }, true),
    };
    (cost, Placement { depth, reading, opens_list })
}

fn below(open: &[Level], reading: &Reading, announced: bool) -> (u8, Placement) {
    let in_use = open.iter().flat_map(|level| &level.reading).any(|r| r.series == reading.series);
    // A list that starts at "v" is likelier to miss 4 numerals than 21 letters.
    let start = if reading.is_first() { 0 } else { NO_SEQUENCE + u8::from(reading.ordinal > 8) };
    let cost = start + SAME_SERIES * u8::from(in_use) + u8::from(!announced);
    (cost, Placement { depth: open.len(), reading: reading.clone(), opens_list: true })
}

/// Whether the next label that follows any reading of `label` follows another one than this: an
/// "i" before "ii" is a numeral, and before "j" a letter.
fn contradicted(label: &Label, reading: &Reading, later: &[&Label]) -> bool {
    let same_case = |next: &&&Label| {
        let lower = |label: &Label| label.text.starts_with(|c: char| c.is_ascii_lowercase());
        lower(next) == lower(label) && next.text.starts_with(char::is_alphabetic)
    };
    let succeeds = |next: &Label, reading: &Reading| {
        next.readings.iter().any(|r| r.follows(reading) && r.ordinal > reading.ordinal)
    };
    later.iter().find(same_case).is_some_and(|next| {
        !succeeds(next, reading) && label.readings.iter().any(|other| succeeds(next, other))
    })
}

/// How many levels stay open above a dash item.
pub(super) fn place_dash(open: &[Level], indent: u8) -> usize {
    let is_dash = |level: &Level| level.reading.is_none();
    let depth = if indent == 0 || open.iter().all(|level| level.indent == 0) {
        open.iter().rposition(is_dash).unwrap_or(open.len())
    } else {
        // A dash is never the sibling of a labelled step, whatever its style.
        let encloses =
            |level: &&Level| level.indent < indent || level.indent == indent && !is_dash(level);
        open.iter().take_while(encloses).count()
    };
    depth.min(MAX_DEPTH)
}

/// The deepest open level that a label goes on with.
pub(super) fn continued_level(open: &[Level], label: &Label) -> Option<usize> {
    open.iter().rposition(|level| level.reading.as_ref().is_some_and(|last| label.follows(last)))
}

/// How many levels stay open for a paragraph with no label: it goes on with the last of them. With
/// 0 it stands outside the list.
///
/// `after_item` says that the paragraph comes directly after a step that announces nothing more.
pub(super) fn place_prose(
    open: &[Level],
    line: &Line,
    after_item: bool,
    next: Option<Next>,
) -> usize {
    let mid_sentence = line.text.starts_with(char::is_lowercase);
    let styled = open.iter().any(|level| level.indent > 0);
    let by_indent = open.iter().take_while(|level| level.indent <= line.indent).count();
    let mut depth = match (styled, line.indent) {
        (true, 0) => 0,
        (true, _) => by_indent,
        (false, 0) if !mid_sentence => 0,
        (false, _) => open.len(),
    };
    // "a) ...; b) ...; then ..." ends the sentence that introduced a) and b).
    if depth == open.len() && mid_sentence && after_item {
        depth = depth.saturating_sub(1);
    }
    let Some(Next { label, indent, adjacent }) = next else { return depth };
    if let Some(level) = continued_level(open, label).filter(|_| !label.is_first()) {
        return depth.max(level + 1);
    }
    // The paragraph introduces a list that takes the place of an open one.
    let replaced = open.iter().rposition(|level| {
        let series = level.reading.as_ref().map(|reading| reading.series);
        indent <= level.indent
            && label.readings.iter().any(|r| r.is_first() && Some(r.series) == series)
    });
    let announces = line.indent > 0 || !styled && mid_sentence && line.text.ends_with(':');
    match replaced {
        Some(level) if adjacent && (level == 0 || announces) => level,
        // It introduces a sub-list of the step whose style it has.
        None if adjacent && line.indent > 0 && indent > line.indent => by_indent,
        _ => depth,
    }
}
