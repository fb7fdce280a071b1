//! Steps and their sentences: `if`, `otherwise`, `for` and `upon`.

use super::flow::{Answered, join};
use super::routine::Body;
use super::scope::{Closure, Variable, hoist};
use crate::ast::{self, Content, ExprKind as Syntax, Head, Label, Name, Sentence, State};
use crate::ir::{Expr, ExprKind, Stmt};
use crate::probe::Fixed;
use crate::source::Span;
use crate::types::Type;

/// A sentence of a step, or a step that has none. An `otherwise` may be in the same step as its
/// `if` or in the next, so a list is read as one run of these.
#[derive(Clone, Copy)]
struct Unit<'a> {
    step: &'a ast::Step,
    sentence: Option<&'a Sentence>,
    is_first: bool,
    is_last: bool,
}

impl<'a> Unit<'a> {
    fn heads(&self) -> &'a [(Head, Span)] {
        self.sentence.map_or(&[], |sentence| &sentence.heads)
    }

    fn is_otherwise(&self) -> bool {
        matches!(self.heads().first(), Some((Head::Otherwise(_), _)))
    }
}

/// The statements of one branch, with how it ends and what it declared.
struct Branch {
    statements: Vec<Stmt>,
    flow: super::flow::Flow,
    declared: Vec<Variable>,
}

