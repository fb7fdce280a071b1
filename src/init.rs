//! `shall init`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, bail};

use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to write, or - for standard output
    #[arg(default_value = "shall.toml")]
    file: PathBuf,
}

pub(crate) fn run(Args { file }: Args) -> anyhow::Result<ExitCode> {
    let (template, name) = (shall_server::template(), file.display());
    if file.as_os_str() == "-" {
        output::print(&template)?;
        return Ok(ExitCode::SUCCESS);
    }
    match File::create_new(&file).and_then(|mut file| file.write_all(template.as_bytes())) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            bail!("{name} exists already, and is left as it is; name another file")
        }
        written => written.with_context(|| format!("cannot write {name}"))?,
    }
    output::print(&format!("wrote {name}; run it with `shall serve {name}`\n"))?;
    Ok(ExitCode::SUCCESS)
}
