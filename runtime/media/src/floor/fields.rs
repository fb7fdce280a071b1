//! The fields that both protocols are made of: an id, a length, a value and padding (8.1.3).

/// From this id on, the length has two octets.
const FIRST_LONG: u8 = 192;

/// Each field's id and value, up to the first that runs over the end.
pub(super) fn read(mut data: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (id, start, length) = match *data {
            [id, high, low, ..] if id >= FIRST_LONG => {
                (id, 3, u16::from_be_bytes([high, low]).into())
            }
            [id, length, ..] if id < FIRST_LONG => (id, 2, usize::from(length)),
            _ => return None,
        };
        let value = data.get(start..start + length)?;
        data = data.get((start + length).next_multiple_of(4)..).unwrap_or_default();
        Some((id, value))
    })
}

pub(super) fn pair(value: &[u8]) -> Option<[u8; 2]> {
    value.try_into().ok()
}

pub(super) fn number(value: &[u8]) -> Option<u16> {
    pair(value).map(u16::from_be_bytes)
}

/// Some peers count their padding in the length.
pub(super) fn text(value: &[u8]) -> Option<String> {
    let text = str::from_utf8(value).ok()?.trim_end_matches('\0');
    (!text.is_empty() && !text.contains(char::is_control)).then(|| text.to_owned())
}

#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    /// A value that is too long for its field is left out: a part of a URI would name another.
    pub(super) fn bytes(&mut self, id: u8, value: Option<impl AsRef<[u8]>>) {
        let Some(value) = value.as_ref().map(AsRef::as_ref) else { return };
        match u16::try_from(value.len()).map(u16::to_be_bytes) {
            Ok([high, low]) if id >= FIRST_LONG => self.0.extend([id, high, low]),
            Ok([0, length]) => self.0.extend([id, length]),
            _ => return,
        }
        self.0.extend(value);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    pub(super) fn number(&mut self, id: u8, value: Option<u16>) {
        self.bytes(id, value.map(u16::to_be_bytes));
    }
}

/// As much of a text for people as fits in `limit` octets.
pub(super) fn shortened(text: &str, limit: usize) -> &[u8] {
    &text.as_bytes()[..text.floor_char_boundary(limit)]
}
