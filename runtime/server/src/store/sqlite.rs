//! The store as one SQLite file in a folder.
//!
//! It has a rollback journal and no write-ahead log, since SQLite passes over a damaged log in
//! silence, and with it over the latest commits.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rand::TryRng;
use rand::rngs::SysRng;
use rusqlite::{Connection, ErrorCode, OpenFlags, params};
use sha2::{Digest, Sha256};
use shall_engine::Record;

use super::{Store, StoreError};

/// "Shal", which tells our file from other databases.
const APPLICATION_ID: i32 = 0x5368_616c;

/// Each takes the store from the format version of its index to the next. Only ever add to these.
const MIGRATIONS: &[&str] = &["CREATE TABLE records (
    kind TEXT NOT NULL, subject TEXT NOT NULL, object TEXT NOT NULL,
    value TEXT NOT NULL, checksum INTEGER NOT NULL,
    PRIMARY KEY (kind, subject, object)
) STRICT, WITHOUT ROWID"];

/// The room that is set aside on the disk, and given up for emergencies when that is full.
const RESERVE: usize = 2 << 20;
/// How long a commit waits for a reader, such as a backup, before it counts as failed.
const BUSY_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Sqlite {
    connection: Connection,
    path: PathBuf,
    has_reserve: bool,
    /// The system lets go of it when the process ends, however that happens.
    _lock: File,
}

impl Sqlite {
    /// Makes the folder and the store if they are not there, and brings an older store up to date.
    pub fn open(folder: &Path) -> Result<Self, StoreError> {
        Self::open_with(folder, MIGRATIONS)
    }

    fn open_with(folder: &Path, migrations: &[&str]) -> Result<Self, StoreError> {
        let (lock, path) = (lock(folder)?, folder.join("shall.db"));
        if !path.try_exists().map_err(|error| unusable(&path, &error))? {
            create(folder, &path).map_err(|error| unusable(&path, &error))?;
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&path, flags);
        let connection = connection.map_err(|error| explain(&path, &error))?;
        let mut store = Self { connection, path, has_reserve: false, _lock: lock };
        let version = store.vet(migrations.len())?;
        store.migrate(version, migrations).map_err(|error| explain(&store.path, &error))?;
        Ok(store)
    }

    /// Gives the format version. Changes nothing in the file.
    fn vet(&self, latest: usize) -> Result<usize, StoreError> {
        let (connection, path) = (&self.connection, &self.path);
        let read = || -> rusqlite::Result<(i32, u32, String)> {
            connection.busy_timeout(BUSY_TIMEOUT)?;
            Ok((
                connection.query_row("PRAGMA application_id", [], |row| row.get(0))?,
                connection.query_row("PRAGMA user_version", [], |row| row.get(0))?,
                connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?,
            ))
        };
        match read().map_err(|error| explain(path, &error))? {
            (APPLICATION_ID, version, _) if version as usize > latest => Err(StoreError(format!(
                "the store {} has format {version}, and this version of Shall reads up to \
                 {latest}; run the later version, or restore a backup from before the upgrade",
                path.display()
            ))),
            (APPLICATION_ID, version, verdict) if verdict == "ok" => Ok(version as usize),
            (APPLICATION_ID, _, verdict) => Err(damaged(path, &verdict.replace('\n', " "))),
            _ => Err(damaged(path, "it is empty, or the database of another program")),
        }
    }

    fn migrate(&mut self, version: usize, migrations: &[&str]) -> rusqlite::Result<()> {
        self.connection
            .execute_batch("PRAGMA journal_mode = PERSIST; PRAGMA synchronous = FULL")?;
        if version == migrations.len() {
            return Ok(());
        }
        let transaction = self.connection.transaction()?;
        migrations[version..].iter().try_for_each(|step| transaction.execute_batch(step))?;
        transaction.execute_batch(&format!("PRAGMA user_version = {}", migrations.len()))?;
        transaction.commit()
    }

