//! The lock, `shall check` with the documents, `shall cr` and `shall draft`, on a spec of our own.

mod apply;
mod checking;
mod project;
mod published;
mod walk;
