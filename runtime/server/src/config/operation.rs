//! The `[store]` table, and which parts of a file only a restart can change.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::file::Interval;
use crate::store::StoreConfig;

/// The tables that a reload takes whole.
const RELOADED: [&str; 8] =
    ["user", "group", "documents", "peer", "route", "clients", "tokens", "policy"];
/// The keys that it takes from [tls] and [http].
const CREDENTIALS: [&str; 5] = ["certificate", "key", "ca", "names", "only"];

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
pub(super) struct Store {
    folder: Option<PathBuf>,
    patience: Option<Interval>,
    strict: Option<bool>,
}

impl Store {
    pub(super) fn into_config(self, beside: &Path) -> StoreConfig {
        let defaults = StoreConfig::default();
        StoreConfig {
            folder: self.folder.map(|folder| beside.join(folder)),
            patience: self.patience.map_or(defaults.patience, |interval| interval.0),
            strict: self.strict.unwrap_or(defaults.strict),
        }
    }
}

/// The rest of the file, by its top-level keys. It may hold secrets, and so shows nothing.
#[derive(Clone, Default)]
pub(crate) struct Fixed(BTreeMap<String, toml::Value>);

impl fmt::Debug for Fixed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Fixed(..)")
    }
}

impl Fixed {
    pub(super) fn of(text: &str) -> Self {
        let mut tables: BTreeMap<String, toml::Value> = toml::from_str(text).unwrap_or_default();
        tables.retain(|name, _| !RELOADED.contains(&name.as_str()));
        for (_, value) in tables.iter_mut().filter(|(name, _)| ["tls", "http"].contains(&&***name))
        {
            if let Some(table) = value.as_table_mut() {
                table.retain(|key, _| !CREDENTIALS.contains(&key));
            }
        }
        Self(tables)
    }

    pub(crate) fn differences<'a>(&'a self, other: &'a Self) -> BTreeSet<&'a str> {
        let names = self.0.keys().chain(other.0.keys()).map(String::as_str);
        names.filter(|name| self.0.get(*name) != other.0.get(*name)).collect()
    }
}
