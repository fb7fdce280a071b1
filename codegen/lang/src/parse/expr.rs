//! Expressions.

use std::time::Duration;

use super::Parser;
use super::line::{Node, Rule};
use crate::ast::{Call, Expr, ExprKind, Literal, Member, Operator, Parameter, State, TypeName};

fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Expr { kind: ExprKind::Binary(operator, Box::new(left), Box::new(right)), span }
}

fn negated(inner: Expr, negate: bool) -> Expr {
    if negate { Expr { span: inner.span, kind: ExprKind::Not(Box::new(inner)) } } else { inner }
}

pub(super) fn type_name(node: &Node<'_>) -> TypeName {
    match node.find(Rule::type_name).map(|inner| Box::new(type_name(&inner))) {
        Some(inner) if node.has(Rule::k_maybe) => TypeName::Maybe(inner),
        Some(inner) => TypeName::List(inner),
        None => TypeName::Plain(node.name()),
    }
}

pub(super) fn parameter(node: &Node<'_>) -> Parameter {
    (node.get(Rule::word).name(), type_name(&node.get(Rule::type_name)))
}

/// The parameters of a procedure or a word.
pub(super) fn parameters(owner: &Node<'_>) -> Vec<Parameter> {
    let list = owner.find(Rule::parameters);
    list.iter().flat_map(|list| list.all(Rule::parameter)).map(|node| parameter(&node)).collect()
}

pub(super) fn member(node: &Node<'_>) -> Member {
    match node.rule() {
        Rule::member => member(&node.first()),
        Rule::element => Member::Element(node.name()),
        Rule::capital => Member::Header(node.name()),
        _ => Member::Field(node.name()),
    }
}

impl Parser<'_> {
    /// The part of `owner` that is of the kind `rule`, if it has one.
    pub(super) fn part(&mut self, owner: &Node<'_>, rule: Rule) -> Option<Expr> {
        owner.find(rule).map(|node| self.expr(&node))
    }

    pub(super) fn expr(&mut self, node: &Node<'_>) -> Expr {
        let span = node.span();
        let kind = match node.rule() {
            Rule::expr | Rule::value => return self.chain(node),
            Rule::negation => {
                let inner = self.expr(&node.get(Rule::comparison));
                negated(inner, node.all(Rule::k_not).count() % 2 == 1).kind
            }
            Rule::comparison => self.comparison(node).kind,
            Rule::postfix => {
                let atom = node.find(Rule::expr).unwrap_or_else(|| node.first());
                let owned = node.all(Rule::member).fold(self.expr(&atom), |owner, field| Expr {
                    span: span.to(field.span()),
                    kind: ExprKind::Member(Some(Box::new(owner)), member(&field)),
                });
                owned.kind
            }
            Rule::element | Rule::capital => ExprKind::Member(None, member(node)),
            Rule::call => ExprKind::Call(self.call(node)),
            Rule::warning => ExprKind::Warning(self.number(&node.get(Rule::number))),
            Rule::new => self.creation(node),
            Rule::each => ExprKind::Each {
                item: node.get(Rule::name).name(),
                list: Box::new(self.expr(&node.get(Rule::value))),
                filter: Box::new(self.expr(&node.get(Rule::expr))),
            },
            Rule::below if node.has(Rule::k_all) => ExprKind::Below(Operator::And),
            Rule::below => ExprKind::Below(Operator::Or),
            Rule::ran => ExprKind::Ran(node.get(Rule::path).name()),
            _ => ExprKind::Literal(self.literal(node)),
        };
        Expr { kind, span }
    }

    /// Operands and operators in turn, taken from the left.
    fn chain(&mut self, node: &Node<'_>) -> Expr {
        if node.has(Rule::k_and) && node.has(Rule::k_or) {
            self.error(node.span(), "`and` and `or` are mixed without brackets")
                .help("add brackets to show which goes first");
        }
        let mut left = self.expr(&node.first());
        let mut rest = node.parts().skip(1);
        while let (Some(operator), Some(right)) = (rest.next(), rest.next()) {
            let operator = match operator.rule() {
                Rule::k_and => Operator::And,
                Rule::k_or => Operator::Or,
                Rule::k_except => Operator::Except,
                Rule::k_else => Operator::Else,
                Rule::p_plus => Operator::Plus,
                _ => Operator::Minus,
            };
            left = binary(operator, left, self.expr(&right));
        }
        left
    }

    fn comparison(&mut self, node: &Node<'_>) -> Expr {
        let (span, negate) = (node.span(), node.has(Rule::k_not) || node.has(Rule::k_lacks));
        let left = self.expr(&node.first());
        if let Some(word) = node.find(Rule::state) {
            let state = match word.text() {
                "empty" => State::Empty,
                "running" => State::Running,
                _ => State::Present,
            };
            let test = Expr { kind: ExprKind::State(state, Box::new(left)), span };
            return negated(test, negate != (word.text() == "absent"));
        }
        let Some(right) = node.all(Rule::value).nth(1) else { return left };
        let right = self.expr(&right);
        let test = match node.find(Rule::order).map(|order| order.name().text).as_deref() {
            Some("at least") => binary(Operator::AtLeast, left, right),
            Some("at most") => binary(Operator::AtMost, left, right),
            Some("more than") => binary(Operator::MoreThan, left, right),
            Some(_) => binary(Operator::LessThan, left, right),
            None if node.has(Rule::k_is) => binary(Operator::Is, left, right),
            None if node.has(Rule::k_in) => binary(Operator::In, left, right),
            None => binary(Operator::In, right, left),
        };
        negated(Expr { span, ..test }, negate)
    }

    fn creation(&mut self, node: &Node<'_>) -> ExprKind {
        let other = self.part(node, Rule::postfix).map(Box::new);
        if let Some(status) = node.find(Rule::number) {
            ExprKind::NewResponse { status: status.name(), to: other }
        } else if let Some(method) = node.find(Rule::method) {
            ExprKind::NewRequest { method: method.name(), dialog: other }
        } else {
            ExprKind::NewList(type_name(&node.get(Rule::type_name)))
        }
    }

    pub(super) fn call(&mut self, node: &Node<'_>) -> Call {
        let reference = node.find(Rule::reference);
        let spec = reference.as_ref().and_then(|reference| reference.find(Rule::spec_number));
        Call {
            name: node.first().name(),
            spec: spec.map(|spec| spec.text().to_owned()),
            clause: reference.map(|reference| reference.get(Rule::clause_number).name()),
            arguments: node.all(Rule::expr).map(|argument| self.expr(&argument)).collect(),
            span: node.span(),
        }
    }

    fn literal(&mut self, node: &Node<'_>) -> Literal {
        match node.rule() {
            Rule::number => Literal::Number(self.number(node)),
            Rule::duration => {
                let unit = match node.get(Rule::unit).text() {
                    "ms" => 1,
                    "s" => 1000,
                    "min" => 60_000,
                    _ => 3_600_000,
                };
                Literal::Duration(Duration::from_millis(
                    unit * u64::from(self.number(&node.first())),
                ))
            }
            Rule::text => Literal::Text(node.text_literal()),
            Rule::k_none => Literal::None,
            other => Literal::Bool(other == Rule::k_true),
        }
    }

    fn number(&mut self, node: &Node<'_>) -> u32 {
        node.text().parse().unwrap_or_else(|_| {
            self.error(node.span(), format!("numbers go up to {}", u32::MAX));
            0
        })
    }
}
