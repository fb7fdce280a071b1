//! Statements.

use proc_macro2::{Ident, Literal as Token, TokenStream};
use quote::{format_ident, quote};
use shall_lang::Type;
use shall_lang::ir::{
    Awaited, Change, ChangeKind, Expr, ExprKind, Member, Routine, RoutineId, StepId, Stmt, Wait,
};

use crate::Emitter;
use crate::names::snake;

/// A place in the function of one routine.
#[derive(Clone)]
pub(crate) struct Scope<'a> {
    pub(crate) emitter: Emitter<'a>,
    pub(crate) id: RoutineId,
    /// The step whose code is being written.
    pub(crate) step: Option<StepId>,
    /// The variables that hold a reference here.
    pub(crate) borrowed: Vec<&'a str>,
}

/// Whether these statements change the variable `name` after it is declared.
fn changes(statements: &[Stmt], name: &str) -> bool {
    statements.iter().any(|statement| match statement {
        Stmt::Assign(own, _) => own == name,
        Stmt::Change(Change { member: Member::Itself, owner, .. }) => {
            matches!(&owner.kind, ExprKind::Variable(own) if own == name)
        }
        Stmt::If { then, otherwise, .. } => changes(then, name) || changes(otherwise, name),
        Stmt::For { body, .. } | Stmt::Upon { body, .. } => changes(body, name),
        _ => false,
    })
}

impl<'a> Scope<'a> {
    pub(crate) fn new(emitter: Emitter<'a>, id: RoutineId) -> Self {
        let routine = &emitter.program.routines[id];
        let lent = routine.parameters.iter().filter(|(_, ty)| emitter.is_lent(ty));
        Self { emitter, id, step: routine.lead, borrowed: lent.map(|p| p.0.as_str()).collect() }
    }

