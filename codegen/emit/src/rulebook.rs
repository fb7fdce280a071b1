//! What the engine is handed: the function that takes events, and the list of settings.

use proc_macro2::TokenStream;
use quote::quote;
use shall_lang::Type;
use shall_lang::ast::Literal;
use shall_lang::ir::RoutineId;
use shall_lang::vocabulary::{Entry, TypeKind};

use crate::Emitter;
use crate::names::{camel, snake};

impl Emitter<'_> {
    pub(crate) fn rulebook(self) -> TokenStream {
        let arms = self.program.handlers.iter().map(|(event, ids)| self.arm(event, ids));
        let settings = self.program.vocabulary.settings().map(|(e, ty, v)| self.setting(e, ty, v));
        quote! {
            /// The compiled rules.
            pub static RULES: Rulebook = Rulebook {
                dispatch: |cx, event| Box::pin(dispatch(cx, event)),
                settings: &[#(#settings),*],
            };

            /// Gives true if a handler took the event.
            async fn dispatch(cx: &Cx, event: &Event) -> Flow<bool> {
                Ok(match event {
                    #(#arms)*
                    _ => false,
                })
            }
        }
    }

    fn arm(self, event: &str, handlers: &[RoutineId]) -> TokenStream {
        let given = &self.program.vocabulary.events[event];
        let names = given.iter().map(|name| snake(name));
        let pattern = match event.strip_prefix("expiry of ") {
            Some(timer) => {
                let owner = camel(&given[0]);
                quote!(Event::Expiry { timer: #timer, owner: Owner::#owner(#(#names)*) })
            }
            None => {
                let variant = camel(event);
                quote!(Event::#variant { #(#names),* })
            }
        };
        let calls = handlers.iter().map(|&id| {
            let routine = &self.program.routines[id];
            let module = self.clause_of(id).map(|clause| self.module_name(clause));
            let arguments = routine.parameters.iter().map(|(name, ty)| {
                let name = snake(name);
                if self.is_lent(ty) { quote!(#name) } else { quote!(#name.clone()) }
            });
            let (name, wait) = (self.function_name(id), routine.waits.then(|| quote!(.await)));
            let call = quote!(#module::#name(cx, #(#arguments),*) #wait ?);
            match self.clause_of(id).map(|clause| &self.program.clauses[clause].nodes[..]) {
                None | Some([]) => call,
                Some(nodes) => quote!(matches!(&*cx.node_kind(), #(#nodes)|*) && #call),
            }
        });
        quote!(#pattern => #(#calls)||*,)
    }

    fn setting(self, Entry { name, doc, .. }: &Entry, ty: &Type, default: &Literal) -> TokenStream {
        let kind = match (ty.present(), self.program.vocabulary.kind(ty.present())) {
            (Type::Bool, _) => quote!(Bool),
            (Type::Number, _) => quote!(Number),
            (Type::Duration, _) => quote!(Duration),
            (_, Some(TypeKind::Choice(values))) => quote!(Choice(&[#(#values),*])),
            (text, _) => {
                let ty = self.rust_type(text);
                quote!(Text(#ty::check))
            }
        };
        let default = match default {
            Literal::None => quote!(None),
            Literal::Bool(value) => quote!(Bool(#value)),
            Literal::Number(value) => quote!(Number(#value)),
            Literal::Text(value) => quote!(Text(Text::from_static(#value))),
            Literal::Duration(_) => {
                let value = self.literal(default, ty);
                quote!(Duration(#value))
            }
        };
        let optional = ty.is_maybe();
        quote! {
            SettingInfo {
                name: #name,
                doc: #doc,
                kind: SettingKind::#kind,
                optional: #optional,
                default: SettingValue::#default,
            }
        }
    }
}
