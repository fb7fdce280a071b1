//! The lock, `shall check` with the documents, `shall cr` and `shall draft`, on a spec of our own.

mod apply;
mod checking;
mod five_crs;
mod project;
mod published;
mod walk;
