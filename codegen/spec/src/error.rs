//! Why a document could not be read.

use std::{fmt::Display, io};

/// Why a document could not be read. The message leaves the file's name to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file could not be opened or read.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is cut short or corrupt.
    #[error("the file is damaged ({0}); get a fresh copy")]
    Damaged(String),
    /// The file needs a password.
    #[error("the file is encrypted; save a copy without the password")]
    Encrypted,
    /// The file, or what it unpacks to, is over a limit.
    #[error("the file is too large: {0}")]
    TooLarge(String),
    /// The file is of some other format.
    #[error("the file is {0}; give a .docx, a .doc, a .zip that holds one, or plain text")]
    Unsupported(&'static str),
    /// An archive holds several unrelated documents.
    #[error("the archive holds several documents ({}); unpack it and name one", .0.join(", "))]
    SeveralDocuments(Vec<String>),
    /// A binary Word file was given and there is no LibreOffice.
    #[error(
        "a .doc file needs LibreOffice, and `soffice` is not on the PATH; \
         install it, or save the file as .docx"
    )]
    NeedsLibreOffice,
    /// LibreOffice ran and gave no result.
    #[error("LibreOffice could not convert the file ({0}); save it as .docx")]
    Conversion(String),
    /// The document has no numbered heading.
    #[error("no clause found; a clause starts with a numbered heading, such as \"5.1 General\"")]
    NoClauses,
}

impl Error {
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string())
    }
}
