//! Actions: what a step does.

use super::flow::Answered;
use super::routine::Body;
use crate::ast::{self, Action, ExprKind as Syntax, Name, With};
use crate::ir::{
    Awaited, Change, ChangeKind, DRAFT, Expr, ExprKind, Member, Mentioned, Stmt, Wait,
};
use crate::probe::Fixed;
use crate::source::Span;
use crate::types::Type;

impl Body<'_, '_> {
    pub(super) fn action(&mut self, action: &Action, span: Span, out: &mut Vec<Stmt>) {
        let statement = match action {
            Action::Assign { place, value, with } => {
                let checked = self.expr(value);
                let checked = self.with(checked, None, with, value.span);
                match &place.kind {
                    Syntax::Call(call) if call.clause.is_none() && call.arguments.is_empty() => {
                        self.assign(&call.name, checked, value.span)
                    }
                    _ => self.change(ChangeKind::Set, place, checked, value.span),
                }
            }
            Action::Add { item, place } | Action::Remove { item, place } => {
                let adds = matches!(action, Action::Add { .. });
                let kind = if adds { ChangeKind::Add } else { ChangeKind::Remove };
                let checked = self.expr(item);
                self.change(kind, place, checked, item.span)
            }
            Action::Clear(place) => {
                let list = self.list(place);
                let ty = list.ty.item().cloned().unwrap_or(Type::Unknown);
                let item = ExprKind::Variable("item_".into()).typed(ty);
                let body = vec![self.change(ChangeKind::Remove, place, item, place.span)];
                Stmt::For { item: "item_".into(), list, body }
            }
            Action::Send { message, with } => self.send(message, with),
            Action::Reject { status, warning, with } => {
                let response = self.response(status, None);
                if status.text.parse::<u16>().is_ok_and(|status| (100..300).contains(&status)) {
                    self.error(status.span, format!("{} is no refusal", status.text))
                        .help(format!("say `send new {}`", status.text));
                }
                let response = self.with(response, warning.as_ref(), with, span);
                self.answer(span);
                self.flow = None;
                Stmt::Reject(response)
            }
            Action::Start(timer) => {
                self.summary.acts = true;
                let owner = self.timer_owner(timer);
                let duration = match self.checker.shorthands.get(timer.text.as_str()) {
                    Some(&id) if owner.ty != Type::Unknown => self.invoke(id, timer, vec![], span),
                    _ => Expr::WRONG,
                };
                Stmt::StartTimer { timer: timer.text.clone(), owner, duration }
            }
            Action::Stop(Some(timer)) => {
                self.summary.acts = true;
                Stmt::StopTimer { timer: timer.text.clone(), owner: self.timer_owner(timer) }
            }
            Action::Stop(None) => self.leave(None, span),
            Action::Return(value) => {
                let checked = self.expr(value);
                if self.result == Type::Nothing || !self.closures.is_empty() {
                    self.error(span, "there is nobody to return a value to")
                        .help("say `stop`, or declare the procedure's result with `gives`");
                    self.summary.damaged = true;
                    return;
                }
                let checked = self.coerce(checked, &self.result.clone(), value.span);
                let checked = self.probe_value(checked, value.span);
                self.leave(Some(checked), span)
            }
            Action::Await(wait) => {
                (self.waits, self.summary.acts) = (true, true);
                let checked = self.wait(wait);
                if let Some(name) = &wait.binding {
                    if self.position(&name.text).is_some() {
                        self.error(name.span, format!("`{}` is in use", name.text));
                    }
                    self.introduce(name, Type::named("Message"), false);
                }
                Stmt::Await(checked)
            }
            Action::Treat(kind) => self.treat(kind),
            Action::Call(call) => {
                let value = self.call(call, None);
                self.summary.damaged |= value.ty == Type::Unknown;
                if !matches!(value.ty, Type::Nothing | Type::Unknown) && !self.acts(&value) {
                    self.error(span, format!("this gives a {} and does nothing else", value.ty))
                        .help("use it in a condition, or keep it in a variable");
                }
                Stmt::Do(value)
            }
        };
        self.probe_action(statement, span, out);
    }

    fn send(&mut self, message: &ast::Expr, with: &[With]) -> Stmt {
        let checked = self.expr(message);
        let checked = self.present(checked, message.span);
        let checked = self.with(checked, None, with, message.span);
        self.summary.acts = true;
        if checked.ty.is("Response") {
            self.answer(message.span);
        } else if checked.ty == Type::Unknown {
            self.summary.damaged = true;
        } else if !["Request", "Provisional", "Reply"].iter().any(|name| checked.ty.is(name)) {
            self.error(message.span, format!("cannot send a {}", checked.ty))
                .help("make a request or a response with `new`");
        }
        Stmt::Send(checked)
    }

