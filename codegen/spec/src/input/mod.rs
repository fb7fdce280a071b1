//! Tells a file's format from its content and hands it to the reader of that format.

mod archive;
mod encoding;
mod legacy;
mod text;

use std::{fs::File, io::Read, path::Path};

pub(crate) use text::blocks as text_blocks;

use crate::{
    Error,
    block::Block,
    word::{Package, View},
};

const MIB: u64 = 1 << 20;
/// The limit on a file, and on what is unpacked from it. TS 24.379 unpacks to 17 MiB.
const MAX_SIZE: u64 = 128 * MIB;
/// The limit on plain text. TS 24.379 has 2.3 MiB.
const MAX_TEXT: u64 = 32 * MIB;
/// How much XML or text is sure to hold a title page.
const OPENING: u64 = MIB / 8;

/// A decoded and unpacked file.
pub(crate) enum Document {
    Text(String),
    /// 3GPP splits its largest specs into several Word files.
    Word(Vec<Package>),
}

/// How much of a document the caller needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Opening,
}

impl Document {
    pub(crate) fn blocks(&self, view: View) -> Result<Vec<Block>, Error> {
        match self {
            Self::Text(text) => Ok(text::blocks(text)),
            Self::Word(packages) => {
                let mut blocks = Vec::new();
                for package in packages {
                    blocks.append(&mut package.blocks(view)?);
                }
                Ok(blocks)
            }
        }
    }
}

pub(crate) fn open(path: &Path) -> Result<Document, Error> {
    load(&read_file(path)?)
}

pub(crate) fn load(bytes: &[u8]) -> Result<Document, Error> {
    check_size(bytes.len() as u64, MAX_SIZE)?;
    unpack(bytes, Extent::Whole)
}

/// The first blocks of a document.
pub(crate) fn opening(path: &Path) -> Result<Vec<Block>, Error> {
    unpack(&read_file(path)?, Extent::Opening)?.blocks(View::After)
}

fn unpack(bytes: &[u8], extent: Extent) -> Result<Document, Error> {
    match bytes {
        [] => Err(Error::Unsupported("empty")),
        [b'P', b'K', 3 | 5 | 7, ..] => archive::read(bytes, extent),
        _ if legacy::recognises(bytes) => archive::read(&legacy::convert(bytes)?, extent),
        _ if bytes.starts_with(b"%PDF-") => Err(Error::Unsupported("a PDF")),
        _ => {
            check_size(bytes.len() as u64, MAX_TEXT)?;
            let wanted = match extent {
                Extent::Whole => bytes,
                Extent::Opening => bytes.get(..OPENING as usize).unwrap_or(bytes),
            };
            encoding::decode(wanted).map(Document::Text)
        }
    }
}

fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let file = File::open(path)?;
    check_size(file.metadata()?.len(), MAX_SIZE)?;
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    file.take(MAX_SIZE + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64, MAX_SIZE)?;
    Ok(bytes)
}

fn check_size(size: u64, limit: u64) -> Result<(), Error> {
    if size <= limit {
        return Ok(());
    }
    let (size, limit) = (size.div_ceil(MIB), limit / MIB);
    Err(Error::TooLarge(format!("it has {size} MiB, and the limit is {limit} MiB")))
}
