//! Works out the labels of Word's automatic lists. The drafting rules forbid them, but drafts have
//! them, and their labels are nowhere in the text.

use std::collections::HashMap;

use super::{attribute, each_element, number};
use crate::{Error, structure::roman};

const LEVELS: u32 = 9;

#[derive(Default)]
pub(super) struct Numbering {
    /// The definition that each list follows. Lists of one definition count together.
    definitions: HashMap<u32, u32>,
    /// By definition and level.
    levels: HashMap<(u32, u32), Level>,
    /// Where a list and level starts counting afresh, until it has done so.
    restarts: HashMap<(u32, u32), u32>,
}

#[derive(Default)]
struct Level {
    start: u32,
    format: String,
    /// Such as "%1.%2)".
    pattern: String,
    count: Option<u32>,
}

impl Numbering {
    pub(super) fn read(xml: &str) -> Result<Self, Error> {
        let mut this = Self::default();
        let (mut definition, mut list, mut level) = (None, None, 0);
        each_element(xml, |name, tag| {
            let value = || attribute(tag, "val").unwrap_or_default();
            match (name, definition, list) {
                ("abstractNum", ..) => (definition, list) = (number(tag, "abstractNumId"), None),
                ("num", ..) => (definition, list) = (None, number(tag, "numId")),
                ("lvl" | "lvlOverride", ..) => level = number(tag, "ilvl").unwrap_or(0),
                ("start" | "numFmt" | "lvlText", Some(definition), _) => {
                    let level = this.levels.entry((definition, level));
                    let level = level.or_insert_with(|| Level { start: 1, ..Level::default() });
                    match name {
                        "start" => level.start = value().parse().unwrap_or(1),
                        "numFmt" => level.format = value(),
                        _ => level.pattern = value().chars().take(64).collect(),
                    }
                }
                ("abstractNumId", _, Some(list)) => {
                    this.definitions.extend(number(tag, "val").map(|id| (list, id)));
                }
                ("startOverride", _, Some(list)) => {
                    this.restarts.extend(number(tag, "val").map(|start| ((list, level), start)));
                }
                _ => {}
            }
        })?;
        Ok(this)
    }

    /// Counts a paragraph of a list and gives its label. Every bullet is a dash.
    pub(super) fn next_label(&mut self, list: u32, depth: u32) -> Option<String> {
        let definition = *self.definitions.get(&list)?;
        let level = self.levels.get_mut(&(definition, depth))?;
        let next = level.count.map_or(level.start, |count| count.saturating_add(1));
        level.count = Some(self.restarts.remove(&(list, depth)).unwrap_or(next));
        let mut label = if level.format == "bullet" { "-".into() } else { level.pattern.clone() };
        for other in 0..LEVELS {
            let Some(level) = self.levels.get_mut(&(definition, other)) else { continue };
            if other > depth {
                level.count = None;
            } else {
                label = label.replace(&format!("%{}", other + 1), &level.spelled());
            }
        }
        Some(label)
    }
}

impl Level {
    fn spelled(&self) -> String {
        let count = self.count.unwrap_or(self.start).min(999) as u16;
        let letters = || {
            let index = count.saturating_sub(1);
            char::from(b'a' + (index % 26) as u8).to_string().repeat(usize::from(index / 26) + 1)
        };
        match self.format.as_str() {
            "lowerLetter" => letters(),
            "upperLetter" => letters().to_uppercase(),
            "lowerRoman" => roman(count),
            "upperRoman" => roman(count).to_uppercase(),
            "none" => String::new(),
            _ => count.to_string(),
        }
    }
}
