//! The procedures in this folder, compiled.

#[cfg(feature = "probes")]
pub mod probes;

#[allow(unused_imports, reason = "a mistake in a rule should bring no word from Rust")]
use shall_engine::words::*;

#[cfg(not(feature = "probes"))]
shall_macros::rules!(".");
#[cfg(feature = "probes")]
shall_macros::rules_with_probes!(".");
