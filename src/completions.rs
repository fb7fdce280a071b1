//! `shall completions`

use std::process::ExitCode;

use clap::CommandFactory;

use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell that is to load the script
    shell: clap_complete::Shell,
}

pub(crate) fn run(Args { shell }: Args) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::Command::command(), "shall", &mut script);
    output::print(&String::from_utf8(script)?)?;
    Ok(ExitCode::SUCCESS)
}
