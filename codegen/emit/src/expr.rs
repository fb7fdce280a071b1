//! Expressions.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;
use shall_lang::Type;
use shall_lang::ast::{Literal, Operator};
use shall_lang::ir::{DRAFT, Expr, ExprKind, Member, RoutineId};
use shall_lang::vocabulary::{TypeKind, Word};

use crate::Emitter;
use crate::names::{camel, shouted, snake};
use crate::statement::Scope;

impl Emitter<'_> {
    pub(crate) fn literal(self, literal: &Literal, ty: &Type) -> TokenStream {
        let rust = self.rust_type(ty.present());
        match literal {
            Literal::Bool(value) => quote!(#value),
            Literal::Number(value) => quote!(#value),
            Literal::Duration(value) => {
                let milliseconds = Token::u128_unsuffixed(value.as_millis());
                quote!(Duration::from_millis(#milliseconds))
            }
            Literal::None => quote!(None::<#rust>),
            Literal::Text(text) => match self.program.vocabulary.kind(ty.present()) {
                Some(TypeKind::States(_)) => {
                    let variant = camel(text);
                    quote!(#rust::#variant)
                }
                _ => quote!(#rust::from_static(#text)),
            },
        }
    }
}

impl<'a> Scope<'a> {
    fn is_borrowed(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Variable(name) if self.borrowed.contains(&name.as_str()))
    }

    /// The value itself, to keep.
    pub(crate) fn owned(&self, expr: &'a Expr) -> TokenStream {
        let code = self.plain(expr);
        match (&expr.kind, &expr.ty) {
            (ExprKind::Variable(_), Type::List(_)) => quote!(#code.to_vec()),
            (ExprKind::Variable(_), ty) if !self.emitter.is_copy(ty) => quote!(#code.clone()),
            _ => code,
        }
    }

    /// A reference to the value.
    pub(crate) fn lent(&self, expr: &'a Expr) -> TokenStream {
        let is_block = matches!(expr.kind, ExprKind::With(..));
        let code = if is_block { self.plain(expr) } else { self.operand(expr) };
        if self.is_borrowed(expr) { code } else { quote!(&#code) }
    }

    /// The value, in brackets if an operator or a method call could tear it apart.
    pub(crate) fn operand(&self, expr: &'a Expr) -> TokenStream {
        use Operator::{Except, In, Minus, Plus};
        let code = self.plain(expr);
        match &expr.kind {
            ExprKind::Probed(_, inner) if !self.emitter.probes => self.operand(inner),
            ExprKind::Binary(In | Except | Plus | Minus, ..) => code,
            ExprKind::Binary(..) | ExprKind::Not(_) | ExprKind::With(..) => quote!((#code)),
            _ => code,
        }
    }

    fn arguments(&self, arguments: &'a [Expr]) -> Vec<TokenStream> {
        let pass =
            |a: &'a Expr| if self.emitter.is_lent(&a.ty) { self.lent(a) } else { self.owned(a) };
        arguments.iter().map(pass).collect()
    }

    fn plain(&self, expr: &'a Expr) -> TokenStream {
        let emitter = self.emitter;
        match &expr.kind {
            ExprKind::Wrong => unreachable!("a program with mistakes is not compiled"),
            ExprKind::Literal(literal) => emitter.literal(literal, &expr.ty),
            ExprKind::Variable(name) => {
                let name = snake(name);
                quote!(#name)
            }
            ExprKind::Constant(name) => {
                let name = shouted(name);
                quote!(vocabulary::#name)
            }
            ExprKind::Setting(name) => {
                let name = shouted(name);
                quote!(cx.setting(vocabulary::#name))
            }
            ExprKind::Warning(code) => {
                let text = format!("{code} {}", emitter.program.vocabulary.warnings[code]);
                quote!(Warning::from_static(#text))
            }
            ExprKind::Word(name, arguments) => {
                let word = &emitter.program.vocabulary.words[name];
                let fallible = matches!(word, Word::Function { acts: true, .. }).then(|| quote!(?));
                let (name, arguments) = (snake(name), self.arguments(arguments));
                quote!(cx.#name(#(#arguments),*) #fallible)
            }
            ExprKind::Call(id, arguments) => self.call(*id, arguments),
            ExprKind::Diverges(call) => {
                let (call, ty) = (self.plain(call), emitter.rust_type(&expr.ty));
                quote!(({ #call; return Err(Halt::Rejected) } as #ty))
            }
            ExprKind::Member(owner, member) => self.member(owner, member, &expr.ty),
            ExprKind::Not(inner) => self.negation(inner),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::IsPresent(value) => self.method(value, quote!(is_some)),
            ExprKind::IsEmpty(list) => self.method(list, quote!(is_empty)),
            ExprKind::IsRunning(timer, owner) => {
                let owner = self.lent(owner);
                quote!(cx.is_running(#timer, #owner))
            }
            ExprKind::Count(list) => {
                let list = self.lent(list);
                quote!(list::count(#list))
            }
            ExprKind::NewRequest(method, Some(place))
                if emitter.program.vocabulary.is_a(&place.ty, "Subscription") =>
            {
                let (method, subscription) = (camel(method), self.operand(place));
                quote!(#subscription.request(Method::#method))
            }
            ExprKind::NewRequest(method, dialog) => {
                let method = camel(method);
                match dialog.as_ref().map(|dialog| self.lent(dialog)) {
                    Some(dialog) => quote!(Message::request_in(#dialog, Method::#method)),
                    None => quote!(Message::request(Method::#method)),
                }
            }
            ExprKind::NewResponse(status, request) => {
                let (status, request) = (Token::u16_unsuffixed(*status), self.lent(request));
                quote!(Message::response_to(#request, #status))
            }
            ExprKind::NewList => {
                let ty = emitter.rust_type(&expr.ty);
                quote!(<#ty>::new())
            }
            ExprKind::With(message, statements) => {
                let (draft, message) = (snake(DRAFT), self.owned(message));
                let statements = self.clone().block(statements);
                quote!({ let #draft = #message; #statements #draft })
            }
            ExprKind::Each { item, list, filter } => {
                let mut inner = self.clone();
                inner.borrowed.retain(|name| name != item);
                let (item, list, filter) = (snake(item), self.owned(list), inner.owned(filter));
                quote!(list::keep(#list, |#item| Ok(#filter))?)
            }
            ExprKind::Tested(step, condition) => {
                let inner = Self { step: Some(*step), ..self.clone() };
                let (step, condition) = (inner.here(), inner.owned(condition));
                quote!(cx.test(#step, #condition))
            }
            ExprKind::Probed(id, value) => emitter.probed_value(*id, self.owned(value)),
            ExprKind::Ran(step) => {
                let flag = self.flag(*step);
                quote!(#flag)
            }
            ExprKind::Some(value) => {
                let value = self.owned(value);
                quote!(Some(#value))
            }
            ExprKind::Need { value, what, from_peer } => {
                let is_variable = matches!(value.kind, ExprKind::Variable(_));
                let value = if is_variable { self.owned(value) } else { self.operand(value) };
                let here = self.here();
                let halt = if *from_peer { quote!(Lacking) } else { quote!(Absent) };
                quote!(#value.ok_or(Halt::#halt(#here, #what))?)
            }
            ExprKind::Widen(value) => {
                let (code, ty) = (self.owned(value), emitter.rust_type(expr.ty.present()));
                if value.ty.is_maybe() {
                    quote!(Option::map(#code, #ty::from))
                } else {
                    quote!(#ty::from(#code))
                }
            }
        }
    }

    fn method(&self, receiver: &'a Expr, name: TokenStream) -> TokenStream {
        let receiver = self.operand(receiver);
        quote!(#receiver.#name())
    }

    fn negation(&self, inner: &'a Expr) -> TokenStream {
        match &inner.kind {
            ExprKind::Probed(_, inner) if !self.emitter.probes => self.negation(inner),
            ExprKind::Not(inner) => self.operand(inner),
            ExprKind::IsPresent(value) => self.method(value, quote!(is_none)),
            ExprKind::Binary(Operator::Is, left, right) => {
                let (left, right) = (self.compared(left), self.compared(right));
                quote!(#left != #right)
            }
            _ => {
                let inner = self.operand(inner);
                quote!(!#inner)
            }
        }
    }

    fn compared(&self, expr: &'a Expr) -> TokenStream {
        let code = self.operand(expr);
        if self.is_borrowed(expr) { quote!(*#code) } else { code }
    }

    fn call(&self, id: RoutineId, arguments: &'a [Expr]) -> TokenStream {
        let emitter = self.emitter;
        let module = match emitter.clause_of(id) {
            clause if clause == emitter.clause_of(self.id) => quote!(self),
            Some(clause) => {
                let module = emitter.module_name(clause);
                quote!(#module)
            }
            None => quote!(vocabulary),
        };
        let (name, arguments) = (emitter.function_name(id), self.arguments(arguments));
        let wait = emitter.program.routines[id].waits.then(|| quote!(.await));
        quote!(#module::#name(cx, #(#arguments),*) #wait ?)
    }

    fn member(&self, owner: &'a Expr, member: &Member, ty: &Type) -> TokenStream {
        let message = self.lent(owner);
        let item = self.emitter.rust_type(ty.item().unwrap_or(ty.present()));
        match member {
            Member::Itself => self.plain(owner),
            Member::Field(name) => {
                let name = snake(name);
                self.method(owner, quote!(#name))
            }
            Member::Header(name) if ty.is_maybe() => quote!(cx.header::<#item>(#message, #name)),
            Member::Header(name) => quote!(cx.header_items::<#item>(#message, #name)),
            Member::Element(name) => quote!(cx.element::<#item>(#message, #name)),
        }
    }

    fn binary(&self, operator: Operator, left: &'a Expr, right: &'a Expr) -> TokenStream {
        let (first, second) = (self.owned(left), self.owned(right));
        let order = match operator {
            Operator::And | Operator::Or => {
                let side = |side: &'a Expr| match side.kind {
                    ExprKind::Binary(inner @ (Operator::And | Operator::Or), ..)
                        if inner != operator =>
                    {
                        self.operand(side)
                    }
                    ExprKind::Binary(Operator::Else, ..) => self.operand(side),
                    _ => self.plain(side),
                };
                let (left, right) = (side(left), side(right));
                return if operator == Operator::And {
                    quote!(#left && #right)
                } else {
                    quote!(#left || #right)
                };
            }
            Operator::Is => {
                let (left, right) = (self.compared(left), self.compared(right));
                return quote!(#left == #right);
            }
            Operator::In => {
                let (item, list) = (self.lent(left), self.operand(right));
                if let ExprKind::Member(message, Member::Header(name)) = &right.kind
                    && !left.ty.is_maybe()
                {
                    let message = self.lent(message);
                    return quote!(cx.header_has(#message, #name, #item));
                }
                return if left.ty.is_maybe() {
                    quote!(list::holds(&#list, #item))
                } else {
                    quote!(#list.contains(#item))
                };
            }
            Operator::Except => {
                let others = match &right.ty {
                    Type::List(_) => self.lent(right),
                    Type::Maybe(_) => self.method(right, quote!(as_slice)),
                    _ => quote!(&[#second]),
                };
                return quote!(list::except(#first, #others));
            }
            Operator::Else if right.ty.is_maybe() => {
                return quote!(match #first { None => #second, present => present });
            }
            Operator::Else => return quote!(match #first { Some(value) => value, None => #second }),
            Operator::Plus | Operator::Minus => {
                let ty = self.emitter.rust_type(&left.ty);
                let name = if operator == Operator::Plus {
                    quote!(saturating_add)
                } else {
                    quote!(saturating_sub)
                };
                return quote!(#ty::#name(#first, #second));
            }
            Operator::AtLeast => quote!(>=),
            Operator::AtMost => quote!(<=),
            Operator::MoreThan => quote!(>),
            Operator::LessThan => quote!(<),
        };
        if left.ty.is_maybe() {
            return quote!(Option::zip(#first, #second).is_some_and(|(a, b)| a #order b));
        }
        let (left, right) = (self.operand(left), self.operand(right));
        quote!(#left #order #right)
    }
}
