//! One procedure, `define` or handler, from its header to its last step.

use std::collections::BTreeMap;

use super::flow::{Answered, Flow, Summary, join};
use super::scope::{Closure, Variable};
use super::{Checker, Origin, Progress};
use crate::ast::{self, Header, Name};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Mention, Mentioned, Routine, RoutineId, StepId, Stmt};
use crate::probe::Fixed;
use crate::source::Span;
use crate::types::Type;
use crate::vocabulary::Vocabulary;

/// The state of the check of one routine.
pub(super) struct Body<'c, 'a> {
    pub(super) checker: &'c mut Checker<'a>,
    id: RoutineId,
    /// The step being checked; `None` in the vocabulary.
    pub(super) step: Option<StepId>,
    pub(super) lead: Option<StepId>,
    /// The steps that `any below` and `all below` would speak of here.
    pub(super) conditions: &'a [ast::Step],
    pub(super) is_handler: bool,
    /// Whether every path must give the request a final response.
    must_answer: bool,
    pub(super) result: Type,
    pub(super) result_name: Option<&'a Name>,
    pub(super) scope: Vec<Variable>,
    /// Every variable so far, in scope or not, and the step that last declared it.
    pub(super) seen: BTreeMap<String, Option<StepId>>,
    pub(super) context: Vec<(String, Type)>,
    pub(super) closures: Vec<Closure>,
    pub(super) flow: Flow,
    pub(super) summary: Summary,
    /// How many steps so far give the final response.
    pub(super) answers: usize,
    pub(super) waits: bool,
    /// Inside a condition, where nothing may be changed.
    pub(super) pure: bool,
    pub(super) remembered: Vec<StepId>,
}

impl Checker<'_> {
    pub(super) fn routine(&mut self, id: RoutineId) {
        if !matches!(self.progress[id], Progress::Waiting) {
            return;
        }
        self.progress[id] = Progress::Checking;
        let (origin, lead) = (self.origins[id], self.block(id).map(|block| block.lead.id));
        let mut body = Body {
            checker: self,
            id,
            step: lead,
            lead,
            conditions: &[],
            is_handler: false,
            must_answer: false,
            result: Type::Nothing,
            result_name: None,
            scope: Vec::new(),
            seen: BTreeMap::new(),
            context: Vec::new(),
            closures: Vec::new(),
            flow: Some(Answered::No),
            summary: Summary { exit: None, acts: false, damaged: false },
            answers: 0,
            waits: false,
            pure: false,
            remembered: Vec::new(),
        };
        let routine = body.check(origin);
        let summary = body.summary;
        self.progress[id] = Progress::Done(routine, summary);
    }
}

