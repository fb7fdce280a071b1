//! Emergency alerts at the controlling role (TS 29.379 12.2).

mod cancelling;
mod raising;
