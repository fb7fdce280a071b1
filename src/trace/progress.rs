//! The progress of `--mutate`, on standard error.

use std::io::{self, IsTerminal, Write};

use shall_report::mutation::Progress;

/// A terminal gets one line that is redrawn. A log gets a line for each twentieth.
pub(super) fn show(Progress { done, survivors, total }: Progress) {
    let line = format!("mutants: {done} of {total} tried, {survivors} survived");
    let mut stderr = io::stderr().lock();
    let _ = if stderr.is_terminal() {
        write!(stderr, "\r{line}{}", if done == total { "\n" } else { "" })
    } else if done == total || done.is_multiple_of(total.div_ceil(20)) {
        writeln!(stderr, "{line}")
    } else {
        Ok(())
    };
}
