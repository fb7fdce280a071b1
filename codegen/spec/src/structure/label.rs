//! Step labels: how they are written, and which one may follow which.

use std::collections::HashMap;

use crate::{Step, model::parents};

/// A label without its brackets, and every way to read it: "i" is a letter or a numeral.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) text: String,
    pub(super) readings: Vec<Reading>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Reading {
    pub(super) series: Series,
    pub(super) ordinal: u16,
    /// The same as `ordinal`, except in a range such as "4-6".
    pub(super) last: u16,
    /// What sets off a step that was inserted later: the "a" of "2a", the "1" of "c1".
    suffix: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Series {
    Number,
    Letter {
        upper: bool,
    },
    Roman {
        upper: bool,
    },
    /// "aa", "bb": the sixth level.
    Doubled,
}

impl Label {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (from, to) = text.split_once('-').unzip();
        let mut found = readings(from.unwrap_or(text));
        if let Some(to) = to {
            let ends = readings(to);
            found.retain_mut(|start| {
                let end = ends.iter().find(|end| end.series == start.series);
                start.last = end.map_or(start.ordinal, |end| end.ordinal);
                start.series == Series::Number && !ends.is_empty() && start.last >= start.ordinal
            });
        }
        (!found.is_empty()).then(|| Self { text: text.to_owned(), readings: found })
    }

    pub(super) fn is_first(&self) -> bool {
        self.readings.iter().any(Reading::is_first)
    }

    pub(super) fn follows(&self, previous: &Reading) -> bool {
        self.readings.iter().any(|reading| reading.follows(previous))
    }
}

impl Reading {
    pub(super) fn is_first(&self) -> bool {
        self.ordinal <= 1 && matches!(self.suffix.as_str(), "" | "0")
            || self.series == Series::Number && self.ordinal <= 1 && self.suffix == "a"
    }

    pub(super) fn follows(&self, previous: &Self) -> bool {
        let inserted = self.ordinal == previous.last && self.suffix != previous.suffix;
        self.series == previous.series
            && (self.ordinal == previous.last + 1
                || inserted && (!self.suffix.is_empty() || previous.suffix == "0"))
    }
}

fn readings(text: &str) -> Vec<Reading> {
    let mut found = Vec::new();
    if text.is_empty() || text.len() > 8 || !text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return found;
    }
    let mut push = |series, ordinal, suffix: &str| {
        found.push(Reading { series, ordinal, last: ordinal, suffix: suffix.to_owned() });
    };
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit());
    if let Ok(ordinal) = text[..text.len() - suffix.len()].parse::<u16>() {
        if ordinal < 200 && suffix.len() <= 2 {
            push(Series::Number, ordinal, suffix);
        }
        return found;
    }
    let upper = text.starts_with(|c: char| c.is_ascii_uppercase());
    let lower = text.to_ascii_lowercase();
    let is_suffix = |rest: &str| rest.len() <= 1 || rest.len() == 2 && rest.parse::<u8>().is_ok();
    let numeral = text.find(|c| !(if upper { "IVXL" } else { "ivxl" }).contains(c));
    let (numeral, rest) = lower.split_at(numeral.unwrap_or(text.len()));
    if !numeral.is_empty()
        && is_suffix(rest)
        && let Some(value) = (1..90).find(|&value| roman(value) == numeral)
    {
        push(Series::Roman { upper }, value, rest);
    }
    if let [first @ b'a'..=b'z', rest @ ..] = lower.as_bytes() {
        let (series, ordinal) = (Series::Letter { upper }, u16::from(first - b'a') + 1);
        if is_suffix(&lower[1..]) && numeral.len() < 2 {
            push(series, ordinal, &lower[1..]);
        }
        // After "z" come "aa", "bb" or "aa", "ab".
        if let [second @ b'a'..=b'z'] = rest {
            if second == first {
                push(series, 26 + ordinal, "");
                if numeral.is_empty() {
                    push(Series::Doubled, ordinal, "");
                }
            } else if *first == b'a' {
                push(series, 27 + u16::from(second - b'a'), "");
            }
        }
    }
    found
}

