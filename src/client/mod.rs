//! `shall client`: an MCPTT client on the terminal (docs/client.md).

mod commands;
pub(crate) mod display;
pub(crate) mod node;
mod session;
pub(crate) mod voice;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, SystemTime};

use anyhow::{Context, ensure};
use shall_engine::{Credentials, Identity};
use shall_media::speech::Rate;
use shall_server::{ClientSetup, Config, Server};

use self::commands::identity;
use self::node::Node;
use self::session::Session;

/// For how long a token is valid that the client makes for itself from a lab's secret.
const TOKEN_LASTS: Duration = Duration::from_hours(24);

#[derive(clap::Args)]
#[command(after_help = commands::HELP)]
pub(crate) struct Args {
    /// The user's MCPTT ID. A bare name is in the server's domain
    #[arg(default_value = "unit1")]
    user: String,
    /// Affiliate to this group; may be repeated, and the first is selected [default: the user's
    /// groups in the configuration]
    #[arg(long, value_name = "GROUP")]
    group: Vec<String>,
    /// The server's configuration, for the user's profile and the defaults below [default: the
    /// lab's MCPTT server]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Where the server or the IMS core takes SIP over UDP
    #[arg(long, value_name = "ADDR")]
    server: Option<SocketAddr>,
    /// The public service identity of the participating function
    #[arg(long, value_name = "URI")]
    psi: Option<String>,
    /// A file with the access token [default: one made with the configuration's secret]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// The public user identity to register [default: the user's in the configuration, or the
    /// MCPTT ID]
    #[arg(long, value_name = "URI")]
    public_id: Option<String>,
    /// Log each request, with the step that decided it, to standard error
    #[arg(long, short)]
    verbose: bool,
}

/// How a user logs on at the server that `system` configures. With no token, the server's secret
/// makes one.
pub(crate) fn setup_for(
    system: &Config,
    user: Identity,
    token: Option<String>,
) -> anyhow::Result<ClientSetup> {
    let issue =
        || system.engine.access.tokens.as_ref()?.issue(&user, SystemTime::now(), TOKEN_LASTS);
    let token = token.or_else(issue);
    let token = token.context("the configuration has no secret for tokens; give --token-file")?;
    let profile = system.engine.users.iter().find(|profile| profile.id == user);
    let public_id = profile.and_then(|profile| profile.access.public_id.clone());
    let mut server = *system.listen.first().context("the server listens nowhere")?;
    if server.ip().is_unspecified() {
        server.set_ip(match server {
            SocketAddr::V4(_) => std::net::Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => std::net::Ipv6Addr::LOCALHOST.into(),
        });
    }
    Ok(ClientSetup {
        credentials: Credentials {
            public_id: public_id.unwrap_or_else(|| user.clone()),
            client_id: shall_server::client_id_of(&user).into(),
            token: token.into(),
            user,
        },
        server,
        participating: system.engine.identities.participating.clone(),
    })
}

fn read_token(path: &PathBuf) -> anyhow::Result<String> {
    let text = std::fs::read_to_string(path);
    let text = text.with_context(|| format!("cannot read {}", path.display()))?;
    let token = text.trim();
    let is_one_word = !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
    ensure!(is_one_word, "{} should hold an access token and nothing else", path.display());
    Ok(token.into())
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let system = crate::token::config_or(args.config.as_deref(), shall_server::SERVER_LAB)?;
    let own = &system.engine.identities.participating;
    let psi = args.psi.map_or(Ok(own.clone()), |text| identity(&text, own.host()))?;
    let user = identity(&args.user, psi.host())?;
    let token = args.token_file.as_ref().map(read_token).transpose()?;
    let mut setup = setup_for(&system, user.clone(), token)?;
    if let Some(text) = args.public_id {
        setup.credentials.public_id = identity(&text, psi.host())?;
    }
    let registered = &setup.credentials.public_id;
    ensure!(!registered.host().is_empty(), "{registered} has no domain; give a sip: --public-id");
    let groups = args.group.iter().map(|text| identity(text, psi.host()));
    let mut groups = groups.collect::<anyhow::Result<Vec<_>>>()?;
    (setup.server, setup.participating) = (args.server.unwrap_or(setup.server), psi);

    let (address, config) = (setup.server, system.for_client(setup)?);
    if groups.is_empty() {
        let own = config.engine.groups.iter().filter(|group| group.members.contains(&user));
        groups = own.map(|group| group.id.clone()).collect();
    }
    if args.verbose {
        let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_target(false);
        log.with_ansi(crate::output::stderr_has_colour()).init();
    }
    node::block_on(async {
        let node = Node::start(Server::bind(config)?, Some(Rate::Wide));
        Session::new(node, user, address).run(groups).await
    })
}
