//! `shall trace`: the record, the report in its formats, and mutation.

#[path = "../flows/lab/mod.rs"]
mod lab;
#[allow(dead_code, reason = "these tests use a part of it")]
#[path = "../landing/project.rs"]
mod project;

mod bell;
mod browser;
mod formats;
mod gate;
mod probes;
mod recording;
mod specimens;
mod statuses;
