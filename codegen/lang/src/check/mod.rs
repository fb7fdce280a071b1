//! The checker: syntax trees into a [`Program`].
//!
//! Each routine is checked once, after the routines that it calls, because what a call means
//! depends on its callee: which context words it takes, whether it waits, whether it answers.

mod action;
mod call;
mod coerce;
mod expr;
mod flow;
mod marks;
mod member;
mod probes;
mod routine;
mod scope;
mod step;

use std::collections::{BTreeMap, HashMap};

use self::flow::Summary;
use crate::ast::{self, DeclarationKind, File, Header, Name};
use crate::diagnostic::Diagnostics;
use crate::ir::{Clause, Mention, Program, Routine, RoutineId, StepInfo};
use crate::parse::Parsed;
use crate::probe::Probe;
use crate::source::Sources;
use crate::types::Type;
use crate::vocabulary::Vocabulary;

/// What a routine is made from.
#[derive(Clone, Copy)]
enum Origin<'a> {
    Block(&'a ast::Block),
    Shorthand(&'a Name, &'a [ast::Parameter], &'a ast::Expr),
    /// How long a timer lasts.
    Duration(&'a Name, &'a ast::Expr),
}

enum Progress {
    Waiting,
    Checking,
    Done(Routine, Summary),
}

struct Checker<'a> {
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    vocabulary: &'a Vocabulary,
    steps: &'a [StepInfo],
    clauses: Vec<Clause>,
    by_number: HashMap<&'a str, Vec<usize>>,
    /// The text of each step that says `treat`, with single spaces.
    treats: Vec<String>,
    origins: Vec<Origin<'a>>,
    progress: Vec<Progress>,
    /// Each clause's procedures and defines, by name.
    procedures: Vec<BTreeMap<&'a str, RoutineId>>,
    /// The vocabulary's defines, and the durations of its timers.
    shorthands: BTreeMap<&'a str, RoutineId>,
    mentions: Vec<Mention>,
    probes: Vec<Probe>,
    /// By event, or by kind of request.
    handlers: BTreeMap<&'a str, Vec<RoutineId>>,
}

pub(crate) fn check(sources: &Sources, parsed: &Parsed, diagnostics: &mut Diagnostics) -> Program {
    let vocabulary = Vocabulary::build(sources, &parsed.files, diagnostics);
    let mut checker = Checker {
        sources,
        diagnostics,
        vocabulary: &vocabulary,
        steps: &parsed.steps,
        clauses: Vec::new(),
        by_number: HashMap::new(),
        treats: (parsed.steps.iter().map(|step| sources.text(step.span)))
            .filter(|text| text.contains("treat"))
            .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect(),
        origins: Vec::new(),
        progress: Vec::new(),
        procedures: Vec::new(),
        shorthands: BTreeMap::new(),
        mentions: Vec::new(),
        probes: Vec::new(),
        handlers: BTreeMap::new(),
    };
    parsed.files.iter().for_each(|file| checker.collect(file));
    checker.order_handlers();
    checker.check_marks();
    (0..checker.origins.len()).for_each(|id| checker.routine(id));

    let Checker { clauses, progress, handlers, mentions, probes, .. } = checker;
    let routines = progress.into_iter().filter_map(|progress| match progress {
        Progress::Done(routine, _) => Some(routine),
        _ => None,
    });
    let events = handlers.into_iter().filter(|(event, _)| vocabulary.events.contains_key(*event));
    let handlers = events.map(|(event, handlers)| (event.to_owned(), handlers)).collect();
    Program {
        is_whole: parsed.is_whole,
        vocabulary,
        clauses,
        steps: parsed.steps.clone(),
        routines: routines.collect(),
        mentions,
        probes,
        handlers,
    }
}

impl<'a> Checker<'a> {
    fn add(&mut self, origin: Origin<'a>) -> RoutineId {
        self.origins.push(origin);
        self.progress.push(Progress::Waiting);
        self.origins.len() - 1
    }

    fn collect(&mut self, file: &'a File) {
        match file {
            File::Rules { spec, nodes, clauses } => {
                nodes.iter().for_each(|node| self.check_node(node));
                let other = self.clauses.iter().find(|other| other.spec.number == spec.number);
                if let Some(other) = other.filter(|other| other.spec.version != spec.version) {
                    let (version, there) =
                        (&other.spec.version, self.sources.location(other.spec.span));
                    self.diagnostics
                        .error(spec.span, "", format!("{there} follows V{version} of this spec"))
                        .help("all the rules for a spec follow one version");
                }
                clauses.iter().for_each(|clause| self.collect_clause(spec, nodes, clause));
            }
            File::Vocabulary { declarations, .. } => {
                for ast::Declaration { name, kind, .. } in declarations {
                    let id = match kind {
                        DeclarationKind::Define { parameters, value } => {
                            self.add(Origin::Shorthand(name, parameters, value))
                        }
                        DeclarationKind::Timer { duration, .. } => {
                            self.add(Origin::Duration(name, duration))
                        }
                        _ => continue,
                    };
                    self.shorthands.insert(&name.text, id);
                }
            }
        }
    }

