//! Making a value fit the type that its place wants, or saying why it does not.

use super::routine::Body;
use crate::ast::{self, Literal};
use crate::ir::{Expr, ExprKind};
use crate::source::Span;
use crate::types::Type;
use crate::vocabulary::TypeKind;

impl Body<'_, '_> {
    pub(super) fn typed(&mut self, syntax: &ast::Expr, wanted: &Type) -> Expr {
        let value = self.expr(syntax);
        self.coerce(value, wanted, syntax.span)
    }

    pub(super) fn coerce(&mut self, value: Expr, wanted: &Type, span: Span) -> Expr {
        let found = value.ty.clone();
        if found == Type::Unknown || *wanted.present() == Type::Unknown {
            return Expr::WRONG;
        }
        if found == Type::Absent && wanted.is_maybe() {
            return value.kind.typed(wanted.clone());
        }
        let value = if wanted.is_maybe() { value } else { self.present(value, span) };
        let Some(value) = self.convert(value, wanted.present(), span) else {
            self.error(span, format!("expected {}, found {}", wanted.present(), found.present()));
            return Expr::WRONG;
        };
        if wanted.is_maybe() && !value.ty.is_maybe() {
            return ExprKind::Some(Box::new(value)).typed(wanted.clone());
        }
        value
    }

    /// Changes the type under any `maybe`.
    fn convert(&mut self, value: Expr, wanted: &Type, span: Span) -> Option<Expr> {
        let vocabulary = self.vocabulary();
        let found = value.ty.present();
        let ty = if value.ty.is_maybe() { wanted.clone().maybe() } else { wanted.clone() };
        if let (ExprKind::Literal(Literal::Text(text)), Type::Text) = (&value.kind, found) {
            let fits =
                vocabulary.admits_text(wanted, text, span, &self.place(), self.checker.diagnostics);
            return fits.then(|| value.kind.typed(ty));
        }
        if !self.is_kind_of(found, wanted) {
            return None;
        }
        // Every kind of message is one type in Rust, and a choice is a text.
        let same = found == wanted || *wanted == Type::Text || vocabulary.is_a(found, "Message");
        Some(if same { value.kind.typed(ty) } else { ExprKind::Widen(Box::new(value)).typed(ty) })
    }

    pub(super) fn is_kind_of(&self, ty: &Type, other: &Type) -> bool {
        match other {
            _ if ty == other => true,
            Type::Named(name) => self.vocabulary().is_a(ty, name),
            Type::Text => matches!(self.vocabulary().kind(ty), Some(TypeKind::Choice(_))),
            _ => false,
        }
    }

    /// The value, which must not be absent when the rule runs.
    pub(super) fn present(&mut self, value: Expr, span: Span) -> Expr {
        let text = self.checker.sources.text(span);
        self.need(value, &text.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub(super) fn need(&self, value: Expr, what: &str) -> Expr {
        let Type::Maybe(ty) = value.ty.clone() else { return value };
        let from_peer = match &value.kind {
            ExprKind::Member(owner, _) => {
                matches!(&owner.kind, ExprKind::Variable(v) if v == "request")
            }
            _ => false,
        };
        ExprKind::Need { value: Box::new(value), what: what.into(), from_peer }.typed(*ty)
    }

    pub(super) fn list(&mut self, syntax: &ast::Expr) -> Expr {
        let value = self.expr(syntax);
        self.as_list(value, syntax.span)
    }

    pub(super) fn as_list(&mut self, value: Expr, span: Span) -> Expr {
        let value = self.present(value, span);
        if value.ty.item().is_none() {
            self.error(span, format!("expected a list, found {}", value.ty));
            return Expr::WRONG;
        }
        value
    }

    /// The type that two values can be compared at, or chosen between: that of the wider one.
    pub(super) fn shared_type(&self, left: &Expr, right: &Expr) -> Type {
        let adapts = matches!(left.kind, ExprKind::Literal(Literal::Text(_) | Literal::None));
        let is_literal = matches!(right.kind, ExprKind::Literal(_));
        let widens = !is_literal && self.is_kind_of(left.ty.present(), right.ty.present());
        (if adapts || widens { right } else { left }).ty.present().clone()
    }
}
