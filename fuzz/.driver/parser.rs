//! The fuzz target. `PARSER` in the environment names the parser.

#![no_main]

use std::sync::LazyLock;

static CHECK: LazyLock<shall_fuzz::Check> = LazyLock::new(|| {
    let wanted = std::env::var("PARSER").unwrap_or_default();
    let found = shall_fuzz::PARSERS.iter().find(|(name, _)| *name == wanted);
    found.expect("PARSER names a folder of fuzz/inputs").1
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| CHECK(input));
