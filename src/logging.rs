//! Where the log goes, and in what form.

use tracing_appender::non_blocking::WorkerGuard;

use crate::output;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    /// An object on each line
    Json,
}

/// Calls must not wait for a slow reader of the log. The guard flushes it on the way out.
pub(crate) fn start(format: Format) -> WorkerGuard {
    let (writer, guard) = tracing_appender::non_blocking(std::io::stderr());
    let log = tracing_subscriber::fmt().with_writer(writer).with_target(false);
    match format {
        Format::Text => log.with_ansi(output::stderr_has_colour()).init(),
        Format::Json => log.json().flatten_event(true).init(),
    }
    guard
}
