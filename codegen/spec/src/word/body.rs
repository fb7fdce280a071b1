//! Turns the main part of a .docx into blocks, as it reads before or after its tracked changes.

use std::mem;

use quick_xml::{
    Reader,
    escape::resolve_predefined_entity,
    events::{BytesRef, BytesStart, Event},
};

use super::{View, attribute, number, numbering::Numbering, styles::Styles};
use crate::{
    Error,
    block::{Block, Style},
    structure::starts_with_label,
};

/// Word indents a list level of the 3GPP template by this many twentieths of a point.
const TWIPS_PER_LEVEL: u32 = 283;

pub(super) struct Body<'a> {
    styles: &'a Styles,
    numbering: Numbering,
    view: View,
    blocks: Vec<Block>,
    /// The text so far. It outlives a paragraph whose mark is not in this view.
    text: String,
    /// The format of the paragraph in which `text` began.
    lead: Option<Format>,
    format: Format,
    /// Whether the paragraph's mark is not in this view, which joins it to the next.
    joined: bool,
    within: Within,
    /// How many rows are open. A table in a cell is read as that cell's text.
    rows: usize,
    cells: Vec<String>,
    row_hidden: bool,
}

#[derive(Clone, Default)]
struct Format {
    style: String,
    list: Option<u32>,
    level: Option<u32>,
    margin: u32,
}

/// The open element, where it changes what its content means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Flow,
    Text,
    ParagraphProperties,
    FormerParagraphProperties,
    RowProperties,
}

impl<'a> Body<'a> {
    pub(super) fn new(styles: &'a Styles, numbering: Numbering, view: View) -> Self {
        Self {
            styles,
            numbering,
            view,
            blocks: Vec::new(),
            text: String::new(),
            lead: None,
            format: Format::default(),
            joined: false,
            within: Within::Flow,
            rows: 0,
            cells: Vec::new(),
            row_hidden: false,
        }
    }

    pub(super) fn read(&mut self, xml: &str) -> Result<(), Error> {
        let mut reader = Reader::from_str(xml);
        let mut depth = 0usize;
        loop {
            match reader.read_event().map_err(Error::damaged)? {
                Event::Start(tag) if self.skips(tag.local_name().into_inner()) => {
                    reader.read_to_end(tag.name()).map_err(Error::damaged)?;
                }
                Event::Start(tag) => {
                    depth += 1;
                    self.open(&tag);
                }
                Event::Empty(tag) => {
                    self.open(&tag);
                    self.close(tag.local_name().into_inner());
                }
                Event::End(tag) => {
                    depth = depth.saturating_sub(1);
                    self.close(tag.local_name().into_inner());
                }
                Event::Text(text) if self.within == Within::Text => self.text.push_str(&text),
                Event::CData(text) if self.within == Within::Text => self.text.push_str(&text),
                Event::GeneralRef(entity) if self.within == Within::Text => self.entity(&entity)?,
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(Error::damaged("its text ends early")),
                _ => {}
            }
        }
    }

    pub(super) fn finish(mut self) -> Vec<Block> {
        self.flush();
        self.blocks
    }

    /// Whether the element marks content of the other view.
    fn hides(&self, name: &str) -> bool {
        match self.view {
            View::Before => matches!(name, "ins" | "moveTo"),
            View::After => matches!(name, "del" | "moveFrom"),
        }
    }

    fn skips(&self, name: &str) -> bool {
        match name {
            "drawing" | "pict" | "object" | "Fallback" | "tabs" | "trPrChange" | "rPrChange" => {
                true
            }
            "pPrChange" => self.view == View::After,
            _ => self.within == Within::Flow && self.hides(name),
        }
    }

