//! `shall serve`

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use shall_server::{Config, Reloader, Server};

use crate::{logging, output};

#[derive(Clone, clap::Args)]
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
    /// Keep affiliations, authorisations, alerts and emergencies in this folder, over any restart
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The form of the log, which goes to standard error
    #[arg(long, value_name = "FORMAT", env = "SHALL_LOG_FORMAT", default_value = "text")]
    log_format: logging::Format,
    /// Read the configuration and its documents, print the warnings, and serve nothing
    #[arg(long, conflicts_with_all = ["sip", "peer", "http", "data"])]
    check: bool,
}

/// The file, with the flags over it.
fn read(args: &Args) -> anyhow::Result<Config> {
    let mut config = match &args.config {
        Some(path) => {
            let bytes = std::fs::read(path);
            Config::parse(path, &bytes.with_context(|| format!("cannot read {}", path.display()))?)?
        }
        None => Config::parse("the lab", shall_server::LAB.as_bytes())?,
    };
    if !args.sip.is_empty() {
        config.listen.clone_from(&args.sip);
    }
    if let Some(peer) = args.peer {
        config.set_udp_peer(peer);
    }
    if let Some(http) = args.http {
        config.http.get_or_insert_default().listen = Some(http);
    }
    if args.data.is_some() {
        config.store.folder.clone_from(&args.data);
    }
    Ok(config)
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let config = read(&args)?;
    if args.check {
        let warnings: String = config.warnings.iter().map(|line| format!("{line}\n")).collect();
        let (users, groups) = (config.engine.users.len(), config.engine.groups.len());
        output::print(&format!("{warnings}users: {users}, groups: {groups}\n"))?;
        return Ok(ExitCode::from(u8::from(!warnings.is_empty())));
    }

    let _guard = logging::start(args.log_format);
    config.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (stop, reloading) = (stop_signal()?, reload_on_hangup(args)?);
        let server = Server::bind(config)?;
        tokio::spawn(reloading(server.reloader()));
        Ok(ExitCode::from(u8::from(!server.run(stop).await)))
    })
}

type Reloading = std::pin::Pin<Box<dyn Future<Output = ()> + Send>>;

/// The signal is caught from now on, and acted on once there is a server.
#[cfg(unix)]
fn reload_on_hangup(args: Args) -> std::io::Result<impl FnOnce(Reloader) -> Reloading> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut hangups = signal(SignalKind::hangup())?;
    Ok(move |reloader: Reloader| -> Reloading {
        Box::pin(async move {
            while hangups.recv().await.is_some() {
                let args = args.clone();
                let read = tokio::task::spawn_blocking(move || read(&args)).await;
                let config = read.unwrap_or_else(|panic| Err(panic.into()));
                reloader.reload(config.map_err(|error| format!("{error:#}"))).await;
            }
        })
    })
}

#[cfg(not(unix))]
fn reload_on_hangup(_: Args) -> std::io::Result<impl FnOnce(Reloader) -> Reloading> {
    Ok(|_| -> Reloading { Box::pin(async {}) })
}

#[cfg(unix)]
pub(crate) fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    // A file that reaches its size limit then makes a write fail, and does not end the process.
    drop(signal(SignalKind::from_raw(libc::SIGXFSZ))?);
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
pub(crate) fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
