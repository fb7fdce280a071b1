//! What the rules' names and types are called in Rust.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use shall_lang::Type;
use shall_lang::ast::Label;
use shall_lang::ir::{RoutineId, StepId};
use shall_lang::vocabulary::TypeKind;

use crate::Emitter;

/// No name in a rule ends in an underscore, so adding one cannot cause a clash.
pub(crate) fn snake(name: &str) -> Ident {
    match syn::parse_str(name) {
        Ok(ident) if name != "cx" && name != "gen" => ident,
        _ => format_ident!("{name}_"),
    }
}

pub(crate) fn shouted(name: &str) -> Ident {
    format_ident!("{}", name.to_uppercase())
}

/// "re-INVITE" is `ReInvite`, and "U: not permitted" is `UNotPermitted`.
pub(crate) fn camel(phrase: &str) -> Ident {
    let words = phrase.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.map(|w| w[..1].to_uppercase() + &w[1..].to_lowercase()).collect();
    syn::parse_str(&name).unwrap_or_else(|_| format_ident!("_{name}_"))
}

impl Emitter<'_> {
    pub(crate) fn module_name(self, clause: usize) -> Ident {
        let clause = &self.program.clauses[clause];
        let (series, spec) =
            (clause.spec.series.to_lowercase(), clause.spec.number.replace('.', ""));
        format_ident!("{series}{spec}_{}", clause.number.replace('.', "_").to_lowercase())
    }

    pub(crate) fn clause_of(self, routine: RoutineId) -> Option<usize> {
        self.program.clause_of(routine)
    }

    /// Two handlers in one clause may be for the same event.
    pub(crate) fn function_name(self, id: RoutineId) -> Ident {
        let routines = &self.program.routines;
        let siblings =
            (0..id).rev().take_while(|&other| self.clause_of(other) == self.clause_of(id));
        match siblings.filter(|&other| routines[other].name == routines[id].name).count() {
            0 => snake(&routines[id].name),
            earlier => format_ident!("{}_{}_", routines[id].name, earlier + 1),
        }
    }

    /// `STEP_4_B_II`; a step with no label, or with a repeated one, is named for its line too.
    pub(crate) fn step_name(self, id: StepId) -> Ident {
        let steps = &self.program.steps;
        let step = &steps[id];
        let list = if step.list > 1 { format!("LIST_{}_", step.list) } else { String::new() };
        let name = format!("{list}STEP_{}", step.path.replace('.', "_").to_uppercase());
        let mut earlier = steps[..id].iter().rev().take_while(|other| other.clause == step.clause);
        let line = self.sources.line(step.span);
        match step.label {
            Label::Numbered(_)
                if earlier
                    .any(|o| o.list == step.list && o.path.eq_ignore_ascii_case(&step.path)) =>
            {
                format_ident!("{name}_AT_LINE_{line}")
            }
            Label::Numbered(_) => format_ident!("{name}"),
            _ => format_ident!("STEP_AT_LINE_{line}"),
        }
    }

    pub(crate) fn rust_type(self, ty: &Type) -> TokenStream {
        let vocabulary = &self.program.vocabulary;
        match ty {
            Type::Unknown | Type::Nothing | Type::Absent => quote!(()),
            Type::Bool => quote!(bool),
            Type::Number => quote!(u32),
            Type::Duration => quote!(Duration),
            Type::Text => quote!(Text),
            Type::List(item) => {
                let item = self.rust_type(item);
                quote!(Vec<#item>)
            }
            Type::Maybe(inner) => {
                let inner = self.rust_type(inner);
                quote!(Option<#inner>)
            }
            Type::Named(_) if matches!(vocabulary.kind(ty), Some(TypeKind::Choice(_))) => {
                quote!(Text)
            }
            Type::Named(_) if vocabulary.is_a(ty, "Message") => quote!(Message),
            Type::Named(name) => {
                let name = format_ident!("{}", name.replace('-', ""));
                quote!(#name)
            }
        }
    }

    pub(crate) fn is_copy(self, ty: &Type) -> bool {
        matches!(ty.present(), Type::Bool | Type::Number | Type::Duration)
            || matches!(self.program.vocabulary.kind(ty.present()), Some(TypeKind::States(_)))
    }

    /// Small values and those that may be absent are passed by value, the rest by reference.
    pub(crate) fn is_lent(self, ty: &Type) -> bool {
        !self.is_copy(ty) && !ty.is_maybe()
    }
}