    fn read(&self) -> rusqlite::Result<Vec<(Record, i64)>> {
        let query = "SELECT kind, subject, object, value, checksum FROM records";
        let mut statement = self.connection.prepare(query)?;
        let rows = statement.query_map([], |row| {
            let (kind, subject, object) = (row.get(0)?, row.get(1)?, row.get(2)?);
            Ok((Record { kind, subject, object, value: row.get(3)? }, row.get(4)?))
        })?;
        rows.collect()
    }

    fn write(&mut self, records: &[Record]) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        for record @ Record { kind, subject, object, value } in records {
            match value {
                Some(value) => transaction
                    .prepare_cached("REPLACE INTO records VALUES (?, ?, ?, ?, ?)")?
                    .execute(params![kind, subject, object, value, checksum(record)])?,
                None => transaction
                    .prepare_cached(
                        "DELETE FROM records WHERE (kind, subject, object) = (?, ?, ?)",
                    )?
                    .execute([kind, subject, object])?,
            };
        }
        transaction.commit()
    }

    fn reserve(&self) -> PathBuf {
        self.path.with_extension("reserve")
    }
}

impl Store for Sqlite {
    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn load(&mut self) -> Result<Vec<Record>, StoreError> {
        let rows = self.read().map_err(|error| match error.sqlite_error_code() {
            None | Some(ErrorCode::Unknown) => damaged(&self.path, &error.to_string()),
            Some(_) => explain(&self.path, &error),
        })?;
        match rows.iter().find(|(record, sum)| checksum(record) != *sum) {
            Some((Record { subject, .. }, _)) => {
                Err(damaged(&self.path, &format!("a record of {subject:?} fails its checksum")))
            }
            None => Ok(rows.into_iter().map(|(record, _)| record).collect()),
        }
    }

    fn commit(&mut self, records: &[Record]) -> Result<(), StoreError> {
        let mut outcome = self.write(records);
        let code = outcome.as_ref().err().and_then(rusqlite::Error::sqlite_error_code);
        if code == Some(ErrorCode::DiskFull) && fs::remove_file(self.reserve()).is_ok() {
            self.has_reserve = false;
            outcome = self.write(records);
        }
        outcome.map_err(|error| explain(&self.path, &error))
    }

    fn has_room(&mut self) -> bool {
        if !self.has_reserve {
            let outcome = set_aside(&self.reserve()).inspect_err(|_| {
                let _ = fs::remove_file(self.reserve());
            });
            // Any other trouble shows in the next commit, if it matters.
            self.has_reserve = !outcome.is_err_and(|error| {
                matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
            });
        }
        self.has_reserve
    }
}

fn lock(folder: &Path) -> Result<File, StoreError> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder).map_err(|error| unusable(folder, &error))?;
    let file = File::options().create(true).append(true).open(folder.join("shall.lock"));
    let file = file.map_err(|error| unusable(folder, &error))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::Error(error)) => Err(unusable(folder, &error)),
        Err(TryLockError::WouldBlock) => Err(StoreError(format!(
            "the store {} is in use by another process; stop that, or give each its own --data",
            folder.display()
        ))),
    }
}

/// The file gets its name only when it is whole. So one that is empty has been damaged since.
fn create(folder: &Path, path: &Path) -> io::Result<()> {
    let draft = path.with_extension("new");
    File::create(&draft)?;
    let stamp = format!("PRAGMA journal_mode = OFF; PRAGMA application_id = {APPLICATION_ID}");
    Connection::open(&draft).and_then(|new| new.execute_batch(&stamp)).map_err(io::Error::other)?;
    File::options().append(true).open(&draft)?.sync_all()?;
    // The journal of a store that was removed must not be played into this one.
    let _ = fs::remove_file(path.with_extension("db-journal"));
    fs::rename(&draft, path)?;
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn set_aside(path: &Path) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|file| file.len() == RESERVE as u64) {
        return Ok(());
    }
    // Zeros would take no room on a file system that compresses.
    let mut filling = vec![0u8; RESERVE];
    SysRng.try_fill_bytes(&mut filling).map_err(|error| io::Error::other(error.to_string()))?;
    let mut file = File::create(path)?;
    file.write_all(&filling)?;
    file.sync_all()
}

