//! Where the log goes, and in what form.

mod spool;
mod text;

use crate::output;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    /// An object on each line
    Json,
}

/// Calls must not wait for a slow reader of the log. The guard flushes it on the way out.
pub(crate) fn start(format: Format) -> spool::Guard {
    let (writer, guard) = spool::start(std::io::stderr());
    let log = tracing_subscriber::fmt().with_writer(move || writer.clone());
    match format {
        Format::Text => {
            log.event_format(text::Lines { colour: output::stderr_has_colour() }).init()
        }
        Format::Json => log.with_target(false).json().flatten_event(true).init(),
    }
    guard
}
