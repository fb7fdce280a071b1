//! Expressions and their types.

use super::routine::Body;
use crate::ast::{self, ExprKind as Syntax, Label, Literal, Name, Operator, State};
use crate::ir::{Expr, ExprKind, Mentioned};
use crate::source::Span;
use crate::types::Type;

/// The requests that a rule can make, and whether each is outside a dialog, inside, or either.
const METHODS: [(&str, Option<bool>); 12] = [
    ("INVITE", Some(false)),
    ("PUBLISH", Some(false)),
    ("REGISTER", Some(false)),
    ("re-INVITE", Some(true)),
    ("BYE", Some(true)),
    ("INFO", Some(true)),
    ("NOTIFY", Some(true)),
    ("UPDATE", Some(true)),
    ("MESSAGE", None),
    ("OPTIONS", None),
    ("REFER", None),
    ("SUBSCRIBE", None),
];

impl Body<'_, '_> {
    pub(super) fn expr(&mut self, syntax: &ast::Expr) -> Expr {
        let span = syntax.span;
        match &syntax.kind {
            Syntax::Literal(literal) => ExprKind::Literal(literal.clone()).typed(match literal {
                Literal::Bool(_) => Type::Bool,
                Literal::Number(_) => Type::Number,
                Literal::Duration(_) => Type::Duration,
                Literal::Text(_) => Type::Text,
                Literal::None => Type::Absent,
            }),
            Syntax::Warning(code) => self.warning(*code, span),
            Syntax::Call(call) => self.call(call, None),
            Syntax::Member(owner, member) => self.read(owner.as_deref(), member, span),
            Syntax::Not(inner) => self.condition(inner).negated(),
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right),
            Syntax::State(state, subject) => self.state(*state, subject),
            Syntax::NewRequest { method, dialog } => self.request(method, dialog.as_deref()),
            Syntax::NewResponse { status, to } => self.response(status, to.as_deref()),
            Syntax::NewList(name) => match self.resolve(name) {
                ty @ (Type::List(_) | Type::Unknown) => ExprKind::NewList.typed(ty),
                _ => {
                    self.error(span, "`new` makes a request, a response or a list");
                    Expr::WRONG
                }
            },
            Syntax::Each { item, list, filter } => {
                let list = Box::new(self.list(list));
                self.introduce(item, list.ty.item().cloned().unwrap_or(Type::Unknown), false);
                let filter = Box::new(self.probed_condition(filter));
                self.scope.pop();
                let ty = list.ty.clone();
                ExprKind::Each { item: item.text.clone(), list, filter }.typed(ty)
            }
            Syntax::Below(operator) => self.below(*operator, span),
            Syntax::Ran(path) => self.ran(path),
        }
    }

    fn warning(&mut self, code: u32, span: Span) -> Expr {
        let known = &self.vocabulary().warnings;
        if !known.contains_key(&code) {
            let distance = |other: u32| strsim::osa_distance(&other.to_string(), &code.to_string());
            let near =
                known.iter().min_by_key(|(other, _)| (distance(**other), other.abs_diff(code)));
            let near = near.map(|(near, text)| format!("; the nearest is {near} \"{text}\""));
            self.error(span, format!("unknown warning code {code}")).help(format!(
                "declare it in the vocabulary if it is new{}",
                near.unwrap_or_default()
            ));
        }
        self.mention(span, Mentioned::Warning(code));
        ExprKind::Warning(code).typed(Type::named("Warning"))
    }

    fn request(&mut self, method: &Name, dialog: Option<&ast::Expr>) -> Expr {
        // A subscription has a dialog of its own (RFC 6665 4.5.2).
        let is_event = matches!(method.text.as_str(), "NOTIFY" | "SUBSCRIBE");
        let place = if is_event { "Subscription" } else { "Dialog" };
        match METHODS.iter().find(|known| known.0 == method.text).map(|known| known.1) {
            None => {
                self.error(method.span, format!("a rule cannot make a {} request", method.text))
                    .suggest(&method.text, METHODS.map(|known| known.0));
            }
            Some(Some(true)) if dialog.is_none() => {
                let place = place.to_lowercase();
                self.error(method.span, format!("{} needs a {place}", method.text))
                    .help(format!("say `new {} in {place}`", method.text));
            }
            Some(Some(false)) if dialog.is_some() => {
                self.error(method.span, format!("{} goes outside a dialog", method.text))
                    .help("inside one, an INVITE is a `re-INVITE`");
            }
            Some(_) => {}
        }
        let dialog = dialog.map(|dialog| Box::new(self.typed(dialog, &Type::named(place))));
        let method = method.text.trim_start_matches("re-").into();
        ExprKind::NewRequest(method, dialog).typed(Type::named("Request"))
    }

    pub(super) fn response(&mut self, status: &Name, to: Option<&ast::Expr>) -> Expr {
        let code = status.text.parse().ok().filter(|code| (100..700).contains(code));
        if code.is_none() {
            self.error(status.span, format!("{} is no SIP status code", status.text))
                .help("they run from 100 to 699");
        }
        code.into_iter().for_each(|code| self.mention(status.span, Mentioned::Status(code)));
        let request = match to {
            Some(request) => self.typed(request, &Type::named("Message")),
            None => self.context_word("request", "a response", status.span),
        };
        let ty = match (&request.kind, code) {
            (ExprKind::Variable(name), _) if name != "request" => "Reply",
            (_, Some(..200)) => "Provisional",
            _ => "Response",
        };
        ExprKind::NewResponse(code.unwrap_or(500), Box::new(request)).typed(Type::named(ty))
    }

    fn state(&mut self, state: State, subject: &ast::Expr) -> Expr {
        let kind = match (state, &subject.kind) {
            (State::Empty, _) => ExprKind::IsEmpty(Box::new(self.list(subject))),
            (State::Running, Syntax::Member(None, ast::Member::Header(timer))) => {
                ExprKind::IsRunning(timer.text.clone(), Box::new(self.timer_owner(timer)))
            }
            (State::Running, _) => {
                self.error(subject.span, "only a timer can be running");
                ExprKind::Wrong
            }
            (State::Present, _) => {
                let value = self.expr(subject);
                if !matches!(value.ty, Type::Maybe(_) | Type::Unknown) {
                    let is_list = value.ty.item().is_some();
                    self.error(subject.span, format!("this {} is always present", value.ty)).help =
                        is_list.then(|| "ask whether it `is empty`".into());
                }
                ExprKind::IsPresent(Box::new(value))
            }
        };
        kind.typed(Type::Bool)
    }

    fn binary(&mut self, operator: Operator, first: &ast::Expr, second: &ast::Expr) -> Expr {
        let (left, right, ty) = match operator {
            Operator::And | Operator::Or => {
                (self.condition(first), self.condition(second), Type::Bool)
            }
            Operator::In => {
                let (item, list) = (self.expr(first), self.list(second));
                (self.item_of(&list, item, first.span), list, Type::Bool)
            }
            Operator::Except => {
                let (list, other) = (self.list(first), self.expr(second));
                let other = match other.ty.item() {
                    Some(_) => self.coerce(other, &list.ty, second.span),
                    None => self.item_of(&list, other, second.span),
                };
                let ty = list.ty.clone();
                (list, other, ty)
            }
            _ => return self.alike(operator, first, second),
        };
        ExprKind::Binary(operator, Box::new(left), Box::new(right)).typed(ty)
    }

    /// A value to look for in a list. An absent one is in no list.
    fn item_of(&mut self, list: &Expr, item: Expr, span: Span) -> Expr {
        let ty = list.ty.item().cloned().unwrap_or(Type::Unknown);
        let ty = if item.ty.is_maybe() { ty.maybe() } else { ty };
        self.coerce(item, &ty, span)
    }

    /// An operator whose two sides have one type.
    fn alike(&mut self, operator: Operator, first: &ast::Expr, second: &ast::Expr) -> Expr {
        let (left, right) = (self.expr(first), self.expr(second));
        let shared = self.shared_type(&left, &right);
        let lifted = |maybe: bool| if maybe { shared.clone().maybe() } else { shared.clone() };
        let either = lifted(left.ty.is_maybe() || right.ty.is_maybe());
        let (left_ty, right_ty, ty) = match operator {
            Operator::Else => {
                if !matches!(left.ty, Type::Maybe(_) | Type::Unknown) {
                    self.error(first.span, "this is always present, so `else` has no use");
                }
                (lifted(true), lifted(right.ty.is_maybe()), lifted(right.ty.is_maybe()))
            }
            Operator::Plus | Operator::Minus => (lifted(false), lifted(false), lifted(false)),
            _ => (either.clone(), either, Type::Bool),
        };
        let valueless = matches!(shared, Type::Nothing | Type::Absent);
        let ordered = matches!(shared, Type::Number | Type::Duration | Type::Unknown);
        if valueless || !ordered && !matches!(operator, Operator::Is | Operator::Else) {
            let wanted = if valueless { "a value" } else { "a Number or a Duration" };
            self.error(first.span, format!("expected {wanted}, found {shared}"));
            return Expr::WRONG;
        }
        let left = Box::new(self.coerce(left, &left_ty, first.span));
        let right = Box::new(self.coerce(right, &right_ty, second.span));
        ExprKind::Binary(operator, left, right).typed(ty)
    }

    /// `step 13.a ran` speaks of the step with that path in this list, or in the one earlier list
    /// of this routine that has it.
    fn ran(&mut self, path: &Name) -> Expr {
        let steps = self.checker.steps;
        let earlier = (self.lead.unwrap_or(0)..self.step.unwrap_or(0)).rev();
        let mut earlier = earlier.filter(|&id| matches!(steps[id].label, Label::Numbered(_)));
        let Some(id) = earlier.find(|&id| steps[id].path == path.text) else {
            self.error(path.span, format!("no step {} comes before this one", path.text));
            return Expr::WRONG;
        };
        let in_this_list = self.step.is_some_and(|here| steps[here].list == steps[id].list);
        if !in_this_list && earlier.any(|other| steps[other].path == path.text) {
            self.error(path.span, format!("several earlier lists have a step {}", path.text))
                .help("keep what the step did in a variable, and ask that");
        }
        self.mention(path.span, Mentioned::Step(id));
        if !self.remembered.contains(&id) {
            self.remembered.push(id);
        }
        ExprKind::Ran(id).typed(Type::Bool)
    }
}
