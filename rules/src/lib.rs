//! The procedures in this folder, compiled.

#[allow(unused_imports, reason = "a mistake in a rule should bring no word from Rust")]
use shall_engine::words::*;

shall_macros::rules!(".");
