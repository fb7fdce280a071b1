//! The report in each of its formats. None holds a date or a path of the machine, so the same
//! input gives the same bytes.

mod json;
mod text;

pub use json::json;
pub use text::text;
