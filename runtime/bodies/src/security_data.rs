//! The Interworking Security Data message (TS 29.379 14.2), which carries LMR key material.

/// The identifiers of the two optional elements. Each has a length of two octets (TLV-E).
const KEY_MANAGER: u8 = 0x7D;
const PAYLOAD: u8 = 0x78;
/// The payload content type (TS 24.282 15.2.13).
const BINARY: u8 = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SecurityData<'a> {
    pub message_type: u8,
    pub network: u8,
    /// The URI of the LMR key management functional entity.
    pub key_manager: Option<&'a [u8]>,
    pub payload: Option<&'a [u8]>,
}

impl<'a> SecurityData<'a> {
    /// `None` if it is cut short, or its payload is not binary. Of a repeated element the first
    /// counts, and an unknown one is passed over (TS 24.007 11.2.4, 11.4).
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (&[message_type, network], mut rest) = bytes.split_first_chunk()?;
        let mut message = Self { message_type, network, key_manager: None, payload: None };
        while let Some((&id, after)) = rest.split_first() {
            let (length, after) = match id {
                0x80.. => (0, after),
                0x70.. => after.split_first_chunk().map(|(n, r)| (u16::from_be_bytes(*n), r))?,
                _ => after.split_first().map(|(&n, r)| (n.into(), r))?,
            };
            let (value, after) = after.split_at_checked(length.into())?;
            match id {
                KEY_MANAGER => message.key_manager = message.key_manager.or(Some(value)),
                PAYLOAD if message.payload.is_none() => {
                    message.payload = Some(value.strip_prefix(&[BINARY])?);
                }
                _ => {}
            }
            rest = after;
        }
        Some(message)
    }

    /// `None` if an element is too long for its length field.
    pub fn write(&self) -> Option<Vec<u8>> {
        let mut out = vec![self.message_type, self.network];
        let elements =
            [(KEY_MANAGER, &[][..], self.key_manager), (PAYLOAD, &[BINARY], self.payload)];
        for (id, prefix, value) in elements {
            let Some(value) = value else { continue };
            out.push(id);
            out.extend(u16::try_from(prefix.len() + value.len()).ok()?.to_be_bytes());
            out.extend(prefix.iter().chain(value));
        }
        Some(out)
    }
}