    /// The request gets its final response here.
    pub(super) fn answer(&mut self, span: Span) {
        if self.flow == Some(Answered::Yes) && !self.summary.damaged {
            self.error(span, "the request has had its final response already");
        }
        self.answers += 1;
        (self.flow, self.summary.acts) = (Some(Answered::Yes), true);
    }

    /// Fills in a message: `with <alert-ind> = true with some_clause@1.2`.
    fn with(
        &mut self,
        message: Expr,
        warning: Option<&ast::Expr>,
        with: &[With],
        span: Span,
    ) -> Expr {
        if warning.is_none() && with.is_empty() {
            return message;
        }
        let draft = ExprKind::Variable(DRAFT.into()).typed(message.ty.clone());
        let mut statements = Vec::new();
        if let Some(warning) = warning {
            let (member, value) = (Member::Header("Warning".into()), self.expr(warning));
            let change = Change { kind: ChangeKind::Add, owner: draft.clone(), member, value };
            self.probe_action(Stmt::Change(change), warning.span, &mut statements);
        }
        for item in with {
            let (action, own) = match item {
                With::Set(member, value) => {
                    let (checked, owner) = (self.expr(value), draft.clone());
                    let set =
                        self.change_member(ChangeKind::Set, owner, member, checked, value.span);
                    let (ast::Member::Field(name)
                    | ast::Member::Header(name)
                    | ast::Member::Element(name)) = member;
                    (set, name.span.to(value.span))
                }
                With::Call(call) => {
                    (Stmt::Do(self.call(call, Some((draft.clone(), span)))), call.span)
                }
            };
            self.probe_action(action, own, &mut statements);
            if self.flow.is_none() {
                self.fix_exits(&statements, Fixed::ResultNeeded);
            }
        }
        ExprKind::With(Box::new(message), statements).typed(draft.ty)
    }

    pub(super) fn timer_owner(&mut self, timer: &Name) -> Expr {
        let timers = &self.vocabulary().timers;
        if let Some(owner) = timers.get(&timer.text) {
            self.mention(timer.span, Mentioned::Timer(timer.text.clone()));
            return self.context_word(owner, &timer.text, timer.span);
        }
        self.error(timer.span, format!("unknown timer `{}`", timer.text))
            .suggest(&timer.text, timers.keys().map(String::as_str));
        Expr::WRONG
    }

    pub(super) fn wait(&mut self, wait: &ast::Wait) -> Wait {
        let binding = wait.binding.as_ref().map(|name| name.text.clone());
        let Some(subject) = &wait.subject else {
            if let Some(name) = &wait.binding {
                self.error(name.span, "the expiry of a timer brings no message");
            }
            let what = Awaited::Expiry(wait.what.text.clone());
            return Wait { what, subject: self.timer_owner(&wait.what), binding };
        };
        let code = |digits: &str| digits.parse().unwrap_or(0);
        let (what, of) = match wait.what.text.as_str() {
            "ACK" => (Awaited::Ack, "Response"),
            "PRACK" => (Awaited::Prack, "Provisional"),
            "answer" => (Awaited::Response(200, 699), "Request"),
            "failure" => (Awaited::Response(300, 699), "Request"),
            status => {
                let (first, last) = (status.replace('x', "0"), status.replace('x', "9"));
                (Awaited::Response(code(&first), code(&last)), "Request")
            }
        };
        Wait { what, subject: self.typed(subject, &Type::named(of)), binding }
    }

    fn treat(&mut self, kind: &Name) -> Stmt {
        let is_kind = |name: &&str| !self.vocabulary().events.contains_key(*name);
        let kinds: Vec<_> = self.checker.handlers.keys().copied().filter(is_kind).collect();
        if !self.is_handler || !self.closures.is_empty() {
            self.error(kind.span, "only the steps directly under `upon` can say `treat as`");
        }
        if !kinds.contains(&kind.text.as_str()) {
            self.error(kind.span, format!("no rule starts with `upon {}`", kind.text))
                .suggest(&kind.text, kinds);
            self.summary.damaged = true;
            return Stmt::Treat { calls: Vec::new(), certain: false };
        }
        let handlers = self.checker.handlers[kind.text.as_str()].clone();
        let calls = handlers.iter().map(|&id| self.invoke(id, kind, vec![], kind.span)).collect();
        let certain = handlers.iter().any(|&id| !self.checker.has_guard(id));
        if certain {
            self.flow = None;
        }
        Stmt::Treat { calls, certain }
    }
}
