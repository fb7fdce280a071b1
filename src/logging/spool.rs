//! Lines on their way to a reader that may be slow. A thread writes them, many at a time.

use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

/// How long the thread rests after it has written. To wake it for each line would cost more than
/// the line. A line that comes while it is idle goes out at once.
const REST: Duration = Duration::from_millis(20);
/// How much may wait. Lines beyond that are lost, and counted.
const MAX_WAITING: usize = 32 << 20;
/// How long the end of the process waits for the reader.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
struct State {
    lines: Vec<u8>,
    lost: u64,
    is_idle: bool,
}

#[derive(Clone, Default)]
pub(super) struct Spool(Arc<(Mutex<State>, Condvar)>);

/// Dropping it waits until all has been written.
pub(crate) struct Guard(Spool);

pub(super) fn start(out: impl Write + Send + 'static) -> (Spool, Guard) {
    let spool = Spool::default();
    let own = spool.clone();
    thread::spawn(move || own.drain(out));
    (spool.clone(), Guard(spool))
}

impl Spool {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn drain(&self, mut out: impl Write) {
        let (mut lines, change) = (Vec::new(), &self.0.1);
        loop {
            let mut state = self.lock();
            while state.lines.is_empty() {
                state.is_idle = true;
                change.notify_all();
                state = change.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
            std::mem::swap(&mut lines, &mut state.lines);
            let lost = std::mem::take(&mut state.lost);
            drop(state);
            // There is nowhere to say that the log cannot be written.
            let _ = out.write_all(&lines).and_then(|()| out.flush());
            if lost > 0 {
                tracing::warn!(lost, "the log is read too slowly");
            }
            lines.clear();
            lines.shrink_to(1 << 20);
            thread::sleep(REST);
        }
    }
}

/// Each call brings one whole line.
impl Write for Spool {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut state = self.lock();
        match state.lines.len() < MAX_WAITING {
            true => state.lines.extend_from_slice(line),
            false => state.lost += 1,
        }
        if std::mem::take(&mut state.is_idle) {
            self.0.1.notify_all();
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        drop(self.0.0.1.wait_timeout_while(self.0.lock(), PATIENCE, |state| !state.is_idle));
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write, pipe};

    use super::{MAX_WAITING, Spool, start};

    #[test]
    fn every_line_comes_out_whole_and_in_order() {
        let (mut reader, writer) = pipe().unwrap();
        let (mut spool, _guard) = start(writer);
        let lines: Vec<_> = (0..50_000).map(|number| format!("line {number}\n")).collect();
        lines.iter().for_each(|line| spool.write_all(line.as_bytes()).unwrap());
        let mut read = vec![0; lines.concat().len()];
        reader.read_exact(&mut read).unwrap();
        assert!(read == lines.concat().as_bytes());
    }

    #[test]
    fn with_no_reader_lines_are_counted_and_nobody_waits() {
        let mut spool = Spool::default();
        (0..35).for_each(|_| spool.write_all(&vec![b'.'; MAX_WAITING / 32]).unwrap());
        let state = spool.lock();
        assert_eq!((state.lines.len(), state.lost), (MAX_WAITING, 3));
    }
}