    fn routine(&self) -> &'a Routine {
        &self.emitter.program.routines[self.id]
    }

    pub(crate) fn body(mut self) -> TokenStream {
        let flags: Vec<_> = self.routine().remembered.iter().map(|&step| self.flag(step)).collect();
        let Routine { body, result, is_handler, .. } = self.routine();
        let body = self.tail(body, self.emitter.way_out(result, *is_handler));
        quote!(#(let mut #flags = false;)* #body)
    }

    pub(crate) fn flag(&self, step: StepId) -> Ident {
        format_ident!("{}_ran_", self.emitter.step_name(step).to_string().to_lowercase())
    }

    /// The step that errors and responses are put down to. A `define` of the vocabulary has none
    /// of its own, and takes the one that is running.
    pub(crate) fn here(&self) -> TokenStream {
        match self.step.map(|step| self.emitter.step_name(step)) {
            Some(name) => quote!(&#name),
            None => quote!(cx.current_step()),
        }
    }

    /// This scope with variables that own their values.
    fn owning(&self, names: &[&str]) -> Self {
        let mut inner = self.clone();
        inner.borrowed.retain(|name| !names.contains(name));
        inner
    }

    /// Statements that end a function, whose last `return` needs no keyword.
    fn tail(&mut self, statements: &'a [Stmt], way_out: TokenStream) -> TokenStream {
        let is_skippable =
            matches!(statements, [.., Stmt::Probe(id), _] if self.emitter.skips(*id));
        let (Some((Stmt::Return(value), rest)), false) = (statements.split_last(), is_skippable)
        else {
            let block = self.block(statements);
            return quote!(#block #way_out);
        };
        let (rest, result) = (self.block(rest), self.result(value.as_ref()));
        quote!(#rest #result)
    }

    fn result(&self, value: Option<&'a Expr>) -> TokenStream {
        let value = value.map_or(quote!(()), |value| self.owned(value));
        quote!(Ok(#value))
    }

    pub(crate) fn block(&mut self, statements: &'a [Stmt]) -> TokenStream {
        let coded = statements.iter().enumerate().map(|(at, statement)| {
            let code = self.statement(statement);
            match statements[..at] {
                [.., Stmt::Probe(id)] if self.emitter.skips(id) => Emitter::skippable(id, &code),
                _ => code,
            }
        });
        coded.collect()
    }

    fn statement(&mut self, statement: &'a Stmt) -> TokenStream {
        let here = self.here();
        match statement {
            Stmt::Step(id) => {
                self.step = Some(*id);
                let (comment, step) = (self.emitter.quotation(*id), self.here());
                quote!(#comment cx.step(#step);)
            }
            Stmt::Ran(step) if self.routine().remembered.contains(step) => {
                let flag = self.flag(*step);
                quote!(#flag = true;)
            }
            Stmt::Ran(_) => quote!(),
            Stmt::Probe(id) => self.emitter.probe(*id),
            Stmt::Declare(name, ty) => {
                let (name, ty) = (snake(name), self.emitter.rust_type(ty));
                quote!(let mut #name: #ty;)
            }
            Stmt::Let(name, value) => {
                let mutable = changes(&self.routine().body, name).then(|| quote!(mut));
                let (name, value) = (snake(name), self.owned(value));
                quote!(let #mutable #name = #value;)
            }
            Stmt::Assign(name, value) => {
                let (name, value) = (snake(name), self.owned(value));
                quote!(#name = #value;)
            }
            Stmt::Change(change) => self.change(change),
            Stmt::Do(value) => {
                let value = self.owned(value);
                quote!(#value;)
            }
            Stmt::If { condition, then, otherwise } => {
                let (condition, then) = (self.owned(condition), self.clone().block(then));
                let otherwise = Some(self.clone().block(otherwise)).filter(|code| !code.is_empty());
                let otherwise = otherwise.map(|code| quote!(else { #code }));
                quote!(if #condition { #then } #otherwise)
            }
            Stmt::For { item, list, body } => {
                let (list, body) = (self.owned(list), self.owning(&[item]).block(body));
                let item = snake(item);
                quote!(for #item in #list { #body })
            }
            Stmt::Upon { wait, captures, body } => self.upon(wait, captures, body),
            Stmt::Await(wait) => {
                let watch = self.watch(wait);
                let binding = wait.binding.as_deref().map(snake).map(|name| quote!(let #name =));
                quote!(#binding cx.wait(#here, #watch).await?;)
            }
            Stmt::Send(message) => {
                let message = self.lent(message);
                quote!(cx.send(#here, #message)?;)
            }
            Stmt::Reject(response @ Expr { kind: ExprKind::With(..), .. }) => {
                let response = self.owned(response);
                quote!(let refusal = #response; return Err(cx.reject(#here, &refusal));)
            }
            Stmt::Reject(response) => {
                let response = self.lent(response);
                quote!(return Err(cx.reject(#here, #response));)
            }
            Stmt::Return(value) => {
                let result = self.result(value.as_ref());
                quote!(return #result;)
            }
            Stmt::StartTimer { timer, owner, duration } => {
                let (owner, duration) = (self.lent(owner), self.owned(duration));
                quote!(cx.start_timer(#timer, #owner, #duration);)
            }
            Stmt::StopTimer { timer, owner } => {
                let owner = self.lent(owner);
                quote!(cx.stop_timer(#timer, #owner);)
            }
            Stmt::Treat { calls, certain } => {
                let calls = calls.iter().map(|call| self.owned(call));
                let taken = quote!(#(#calls)||*);
                if *certain {
                    quote!(return Ok(#taken);)
                } else {
                    quote!(if #taken { return Ok(true); })
                }
            }
        }
    }

    fn change(&self, Change { kind, owner, member, value }: &'a Change) -> TokenStream {
        let (target, message, new) = (self.operand(owner), self.lent(owner), self.owned(value));
        match (member, kind) {
            (Member::Itself, ChangeKind::Remove) => {
                quote!({ let gone_ = #new; #target.retain(|item| *item != gone_); })
            }
            (Member::Itself, _) => quote!(#target.push(#new);),
            (Member::Field(name), _) => {
                let method = match kind {
                    ChangeKind::Set => format_ident!("set_{name}"),
                    ChangeKind::Add => format_ident!("add_to_{name}"),
                    ChangeKind::Remove => format_ident!("remove_from_{name}"),
                };
                quote!(#target.#method(#new);)
            }
            (Member::Element(name), _) => quote!(cx.set_element(#message, #name, #new);),
            (Member::Header(name), ChangeKind::Add) => {
                quote!(cx.add_to_header(#message, #name, #new);)
            }
            (Member::Header(name), ChangeKind::Remove) => {
                quote!(cx.remove_from_header(#message, #name, #new);)
            }
            (Member::Header(name), ChangeKind::Set) if matches!(value.ty, Type::List(_)) => {
                quote!(cx.set_header_items(#message, #name, #new);)
            }
            (Member::Header(name), ChangeKind::Set) => {
                quote!(cx.set_header(#message, #name, #new);)
            }
        }
    }

    fn watch(&self, wait: &'a Wait) -> TokenStream {
        let subject = self.lent(&wait.subject);
        match &wait.what {
            Awaited::Response(first, last) => {
                let (first, last) = (Token::u16_unsuffixed(*first), Token::u16_unsuffixed(*last));
                quote!(cx.responses_to(#subject, #first..=#last))
            }
            Awaited::Ack => quote!(cx.ack_to(#subject)),
            Awaited::Prack => quote!(cx.prack_to(#subject)),
            Awaited::Expiry(timer) => quote!(cx.expiry_of(#timer, #subject)),
        }
    }

    fn upon(&self, wait: &'a Wait, captures: &'a [String], body: &'a [Stmt]) -> TokenStream {
        let watch = self.watch(wait);
        let owned: Vec<_> = captures.iter().chain(&wait.binding).map(String::as_str).collect();
        let body = self.owning(&owned).tail(body, self.emitter.way_out(&Type::Nothing, false));
        let captures = captures.iter().map(|name| snake(name));
        let binding = wait.binding.as_deref().map(snake).map_or(quote!(_), |name| quote!(#name));
        quote! {
            cx.upon(#watch, {
                #(let #captures = #captures.to_owned();)*
                async move |cx: &Cx, #binding| { #body }
            });
        }
    }
}
