//! What a test build adds to the code: a call of the module `probes` at each action and condition.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;
use shall_lang::Type;
use shall_lang::probe::{ProbeId, ProbeKind};

use crate::Emitter;

impl Emitter<'_> {
    /// Whether the action behind this probe gets a switch.
    pub(crate) fn skips(self, id: ProbeId) -> bool {
        self.probes && self.program.probes[id].kind == ProbeKind::Action
    }

    pub(crate) fn skippable(id: ProbeId, action: &TokenStream) -> TokenStream {
        let number = Token::usize_unsuffixed(id);
        quote!(if probes::pass(#number, true) { #action })
    }

    /// A probe that only watches.
    pub(crate) fn probe(self, id: ProbeId) -> TokenStream {
        let number = Token::usize_unsuffixed(id);
        if self.probes && !self.skips(id) { quote!(probes::pass(#number, true);) } else { quote!() }
    }

    pub(crate) fn probed_value(self, id: ProbeId, code: TokenStream) -> TokenStream {
        let number = Token::usize_unsuffixed(id);
        if self.probes { quote!(probes::pass(#number, #code)) } else { code }
    }

    /// Where a mutant that skips the last `reject` of a function comes out.
    pub(crate) fn way_out(self, result: &Type, is_handler: bool) -> TokenStream {
        match result {
            _ if !self.probes => quote!(),
            _ if is_handler => quote!(Ok(true)),
            Type::Nothing => quote!(Ok(())),
            _ => quote!(),
        }
    }
}
