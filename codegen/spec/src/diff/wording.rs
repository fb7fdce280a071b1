//! Compares two texts: word by word, for their substance, and for likeness.

use std::{
    cmp::Ordering,
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
};

use serde::Serialize;
use similar::{Algorithm, DiffTag, capture_diff_slices};

/// A run of words in a word diff.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase", tag = "kind", content = "text")]
pub enum Span {
    /// In both texts.
    Same(String),
    /// Only in the old text.
    Removed(String),
    /// Only in the new text.
    Added(String),
}

/// The words that two texts share and those in which they differ. Joined by spaces, the spans
/// other than `Added` give the old text, and those other than `Removed` the new.
pub fn word_diff(old: &str, new: &str) -> Vec<Span> {
    let old: Vec<_> = old.split_whitespace().collect();
    let new: Vec<_> = new.split_whitespace().collect();
    let mut spans = Vec::new();
    for op in capture_diff_slices(Algorithm::Myers, &old, &new) {
        let (tag, removed, added) = op.as_tag_tuple();
        let (removed, added) = (old[removed].join(" "), new[added].join(" "));
        match tag {
            DiffTag::Equal => spans.push(Span::Same(added)),
            DiffTag::Delete => spans.push(Span::Removed(removed)),
            DiffTag::Insert => spans.push(Span::Added(added)),
            DiffTag::Replace => spans.extend([Span::Removed(removed), Span::Added(added)]),
        }
    }
    spans
}

/// Whether two texts differ at most in ways that cannot change behaviour: "subclause" for
/// "clause", "a" for "an", -ise for -ize, capitals, hyphens, commas, the shape of quotation marks,
/// a closing "; and", or the `[4]` after a spec's number. Within quotes or angle brackets every
/// character counts.
pub fn is_editorial(old: &str, new: &str) -> bool {
    substance(old) == substance(new)
}

/// The words of a text, without what [`is_editorial`] disregards.
pub(super) fn substance(text: &str) -> Vec<String> {
    let text =
        text.replace(['“', '”', '„'], "\"").replace(['‘', '’'], "'").replace(['–', '—'], "-");
    let mut words: Vec<String> = Vec::new();
    let mut rest = text.as_str();
    while let Some(first) = rest.chars().next() {
        let enclosed = |close: char| rest[1..].find(close).map(|at| at + 2);
        let literal = match first {
            '"' => enclosed('"'),
            '<' if rest[1..].starts_with(char::is_alphabetic) => rest[1..]
                .find(['<', '>'])
                .filter(|&at| rest[at + 1..].starts_with('>'))
                .map(|at| at + 2),
            _ => None,
        };
        let length = if let Some(length) = literal {
            words.extend(rest[..length].split_whitespace().map(str::to_owned));
            length
        } else if first == '['
            && cites_document(&words)
            && let Some(length @ ..7) = enclosed(']')
        {
            length
        } else if first.is_alphanumeric() {
            let length = word_length(rest);
            push_word(&mut words, &rest[..length]);
            length
        } else {
            if !first.is_whitespace() && !",.;:".contains(first) {
                words.push(first.to_string());
            }
            first.len_utf8()
        };
        rest = &rest[length..];
    }
    words.pop_if(|last| last == "and");
    words
}

fn cites_document(words: &[String]) -> bool {
    matches!(words, [.., series, _] if matches!(series.as_str(), "ts" | "tr" | "rfc"))
}

/// A word runs on over a hyphen, dot or comma inside it: "pre-arranged", "6.3.2", "1,5".
fn word_length(text: &str) -> usize {
    let ends_word = |&(at, c): &(usize, char)| match c {
        '-' | '.' => !text[at + 1..].starts_with(char::is_alphanumeric),
        ',' => !text[at + 1..].starts_with(|c: char| c.is_ascii_digit()),
        _ => !c.is_alphanumeric(),
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}

fn push_word(words: &mut Vec<String>, word: &str) {
    // In "7.3.1A", "step 2a" and "step A)" capitals tell things apart.
    let is_label = word.len() <= 3 && words.last().is_some_and(|last| last.starts_with("step"));
    if matches!(word, "3GPP" | "IETF") {
        return;
    }
    if is_label || word.contains(|c: char| c.is_ascii_digit()) {
        return words.push(word.to_owned());
    }
    let word = word.to_lowercase().replace('-', "").replace("iz", "is");
    if word.starts_with("clause") {
        words.pop_if(|last| last == "sub");
    }
    words.push(match word.as_str() {
        "subclause" | "section" => "clause".into(),
        "subclauses" | "sections" => "clauses".into(),
        "an" => "a".into(),
        _ => word,
    });
}

/// The words and word pairs of a text, each weighted by how rare it is among the texts compared.
/// Steps share so much boilerplate that unweighted words would make them all look alike.
pub(super) struct Profile {
    /// Sorted by term.
    terms: Vec<(u64, f32)>,
    weight: f32,
}

pub(super) fn profiles(texts: &[Vec<String>]) -> Vec<Profile> {
    let terms = |words: &Vec<String>| {
        let mut terms: Vec<_> = words.chunks(1).chain(words.windows(2)).map(hash).collect();
        terms.sort_unstable();
        terms.dedup();
        terms
    };
    let texts: Vec<_> = texts.iter().map(terms).collect();
    let mut occurrences = HashMap::<u64, f32>::new();
    for &term in texts.iter().flatten() {
        *occurrences.entry(term).or_default() += 1.0;
    }
    // A term that two texts share is as rare as a shared term can be.
    let rarity = |term| (1.0 + texts.len() as f32 / occurrences[&term].max(2.0)).ln();
    let profile = |terms: &Vec<u64>| {
        let terms: Vec<_> = terms.iter().map(|&term| (term, rarity(term))).collect();
        Profile { weight: terms.iter().map(|(_, weight)| weight).sum(), terms }
    };
    texts.iter().map(profile).collect()
}

fn hash(words: &[String]) -> u64 {
    let mut hasher = DefaultHasher::new();
    words.hash(&mut hasher);
    hasher.finish()
}

impl Profile {
    /// From 0 for nothing in common to 1 for the same words. A text that was only extended or cut
    /// keeps much of its likeness.
    pub(super) fn likeness(&self, other: &Self) -> f32 {
        let (mut a, mut b, mut shared) = (0, 0, 0.0);
        while let (Some(ours), Some(theirs)) = (self.terms.get(a), other.terms.get(b)) {
            match ours.0.cmp(&theirs.0) {
                Ordering::Less => a += 1,
                Ordering::Greater => b += 1,
                Ordering::Equal => (a, b, shared) = (a + 1, b + 1, shared + ours.1),
            }
        }
        if shared == 0.0 { 0.0 } else { shared / (self.weight * other.weight).sqrt() }
    }
}
