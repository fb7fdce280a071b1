//! The key that two servers share (XPK), and the base64 in which protected values travel.

use std::fmt;
use std::sync::Arc;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use ring::aead::{AES_128_GCM, LessSafeKey, UnboundKey};
use ring::hmac;

/// Its `Debug` shows only the id.
#[derive(Clone)]
pub struct Key {
    id: u32,
    secret: Arc<(LessSafeKey, hmac::Key)>,
}

impl Key {
    /// `None` unless the secret has 128 bits.
    pub fn new(id: u32, secret: &[u8]) -> Option<Self> {
        let cipher = LessSafeKey::new(UnboundKey::new(&AES_128_GCM, secret).ok()?);
        Some(Self { id, secret: Arc::new((cipher, hmac::Key::new(hmac::HMAC_SHA256, secret))) })
    }

    pub fn id(&self) -> u32 {
        self.id
    }

    pub(super) fn cipher(&self) -> &LessSafeKey {
        &self.secret.0
    }

    pub(super) fn mac(&self) -> &hmac::Key {
        &self.secret.1
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Key({:#010x})", self.id)
    }
}

pub(super) fn id_of(bytes: &[u8]) -> Option<u32> {
    bytes.try_into().ok().map(u32::from_be_bytes)
}

/// Either alphabet of RFC 4648, with or without padding and line breaks.
pub(super) fn decode(text: &str) -> Option<Vec<u8>> {
    let digits = text.bytes().filter(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
    let standard = digits.map(|digit| match digit {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    });
    STANDARD_NO_PAD.decode(standard.collect::<Vec<_>>()).ok()
}
