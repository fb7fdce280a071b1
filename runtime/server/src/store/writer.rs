//! The thread that commits, and the event loop's end of it.
//!
//! One commit is on its way at a time. What changes meanwhile gathers in the engine for the next,
//! so the busier the server, the more each commit carries.

use std::io;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use shall_engine::{Commit, Engine, StoreHealth};
use tokio::sync::mpsc;
use tracing::{error, info, warn};

use super::{Store, StoreConfig};

/// How often a failed commit is tried again, and a full disk looked at.
const RETRY: Duration = Duration::from_secs(1);
/// How often the log is told that the trouble goes on.
const REMINDER: Duration = Duration::from_secs(60);
/// How many messages may wait for a commit. With more, the store counts as failing.
const MAX_HELD: usize = 65_536;

pub(crate) enum Progress {
    Committed { number: u64, has_room: bool },
    Room(bool),
    Failed(String),
}

pub(crate) struct Writer {
    commits: SyncSender<Commit>,
    progress: mpsc::Receiver<Progress>,
    patience: Duration,
    /// When the commit on its way is overdue.
    due: Option<Instant>,
    health: StoreHealth,
    last_complaint: Option<Instant>,
}

impl Writer {
    /// Gives the engine the stored state first.
    pub(crate) fn start(
        mut store: Box<dyn Store>,
        config: &StoreConfig,
        engine: &mut Engine,
    ) -> io::Result<Self> {
        let (name, records) = (store.name(), store.load().map_err(io::Error::other)?);
        let count = records.len();
        engine
            .restore(records, config.strict)
            .map_err(|fault| io::Error::other(format!("cannot use the store {name}: {fault}")))?;
        info!(store = name, records = count, "restored the stored state");
        let has_room = store.has_room();
        let ((commits, queue), (reports, progress)) = (sync_channel(1), mpsc::channel(4));
        std::thread::Builder::new()
            .name("store".into())
            .spawn(move || write(&mut *store, has_room, &queue, &reports))?;
        let (patience, health) = (config.patience, StoreHealth::Sound);
        let mut writer =
            Self { commits, progress, patience, due: None, health, last_complaint: None };
        writer.handle(engine, Progress::Room(has_room));
        Ok(writer)
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.due.is_none()
    }

    /// Whether there is nothing that it is of any use to wait for.
    pub(crate) fn has_settled(&self) -> bool {
        self.is_idle() || self.health == StoreHealth::Failing
    }

    /// Starts the next commit, if there is one and the last is through.
    pub(crate) fn feed(&mut self, engine: &mut Engine) {
        if let Some(commit) = self.is_idle().then(|| engine.poll_commit()).flatten() {
            // If the thread has died, the commit becomes overdue like any other.
            let _ = self.commits.try_send(commit);
            self.due = Some(Instant::now() + self.patience);
        }
        if engine.held_for_the_store() > MAX_HELD {
            self.handle(engine, Progress::Failed("too many messages wait for it".into()));
        }
    }

    pub(crate) async fn next(&mut self) -> Option<Progress> {
        self.progress.recv().await
    }

    pub(crate) fn poll_timeout(&self) -> Option<Instant> {
        self.due.filter(|_| self.health != StoreHealth::Failing)
    }

    /// A commit whose report has come, and is only unread, is not overdue.
    pub(crate) fn handle_timeout(&mut self, engine: &mut Engine) {
        if self.poll_timeout().is_some_and(|due| due <= Instant::now()) {
            let overdue = |_| Progress::Failed(format!("a commit takes over {:?}", self.patience));
            let progress = self.progress.try_recv().unwrap_or_else(overdue);
            self.handle(engine, progress);
        }
    }

    pub(crate) fn handle(&mut self, engine: &mut Engine, progress: Progress) {
        let by_room = |has_room| if has_room { StoreHealth::Sound } else { StoreHealth::Short };
        let health = match progress {
            Progress::Committed { number, has_room } => {
                self.due = None;
                engine.handle_committed(number);
                by_room(has_room)
            }
            Progress::Room(_) if self.health == StoreHealth::Failing => return,
            Progress::Room(has_room) => by_room(has_room),
            Progress::Failed(cause) => {
                if self.last_complaint.is_none_or(|last| last.elapsed() >= REMINDER) {
                    self.last_complaint = Some(Instant::now());
                    error!(
                        cause,
                        "the store cannot be written; emergencies go on, and a crash now would lose their state"
                    );
                }
                StoreHealth::Failing
            }
        };
        if std::mem::replace(&mut self.health, health) == health {
            return;
        }
        match health {
            StoreHealth::Sound => info!("the store is sound again"),
            StoreHealth::Short => {
                error!("the store's disk is full; its reserve is kept for emergencies")
            }
            StoreHealth::Failing => {}
        }
        self.last_complaint.take_if(|_| health != StoreHealth::Failing);
        engine.handle_store_health(Instant::now(), health);
    }

