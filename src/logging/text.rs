//! The log as text: the time, the level, the message, and each field as `name=value`.
//!
//! tracing-subscriber's own form is the same, and costs five times as much.

use std::fmt::{self, Write};
use std::time::SystemTime;

use tracing::field::{Field, Visit};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::FmtContext;
use tracing_subscriber::fmt::format::{FormatEvent, FormatFields, Writer};
use tracing_subscriber::registry::LookupSpan;

pub(super) struct Lines {
    pub(super) colour: bool,
}

impl<S, N> FormatEvent<S, N> for Lines
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(&self, _: &FmtContext<S, N>, mut out: Writer, event: &Event) -> fmt::Result {
        let mut line = Line(String::with_capacity(384));
        write!(line.0, "{}", humantime::format_rfc3339_micros(SystemTime::now()))?;
        let (level, colour) = match *event.metadata().level() {
            Level::ERROR => (" ERROR", "\x1b[31m"),
            Level::WARN => ("  WARN", "\x1b[33m"),
            _ => ("  INFO", "\x1b[32m"),
        };
        match self.colour {
            true => line.0.extend([colour, level, "\x1b[0m"]),
            false => line.0.push_str(level),
        }
        event.record(&mut line);
        line.0.push('\n');
        out.write_str(&line.0)
    }
}

struct Line(String);

fn is_printable(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

impl Line {
    fn begin(&mut self, field: &Field) {
        self.0.push(' ');
        if field.name() != "message" {
            self.0.extend([field.name(), "="]);
        }
    }
}

impl Visit for Line {
    fn record_str(&mut self, field: &Field, value: &str) {
        let is_plain = |byte: u8| is_printable(byte) & (byte != b'"') & (byte != b'\\');
        if !value.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            return self.record_debug(field, &value);
        }
        self.begin(field);
        self.0.extend(["\"", value, "\""]);
    }

    /// Nothing that could steer a terminal gets through.
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.begin(field);
        let start = self.0.len();
        // Writing to a string cannot fail.
        let _ = write!(self.0, "{value:?}");
        if !self.0[start..].bytes().fold(true, |all, byte| all & is_printable(byte)) {
            for c in self.0.split_off(start).chars() {
                match c.is_control() && c != '\n' {
                    true => self.0.extend(c.escape_default()),
                    false => self.0.push(c),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, Mutex};

    use tracing_subscriber::fmt;

    use super::Lines;

    struct Page(Mutex<Vec<u8>>);

    impl std::io::Write for &Page {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    /// The lines of ours and of the library's, after their times.
    fn both(log: fn()) -> [String; 2] {
        let pages = [(); 2].map(|()| Arc::new(Page(Mutex::default())));
        let ours = fmt().with_writer(pages[0].clone()).event_format(Lines { colour: false });
        tracing::subscriber::with_default(ours.finish(), log);
        let theirs = fmt().with_writer(pages[1].clone()).with_target(false).with_ansi(false);
        tracing::subscriber::with_default(theirs.finish(), log);
        pages.map(|page| String::from_utf8(page.0.lock().unwrap().split_off(27)).unwrap())
    }

    #[test]
    fn a_line_reads_as_the_librarys_does() {
        let [ours, theirs] = both(|| {
            let (peer, none) = ("a \"b\"\\\n\x1b[2J é", None::<&str>);
            tracing::warn!(plain = "a b", peer, none, shown = %"x:1", count = 3, "BYE {}", 200);
        });
        assert_eq!(ours, theirs);
    }

    #[test]
    fn no_message_or_field_can_steer_a_terminal() {
        let [ours, _] = both(|| tracing::error!(shown = %"\u{9b}\r", "{}", "\x1b[2J"));
        assert_eq!(ours, " ERROR \\u{1b}[2J shown=\\u{9b}\\r\n");
    }
}