/// A number in lower-case Roman numerals.
pub(crate) fn roman(value: u16) -> String {
    const UNITS: [&str; 10] = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"];
    const TENS: [&str; 10] = ["", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc"];
    let value = usize::from(value);
    ["c".repeat(value / 100).as_str(), TENS[value / 10 % 10], UNITS[value % 10]].concat()
}

/// Splits off a label such as "1)", "1.", "5).", "(a)", "2a)" or "14)-15)".
pub(super) fn split(text: &str) -> Option<(Label, &str)> {
    let (mut word, mut rest) = text.split_once([' ', '\t']).unwrap_or((text, ""));
    // No space after the bracket: "1)shall".
    if let Some(at) = word.find(')')
        && word[at + 1..].starts_with(char::is_alphabetic)
        && !word[at + 1..].contains(')')
        && !word.starts_with('(')
    {
        (word, rest) = text.split_at(at + 1);
    }
    // None after the dot: "4.The".
    if let Some((number, after)) = word.split_once('.')
        && number.starts_with(|c: char| c.is_ascii_digit())
        && matches!(after.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', ..])
    {
        (word, rest) = text.split_at(number.len() + 1);
    }
    let word = word.trim_end_matches('_');
    let core = word.trim_end_matches([')', '.']);
    if core.len() == word.len() || word.len() > core.len() + 2 || core.len() > 12 {
        return None;
    }
    let bracketed = word.contains(')');
    let core = if bracketed { core.strip_prefix('(').unwrap_or(core) } else { core };
    let label = Label::parse(&core.replace(")-", "-").replace(".-", "-"))?;
    // "No." and "(UE)" are words, though "ca)" is a step inserted after "c)".
    let is_word = core.len() > 1
        && core.bytes().all(|byte| byte.is_ascii_alphabetic())
        && !label
            .readings
            .iter()
            .any(|r| r.suffix.is_empty() && !matches!(r.series, Series::Letter { .. }));
    let doubtful = !bracketed || word.starts_with('(');
    (!(is_word && doubtful && !text[word.len()..].starts_with('\t'))).then_some((label, rest))
}

/// A label that can be told from a word without its bracket: "4a", "b" or "iv", but not "as".
pub(super) fn bare(word: &str) -> Option<Label> {
    let is_numeral = |r: &Reading| matches!(r.series, Series::Roman { .. }) && r.suffix.is_empty();
    let has_letters_only = word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic());
    Label::parse(word).filter(|label| !has_letters_only || label.readings.iter().any(is_numeral))
}

/// Splits off what may be a label with no bracket or dot: "4 shall ...", "Step 1 The ...".
pub(super) fn split_bare(text: &str, indented: bool) -> Option<(Label, &str)> {
    let named = text.strip_prefix("Step ");
    let text = named.unwrap_or(text);
    let (word, rest) = text.split_once([' ', '\t'])?;
    let tabbed = text[word.len()..].starts_with('\t');
    let label = bare(word.strip_suffix(':').filter(|_| named.is_some()).unwrap_or(word))?;
    let opens_step = ["shall", "should", "may", "if"].iter().any(|verb| {
        rest.strip_prefix(verb).is_some_and(|after| after.starts_with([' ', ',', ':']))
    });
    let wordless = !matches!(word, "a" | "A" | "I");
    let plausible = match named {
        Some(_) => tabbed || rest.starts_with(char::is_uppercase),
        None => {
            rest.starts_with(|c: char| c.is_alphabetic() || c == '[')
                && (tabbed || opens_step || indented && wordless)
        }
    };
    plausible.then_some((label, rest))
}

/// Whether raw text starts with a label or dash and a tab.
pub(crate) fn starts_with_label(text: &str) -> bool {
    let text = text.trim_start();
    let start = text.char_indices().take(16).find(|&(_, c)| c == '\t');
    start.is_some_and(|(tab, _)| {
        let word = text[..tab].trim_end();
        word == "-" || split(word).is_some_and(|(_, rest)| rest.is_empty())
    })
}

/// A step whose label does not follow from the one before it.
pub(crate) struct Break {
    pub(crate) index: usize,
    /// The sibling before it, or `None` if it opens its list.
    pub(crate) previous: Option<usize>,
    /// How many labels are left out.
    pub(crate) skipped: u16,
}

pub(crate) fn broken_sequences(steps: &[Step]) -> Vec<Break> {
    let parents = parents(steps.iter().map(|step| step.depth));
    // The last labelled step under each parent, its label, and the label before if it broke away.
    let mut latest: HashMap<_, (usize, Label, Option<Label>)> = HashMap::new();
    let mut breaks = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let Some(label) = Label::parse(step.label()) else { continue };
        let siblings = (step.list, parents[index]);
        let previous = latest.remove(&siblings);
        let before = previous.as_ref().map_or(&[][..], |(_, label, _)| &label.readings);
        // "if: a) ... then: a) ..." leaves a colon in the middle of the parent's text.
        let two_lists = parents[index].is_some_and(|parent| steps[parent].text.contains(": "));
        let restarts = label.is_first()
            && previous
                .as_ref()
                .is_none_or(|(at, last, _)| last.text != label.text || at + 1 < index || two_lists);
        // After one mistyped label, as in "1) 7) 3)", the sequence is whole again.
        let resumes =
            previous.iter().flat_map(|(.., sound)| sound).flat_map(|l| &l.readings).any(|sound| {
                label
                    .readings
                    .iter()
                    .any(|r| r.series == sound.series && r.ordinal == sound.last + 2)
            });
        let sound = restarts || resumes || before.iter().any(|reading| label.follows(reading));
        if !sound {
            let gaps = label.readings.iter().filter_map(|reading| {
                let last = before.iter().find(|last| last.series == reading.series);
                reading.ordinal.checked_sub(last.map_or(0, |last| last.last) + 1)
            });
            let previous = previous.as_ref().map(|(at, ..)| *at);
            breaks.push(Break { index, previous, skipped: gaps.min().unwrap_or(0) });
        }
        let last_sound = previous.filter(|_| !sound).map(|(_, label, _)| label);
        latest.insert(siblings, (index, label, last_sound));
    }
    breaks
}
