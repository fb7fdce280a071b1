//! Running one test against both kinds of node.
//!
//! The MCPTT server takes the IWF's place and names, so the test still plays the participating
//! function of the units. It has no radios: those are users whom nobody calls.

use std::cell::Cell;

thread_local!(static IS_SERVER: Cell<bool> = const { Cell::new(false) });

/// Makes each lab that this test starts from now on an MCPTT server.
pub(crate) fn be_server() {
    IS_SERVER.set(true);
}

pub(crate) fn is_server() -> bool {
    IS_SERVER.get()
}

/// The IWF's configuration, for the kind of node that this test wants.
pub(super) fn adapted(lab: String) -> String {
    if !is_server() {
        return lab;
    }
    let lab = lab.replace("radio = true\n", "").replace("  \"sip:radio1@iwf.example\",\n]", "]");
    format!("node = \"server\"\n{lab}")
}

/// Runs these tests of the file against an MCPTT server as well: TS 24.379 demands the same of it.
#[allow(unused_macros, reason = "each test binary uses its own part of the harness")]
macro_rules! on_server {
    ($($test:ident,)+) => {
        mod on_server {
            $(#[test]
            fn $test() {
                crate::lab::be_server();
                super::$test();
            })+
        }
    };
}
pub(crate) use on_server;
