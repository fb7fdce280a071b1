//! Files into syntax trees. A line with a syntax error is reported, and the rest is still read.

mod declaration;
mod expr;
mod line;
mod rules;
mod sentence;

use self::line::Rule;
use crate::ast::File;
use crate::diagnostic::Diagnostics;
use crate::ir::StepInfo;
use crate::outline::outline;
use crate::source::{Sources, Span};

#[derive(Default)]
pub(crate) struct Parsed {
    pub(crate) is_whole: bool,
    pub(crate) files: Vec<File>,
    pub(crate) steps: Vec<StepInfo>,
    /// Labels that are out of order. They are mistakes, but the tree is sound.
    pub(crate) misplaced: Diagnostics,
}

struct Parser<'a> {
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    steps: Vec<StepInfo>,
    misplaced: Diagnostics,
    /// How many clauses came before the one being read, in all files.
    clause: usize,
    /// That clause's name, such as "TS 29.379 12.2.1", and how many lists it has begun.
    clause_name: String,
    lists: usize,
    /// The place for errors on the line being read.
    place: String,
}

pub(crate) fn parse(sources: &Sources, diagnostics: &mut Diagnostics) -> Parsed {
    let mut parser = Parser {
        sources,
        diagnostics,
        steps: Vec::new(),
        misplaced: Diagnostics::default(),
        clause: 0,
        clause_name: String::new(),
        lists: 0,
        place: String::new(),
    };
    let files = (0..sources.files.len()).filter_map(|file| parser.file(file)).collect();
    Parsed {
        is_whole: parser.diagnostics.is_empty(),
        files,
        steps: parser.steps,
        misplaced: parser.misplaced,
    }
}

impl Parser<'_> {
    fn file(&mut self, file: usize) -> Option<File> {
        let text = &self.sources.files[file].text;
        self.place.clear();
        if let Some((start, found)) = text.match_indices(['\u{fffd}', '\0']).next() {
            let span = Span { file, start, end: start + found.len() };
            self.error(span, "this is not UTF-8 text").help("save the file as UTF-8");
            return None;
        }
        let lines = outline(file, text);
        let (first, rest) = lines.split_first()?;
        if self.sources.text(first.span).starts_with("vocabulary") {
            let title = self.line(Rule::vocabulary_line, first.span)?.text_literal();
            return Some(File::Vocabulary { title, declarations: self.declarations(rest) });
        }
        Some(self.rule_file(first, rest))
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> &mut crate::Diagnostic {
        self.diagnostics.error(span, &self.place, message)
    }
}
