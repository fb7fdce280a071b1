//! `shall token`

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use anyhow::Context;
use shall_server::Config;

use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The user's MCPTT ID, such as sip:unit1@mcptt.example
    user: String,
    /// A server's configuration, with a secret in [tokens] [default: the lab's MCPTT server]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// For how long the token is valid
    #[arg(long, default_value_t = 24, value_parser = clap::value_parser!(u32).range(1..))]
    hours: u32,
}

/// The configuration in a file, or with no file one that is built in.
pub(crate) fn config_or(path: Option<&Path>, built_in: &str) -> anyhow::Result<Config> {
    let Some(path) = path else { return Ok(Config::parse("the lab", built_in.as_bytes())?) };
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(Config::parse(path, &bytes)?)
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = config_or(args.config.as_deref(), shall_server::SERVER_LAB)?;
    let mut served = config.engine.users.iter().filter(|user| user.access.is_served);
    let user = served.find(|user| user.id.as_str() == args.user).with_context(|| {
        format!("the configuration serves no user {:?}; give the `id` of a [[user]]", args.user)
    })?;
    let lasts = Duration::from_hours(args.hours.into());
    let keys = config.engine.access.tokens.as_ref();
    let token = keys.and_then(|keys| keys.issue(&user.id, SystemTime::now(), lasts));
    let token =
        token.context("[tokens] has no secret, so only an identity server can issue one")?;
    output::print(&format!("{token}\n"))?;
    Ok(ExitCode::SUCCESS)
}
