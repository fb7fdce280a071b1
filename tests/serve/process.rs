//! A child process whose output goes to a file, and which never outlives its test.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

/// Only a failing test waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

/// The first value that `probe` gives, or `None` once patience has run out.
pub(crate) fn eventually<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match probe() {
            None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
}

pub(crate) struct Process {
    child: Child,
    output: NamedTempFile,
}

impl Process {
    pub(crate) fn start(command: &mut Command) -> Self {
        let output = NamedTempFile::new().unwrap();
        let file = || File::options().append(true).open(output.path()).unwrap();
        let child = command.stdin(Stdio::null()).stdout(file()).stderr(file()).spawn();
        Self { child: child.unwrap_or_else(|e| panic!("cannot run {command:?}: {e}")), output }
    }

    /// Standard output and standard error so far, in whole lines.
    pub(crate) fn output(&self) -> String {
        let text = String::from_utf8_lossy(&fs::read(self.output.path()).unwrap()).into_owned();
        text[..text.rfind('\n').map_or(0, |end| end + 1)].into()
    }

    /// Waits for a line that holds `text`.
    pub(crate) fn line(&mut self, text: &str) -> String {
        let found = eventually(|| {
            let ended = self.child.try_wait().unwrap().is_some();
            let line = self.output().lines().find(|line| line.contains(text)).map(str::to_owned);
            (ended || line.is_some()).then_some(line)
        });
        found.flatten().unwrap_or_else(|| panic!("no line with {text:?} in:\n{}", self.output()))
    }

    /// Waits for the exit status. `None` if there is none in time.
    pub(crate) fn status(&mut self) -> Option<i32> {
        eventually(|| self.child.try_wait().unwrap())?.code()
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn signal(&mut self, name: &str) {
        if self.child.try_wait().unwrap().is_none() {
            let _ =
                Command::new("sh").args(["-c", &format!("kill -{name} {}", self.id())]).status();
        }
    }

    pub(crate) fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Sends SIGTERM, so that the process can flush its output and end its own children.
    pub(crate) fn terminate(&mut self) -> Option<i32> {
        self.signal("TERM");
        self.status()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if cfg!(unix) {
            self.terminate();
        }
        self.kill();
    }
}
