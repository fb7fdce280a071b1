//! The `[tls]` table, and the files that it and `[http]` name.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use shall_sip::Transport;
use toml::Spanned;

use super::file::Socket;
use super::{Config, Mistakes};
use crate::tls::{Pems, Tls};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    listen: Vec<Socket>,
    certificate: PathBuf,
    key: PathBuf,
    ca: Option<PathBuf>,
    #[serde(default)]
    names: Vec<String>,
    #[serde(default)]
    only: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct SipTls {
    pub(crate) listen: Vec<SocketAddr>,
    pub(crate) tls: Tls,
    pub(crate) only: bool,
}

/// Relative paths are in `folder`. An error names the key and not the path, since somebody may
/// have put a secret in the path's place.
pub(super) fn load(
    folder: &Path,
    (certificate, key): (&Path, &Path),
    ca: Option<&Path>,
    names: &[String],
) -> Result<Tls, String> {
    let read = |name: &str, path: &Path| {
        super::read_file(&folder.join(path))
            .map_err(|error| format!("cannot read the file of `{name}`: {error}"))
    };
    let (certificate, key) = (read("certificate", certificate)?, read("key", key)?);
    let authorities = ca.map(|ca| read("ca", ca)).transpose()?;
    Tls::new(&Pems { certificate, key, authorities }, names)
}

/// Completes a configuration whose neighbours are there. `peer` is where the peer is in the file.
pub(super) fn check(
    config: &mut Config,
    table: Option<Spanned<Table>>,
    peer: std::ops::Range<usize>,
    folder: &Path,
    mistakes: &mut Mistakes,
) {
    let place = table.as_ref().map_or(peer, Spanned::span);
    match table.map(|table| read(table.into_inner(), folder)).transpose() {
        Ok(tls) => {
            config.tls = tls;
            config.tls_fault().into_iter().for_each(|fault| mistakes.at(place.clone(), fault));
        }
        Err(fault) => mistakes.at(place, fault),
    }
}

fn read(table: Table, folder: &Path) -> Result<SipTls, String> {
    if table.listen.is_empty() {
        return Err("`listen` needs at least one address".into());
    }
    if table.ca.is_none() && !table.names.is_empty() {
        return Err("`names` needs a `ca` that vouches for them".into());
    }
    let tls = load(folder, (&table.certificate, &table.key), table.ca.as_deref(), &table.names)?;
    Ok(SipTls { listen: table.listen.iter().map(|own| own.0).collect(), tls, only: table.only })
}

impl Config {
    /// Why some neighbour could not be reached by the transport that it has.
    pub(crate) fn tls_fault(&self) -> Option<String> {
        let peer = (self.peer_transport, self.peer);
        self.neighbours.routes.values().chain([&peer]).find_map(|&(transport, remote)| {
            match (&self.tls, transport == Transport::Tls) {
                (Some(own), true) if own.tls.can_connect() => {
                    super::peer_fault(remote, &own.listen)
                }
                (_, true) => Some(format!("to reach {remote} by TLS takes [tls] with a `ca`")),
                (Some(own), false) if own.only => Some(format!(
                    "`only` is set under [tls], but {remote} is reached by {transport}"
                )),
                (_, false) => None,
            }
        })
    }
}
