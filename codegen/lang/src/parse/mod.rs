//! Files into syntax trees. A line with a syntax error is reported, and the rest is still read.

mod declaration;
mod expr;
mod line;
mod rules;
mod sentence;

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use self::line::Rule;
use crate::ast::{File, Step};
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

/// It reads one file, and counts its steps and clauses from 0.
struct Parser<'a> {
    sources: &'a Sources,
    diagnostics: Diagnostics,
    steps: Vec<StepInfo>,
    misplaced: Diagnostics,
    /// How many clauses came before the one being read.
    clause: usize,
    /// That clause's name, such as "TS 29.379 12.2.1", and how many lists it has begun.
    clause_name: String,
    lists: usize,
    /// The place for errors on the line being read.
    place: String,
}

pub(crate) fn parse(sources: &Sources, diagnostics: &mut Diagnostics) -> Parsed {
    let (mut parsed, mut clauses) = (Parsed::default(), 0);
    for (mut file, parser) in on_all_cores(sources.files.len(), |file| Parser::read(sources, file))
    {
        let first = parsed.steps.len();
        if let Some(File::Rules { clauses, .. }) = &mut file {
            let blocks = clauses.iter_mut().flat_map(|clause| &mut clause.blocks);
            blocks.for_each(|block| renumber(&mut block.lead, first));
        }
        parsed.steps.extend(parser.steps.into_iter().map(|step| StepInfo {
            clause: clauses + step.clause,
            parent: step.parent.map(|parent| first + parent),
            ..step
        }));
        clauses += parser.clause;
        parsed.files.extend(file);
        parsed.misplaced.extend(parser.misplaced);
        diagnostics.extend(parser.diagnostics);
    }
    Parsed { is_whole: diagnostics.is_empty(), ..parsed }
}

fn renumber(step: &mut Step, first: usize) {
    step.id += first;
    step.conditions.iter_mut().chain(&mut step.children).for_each(|step| renumber(step, first));
}

/// `work` of each number below `count`, in order.
fn on_all_cores<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let share = || -> Vec<_> {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        numbers.take_while(|&at| at < count).map(|at| (at, work(at))).collect()
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(count / 8);
    let mut done = thread::scope(|scope| {
        let others =
            (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, share).ok());
        let (others, mut done) = (others.collect::<Vec<_>>(), share());
        done.extend(
            others.into_iter().flat_map(|other| other.join().unwrap_or_else(|e| resume_unwind(e))),
        );
        done
    });
    done.sort_by_key(|(at, _)| *at);
    done.into_iter().map(|(_, result)| result).collect()
}

impl<'a> Parser<'a> {
    fn read(sources: &'a Sources, file: usize) -> (Option<File>, Self) {
        let (diagnostics, steps, misplaced, clause, clause_name, lists, place) = Default::default();
        let mut parser =
            Self { sources, diagnostics, steps, misplaced, clause, clause_name, lists, place };
        (parser.file(file), parser)
    }

    fn file(&mut self, file: usize) -> Option<File> {
        let text = &self.sources.files[file].text;
        let is_damaged = text.contains('\u{fffd}') || text.contains('\0');
        if let Some((start, found)) =
            is_damaged.then(|| text.match_indices(['\u{fffd}', '\0']).next()).flatten()
        {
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
