//! Records what each passing test makes the rules do, for `shall trace`, or switches a mutant on.
//!
//! libtest gives each test a thread that is named after it. The record is written when that
//! thread ends, so a test that fails after its last lab has gone leaves none.

use std::cell::Cell;
use std::io::{self, Write};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, panic, thread};

use shall_report::mutation::SWITCH;
use shall_report::record::{Passes, Recorder};
use shall_rules::{FINGERPRINT, probes};

thread_local!(static HAS_PANICKED: Cell<bool> = const { Cell::new(false) });

static RECORDER: LazyLock<Option<Recorder>> = LazyLock::new(|| begin().map_err(complain).ok());

struct Recording {
    test: Option<String>,
    passes: Passes,
}

/// Call this before the product's rules first run in a test.
pub(crate) fn gather() {
    probes::observe(|| match env::var(SWITCH) {
        Ok(switch) => {
            let mutant = switch.strip_prefix(FINGERPRINT).and_then(|rest| rest.strip_prefix(':'));
            let mutant = mutant.expect("the mutant is one of other rules").parse().ok();
            Box::new(move |probe, value| value != (Some(probe) == mutant))
        }
        Err(_) => {
            LazyLock::force(&RECORDER);
            let test = thread::current().name().map(str::to_owned);
            let mut recording = Recording { test, passes: Passes::default() };
            Box::new(move |probe, value| recording.note(probe, value))
        }
    });
}

impl Recording {
    fn note(&mut self, probe: usize, value: bool) -> bool {
        self.passes.note(probe, value);
        value
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        if let (Some(recorder), Some(test), false) = (&*RECORDER, &self.test, HAS_PANICKED.get()) {
            recorder.passed(test, &self.passes).unwrap_or_else(complain);
        }
    }
}

fn begin() -> io::Result<Recorder> {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        HAS_PANICKED.set(true);
        earlier(info);
    }));
    let project = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    let (all, selected) = (listed([])?, listed(env::args().skip(1))?);
    let names = (env!("CARGO_CRATE_NAME"), FINGERPRINT);
    Recorder::begin(project.into(), names, &env::current_exe()?, &all, &selected)
}

/// The tests that this program runs when it is given these arguments.
fn listed(arguments: impl IntoIterator<Item = String>) -> io::Result<Vec<String>> {
    let output = Command::new(env::current_exe()?).arg("--list").args(arguments).output()?;
    let text = String::from_utf8_lossy(&output.stdout);
    Ok(text.lines().filter_map(|line| Some(line.strip_suffix(": test")?.into())).collect())
}

fn complain(error: io::Error) {
    let _ = writeln!(io::stderr(), "cannot write the record for `shall trace`: {error}");
}
