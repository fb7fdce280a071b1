//! Samples as every link has them: 16 bits, little-endian.

/// `None` for an odd number of bytes.
pub fn read(bytes: &[u8]) -> Option<Vec<i16>> {
    let (pairs, rest) = bytes.as_chunks();
    rest.is_empty().then(|| pairs.iter().copied().map(i16::from_le_bytes).collect())
}

pub fn write(samples: &[i16], out: &mut Vec<u8>) {
    out.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
}
