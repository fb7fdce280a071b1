//! The report in each of its formats. None holds a date or a path of the machine, so the same
//! input gives the same bytes.

mod html;
mod json;
mod lcov;
mod matrix;
mod reqif;
mod text;

pub use html::html;
pub use json::json;
pub use lcov::lcov;
pub use matrix::{csv, xlsx};
pub use reqif::reqif;
pub use text::text;
