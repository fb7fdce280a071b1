//! The variables of a routine, and the context words that it takes from its caller.

use super::routine::Body;
use crate::ast::Name;
use crate::ir::{Expr, ExprKind, Stmt};
use crate::source::Span;
use crate::types::Type;
use crate::vocabulary::Word;

#[derive(Debug, Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) ty: Type,
    /// Whether a step assigned it, as against a parameter or the item of a loop.
    pub(super) assignable: bool,
    /// Inside `if x is present`.
    pub(super) known_present: bool,
}

/// An `upon` that is being checked.
pub(super) struct Closure {
    /// How many variables were in scope outside it.
    pub(super) outer: usize,
    pub(super) captures: Vec<String>,
}

impl Body<'_, '_> {
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.scope.iter().rposition(|variable| variable.name == name)
    }

    pub(super) fn introduce(&mut self, name: &Name, ty: Type, assignable: bool) {
        if self.vocabulary().words.get(&name.text).is_some_and(|w| !matches!(w, Word::Context(_))) {
            self.error(name.span, format!("`{}` is a word of the vocabulary", name.text))
                .help("give the variable another name");
        }
        if let Some(declared) = self.vocabulary().context(&name.text)
            && *declared != ty
            && ty != Type::Unknown
        {
            self.error(
                name.span,
                format!("`{}` always stands for a {declared}, not {ty}", name.text),
            );
        }
        self.seen.insert(name.text.clone(), self.step);
        self.scope.push(Variable { name: name.text.clone(), ty, assignable, known_present: false });
    }

    /// A variable, or a context word that the caller can supply.
    pub(super) fn variable(&mut self, name: &str) -> Option<Expr> {
        let position = self.position(name);
        let (ty, known_present) = match position {
            Some(at) => (self.scope[at].ty.clone(), self.scope[at].known_present),
            None => {
                let taken = self.context.iter().any(|(taken, _)| taken == name);
                let own = self.is_handler || self.seen.contains_key(name) && !taken;
                let ty = self.vocabulary().context(name).filter(|_| !own)?.clone();
                self.context.extend((!taken).then(|| (name.to_owned(), ty.clone())));
                (ty, false)
            }
        };
        for closure in &mut self.closures {
            let outside = position.is_none_or(|at| at < closure.outer);
            if outside && !closure.captures.iter().any(|captured| captured == name) {
                closure.captures.push(name.into());
            }
        }
        let value = ExprKind::Variable(name.into()).typed(ty);
        Some(if known_present { self.need(value, name) } else { value })
    }

    /// The context word `name`, which `user` cannot do without.
    pub(super) fn context_word(&mut self, name: &str, user: &str, span: Span) -> Expr {
        self.variable(name).unwrap_or_else(|| {
            let help = match name {
                "request" => "this event has no request".into(),
                _ => format!("give it one on every path, as in `where {name} = ...`"),
            };
            self.error(span, format!("{user} needs `{name}`, which has no value here")).help(help);
            Expr::WRONG
        })
    }

    /// Assigns to a variable, or declares it.
    pub(super) fn assign(&mut self, name: &Name, value: Expr, span: Span) -> Stmt {
        if self.can_change(name) {
            let at = self.position(&name.text).unwrap_or_default();
            self.scope[at].known_present = false;
            let ty = self.scope[at].ty.clone();
            return Stmt::Assign(name.text.clone(), self.coerce(value, &ty, span));
        }
        let result =
            self.result_name.filter(|result| result.text == name.text).map(|_| &self.result);
        let value = match self.vocabulary().context(&name.text).or(result).cloned() {
            Some(declared) => self.coerce(value, &declared, span),
            None if matches!(value.ty, Type::Nothing | Type::Absent) => {
                self.error(span, "this has no value to keep");
                Expr::WRONG
            }
            None => value,
        };
        self.introduce(name, value.ty.clone(), true);
        Stmt::Let(name.text.clone(), value)
    }

    /// Whether the variable exists. If it does and may not be changed, that is reported.
    pub(super) fn can_change(&mut self, name: &Name) -> bool {
        let position = self.position(&name.text);
        let given = self.context.iter().any(|(taken, _)| *taken == name.text);
        if position.map_or(given, |at| !self.scope[at].assignable) {
            self.error(name.span, format!("`{}` is given, and cannot be changed", name.text))
                .help("keep the new value under another name");
        } else if position.zip(self.closures.last()).is_some_and(|(at, upon)| at < upon.outer) {
            self.error(
                name.span,
                format!("`{}` belongs to the steps outside this `upon`", name.text),
            )
            .help("keep what several events share in the session or the group");
        }
        position.is_some()
    }
}

/// Makes `name`, which these statements declare, a variable of the block around them.
pub(super) fn hoist(statements: &mut Vec<Stmt>, name: &str) {
    statements.retain(|statement| !matches!(statement, Stmt::Declare(own, _) if own == name));
    for statement in statements {
        if let Stmt::Let(own, value) = statement
            && own == name
        {
            *statement = Stmt::Assign(name.into(), value.clone());
        }
    }
}
