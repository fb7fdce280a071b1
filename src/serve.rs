//! `shall serve`

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use shall_server::{Config, Server};

use crate::{logging, output};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A configuration file [default: the lab on loopback, which `shall init` writes out]
    config: Option<PathBuf>,
    /// Listen for SIP here, on UDP and TCP; may be repeated
    #[arg(long, value_name = "ADDR")]
    sip: Vec<SocketAddr>,
    /// Send requests for the MCPTT system here, over UDP
    #[arg(long, value_name = "ADDR")]
    peer: Option<SocketAddr>,
    /// Serve the radio API here; off loopback, the file must give a token
    #[arg(long, value_name = "ADDR")]
    http: Option<SocketAddr>,
    /// Reserved: nothing is stored yet
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The form of the log, which goes to standard error
    #[arg(long, value_name = "FORMAT", env = "SHALL_LOG_FORMAT", default_value = "text")]
    log_format: logging::Format,
    /// Read the configuration and its documents, print the warnings, and serve nothing
    #[arg(long, conflicts_with_all = ["sip", "peer", "http", "data"])]
    check: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut config = match &args.config {
        Some(path) => {
            let bytes = std::fs::read(path);
            Config::parse(path, &bytes.with_context(|| format!("cannot read {}", path.display()))?)?
        }
        None => Config::parse("the lab", shall_server::LAB.as_bytes())?,
    };
    if args.check {
        let warnings: String = config.warnings.iter().map(|line| format!("{line}\n")).collect();
        let (users, groups) = (config.engine.users.len(), config.engine.groups.len());
        output::print(&format!("{warnings}users: {users}, groups: {groups}\n"))?;
        return Ok(ExitCode::from(u8::from(!warnings.is_empty())));
    }
    if !args.sip.is_empty() {
        config.listen = args.sip;
    }
    if let Some(peer) = args.peer {
        config.set_udp_peer(peer);
    }
    if let Some(http) = args.http {
        config.http.get_or_insert_default().listen = Some(http);
    }

    let _guard = logging::start(args.log_format);
    config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    if args.data.is_some() {
        tracing::warn!("--data has no effect: there is no store yet");
    }
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let stop = stop_signal()?;
        Server::bind(config)?.run(stop).await;
        Ok(ExitCode::SUCCESS)
    })
}

#[cfg(unix)]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
