//! Where the engine's records are kept, and the thread that writes them.

mod sqlite;
mod writer;

use std::path::PathBuf;
use std::time::Duration;

use shall_engine::Record;

pub use self::sqlite::Sqlite;
pub(crate) use self::writer::{Progress, Writer};

/// A database of records. It is used from a thread of its own, so its methods may block.
pub trait Store: Send + 'static {
    /// What to call it in a message.
    fn name(&self) -> String;

    fn load(&mut self) -> Result<Vec<Record>, StoreError>;

    /// Writes all of the records or none, and returns once they would survive a power cut.
    /// After an error it is called again with the same records.
    fn commit(&mut self, records: &[Record]) -> Result<(), StoreError>;

    /// Whether there is room for more than emergencies. While there is not, it is asked each second.
    fn has_room(&mut self) -> bool {
        true
    }
}

/// What is wrong, with which store, and what to do.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct StoreError(pub String);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct StoreConfig {
    /// `None` for no store.
    pub folder: Option<PathBuf>,
    /// A commit that takes longer counts as failing, and emergencies cease to wait for it.
    pub patience: Duration,
    /// Whether ordinary changes are refused while they cannot be stored.
    pub strict: bool,
}

impl Default for StoreConfig {
    fn default() -> Self {
        Self { folder: None, patience: Duration::from_secs(2), strict: true }
    }
}
