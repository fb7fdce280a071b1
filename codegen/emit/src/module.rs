//! The module of a clause, with its steps and functions, and that of the vocabulary.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;
use shall_lang::Type;
use shall_lang::ir::{RoutineId, StepId};
use shall_lang::vocabulary::Word;

use crate::Emitter;
use crate::names::{shouted, snake};
use crate::statement::Scope;

impl Emitter<'_> {
    pub(crate) fn clause(self, index: usize) -> TokenStream {
        let clause = &self.program.clauses[index];
        let doc = format!(" {} ({})", clause.name(), self.sources.location(clause.span));
        let name = self.module_name(index);
        let functions = self.functions(Some(index));
        let steps = self.program.steps_of(index).map(|id| self.step(id));
        quote! {
            #[doc = #doc]
            mod #name {
                use super::*;
                #functions
                #(#steps)*
            }
        }
    }

    fn step(self, id: StepId) -> TokenStream {
        let step = &self.program.steps[id];
        let (name, number) = (self.step_name(id), Token::usize_unsuffixed(id));
        let place = self.program.place(id);
        let rule = self.sources.location(step.span);
        quote!(const #name: Step = Step::new(#number, #place, #rule);)
    }

    pub(crate) fn vocabulary(self) -> TokenStream {
        let vocabulary = &self.program.vocabulary;
        let constants = vocabulary.words.iter().filter_map(|(name, word)| {
            let Word::Constant { ty, value, setting: false } = word else { return None };
            let (name, mut value) = (shouted(name), self.literal(value, ty));
            if ty.is_maybe() && !value.to_string().starts_with("None") {
                value = quote!(Some(#value));
            }
            let ty = self.rust_type(ty);
            Some(quote!(pub(super) const #name: #ty = #value;))
        });
        let settings = vocabulary.settings().enumerate().map(|(index, (entry, ty, _))| {
            let (name, ty) = (shouted(&entry.name), self.rust_type(ty));
            quote!(pub(super) const #name: Setting<#ty> = Setting::at(#index);)
        });
        let functions = self.functions(None);
        quote! {
            mod vocabulary {
                use super::*;
                #(#constants)*
                #(#settings)*
                #functions
            }
        }
    }

    fn functions(self, clause: Option<usize>) -> TokenStream {
        let routines = self.program.routines.iter().enumerate();
        let own = routines.filter(|(id, r)| self.clause_of(*id) == clause && !r.name.is_empty());
        own.map(|(id, _)| self.function(id)).collect()
    }

    fn function(self, id: RoutineId) -> TokenStream {
        let routine = &self.program.routines[id];
        let name = self.function_name(id);
        let parameters = routine.parameters.iter().map(|(name, ty)| {
            let name = snake(name);
            let rust = self.rust_type(if let Type::List(item) = ty { item } else { ty });
            match ty {
                Type::List(_) => quote!(#name: &[#rust]),
                _ if self.is_lent(ty) => quote!(#name: &#rust),
                _ => quote!(#name: #rust),
            }
        });
        let result = self.rust_type(&routine.result);
        let asyncness = routine.waits.then(|| quote!(async));
        let doc = routine.lead.map(|lead| self.quotation(lead));
        let body = Scope::new(self, id).body();
        quote! {
            #doc
            pub(super) #asyncness fn #name(cx: &Cx, #(#parameters),*) -> Flow<#result> {
                #body
            }
        }
    }

    /// A comment with the step's line number and its first line.
    pub(crate) fn quotation(self, id: StepId) -> TokenStream {
        let span = self.program.steps[id].span;
        let text = self.sources.text(span).lines().next().unwrap_or_default();
        let words: Vec<_> = text.split_whitespace().collect();
        // rustc refuses some invisible characters even in a comment.
        let text = words.join(" ").replace(|c: char| !c.is_ascii(), "?");
        let doc = format!(" line {}: {text}", self.sources.line(span));
        quote!(#[doc = #doc])
    }
}
