//! Placing probes, and finding the actions that Rust's flow analysis will not let a mutant skip.

use super::routine::Body;
use crate::ast;
use crate::ir::{Expr, ExprKind, Stmt, Wait};
use crate::probe::{Fixed, Probe, ProbeId, ProbeKind};
use crate::source::Span;
use crate::types::Type;

impl Body<'_, '_> {
    /// The vocabulary has no steps, and so no probes.
    fn probe(&mut self, kind: ProbeKind, span: Span) -> Option<ProbeId> {
        self.checker.probes.push(Probe { step: self.step?, span, kind });
        Some(self.checker.probes.len() - 1)
    }

    pub(super) fn probe_entry(&mut self, span: Span, out: &mut Vec<Stmt>) {
        out.extend(self.probe(ProbeKind::Entry, span).map(Stmt::Probe));
    }

    pub(super) fn probed_condition(&mut self, syntax: &ast::Expr) -> Expr {
        let condition = self.condition(syntax);
        self.probe_condition(condition, syntax.span)
    }

    pub(super) fn probe_condition(&mut self, condition: Expr, span: Span) -> Expr {
        self.probe_bool(ProbeKind::Condition, condition, span)
    }

    pub(super) fn probe_value(&mut self, value: Expr, span: Span) -> Expr {
        self.probe_bool(ProbeKind::Value, value, span)
    }

    fn probe_bool(&mut self, kind: ProbeKind, value: Expr, span: Span) -> Expr {
        match (value.ty == Type::Bool).then(|| self.probe(kind, span)).flatten() {
            Some(id) => ExprKind::Probed(id, Box::new(value)).typed(Type::Bool),
            None => value,
        }
    }

    /// Adds an action's statement, behind its probe.
    pub(super) fn probe_action(&mut self, action: Stmt, span: Span, out: &mut Vec<Stmt>) {
        let first = ProbeKind::Fixed(Fixed::FirstValue);
        let (kind, action) = match action {
            Stmt::Let(name, value) => (first, Stmt::Let(name, self.probe_value(value, span))),
            Stmt::Await(Wait { binding: Some(_), .. }) => (first, action),
            _ => (ProbeKind::Action, action),
        };
        out.extend(self.probe(kind, span).map(Stmt::Probe));
        out.push(action);
    }

    /// No path runs off the end of these statements, and none may.
    pub(super) fn fix_exits(&mut self, statements: &[Stmt], why: Fixed) {
        self.fix_last(statements, why, &|_| true);
    }

    /// These statements end a routine or an `upon`, where a last `stop` changes nothing.
    pub(super) fn fix_last_stops(&mut self, statements: &[Stmt]) {
        self.fix_last(statements, Fixed::NothingFollows, &|action| {
            matches!(action, Stmt::Return(_))
        });
    }

    fn fix_last(&mut self, statements: &[Stmt], why: Fixed, applies: &dyn Fn(&Stmt) -> bool) {
        let is_code = |s: &Stmt| !matches!(s, Stmt::Step(_) | Stmt::Ran(_) | Stmt::Probe(_));
        let Some(last) = statements.iter().rposition(is_code) else { return };
        match &statements[..=last] {
            [.., Stmt::If { then, otherwise, .. }] => {
                self.fix_last(then, why, applies);
                self.fix_last(otherwise, why, applies);
            }
            [.., Stmt::Probe(id), action] if applies(action) => {
                let kind = &mut self.checker.probes[*id].kind;
                if *kind == ProbeKind::Action {
                    *kind = ProbeKind::Fixed(why);
                }
            }
            _ => {}
        }
    }
}