impl<'a> Body<'_, 'a> {
    pub(super) fn vocabulary(&self) -> &'a Vocabulary {
        self.checker.vocabulary
    }

    pub(super) fn place(&self) -> String {
        self.step.map(|step| self.checker.place(step)).unwrap_or_default()
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.checker.diagnostics.error(span, &self.place(), message)
    }

    pub(super) fn mention(&mut self, span: Span, what: Mentioned) {
        self.checker.mentions.push(Mention { routine: self.id, step: self.step, span, what });
    }

    pub(super) fn mention_meaning(&mut self, span: Span, doc: &str) {
        if doc.contains('<') || doc.contains(" header") || doc.contains(" timer ") {
            self.mention(span, Mentioned::Meaning(doc.into()));
        }
    }

    pub(super) fn resolve(&mut self, name: &ast::TypeName) -> Type {
        self.vocabulary().resolve(name, &self.place(), self.checker.diagnostics)
    }

    fn check(&mut self, origin: Origin<'a>) -> Routine {
        let mut body = Vec::new();
        let (name, mut parameters) = match origin {
            Origin::Shorthand(name, parameters, value) => {
                (name.text.clone(), self.define(parameters, value, None, &mut body))
            }
            Origin::Duration(timer, value) => {
                let name = format!("{}_duration_", timer.text.to_lowercase().replace('-', "_"));
                (name, self.define(&[], value, Some(Type::Duration.maybe()), &mut body))
            }
            Origin::Block(block) => self.block(block, &mut body),
        };
        let declared = parameters.len();
        self.context.sort_by(|a, b| a.0.cmp(&b.0));
        parameters.append(&mut self.context);
        Routine {
            name,
            lead: self.lead,
            is_handler: self.is_handler,
            parameters,
            declared,
            result: if self.is_handler { Type::Bool } else { self.result.clone() },
            waits: self.waits,
            remembered: std::mem::take(&mut self.remembered),
            body,
        }
    }

    fn block(
        &mut self,
        block: &'a ast::Block,
        out: &mut Vec<Stmt>,
    ) -> (String, Vec<(String, Type)>) {
        self.conditions = &block.lead.conditions;
        let signature = match &block.header {
            Header::Define { name, parameters, value } => {
                if let Some(step) = block.lead.children.first() {
                    self.error(self.checker.steps[step.id].span, "a `define` has no steps")
                        .help("say `any below` or `all below`, or make it a `procedure`");
                }
                return (name.text.clone(), self.define(parameters, value, None, out));
            }
            Header::Procedure { name, parameters, result } => {
                if let Some((result_name, ty)) = result {
                    (self.result_name, self.result) = (result_name.as_ref(), self.resolve(ty));
                }
                (name.text.clone(), self.parameters(parameters))
            }
            Header::Handler { events, bindings, guard } => {
                let parameters = self.handler(events, bindings, guard.as_ref(), out);
                let name = format!("upon {}", events[0].text).to_lowercase();
                (name.replace([' ', '-'], "_"), parameters)
            }
            Header::Definitions => return Default::default(),
            Header::Broken(_) => {
                (self.summary.damaged, self.result) = (true, Type::Unknown);
                (self.summary.exit, self.result_name) = (Some(Answered::No), None);
                return Default::default();
            }
        };
        self.steps(&block.lead.children, out);
        if self.result == Type::Nothing {
            self.fix_last_stops(out);
        } else if self.flow.is_none() {
            self.fix_exits(out, Fixed::ResultNeeded);
        }
        if self.flow.is_some() {
            let last = block.lead.children.last().unwrap_or(&block.lead);
            self.step = Some(last.id);
            out.push(self.leave(None, self.checker.steps[last.id].span));
        }
        signature
    }

    fn parameters(&mut self, parameters: &[ast::Parameter]) -> Vec<(String, Type)> {
        for (name, ty) in parameters {
            if self.position(&name.text).is_some() {
                self.error(name.span, format!("two parameters are called `{}`", name.text));
            }
            let ty = self.resolve(ty);
            self.introduce(name, ty, false);
        }
        self.scope.iter().map(|variable| (variable.name.clone(), variable.ty.clone())).collect()
    }

    fn define(
        &mut self,
        parameters: &[ast::Parameter],
        value: &ast::Expr,
        wanted: Option<Type>,
        out: &mut Vec<Stmt>,
    ) -> Vec<(String, Type)> {
        let parameters = self.parameters(parameters);
        self.pure = true;
        let mut checked = self.expr(value);
        if let Some(wanted) = wanted {
            checked = self.coerce(checked, &wanted, value.span);
        } else if matches!(checked.ty, Type::Nothing | Type::Absent) {
            self.error(value.span, "this has no value");
        }
        self.result = checked.ty.clone();
        self.summary.exit = self.flow;
        if checked.ty == Type::Bool {
            checked = self.probe_condition(checked, value.span);
        } else {
            self.probe_entry(value.span, out);
        }
        out.push(Stmt::Return(Some(checked)));
        parameters
    }

    fn handler(
        &mut self,
        events: &[Name],
        bindings: &[(Name, ast::Expr)],
        guard: Option<&ast::Expr>,
        out: &mut Vec<Stmt>,
    ) -> Vec<(String, Type)> {
        let each: Vec<_> = events.iter().map(|event| self.given_by(event)).collect();
        let shared = each[0].iter().filter(|name| each.iter().all(|given| given.contains(name)));
        for name in shared {
            let ty = self.vocabulary().context(name).cloned().unwrap_or(Type::Unknown);
            self.introduce(&Name { text: name.clone(), span: events[0].span }, ty, false);
        }
        let parameters = self.parameters(&[]);
        self.must_answer = each.iter().flatten().any(|name| name == "request");
        (self.is_handler, self.pure) = (true, true);
        for (name, value) in bindings {
            let checked = self.expr(value);
            out.push(self.assign(name, checked, value.span));
        }
        self.pure = false;
        if let Some(guard) = guard {
            let condition = self.probed_condition(guard).negated();
            let then = vec![Stmt::Return(Some(Expr::boolean(false)))];
            out.push(Stmt::If { condition, then, otherwise: Vec::new() });
        }
        parameters
    }

    /// The context words that come with an event, or with a kind of request.
    fn given_by(&mut self, event: &Name) -> Vec<String> {
        let events = &self.vocabulary().events;
        if let Some(timer) = event.text.strip_prefix("expiry of ") {
            self.mention(event.span, Mentioned::Timer(timer.into()));
        }
        let base = event.text.split_once(" for ").map(|(base, _)| base);
        if let Some(given) = events.get(&event.text).or(base.and_then(|base| events.get(base))) {
            let treat = format!("treat as {}", event.text);
            let is_treated = || self.checker.treats.iter().any(|text| text.contains(&treat));
            if !events.contains_key(&event.text) && !is_treated() {
                self.error(event.span, "unreachable: no request is of this kind")
                    .help(format!("a step that tells requests apart must say `{treat}`"));
            }
            return given.clone();
        }
        self.error(event.span, format!("unknown event `{}`", event.text))
            .suggest(base.unwrap_or(&event.text), events.keys().map(String::as_str));
        self.summary.damaged = true;
        let words = self.vocabulary().words.keys();
        words.filter(|name| self.vocabulary().context(name).is_some()).cloned().collect()
    }

    /// Ends the routine, or the `upon`, here: by `return` if there is a value, else by `stop` or
    /// by running out of steps.
    pub(super) fn leave(&mut self, value: Option<Expr>, span: Span) -> Stmt {
        let flow = self.flow.take();
        if !self.closures.is_empty() {
            return Stmt::Return(None);
        }
        self.summary.exit = join(self.summary.exit, flow, self.step.unwrap_or_default());
        if self.is_handler {
            self.require_answer(flow, span);
            return Stmt::Return(Some(Expr::boolean(true)));
        }
        if value.is_some() || self.result == Type::Nothing {
            return Stmt::Return(value);
        }
        let named = self.result_name.filter(|name| self.position(&name.text).is_some());
        if named.is_none() && !self.summary.damaged {
            let (message, help) = match self.result_name {
                Some(name) => (format!("`{}`", name.text), "assign it on every path"),
                None => (format!("its {}", self.result), "every path needs a `return`"),
            };
            self.error(span, format!("the procedure can end here without {message}")).help(help);
        }
        let value =
            named.map(|name| ExprKind::Variable(name.text.clone()).typed(self.result.clone()));
        Stmt::Return(value)
    }

    fn require_answer(&mut self, flow: Flow, span: Span) {
        let help = match flow {
            _ if !self.must_answer || self.summary.damaged => return,
            Some(Answered::No) => "`reject` it, or `send` a final response".into(),
            Some(Answered::Sometimes(step)) => format!(
                "only one way through {} answers it; add an `otherwise`, or a last step that rejects",
                self.checker.place(step)
            ),
            _ => return,
        };
        self.error(span, "a path ends here and leaves the request unanswered").help(help);
    }
}
