//! The proc-macro that compiles a folder of rules into handlers.

use std::path::PathBuf;

use proc_macro2::TokenStream;
use quote::quote;
use shall_lang::Sources;
use syn::{Error, LitStr};

/// `rules!("folder")` defines `RULES`, the rulebook for the `.shall` files under that folder,
/// which is relative to the crate's manifest, and `FILES`, the name and the text of each.
///
/// The vocabulary's Rust must be in scope: `use shall_engine::words::*`. The crate's build script
/// must print `cargo::rerun-if-changed` for the folder, so that new files are noticed.
#[proc_macro]
pub fn rules(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let folder = syn::parse_macro_input!(input as LitStr);
    compile(&folder, false).unwrap_or_else(Error::into_compile_error).into()
}

/// As [`rules!`], for test builds: each action and condition goes through `probes::pass`, which
/// must be in scope. It also defines `FINGERPRINT`.
#[proc_macro]
pub fn rules_with_probes(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let folder = syn::parse_macro_input!(input as LitStr);
    compile(&folder, true).unwrap_or_else(Error::into_compile_error).into()
}

fn compile(folder: &LitStr, probes: bool) -> syn::Result<TokenStream> {
    let fail = |message: String| Error::new(folder.span(), message);
    let manifest = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let sources = Sources::load(&manifest.join(folder.value())).map_err(|e| fail(e.to_string()))?;
    match shall_lang::check(&sources) {
        Ok(program) => {
            // This makes rustc list each file among the crate's sources.
            let paths = sources.files.iter().map(|file| file.path.to_string_lossy());
            let rulebook = shall_emit::rulebook(&program, &sources, probes);
            let names = sources.files.iter().map(|file| &file.name);
            let texts = sources.files.iter().map(|file| &file.text);
            Ok(quote! {
                #(const _: &[u8] = include_bytes!(#paths);)*
                #[allow(unused, unreachable_pub)]
                pub static FILES: &[(&str, &str)] = &[#((#names, #texts)),*];
                #rulebook
            })
        }
        Err(mistakes) => {
            // One error holds them all, so that rustc points at the macro call only once.
            let report = mistakes.report(&sources, false);
            Err(fail(report.trim_start_matches("error: ").into()))
        }
    }
}
