//! Decodes text in UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Extent;
use crate::Error;

/// How much of a file is looked at to tell its encoding, and whether it is text at all.
const SAMPLE: usize = 4096;

pub(super) fn decode(bytes: &[u8]) -> Result<String, Error> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        _ => match utf16(bytes) {
            Some(encoding) => encoding.decode_with_bom_removal(bytes).0.into_owned(),
            None => eight_bit(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
        },
    };
    let is_binary = |c: &char| matches!(c, '\0'..='\x06' | '\x0e'..='\x12' | '\u{fffd}');
    let sample = text.chars().take(SAMPLE);
    if sample.clone().filter(is_binary).count() * 100 > sample.count() + 100 {
        return Err(Error::Unsupported("binary data, or a damaged document"));
    }
    Ok(text)
}

/// Decodes a part of a .docx. Its opening may end in the middle of a character.
pub(super) fn decode_xml(bytes: Vec<u8>, extent: Extent) -> Result<String, Error> {
    match utf16(&bytes) {
        Some(encoding) => Ok(encoding.decode_with_bom_removal(&bytes).0.into_owned()),
        None if extent == Extent::Opening => Ok(String::from_utf8_lossy(&bytes).into_owned()),
        None => String::from_utf8(bytes).map_err(Error::damaged),
    }
}

/// In UTF-16 every other byte of English text is zero.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = bytes.get(..SAMPLE).unwrap_or(bytes);
    let mostly_zero = |offset| {
        sample.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > sample.len()
    };
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_zero(1) => Some(UTF_16LE),
        _ if mostly_zero(0) => Some(UTF_16BE),
        _ => None,
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)));
    units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// UTF-8 or Windows-1252, whichever explains more of the bytes outside ASCII. A few bytes pasted in
/// from Windows do not garble a UTF-8 file.
fn eight_bit(bytes: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if invalid > valid {
        return legacy(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
}