    fn open(&mut self, tag: &BytesStart) {
        use Within::*;
        match (tag.local_name().into_inner(), self.within) {
            ("t" | "delText", Flow) => self.within = Text,
            ("tab" | "ptab", Flow) => self.text.push('\t'),
            ("br" | "cr", Flow) => self.text.push('\n'),
            ("noBreakHyphen", Flow) => self.text.push('-'),
            ("sym", Flow) => self.text.extend(symbol(tag)),
            ("p", _) => (self.format, self.joined) = (Format::default(), false),
            ("pPr", Flow) => self.within = ParagraphProperties,
            ("pPrChange", ParagraphProperties) if self.view == View::Before => {
                (self.format, self.within) = (Format::default(), FormerParagraphProperties);
            }
            // An `ins` after `numId` tracks the numbering, not the paragraph's mark.
            ("numPr", ParagraphProperties) => self.within = FormerParagraphProperties,
            (name, ParagraphProperties) if self.hides(name) => self.joined = true,
            (name, ParagraphProperties | FormerParagraphProperties) => match name {
                "pStyle" => self.format.style = attribute(tag, "val").unwrap_or_default(),
                "numId" => self.format.list = number(tag, "val"),
                "ilvl" => self.format.level = number(tag, "val"),
                "ind" => self.format.margin = number(tag, "left").unwrap_or(0),
                _ => {}
            },
            ("tr", _) => {
                if self.rows == 0 {
                    self.flush();
                    self.row_hidden = false;
                }
                self.rows += 1;
            }
            ("trPr", Flow) => self.within = RowProperties,
            (name, RowProperties) if self.rows == 1 && self.hides(name) => self.row_hidden = true,
            _ => {}
        }
    }

    fn close(&mut self, name: &str) {
        use Within::*;
        match (name, self.within) {
            ("t" | "delText", Text) | ("pPr", ParagraphProperties) | ("trPr", RowProperties) => {
                self.within = Flow;
            }
            ("pPrChange" | "numPr", FormerParagraphProperties) => self.within = ParagraphProperties,
            ("p", _) if self.rows > 0 => self.text.extend((!self.joined).then_some(' ')),
            ("p", _) => {
                if self.lead.is_none() && !self.text.trim().is_empty() {
                    self.lead = Some(mem::take(&mut self.format));
                }
                if !self.joined {
                    self.flush();
                }
            }
            ("tc", _) if self.rows == 1 => self.cells.push(mem::take(&mut self.text)),
            ("tr", _) => {
                self.rows = self.rows.saturating_sub(1);
                if self.rows == 0 {
                    let row = Block::row(self.cells.drain(..));
                    self.blocks.extend(row.filter(|_| !self.row_hidden));
                }
            }
            _ => {}
        }
    }

    fn entity(&mut self, entity: &BytesRef) -> Result<(), Error> {
        match entity.resolve_char_ref().map_err(Error::damaged)? {
            Some(c) => self.text.push(c),
            None => self.text.push_str(
                resolve_predefined_entity(entity)
                    .ok_or_else(|| Error::damaged("it uses an XML entity that Word does not"))?,
            ),
        }
        Ok(())
    }

    fn flush(&mut self) {
        let mut text = mem::take(&mut self.text);
        let Some(format) = self.lead.take() else { return };
        let mut style = self.styles.style(&format.style);
        let mut indent = format.margin / TWIPS_PER_LEVEL;

        let inherited = self.styles.list(&format.style);
        let level = format.level.or(inherited.map(|(_, level)| level)).unwrap_or(0);
        let list = format.list.or(inherited.map(|(list, _)| list));
        if let Some(label) = list.and_then(|list| self.numbering.next_label(list, level)) {
            let has_own = match style {
                Style::Heading => text.split_whitespace().next().is_some_and(|first| {
                    first == "Annex" || first.contains(|c: char| c.is_ascii_digit())
                }),
                _ => starts_with_label(&text),
            };
            if !has_own {
                text = format!("{label}\t{text}");
                indent = indent.max(level.saturating_add(1));
            }
        }
        if style == Style::Body && indent > 0 {
            style = Style::Indented(u8::try_from(indent).unwrap_or(u8::MAX));
        }
        self.blocks.extend(Block::paragraph(style, &text));
    }
}

/// A character of a symbol font. Apart from dashes it stays in the private use area, where a diff
/// still sees it change.
fn symbol(tag: &BytesStart) -> Option<char> {
    match u32::from_str_radix(&attribute(tag, "char")?, 16).ok()? {
        0xf02d | 0xf0b7 | 0xf0be => Some('-'),
        code => char::from_u32(code),
    }
}
