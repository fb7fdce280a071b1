//! 3GPP specifications and change requests (CRs), read into clauses and steps.
//!
//! ```
//! use shall_spec::{ChangeKind, Spec, diff};
//!
//! let old: Spec = "5.1 Ringing\nThe bell:\n1) shall ring; and\n2) shall stop.".parse()?;
//! let new: Spec = "5.1 Ringing\nThe bell:\n1) shall ring;\n2) may wait; and\n3) shall stop.".parse()?;
//!
//! let changes = diff(&old.clauses, &new.clauses);
//! let substantive: Vec<_> =
//!     changes.iter().filter(|c| !c.editorial).map(|c| (c.kind, c.place().path.as_str())).collect();
//! assert_eq!(substantive, [(ChangeKind::Added, "2"), (ChangeKind::Renumbered, "3")]);
//! # Ok::<(), shall_spec::Error>(())
//! ```
//!
//! Reading has two stages. `input` and `word` turn a file of any format into a flat sequence of
//! paragraphs and table rows; `structure` finds the clauses and steps in those. All else works on
//! the resulting [`Spec`].

mod block;
mod cr;
mod diff;
mod error;
mod facts;
mod identity;
mod input;
mod lint;
mod model;
mod structure;
mod word;

pub use block::normalise;
pub use cr::{ChangeRequest, Comparison, Cover, Standing, compare};
pub use diff::{
    Change, ChangeKind, Pair, Part, Place, Span, align, align_steps, diff, diff_clause,
    is_editorial, word_diff,
};
pub use error::Error;
pub use facts::{Citation, Facts, Source, Status, StatusCode, Usage, Warning, facts};
pub use identity::{Identity, Version, identify};
pub use lint::{Defect, Finding, lint};
pub use model::{Clause, List, Spec, Step};
