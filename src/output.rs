//! What the subcommands share in writing their results.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
}

/// Writes to standard output. A reader that has gone away, such as `head`, is no error.
pub(crate) fn print(text: &str) -> anyhow::Result<()> {
    print_bytes(text.as_bytes())
}

pub(crate) fn print_bytes(bytes: &[u8]) -> anyhow::Result<()> {
    match io::stdout().lock().write_all(bytes) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Writes a line to standard error, which has nowhere to report its own failure.
pub(crate) fn complain(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}

pub(crate) fn stderr_has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()
}

/// 1 if there are findings, else 0.
pub(crate) fn exit_code(findings: bool) -> ExitCode {
    ExitCode::from(u8::from(findings))
}

/// Replaces files so that none is left half written, and none changes unless all could be staged.
pub(crate) fn replace_files<'a>(
    files: impl IntoIterator<Item = (&'a Path, String)>,
) -> anyhow::Result<()> {
    let mut staged = Vec::new();
    for (path, text) in files {
        let stage = || -> io::Result<_> {
            let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            let mut file =
                tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
            file.write_all(text.as_bytes())?;
            if let Ok(old) = path.metadata() {
                file.as_file().set_permissions(old.permissions())?;
            }
            Ok((file, path))
        };
        staged.push(stage().with_context(|| format!("cannot write {}", path.display()))?);
    }
    for (file, path) in staged {
        file.persist(&path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}
