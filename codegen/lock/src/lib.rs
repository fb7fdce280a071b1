//! Rules held against the text that they follow.
//!
//! 3GPP's prose stays out of the repository. The [`Lock`] keeps a hash for each step, which is
//! enough to catch a missing step and to land a CR; with the user's own documents in a
//! [`Library`], the prose is found again by those hashes.

mod apply;
mod draft;
mod error;
mod facts;
mod file;
mod impact;
mod library;
mod merge;
mod outline;
mod record;
mod scope;
mod stale;
mod structure;

pub use apply::{Applied, apply};
pub use draft::draft;
pub use error::Error;
pub use file::{Entry, FILE_NAME, Hash, Lock, LockedClause, reading_order};
pub use impact::{Impact, Revision, Touch, Touched};
pub use library::Library;
pub use merge::Standing;
pub use outline::Outline;
pub use record::{record, record_from_cr, record_outlines};
pub use scope::{Part, Scope, SpecScope};
use shall_lang::Diagnostics;
use shall_lang::ir::Program;
pub use stale::{Freshness, freshness};
pub use structure::{pair_steps, spec_steps};

/// Holds the rules against the lock: no step may be missing or extra. With the documents, it also
/// finds stale steps, and facts on which a step and its prose differ.
pub fn check(
    program: &Program,

    lock: &Lock,
    library: Option<&Library>,
    diagnostics: &mut Diagnostics,
) {
    structure::check(program, lock, diagnostics);
    if let Some(library) = library {
        stale::check(program, lock, library, diagnostics);
        facts::check(program, lock, library, diagnostics);
    }
}
