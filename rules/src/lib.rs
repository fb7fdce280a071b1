//! The procedures in this folder, compiled.

use shall_engine::words::*;

shall_macros::rules!(".");