    fn check_node(&mut self, Name { text, span }: &Name) {
        if !self.vocabulary.admits_text(&Type::named("Node"), text, *span, "", self.diagnostics) {
            self.diagnostics
                .error(*span, "", "the vocabulary has no kinds of node")
                .help("declare them with `choice Node`");
        }
    }

    fn collect_clause(&mut self, spec: &ast::Spec, nodes: &[Name], clause: &'a ast::Clause) {
        let own = Clause {
            nodes: nodes.iter().map(|node| node.text.clone()).collect(),
            spec: spec.clone(),
            number: clause.number.text.clone(),
            number_span: clause.number.span,
            former: (clause.former.iter().cloned())
                .map(|(other, number)| (other.unwrap_or_else(|| spec.number.clone()), number))
                .collect(),
            span: clause.span,
        };
        if let Some(other) = self.clause(&spec.number, &own.number) {
            let there = self.sources.location(self.clauses[other].span);
            self.diagnostics.error(clause.number.span, &own.name(), format!("{there} has it too"));
        }
        let mut procedures = BTreeMap::new();
        for block in &clause.blocks {
            let id = self.add(Origin::Block(block));
            match &block.header {
                Header::Handler { events, .. } => {
                    events.iter().for_each(|e| self.handlers.entry(&e.text).or_default().push(id));
                }
                Header::Broken(name) => drop(procedures.insert(name.text.as_str(), id)),
                Header::Procedure { name, .. } | Header::Define { name, .. } => {
                    if *procedures.entry(name.text.as_str()).or_insert(id) != id {
                        let message =
                            format!("this clause has two procedures called `{}`", name.text);
                        self.diagnostics.error(name.span, &own.name(), message);
                    }
                }
                Header::Definitions => {}
            }
        }
        self.by_number.entry(&clause.number.text).or_default().push(self.clauses.len());
        self.clauses.push(own);
        self.procedures.push(procedures);
    }

    fn clause(&self, spec: &str, number: &str) -> Option<usize> {
        let namesakes = self.by_number.get(number)?;
        namesakes.iter().copied().find(|&at| self.clauses[at].spec.number == spec)
    }

    fn place(&self, step: usize) -> String {
        let step = &self.steps[step];
        step.place(&self.clauses[step.clause].name())
    }

    fn block(&self, id: RoutineId) -> Option<&'a ast::Block> {
        match self.origins[id] {
            Origin::Block(block) => Some(block),
            _ => None,
        }
    }

    fn has_guard(&self, id: RoutineId) -> bool {
        !matches!(self.block(id).map(|b| &b.header), Some(Header::Handler { guard: None, .. }))
    }

    /// Whether some kind of node runs the handlers that these two steps lead in to.
    fn share_a_node(&self, leads: [usize; 2]) -> bool {
        let [one, other] = leads.map(|lead| &self.clauses[self.steps[lead].clause].nodes);
        one.is_empty() || other.is_empty() || one.iter().any(|node| other.contains(node))
    }

    /// Handlers with a `when` are tried first, in the order of the files. On each kind of node,
    /// only one may have none.
    fn order_handlers(&mut self) {
        let mut handlers = std::mem::take(&mut self.handlers);
        for (event, ids) in &mut handlers {
            ids.sort_by_key(|&id| !self.has_guard(id));
            let open = ids.iter().filter(|&&id| !self.has_guard(id));
            let leads: Vec<_> = open.filter_map(|&id| Some(self.block(id)?.lead.id)).collect();
            let is_kind = !self.vocabulary.events.contains_key(*event);
            for (at, &lead) in leads.iter().enumerate() {
                let rival =
                    leads[..at].iter().find(|&&own| is_kind || self.share_a_node([own, lead]));
                let Some(&rival) = rival else { continue };
                let message = format!("unreachable: {} takes every {event}", self.place(rival));
                self.diagnostics
                    .error(self.steps[lead].span, &self.place(lead), message)
                    .help("tell the two apart with `when`");
            }
        }
        self.handlers = handlers;
    }
}
