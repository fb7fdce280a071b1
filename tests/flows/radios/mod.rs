//! The participating role: radios in group calls and alerts. The test is both their gateway and,
//! for the groups that the MCPTT system owns, the controlling function.

mod alerts;
mod at_home;
mod called;
mod calling;
mod cancelling;
mod events;
mod joining;
mod random;
pub(crate) mod scenes;
mod security;
mod upgrading;
