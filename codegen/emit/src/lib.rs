//! Checked rules as Rust: a module for each clause, a function for each procedure.
//!
//! This is a crate of its own because a proc-macro crate can export nothing but macros, and
//! `shall expand` prints the same code.

mod expr;
mod module;
mod names;
mod probes;
mod rulebook;
mod statement;

use proc_macro2::TokenStream;
use quote::quote;
use shall_lang::Sources;
use shall_lang::ir::Program;

#[derive(Clone, Copy)]
struct Emitter<'a> {
    program: &'a Program,
    sources: &'a Sources,
    probes: bool,
}

/// All the rules, and the static `RULES` that hands them to the engine. With `probes`, the code
/// calls `probes::pass`, and `FINGERPRINT` says which rules the probes' numbers belong to.
pub fn rulebook(program: &Program, sources: &Sources, probes: bool) -> TokenStream {
    let emitter = Emitter { program, sources, probes };
    let fingerprint = probes.then(|| sources.fingerprint()).into_iter();
    let clauses = (0..program.clauses.len()).map(|clause| emitter.clause(clause));
    let (vocabulary, rulebook) = (emitter.vocabulary(), emitter.rulebook());
    quote! {
        pub use compiled::RULES;
        #(pub const FINGERPRINT: &str = #fingerprint;)*

        // A rule may keep a value that it never reads, and a clause may have no caller yet.
        #[allow(unused, clippy::all)]
        mod compiled {
            use super::*;
            #vocabulary
            #(#clauses)*
            #rulebook
        }
    }
}

/// One clause's module, formatted.
pub fn expand(program: &Program, sources: &Sources, clause: usize) -> syn::Result<String> {
    let emitter = Emitter { program, sources, probes: false };
    Ok(prettyplease::unparse(&syn::parse2(emitter.clause(clause))?))
}
