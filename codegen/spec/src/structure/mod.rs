//! Finds the clauses in a document's blocks, and the front matter before them.

mod heading;
mod item;
mod label;
mod nesting;
mod steps;

pub(crate) use label::{Label, broken_sequences, roman, starts_with_label};

use self::{heading::Headings, item::Item};
use crate::{
    Clause,
    block::{Block, Paragraph, Style},
};

pub(crate) struct Outline {
    /// The title page or cover sheet, and whatever else stands before the first clause.
    pub(crate) front: Vec<Block>,
    pub(crate) clauses: Vec<Clause>,
    /// Whether there is a cover sheet or a line such as "*** Next change ***".
    pub(crate) is_change_request: bool,
}

pub(crate) fn outline(blocks: Vec<Block>) -> Outline {
    let mut body = rejoin(blocks);
    drop_contents(&mut body);
    let first_marker = body.iter().enumerate().find_map(|(at, block)| Some((at, marker(block)?)));
    // The reasons for a change may quote clauses, or have numbered headings of their own.
    let mut front: Vec<_> = match first_marker {
        Some((at, Marker::First)) => body.drain(..at).collect(),
        _ => Vec::new(),
    };

    let mut headings = Headings::new(&body);
    let mut sections: Vec<(Clause, Vec<Item>)> = Vec::new();
    let mut after_marker = false;
    for (at, block) in body.iter().enumerate() {
        if marker(block).is_some() {
            headings.forget_position();
            after_marker = true;
        } else if let Some((number, title)) = headings.recognise(block, body.get(at + 1)) {
            sections.push((Clause { number, title, ..Clause::default() }, Vec::new()));
            after_marker = false;
        } else {
            // A change under no heading is taken to be in the clause before it, if there is one.
            if std::mem::take(&mut after_marker) {
                if sections.is_empty() {
                    sections.push(Default::default());
                }
                sections.last_mut().into_iter().for_each(|(_, items)| items.push(Item::Omission));
            }
            match sections.last_mut() {
                Some((_, items)) => item::classify(block, items),
                None => front.push(block.clone()),
            }
        }
    }

    let is_change_request = first_marker.is_some()
        || front.iter().flat_map(Block::cells).any(|text| text == "CHANGE REQUEST");
    let mut clauses: Vec<_> =
        sections.into_iter().map(|(clause, items)| steps::build(clause, items)).collect();
    for clause in &mut clauses {
        clause.partial = is_change_request && (clause.partial || looks_cut(clause));
    }
    Outline { front, clauses, is_change_request }
}

/// Joins a label, clause number or "NOTE:" that stands alone to the paragraph that it belongs to:
/// some ways of saving text from Word turn each tab into a line end.
fn rejoin(blocks: Vec<Block>) -> Vec<Block> {
    let mut joined: Vec<Block> = Vec::with_capacity(blocks.len());
    for block in blocks {
        if let Block::Paragraph(next) = &block
            && let Some(Block::Paragraph(last)) = joined.last_mut()
            && awaits_text(last)
            && next.style != Style::Heading
            && !awaits_text(next)
            && !starts_with_label(&next.text)
            && !next.text.split_once('\t').is_some_and(|(number, _)| heading::is_bare(number))
            && marker(&block).is_none()
        {
            last.text = format!("{}\t{}", last.text, next.text);
        } else if !matches!(block, Block::Paragraph(Paragraph { style: Style::Contents, .. })) {
            joined.push(block);
        }
    }
    joined
}

fn awaits_text(paragraph: &Paragraph) -> bool {
    let text = paragraph.text.as_str();
    text.len() < 32
        && paragraph.style != Style::Code
        && (label::split(text).is_some_and(|(_, rest)| rest.is_empty())
            || label::bare(text).is_some()
            || item::after_dash(text) == Some("")
            || item::is_note(text) && text.ends_with(':')
            || heading::is_bare(text))
}

/// A line that sets off the changes of a CR.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Marker {
    First,
    Later,
}

fn marker(block: &Block) -> Option<Marker> {
    const FIRST: [&str; 5] = ["first", "1st", "start", "begin", "beginning"];
    const LATER: [&str; 15] = [
        "next", "end", "last", "further", "second", "third", "fourth", "fifth", "sixth", "seventh",
        "eighth", "ninth", "tenth", "more", "no",
    ];
    const FILLERS: [&str; 7] = ["of", "the", "all", "section", "clause", "subclause", "new"];
    let [text] = block.cells() else { return None };
    if text.len() > 160 || text.ends_with(['.', ';', ':']) {
        return None;
    }
    let text = text.to_lowercase();
    let is_noun = |word: &str| word.starts_with("change") || word.starts_with("modifi");
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let (nouns, words): (Vec<_>, Vec<_>) = words.partition(|word| is_noun(word));
    let is_count = |word: &&str| word.starts_with(|c: char| c.is_ascii_digit());
    let is_later =
        |word: &&str| LATER.contains(word) || is_count(word) && !matches!(*word, "1" | "1st");
    let is_placing = |word: &&str| FIRST.contains(word) || LATER.contains(word);
    let framed = text.starts_with(['*', '=', '<', '>', '-', '#', '/', '[', '+', '~'])
        && !text.ends_with(char::is_alphanumeric)
        && text.chars().filter(|c| c.is_ascii_punctuation()).count() >= 4
        && !text.starts_with("<!")
        && (!text.starts_with(['<', '-', '[']) || words.iter().any(is_placing));
    let plain = words.first().is_some_and(is_placing)
        && words.first() != Some(&"no")
        && words.iter().all(|word| is_placing(word) || is_count(word) || FILLERS.contains(word));
    let is_first = words.iter().any(is_placing) && !words.iter().any(is_later);
    (!nouns.is_empty() && (framed || plain) && !item::is_omission(&text)).then_some(if is_first {
        Marker::First
    } else {
        Marker::Later
    })
}

/// Drops a table of contents that has no style to give it away: from the line "Contents" to where
/// its first entry comes again as a heading.
fn drop_contents(blocks: &mut Vec<Block>) -> Option<()> {
    let text = |at: usize| Some(blocks.get(at)?.cells().first()?.as_str());
    let is_page = |text: &str| text.parse::<u16>().is_ok();
    let first = (0..blocks.len()).find(|&at| text(at) == Some("Contents"))? + 1;
    let heading = match text(first)?.rsplit_once('\t') {
        Some((heading, page)) if is_page(page) => heading,
        _ => text(first).filter(|_| text(first + 1).is_some_and(is_page))?,
    };
    let end =
        (first + 1..blocks.len()).find_map(|at| match text(at)?.strip_suffix(heading)? {
            "" => Some(at),
            // The last page number was taken for the number of "Foreword".
            before => before.strip_suffix('\t').is_some_and(is_page).then_some(at + 1),
        })?;
    blocks.drain(first..end);
    Some(())
}

/// Whether a clause in a CR shows that text was left out without a word about it.
fn looks_cut(clause: &Clause) -> bool {
    let Some(last) = clause.steps.last() else {
        return clause.paragraphs.is_empty() && clause.rows.is_empty() && !clause.is_void();
    };
    let skips_labels = broken_sequences(&clause.steps).iter().any(|broken| {
        let step = &clause.steps[broken.index];
        let lead_in = clause.lists.get(step.list - 1).map(|list| list.lead_in.as_str());
        if broken.previous.is_some() { broken.skipped > 1 } else { lead_in == Some("") }
    });
    skips_labels || [" and", " or", ":"].iter().any(|end| last.text.ends_with(end))
}
