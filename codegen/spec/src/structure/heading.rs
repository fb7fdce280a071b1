//! Recognises the headings of clauses and annexes.

use super::label;
use crate::block::{Block, Style, normalise};

pub(super) struct Headings {
    /// Whether the document marks its headings, so that unmarked ones need stronger evidence.
    styled: bool,
    /// The first part of the last clause number.
    chapter: Option<String>,
}

impl Headings {
    pub(super) fn new(blocks: &[Block]) -> Self {
        let styled = blocks.iter().any(|block| {
            matches!(block, Block::Paragraph(p) if p.style == Style::Heading && split(&p.text).is_some())
        });
        Self { styled, chapter: None }
    }

    /// A CR jumps from one place to any other.
    pub(super) fn forget_position(&mut self) {
        self.chapter = None;
    }

    /// The number and title, if the block is a heading.
    pub(super) fn recognise(
        &mut self,
        block: &Block,
        next: Option<&Block>,
    ) -> Option<(String, String)> {
        let Block::Paragraph(paragraph) = block else { return None };
        let text = paragraph.text.as_str();
        let (number, title) = match paragraph.style {
            // A label may have strayed in front of the number.
            Style::Heading => label::split(text)
                .and_then(|(_, rest)| split(rest))
                .filter(|(number, _)| number.contains('.'))
                .or_else(|| split(text))?,
            Style::Code | Style::Contents | Style::Note => return None,
            _ => {
                split(text).filter(|&(number, title)| self.plausible(text, number, title, next))?
            }
        };
        self.chapter = number.split('.').next().map(str::to_owned);
        Some((number.to_owned(), normalise(title)))
    }

    /// Whether a paragraph that starts with a number and has no heading style is a heading.
    fn plausible(&self, text: &str, number: &str, title: &str, next: Option<&Block>) -> bool {
        let page_number =
            title.rsplit_once('\t').is_some_and(|(_, end)| end.parse::<u16>().is_ok());
        let sentence = title.ends_with([';', ',', ':', '.']) && !crate::model::is_void(title);
        if page_number || title.len() > 250 {
            return false;
        }
        if annex(text).is_some() {
            return !sentence;
        }
        let tabbed = text[number.len()..].starts_with('\t');
        let capital = title.starts_with(|c: char| c.is_uppercase() || "\"'<“".contains(c));
        let chapter = self.chapter.as_deref();
        // The change history in the last annex is full of version numbers.
        let in_annex = chapter.is_some_and(|chapter| chapter.starts_with(char::is_alphabetic));
        // In the table of a message, the clause of each element is followed by its presence.
        if !title.contains(char::is_alphabetic)
            || matches!(title, "M" | "O" | "C")
            || in_annex && !number.starts_with(char::is_alphabetic)
        {
            return false;
        }
        if let Some((first, _)) = number.split_once('.') {
            let at_home = chapter.is_none_or(|chapter| chapter == first);
            return match (self.styled, tabbed) {
                (true, _) => tabbed && !sentence && (at_home || number.matches('.').count() > 1),
                (false, true) => !sentence || at_home && capital && title.len() < 100,
                (false, false) => !sentence && (capital || at_home),
            };
        }
        // A lone number may as well be a label or a table cell.
        let digits = |number: &str| number.trim_end_matches(char::is_uppercase).parse::<u8>();
        let Ok(value @ ..100) = digits(number) else { return false };
        let first_subclause = format!("{number}.");
        let expected = match chapter {
            Some(chapter) => digits(chapter) == Ok(value.wrapping_sub(1)),
            // A title page may say "5G System".
            None => number.parse::<u8>().is_ok(),
        } || next.is_some_and(|next| next.cells()[0].starts_with(&first_subclause));
        !self.styled
            && expected
            && capital
            && !sentence
            && text[number.len()..].starts_with([' ', '\t'])
    }
}

/// Whether the text is a heading's number without its title.
pub(super) fn is_bare(text: &str) -> bool {
    is_number(text) || text.ends_with(':') && annex(text).is_some_and(|(_, title)| title.is_empty())
}

fn split(text: &str) -> Option<(&str, &str)> {
    annex(text).or_else(|| {
        let (number, title) = text.split_once([' ', '\t']).unwrap_or((text, ""));
        let number = number.strip_suffix('.').unwrap_or(number);
        is_number(number).then_some((number, title))
    })
}

/// Splits "Annex B (normative): Timers".
fn annex(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix("Annex ").or_else(|| text.strip_prefix("ANNEX "))?;
    let end = rest.find(|c: char| !c.is_ascii_uppercase() && !c.is_ascii_digit());
    let (letter, rest) = rest.split_at(end.unwrap_or(rest.len()));
    let rest = rest.trim_start();
    let title = match rest.strip_prefix('(') {
        Some(status) => status.split_once(')')?.1,
        None if rest.is_empty() || rest.starts_with(':') => rest,
        None => return None,
    };
    (1..=2).contains(&letter.len()).then(|| (letter, title.trim_start_matches([':', ' ', '\t'])))
}

/// Such as "7", "7.3.1A", "5.10AA.1" and "F.1", or "6.3.x" for a clause that a CR adds.
fn is_number(text: &str) -> bool {
    let numeric = |part: &str| {
        let suffix = part.trim_start_matches(|c: char| c.is_ascii_digit());
        (1..=3).contains(&(part.len() - suffix.len()))
            && suffix.len() <= 3
            && part != "3GPP"
            && suffix.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let letters = |part: &str| {
        part.len() <= 2
            && part.starts_with(|c: char| c.is_ascii_alphabetic())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let Some((first, rest)) = text.split_once('.') else { return numeric(text) };
    let annex = letters(first) && !first.contains(|c: char| c.is_lowercase() && c != 'x');
    // "24.379" is a spec.
    let spec = first.len() == 2 && rest.len() == 3 && rest.bytes().all(|b| b.is_ascii_digit());
    (numeric(first) || annex) && !spec && rest.split('.').all(|part| numeric(part) || letters(part))
}
