//! Why a command on the lock or the documents cannot go on.

use std::io;
use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot read {}: {cause}", path.display())]
    Io { path: PathBuf, cause: io::Error },
    #[error("cannot read {}: {cause}", path.display())]
    Document { path: PathBuf, cause: shall_spec::Error },
    #[error("{}:{line}: {message}; restore the file from version control", path.display())]
    Lock { path: PathBuf, line: usize, message: String },
    #[error("{}: {message}", path.display())]
    Scope { path: PathBuf, message: String },
    #[error("{} has format {found}, which a later release of Shall wrote; use that", path.display())]
    LaterFormat { path: PathBuf, found: u32 },
    #[error("{} holds no document for {wanted}", folder.display())]
    NoDocument { folder: PathBuf, wanted: String },
    #[error(
        "the rules follow {spec} V{wanted}, and the folder has V{found}; to move them to that, \
         run `shall cr --apply` on it"
    )]
    OtherVersion { spec: String, wanted: String, found: String },
    #[error("{0} has no such clause")]
    NoClause(String),
    #[error("nothing was changed: {0}")]
    CannotApply(String),
}
