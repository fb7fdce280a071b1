//! Traceability: each step of the specs, joined to its rule and to the tests that ran it.
//!
//! Tests leave a [`Record`]. [`Report::of`] joins it with the rules, the lock and the scope, and
//! [`formats`] writes the result. [`mutation`] asks whether those tests would notice a wrong rule.

pub mod baseline;
pub mod formats;
mod join;
mod model;
pub mod mutation;
pub mod record;
mod status;
mod test_source;
mod totals;

pub use join::Inputs;
pub use model::*;
pub use record::Record;
pub use totals::Totals;