    pub(crate) fn warn_of_dormant_records(engine: &Engine) {
        let dormant = engine.dormant_records();
        if let Some(first) = dormant.first() {
            warn!(
                records = dormant.len(),
                first, "stored state has no place in the configuration; it is kept"
            );
        }
    }
}

/// Ends when the event loop has gone.
fn write(
    store: &mut dyn Store,
    mut has_room: bool,
    queue: &Receiver<Commit>,
    reports: &mpsc::Sender<Progress>,
) -> Option<()> {
    let mut looked = Instant::now();
    loop {
        let commit = match queue.recv_timeout(RETRY) {
            Ok(commit) => Some(commit),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => return None,
        };
        if let Some(Commit { number, records }) = commit {
            while let Err(error) = store.commit(&records) {
                reports.blocking_send(Progress::Failed(error.0)).ok()?;
                std::thread::sleep(RETRY);
            }
            has_room = has_room && store.has_room();
            reports.blocking_send(Progress::Committed { number, has_room }).ok()?;
        }
        if !has_room && looked.elapsed() >= RETRY {
            (has_room, looked) = (store.has_room(), Instant::now());
            reports.blocking_send(Progress::Room(has_room)).ok()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use shall_engine::{Action, Details, Identity, Order, RadioOutput, Record};

    use super::*;
    use crate::store::StoreError;
    use crate::{Config, LAB};

    /// Each commit hangs until the test says whether there is room after it.
    struct Slow(Receiver<bool>, bool);

    impl Store for Slow {
        fn name(&self) -> String {
            "slow".into()
        }

        fn load(&mut self) -> Result<Vec<Record>, StoreError> {
            Ok(Vec::new())
        }

        fn commit(&mut self, _: &[Record]) -> Result<(), StoreError> {
            self.1 = self.0.recv().unwrap_or(true);
            Ok(())
        }

        fn has_room(&mut self) -> bool {
            std::mem::replace(&mut self.1, true)
        }
    }

    #[tokio::test]
    async fn an_alert_outwaits_a_disk_that_hangs_and_the_store_then_recovers() {
        let (config, now) = (Config::parse("lab", LAB.as_bytes()).unwrap(), Instant::now());
        let (rules, routing) = (&shall_rules::RULES, config.routing(Some).unwrap());
        let mut engine = Engine::new(rules, config.engine, routing, now, rand::make_rng());
        let (disk, commits) = sync_channel(1);
        let config = StoreConfig { patience: Duration::from_millis(10), ..StoreConfig::default() };
        let mut writer =
            Writer::start(Box::new(Slow(commits, true)), &config, &mut engine).unwrap();

        let id = |name| Identity::parse(&format!("sip:{name}@iwf.example")).unwrap();
        let details = Details { alert: Some(true), ..Details::default() };
        let alert =
            Order { radio: id("radio1"), action: Action::Alert { group: id("ops") }, details };
        engine.handle_order(now, 1, alert);
        writer.feed(&mut engine);
        assert!(engine.poll_radio().is_none() && engine.poll_transmit().is_none());

        for health in [StoreHealth::Failing, StoreHealth::Short, StoreHealth::Sound] {
            if let Some(due) = writer.poll_timeout() {
                tokio::time::sleep_until(due.into()).await;
                writer.handle_timeout(&mut engine);
            } else {
                let progress = writer.next().await.unwrap();
                writer.handle(&mut engine, progress);
            }
            assert_eq!(writer.health, health);
            if health == StoreHealth::Failing {
                assert!(
                    matches!(engine.poll_radio(), Some(RadioOutput::Outcome(o)) if o.status == 200)
                );
                assert!(engine.poll_transmit().is_some() && !writer.is_idle());
                disk.send(false).unwrap();
            }
        }
        assert!(writer.is_idle());
    }
}
