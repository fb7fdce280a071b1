//! Unpacks a .docx, or the .zip in which 3GPP ships one, within a budget.

use std::io::{Cursor, Read};

use zip::{ZipArchive, result::ZipError};

use super::{Document, Extent, MAX_SIZE, MIB, OPENING, encoding, legacy};
use crate::{Error, word::Package};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Word's XML packs about 15 to 1, and a long table 70 to 1. A zip bomb comes near 1,000.
const MAX_RATIO: u64 = 400;

pub(super) fn read(bytes: &[u8], extent: Extent) -> Result<Document, Error> {
    let mut unpacker = Unpacker { budget: MAX_SIZE, extent };
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(refusal)?;
    if let Some(package) = unpacker.package(&mut archive)? {
        return Ok(Document::Word(vec![package]));
    }
    let mut packages = Vec::new();
    for name in documents(&archive)? {
        let mut bytes = unpacker.entry(&mut archive, &name, Extent::Whole)?;
        if has_extension(&name, "txt") {
            super::check_size(bytes.len() as u64, super::MAX_TEXT)?;
            return encoding::decode(&bytes).map(Document::Text);
        }
        if legacy::recognises(&bytes) {
            bytes = legacy::convert(&bytes)?;
        }
        let mut inner = ZipArchive::new(Cursor::new(&bytes[..])).map_err(refusal)?;
        let package = unpacker.package(&mut inner)?;
        packages.push(package.ok_or_else(|| Error::damaged(format!("{name} has no text")))?);
        if extent == Extent::Opening {
            break;
        }
    }
    Ok(Document::Word(packages))
}

fn names(archive: &Archive) -> Vec<String> {
    archive.file_names().flatten().map(String::from).collect()
}

/// The one document of an archive, or the parts of one spec in order.
fn documents(archive: &Archive) -> Result<Vec<String>, Error> {
    let mut names = names(archive);
    // macOS and Word leave files of their own beside a document.
    names.retain(|name| !base_name(name).starts_with(['.', '~']));
    let is_word = |name: &String| has_extension(name, "docx") || has_extension(name, "doc");
    let any_word = names.iter().any(is_word);
    names.retain(|name| if any_word { is_word(name) } else { has_extension(name, "txt") });
    names.sort_by_cached_key(|name| natural_order(name));
    // Parts are named like "38133-h50_s00-s07.docx".
    let spec = |name: &str| {
        let (spec, _) = base_name(name).split_once(['_', '.', ' '])?;
        (spec.starts_with(|c: char| c.is_ascii_digit()) && spec.contains('-'))
            .then(|| spec.to_owned())
    };
    match &names[..] {
        [] => Err(Error::Unsupported("an archive with no Word document in it")),
        [_] => Ok(names),
        [first, rest @ ..]
            if any_word && rest.iter().all(|n| spec(n).is_some() && spec(n) == spec(first)) =>
        {
            Ok(names)
        }
        _ => Err(Error::SeveralDocuments(names.into_iter().take(8).collect())),
    }
}

/// A key that sorts the cover first, and part 2 before part 10.
fn natural_order(name: &str) -> (bool, Vec<(String, u64)>) {
    let name = name.to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let runs = runs.map(String::from_utf8_lossy).map(|run| match run.parse() {
        Ok(number) => (String::new(), number),
        Err(_) => (run.into_owned(), 0),
    });
    (!name.contains("cover"), runs.collect())
}

fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

fn has_extension(name: &str, extension: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case(extension))
}

struct Unpacker {
    /// The bytes that may still be unpacked, from this archive and those inside it.
    budget: u64,
    extent: Extent,
}

impl Unpacker {
    /// The parts of a .docx, or `None` for any other archive.
    fn package(&mut self, archive: &mut Archive) -> Result<Option<Package>, Error> {
        let names = names(archive);
        // Word on the web calls the main part "document2.xml".
        let is_main = |name: &&String| name.starts_with("word/document") && name.ends_with(".xml");
        let Some(main) = names.iter().find(is_main) else { return Ok(None) };
        let extent = self.extent;
        let mut part = |name: &str, extent| -> Result<String, Error> {
            if !names.iter().any(|present| present == name) {
                return Ok(String::new());
            }
            encoding::decode_xml(self.entry(archive, name, extent)?, extent)
        };
        Ok(Some(Package {
            document: part(main, extent)?,
            styles: part("word/styles.xml", Extent::Whole)?,
            numbering: part("word/numbering.xml", Extent::Whole)?,
            extent,
        }))
    }

    fn entry(
        &mut self,
        archive: &mut Archive,
        name: &str,
        extent: Extent,
    ) -> Result<Vec<u8>, Error> {
        let entry = archive.by_name(name).map_err(refusal)?;
        let (size, packed) = (entry.size(), entry.compressed_size());
        if size > self.budget || size > 16 * MIB && size / MAX_RATIO > packed {
            return Err(Error::TooLarge(format!(
                "{name} unpacks from {packed} bytes to {} MiB, like a zip bomb; \
                 the limits are {} MiB in all and {MAX_RATIO} to 1",
                size / MIB,
                MAX_SIZE / MIB,
            )));
        }
        self.budget -= size;
        // One byte more than declared shows a size that lies, and reaches the checksum.
        let wanted = if extent == Extent::Opening { OPENING.min(size + 1) } else { size + 1 };
        let mut bytes = Vec::with_capacity(wanted as usize);
        let read = entry.take(wanted).read_to_end(&mut bytes);
        match read.map_err(|cause| Error::damaged(format!("{name}: {cause}")))? as u64 {
            length if length > size => {
                Err(Error::damaged(format!("{name} is longer than it says")))
            }
            _ => Ok(bytes),
        }
    }
}

fn refusal(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) | ZipError::InvalidPassword => {
            Error::Encrypted
        }
        other => Error::damaged(other),
    }
}
