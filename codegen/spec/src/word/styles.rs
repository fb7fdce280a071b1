//! Maps Word's paragraph styles to the few distinctions that matter here.

use std::collections::HashMap;

use super::{attribute, each_element, number};
use crate::{Error, block::Style};

/// The styles of a document, by identifier.
#[derive(Default)]
pub(super) struct Styles(HashMap<String, Definition>);

#[derive(Default)]
struct Definition {
    /// Word translates identifiers ("berschrift2") but not names ("heading 2").
    name: String,
    list: Option<u32>,
    level: u32,
}

impl Styles {
    pub(super) fn read(xml: &str) -> Result<Self, Error> {
        let mut styles: Vec<(String, Definition)> = Vec::new();
        each_element(xml, |name, tag| match (name, styles.last_mut()) {
            ("style", _) => {
                styles.push((attribute(tag, "styleId").unwrap_or_default(), Definition::default()));
            }
            ("name", Some((_, style))) => style.name = attribute(tag, "val").unwrap_or_default(),
            ("numId", Some((_, style))) => style.list = number(tag, "val"),
            ("ilvl", Some((_, style))) => style.level = number(tag, "val").unwrap_or(0),
            _ => {}
        })?;
        Ok(Self(styles.into_iter().collect()))
    }

    pub(super) fn style(&self, id: &str) -> Style {
        let by_name = self.0.get(id).and_then(|style| classify(&style.name));
        by_name.or_else(|| classify(id)).unwrap_or_default()
    }

    /// The automatic list and level that a style puts its paragraphs in.
    pub(super) fn list(&self, id: &str) -> Option<(u32, u32)> {
        let style = self.0.get(id)?;
        Some((style.list?, style.level))
    }
}

/// The names are those of the 3GPP template, and Word's own.
fn classify(name: &str) -> Option<Style> {
    let name = name.to_ascii_lowercase().replace([' ', '\''], "");
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match (stem, name[stem.len()..].parse::<u8>()) {
        ("heading" | "h", Ok(_)) => Some(Style::Heading),
        ("b", Ok(level @ 1..=9)) => Some(Style::Indented(level)),
        ("toc", Ok(_)) => Some(Style::Contents),
        ("no" | "nf" | "nw" | "editorsnote", Err(_)) => Some(Style::Note),
        ("pl", Err(_)) => Some(Style::Code),
        _ => None,
    }
}