/// SQLite checks the structure of a file, and not what its rows hold.
fn checksum(Record { kind, subject, object, value }: &Record) -> i64 {
    let value = value.as_deref().unwrap_or_default();
    let digest = Sha256::digest(format!("{kind}\0{subject}\0{object}\0{value}"));
    i64::from_be_bytes(std::array::from_fn(|at| digest[at]))
}

fn explain(path: &Path, error: &rusqlite::Error) -> StoreError {
    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
            damaged(path, &error.to_string())
        }
        Some(ErrorCode::DatabaseBusy) => unusable(path, &"another process has it locked"),
        _ => unusable(path, error),
    }
}

fn unusable(path: &Path, cause: &dyn std::fmt::Display) -> StoreError {
    StoreError(format!("cannot use the store {}: {cause}", path.display()))
}

fn damaged(path: &Path, how: &str) -> StoreError {
    StoreError(format!(
        "the store {} is damaged: {how}; restore a backup, or move it away to start with no state",
        path.display()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(subject: &str, value: Option<&str>) -> Record {
        let (kind, subject) = ("kind".into(), subject.into());
        Record { kind, subject, object: String::new(), value: value.map(Into::into) }
    }

    fn filled() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Sqlite::open(folder.path()).unwrap();
        store.commit(&[record("a", Some("old")), record("b", Some("gone"))]).unwrap();
        store.commit(&[record("a", Some("precious")), record("b", None)]).unwrap();
        folder
    }

    fn load(folder: &Path) -> Result<Vec<Record>, StoreError> {
        Sqlite::open(folder)?.load()
    }

    #[test]
    fn a_later_version_migrates_and_the_earlier_one_then_keeps_off() {
        let folder = filled();
        let later = [MIGRATIONS, &["ALTER TABLE records ADD note TEXT"]].concat();
        let broken = [&later[..], &["nonsense"]].concat();
        assert!(Sqlite::open_with(folder.path(), &broken).is_err());
        assert_eq!(load(folder.path()).unwrap(), [record("a", Some("precious"))]);

        let records = Sqlite::open_with(folder.path(), &later).unwrap().load().unwrap();
        assert_eq!(records, [record("a", Some("precious"))]);
        assert!(load(folder.path()).unwrap_err().0.contains("has format 2"));
    }

    #[test]
    fn damage_is_named_and_the_file_is_left_alone() {
        let harms: [fn(&mut Vec<u8>); 5] = [
            Vec::clear,
            |bytes| bytes.truncate(5000),
            |bytes| bytes[..16].fill(b'x'),
            |bytes| bytes[4096..4200].fill(0xff),
            |bytes| {
                let at = bytes.windows(8).position(|word| word == b"precious").unwrap();
                bytes[at] ^= 1;
            },
        ];
        for harm in harms {
            let folder = filled();
            let path = folder.path().join("shall.db");
            let mut bytes = fs::read(&path).unwrap();
            harm(&mut bytes);
            fs::write(&path, &bytes).unwrap();
            let error = load(folder.path()).unwrap_err().0;
            assert!(error.contains("shall.db is damaged"), "{error}");
            assert_eq!(fs::read(&path).unwrap(), bytes);
        }
    }

    #[test]
    fn a_full_disk_costs_the_reserve_and_no_part_of_a_commit_is_kept() {
        let folder = filled();
        let mut store = Sqlite::open(folder.path()).unwrap();
        assert!(store.has_room() && store.reserve().exists());
        store.connection.query_row("PRAGMA max_page_count = 2", [], |_| Ok(())).unwrap();
        let commit = [record("a", None), record("c", Some(&"x".repeat(9000)))];
        assert!(store.commit(&commit).unwrap_err().0.contains("disk is full"));
        assert!(!store.reserve().exists());
        assert_eq!(store.load().unwrap(), [record("a", Some("precious"))]);
    }
}
