//! Rule files as text, and places in them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use sha2::{Digest, Sha256};

/// A range of bytes in one file's [`Source::text`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub(crate) fn to(self, other: Self) -> Self {
        Self { end: other.end, ..self }
    }
}

#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    /// The path as messages give it: from the rule folder's own name on.
    pub name: String,
    /// With LF line ends, plain spaces, and U+FFFD for what could not be decoded.
    pub text: String,
    crlf: bool,
    line_starts: Vec<usize>,
}

impl Source {
    /// `text` with the line ends that this file had.
    pub fn with_line_ends(&self, text: &str) -> String {
        if self.crlf { text.replace('\n', "\r\n") } else { text.to_owned() }
    }
}

/// The `.shall` files of a folder and its subfolders, in the order of their names.
#[derive(Debug, Clone, Default)]
pub struct Sources {
    pub files: Vec<Source>,
}

impl Sources {
    pub fn load(folder: &Path) -> io::Result<Self> {
        let canonical = folder.canonicalize().map_err(|error| named(folder, &error))?;
        let mut sources = Self::default();
        sources.walk(folder, &canonical.file_name().unwrap_or_default().to_string_lossy())?;
        Ok(sources)
    }

    fn walk(&mut self, folder: &Path, name: &str) -> io::Result<()> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = entries.map_err(|error| named(folder, &error))?;
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, own) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if own.starts_with('.') {
                continue;
            }
            if entry.file_type()?.is_dir() {
                self.walk(&path, &format!("{name}/{own}"))?;
            } else if own.ends_with(".shall") {
                let bytes = fs::read(&path).map_err(|error| named(&path, &error))?;
                self.add(path, format!("{name}/{own}"), &bytes);
            }
        }
        Ok(())
    }

    /// Takes UTF-8, or UTF-16 with a byte order mark, with any line ends.
    pub fn add(&mut self, path: PathBuf, name: String, bytes: &[u8]) {
        let (text, ..) = encoding_rs::UTF_8.decode(bytes);
        let crlf = text.contains("\r\n");
        let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        self.files.push(Source { path, name, line_starts: line_starts.collect(), text, crlf });
    }

    /// Differs between any two sets of rules, whichever folder they are in.
    pub fn fingerprint(&self) -> String {
        let mut hash = Sha256::new();
        for file in &self.files {
            hash.update(format!("{}\n", file.text.len()));
            hash.update(&file.text);
        }
        hash.finalize().iter().take(8).map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn text(&self, span: Span) -> &str {
        &self.files[span.file].text[span.start..span.end]
    }

    /// The line, from 1, on which the span starts.
    pub fn line(&self, span: Span) -> usize {
        self.files[span.file].line_starts.partition_point(|&start| start <= span.start)
    }

    /// `rules/29.379/file.shall:12`
    pub fn location(&self, span: Span) -> String {
        format!("{}:{}", self.files[span.file].name, self.line(span))
    }
}

fn named(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot read {}: {error}", path.display()))
}
