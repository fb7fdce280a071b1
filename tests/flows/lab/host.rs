//! The test as the engine's host: its store, its configuration file and its signals.

use std::collections::BTreeMap;
use std::time::SystemTime;

use shall_engine::{Record, StoreHealth};

use super::*;

/// What has been committed, and the date.
#[derive(Clone, Default)]
pub(crate) struct Disk {
    records: BTreeMap<[String; 3], Record>,
    date: Duration,
}

impl Disk {
    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    /// The disk after the server has been down for this long.
    pub(crate) fn later(&self, by: Duration) -> Self {
        Self { date: self.date + by, ..self.clone() }
    }
}

/// A lab with a store.
pub(crate) struct Host {
    lab: Lab,
    pub(crate) disk: Disk,
    began: Duration,
}

impl std::ops::Deref for Host {
    type Target = Lab;

    fn deref(&self) -> &Lab {
        &self.lab
    }
}

impl std::ops::DerefMut for Host {
    fn deref_mut(&mut self) -> &mut Lab {
        &mut self.lab
    }
}

impl Lab {
    pub(crate) fn on(self, disk: &Disk) -> Host {
        self.on_disk(disk, true)
    }

    pub(crate) fn on_disk(mut self, disk: &Disk, strict: bool) -> Host {
        self.engine.set_date(self.now, SystemTime::UNIX_EPOCH + disk.date);
        self.engine.restore(disk.records.values().cloned().collect(), strict).unwrap();
        self.collect();
        Host { lab: self, disk: disk.clone(), began: disk.date }
    }

    pub(crate) fn reload(&mut self, text: &str) {
        let config = Config::parse("test", text.as_bytes()).unwrap();
        self.engine.reload(self.now, config.engine).unwrap();
        self.advance(Duration::ZERO);
    }

    pub(crate) fn shut_down(&mut self) {
        self.engine.handle_shutdown(self.now);
        self.advance(Duration::ZERO);
    }

    /// A request that the host has no time for.
    pub(crate) fn send_excess(&mut self, draft: Draft) -> Draft {
        let sent = self.address(draft);
        self.engine.handle_excess(self.now, self.flow, sent.to_bytes().into());
        self.advance(Duration::ZERO);
        sent
    }
}

impl Host {
    /// Writes what has changed, if anything has.
    pub(crate) fn commit(&mut self) -> bool {
        self.disk.date = self.began + (self.now - self.start);
        let Some(commit) = self.engine.poll_commit() else { return false };
        for record in commit.records {
            let key = [&record.kind, &record.subject, &record.object].map(String::clone);
            match record.value {
                Some(_) => self.disk.records.insert(key, record),
                None => self.disk.records.remove(&key),
            };
        }
        self.engine.handle_committed(commit.number);
        self.advance(Duration::ZERO);
        true
    }

    /// A request that changes the store: nothing comes of it until the commit, and then a 200.
    #[track_caller]
    pub(crate) fn ask_to_store(&mut self, draft: Draft) -> (Draft, Seen) {
        let sent = self.send(draft);
        self.expect_nothing();
        assert!(self.commit(), "it changed nothing");
        let ok = self.expect(&sent, 200);
        if sent.method() == "INVITE" {
            self.ack(&ok);
        }
        (sent, ok)
    }

    pub(crate) fn set_health(&mut self, health: StoreHealth) {
        self.lab.engine.handle_store_health(self.lab.now, health);
        self.advance(Duration::ZERO);
    }
}