impl<'a> Body<'_, 'a> {
    pub(super) fn steps(&mut self, steps: &'a [ast::Step], out: &mut Vec<Stmt>) {
        let mut units = Vec::new();
        for step in steps {
            match &step.content {
                Content::Sentences(all) if !all.is_empty() => {
                    units.extend(all.iter().enumerate().map(|(n, sentence)| Unit {
                        step,
                        sentence: Some(sentence),
                        is_first: n == 0,
                        is_last: n + 1 == all.len(),
                    }));
                }
                _ => units.push(Unit { step, sentence: None, is_first: true, is_last: true }),
            }
        }
        for chain in units.chunk_by(|_, next| next.is_otherwise()) {
            self.chain(chain, false, out);
        }
    }

    /// A unit and the `otherwise`s that follow it. `after_if` if the first is one of those.
    fn chain(&mut self, units: &[Unit<'a>], after_if: bool, out: &mut Vec<Stmt>) {
        let Some((&unit, rest)) = units.split_first() else { return };
        self.enter(unit, out);
        let condition = match unit.heads().first() {
            Some((Head::If(condition), _)) => Some(condition),
            Some((Head::Otherwise(condition), span)) => {
                if !after_if {
                    self.error(*span, "`otherwise` does not follow an `if`");
                }
                condition.as_ref()
            }
            _ => None,
        };
        if let Some(condition) = condition {
            return self.branch(condition, unit, 1, rest, out);
        }
        let before = self.flow;
        self.sentence(unit, usize::from(unit.is_otherwise()), out);
        if !rest.is_empty() {
            // A line with a syntax error may well have been an `if`, and a placeholder become one.
            let info = &self.checker.steps[unit.step.id];
            let is_placeholder = info.marks.review.is_some() && !info.has_code;
            self.flow = before;
            self.chain(rest, is_placeholder || matches!(unit.step.content, Content::Broken), out);
        }
    }

    fn enter(&mut self, unit: Unit<'a>, out: &mut Vec<Stmt>) {
        let (id, steps) = (unit.step.id, self.checker.steps);
        (self.step, self.conditions) = (Some(id), &unit.step.conditions);
        let info = &steps[id];
        let below = steps[id..].iter().take_while(|step| step.span.file == info.span.file);
        let mut below = below.take_while(|step| step.span.start < info.extent.end);
        if unit.is_first && below.any(|step| step.has_code) {
            self.require_reachable(info.span);
            out.push(Stmt::Step(id));
        }
        if matches!(unit.step.content, Content::Broken) {
            self.salvage(info.span);
        }
    }

    pub(super) fn require_reachable(&mut self, span: Span) {
        if self.flow.is_none() {
            if !self.summary.damaged {
                self.error(span, "unreachable: every path has ended before this")
                    .help("look for a `stop`, `reject` or `return` above that needs a condition");
            }
            // One report is enough; what follows is checked as if it were reached.
            (self.flow, self.summary.damaged) = (Some(Answered::No), true);
        }
    }

    /// Declares whatever a line with a syntax error might have, so that its users are not blamed.
    fn salvage(&mut self, span: Span) {
        self.summary.damaged = true;
        let words: Vec<_> = self.checker.sources.text(span).split([' ', ':', ',', '\n']).collect();
        for pair in words.windows(2) {
            if let [name, "="] | ["for" | "as", name] = pair
                && self.position(name).is_none()
            {
                self.introduce(&Name { text: (*name).into(), span }, Type::Unknown, true);
            }
        }
    }

    /// A sentence from its `skip`th head on: the heads nest, and the actions and the step's
    /// children go inside the last.
    fn sentence(&mut self, unit: Unit<'a>, skip: usize, out: &mut Vec<Stmt>) {
        match unit.heads().get(skip) {
            Some((Head::If(condition), _)) => self.branch(condition, unit, skip + 1, &[], out),
            Some((Head::Otherwise(_), span)) => {
                self.error(*span, "`otherwise` starts a step, or follows a `;`");
            }
            Some((Head::For { item, list, filter }, _)) => {
                let list = self.list(list);
                let before = self.flow;
                let body = self.scoped(|body, out| {
                    body.introduce(item, list.ty.item().cloned().unwrap_or(Type::Unknown), false);
                    match filter {
                        Some(filter) => body.branch(filter, unit, skip + 1, &[], out),
                        None => body.sentence(unit, skip + 1, out),
                    }
                });
                // An `upon` for each item answers as surely as a single one: if nothing comes, 500.
                self.flow = match body.flow {
                    Some(Answered::Later) => body.flow,
                    other => join(before, other, unit.step.id),
                };
                out.push(Stmt::For { item: item.text.clone(), list, body: body.statements });
            }
            Some((Head::Upon(wait), _)) => out.push(self.upon(wait, unit, skip + 1)),
            None => {
                out.extend(unit.is_first.then_some(Stmt::Ran(unit.step.id)));
                let actions = unit.sentence.map_or(&[][..], |sentence| &sentence.actions);
                if actions.is_empty() {
                    self.probe_entry(self.checker.steps[unit.step.id].span, out);
                }
                for (action, span) in actions {
                    self.require_reachable(*span);
                    self.action(action, *span, out);
                }
                let children = if unit.is_last { &unit.step.children[..] } else { &[] };
                let info = &self.checker.steps[unit.step.id];
                if let Some((_, span)) = unit.heads().last()
                    && actions.is_empty()
                    && children.is_empty()
                    && info.marks.unsupported.is_none()
                    && info.marks.review.is_none()
                    && info.label != Label::Lead
                {
                    self.error(*span, "nothing follows from this").help("add an action or steps");
                }
                self.steps(children, out);
            }
        }
    }

    fn scoped(&mut self, check: impl FnOnce(&mut Self, &mut Vec<Stmt>)) -> Branch {
        let (outer, mut statements) = (self.scope.len(), Vec::new());
        check(self, &mut statements);
        Branch { statements, flow: self.flow, declared: self.scope.split_off(outer) }
    }

    fn branch(
        &mut self,
        syntax: &'a ast::Expr,
        unit: Unit<'a>,
        skip: usize,
        rest: &[Unit<'a>],
        out: &mut Vec<Stmt>,
    ) {
        let condition = self.probed_condition(syntax);
        let condition = ExprKind::Tested(unit.step.id, Box::new(condition)).typed(Type::Bool);
        let before = self.flow;
        let narrowed = self.tested_for_presence(syntax);
        let mut then = self.scoped(|body, out| {
            narrowed.into_iter().for_each(|at| body.scope[at].known_present = true);
            body.sentence(unit, skip, out);
            narrowed.into_iter().for_each(|at| body.scope[at].known_present = false);
        });
        self.flow = before;
        let mut otherwise = self.scoped(|body, out| body.chain(rest, true, out));
        self.flow = join(then.flow, otherwise.flow, unit.step.id);

        // A variable outlives the branches if every one that goes on gives it a value.
        let gives = |branch: &Branch, variable: &Variable| {
            let same = |other: &Variable| other.name == variable.name && other.ty == variable.ty;
            branch.flow.is_none() || branch.declared.iter().any(same)
        };
        let source = if then.flow.is_some() { &then } else { &otherwise };
        let mut kept = source.declared.clone();
        kept.retain(|v| {
            self.flow.is_some() && v.assignable && gives(&then, v) && gives(&otherwise, v)
        });
        kept.retain(|variable| self.may_be_read_after(rest.last().unwrap_or(&unit).step, variable));
        for branch in [&then, &otherwise].into_iter().filter(|b| b.flow.is_none()) {
            if !kept.is_empty() {
                self.fix_exits(&branch.statements, Fixed::VariableNeeded);
            }
        }
        for variable in kept {
            for branch in [&mut then, &mut otherwise].into_iter().filter(|b| b.flow.is_some()) {
                hoist(&mut branch.statements, &variable.name);
            }
            out.push(Stmt::Declare(variable.name.clone(), variable.ty.clone()));
            self.scope.push(variable);
        }
        out.push(Stmt::If { condition, then: then.statements, otherwise: otherwise.statements });
    }

    /// Keeps the generated code free of variables that are declared early for nothing.
    fn may_be_read_after(&self, step: &ast::Step, Variable { name, .. }: &Variable) -> bool {
        let steps = self.checker.steps;
        let (own, end) = (&steps[step.id], steps[self.lead.unwrap_or(step.id)].extent.end);
        let has_later_sentence = matches!(&step.content, Content::Sentences(all) if all.len() > 1);
        let start = if has_later_sentence { own.span.start } else { own.extent.end };
        self.checker.sources.text(Span { start, end, ..own.span }).contains(name.as_str())
            || self.vocabulary().context(name).is_some()
            || self.result_name.is_some_and(|result| result.text == *name)
    }

    /// The variable in a condition of the form `x is present`.
    fn tested_for_presence(&self, condition: &ast::Expr) -> Option<usize> {
        let Syntax::State(State::Present, subject) = &condition.kind else { return None };
        let Syntax::Call(call) = &subject.kind else { return None };
        self.position(&call.name.text).filter(|_| call.clause.is_none())
    }

    fn upon(&mut self, wait: &'a ast::Wait, unit: Unit<'a>, skip: usize) -> Stmt {
        let checked = self.wait(wait);
        let (before, waited) = (self.flow, self.waits);
        self.summary.acts = true;
        self.closures.push(Closure { outer: self.scope.len(), captures: Vec::new() });
        let answers_before = self.answers;
        let body = self.scoped(|body, out| {
            if let Some(name) = &wait.binding {
                body.introduce(name, Type::named("Message"), false);
            }
            body.sentence(unit, skip, out);
            body.fix_last_stops(out);
            out.extend(body.flow.map(|_| Stmt::Return(None)));
        });
        let captures = self.closures.pop().map(|closure| closure.captures).unwrap_or_default();
        let defers = self.answers > answers_before && before != Some(Answered::Yes);
        (self.flow, self.waits) = (if defers { Some(Answered::Later) } else { before }, waited);
        Stmt::Upon { wait: checked, captures, body: body.statements }
    }

    /// A Bool that changes nothing.
    pub(super) fn condition(&mut self, syntax: &ast::Expr) -> Expr {
        let was_pure = std::mem::replace(&mut self.pure, true);
        let value = self.expr(syntax);
        self.pure = was_pure;
        if value.ty == Type::Bool.maybe() {
            let text = self.checker.sources.text(syntax.span);
            self.error(syntax.span, format!("`{text}` may be true, false or absent"))
                .help(format!("say `{text} is true`, `is false` or `is present`"));
            return Expr::WRONG;
        }
        self.coerce(value, &Type::Bool, syntax.span)
    }

    /// The children of the current step, joined by `and` or `or`.
    pub(super) fn below(&mut self, operator: ast::Operator, span: Span) -> Expr {
        let (step, conditions) = (self.step, self.conditions);
        if conditions.is_empty() {
            self.error(span, "there are no conditions below");
        }
        let mut joined: Option<Expr> = None;
        for below in conditions {
            (self.step, self.conditions) = (Some(below.id), &below.conditions);
            let Content::Condition(Some(syntax)) = &below.content else { continue };
            let is_settled =
                |child: &&ast::Step| self.checker.steps[child.id].marks.review.is_none();
            if let Some(child) = below.children.iter().find(is_settled) {
                self.error(self.checker.steps[child.id].span, "a condition has no steps")
                    .help("say `any below` or `all below` in it, if these are conditions too");
            }
            let next = ExprKind::Tested(below.id, Box::new(self.probed_condition(syntax)))
                .typed(Type::Bool);
            joined = Some(match joined {
                Some(left) => {
                    ExprKind::Binary(operator, left.into(), next.into()).typed(Type::Bool)
                }
                None => next,
            });
        }
        (self.step, self.conditions) = (step, conditions);
        // Conditions that are all unsupported never hold.
        joined.unwrap_or(Expr::boolean(false))
    }
}
