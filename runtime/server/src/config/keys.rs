//! The `[[xml_key]]` tables: the keys that protect XML bodies between servers.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use shall_bodies::protection::Key;
use shall_engine::NodeKind;
use toml::Spanned;

use super::Mistakes;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct XmlKey {
    id: Spanned<u32>,
    file: Spanned<PathBuf>,
}

/// A relative `file` is in `folder`.
pub(super) fn check(
    tables: &[XmlKey],
    node: NodeKind,
    folder: &Path,
    mistakes: &mut Mistakes,
) -> Vec<Key> {
    let mut keys: Vec<Key> = Vec::new();
    for XmlKey { id, file } in tables {
        if node != NodeKind::Iwf {
            mistakes.at(id.span(), "only an IWF can protect XML bodies");
        } else if keys.iter().any(|key| key.id() == *id.get_ref()) {
            mistakes.at(id.span(), "another key has this id");
        }
        match read(*id.get_ref(), &folder.join(file.get_ref())) {
            Ok(key) => keys.push(key),
            Err(fault) => mistakes.at(file.span(), fault),
        }
    }
    keys
}

fn read(id: u32, path: &Path) -> Result<Key, String> {
    let name = path.display();
    let bytes = super::read_file(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let digits = Some(text.trim()).filter(|digits| digits.len() == 32 && !digits.starts_with('+'));
    let secret = digits.and_then(|digits| u128::from_str_radix(digits, 16).ok());
    let key = secret.and_then(|secret| Key::new(id, &secret.to_be_bytes()));
    key.ok_or_else(|| format!("{name}: a key is 32 hexadecimal digits"))
}
