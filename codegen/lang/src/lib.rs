//! The rule language. The proc-macro and the command line both call [`check`], so they report
//! the same mistakes in the same words.

pub mod ast;
mod check;
mod diagnostic;
mod format;
pub mod ir;
mod labels;
mod outline;
mod parse;
pub mod probe;
mod reference;
mod source;
mod types;
pub mod vocabulary;

pub use diagnostic::{Diagnostic, Diagnostics};
pub use format::format;
pub use labels::Sequence;
pub use reference::reference;
pub use source::{Sources, Span};
pub use types::Type;

/// Parses and checks a folder's rules. Every mistake comes back, not only the first.
pub fn check(sources: &Sources) -> Result<ir::Program, Diagnostics> {
    let (program, diagnostics) = analyse(sources);
    if diagnostics.is_empty() { Ok(program) } else { Err(diagnostics) }
}

/// The steps that lack a `sic`, or have one that they do not need.
pub fn steps_with_wrong_sic(sources: &Sources) -> Vec<ir::StepInfo> {
    let parse::Parsed { mut steps, misplaced, .. } =
        parse::parse(sources, &mut Diagnostics::default());
    let labels: Vec<_> = misplaced.sorted().iter().map(|mistake| mistake.span).collect();
    steps.retain(|step| {
        labels.iter().any(|label| (label.file, label.start) == (step.span.file, step.span.start))
    });
    steps
}

/// As [`check`], but gives the program beside its mistakes. One that has any can be looked at,
/// and must not be compiled.
pub fn analyse(sources: &Sources) -> (ir::Program, Diagnostics) {
    let mut diagnostics = Diagnostics::default();
    let files = parse::parse(sources, &mut diagnostics);
    diagnostics.extend(files.misplaced.clone());
    let program = check::check(sources, &files, &mut diagnostics);
    (program, diagnostics)
}
