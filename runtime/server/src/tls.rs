//! Certificates and keys, made into the two sides of TLS. No error quotes a file's content.

use std::fmt;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::rustls::client::verify_server_name;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use tokio_rustls::rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use tokio_rustls::rustls::{self, ClientConfig, RootCertStore, ServerConfig};
use tokio_rustls::{TlsAcceptor, TlsConnector, TlsStream};

/// How long a handshake may take.
const PATIENCE: Duration = Duration::from_secs(10);

/// The contents of PEM files.
pub(crate) struct Pems {
    pub(crate) certificate: Vec<u8>,
    pub(crate) key: Vec<u8>,
    /// Who vouches for peers. With none, they are asked for no certificate, and we call nobody.
    pub(crate) authorities: Option<Vec<u8>>,
}

#[derive(Clone)]
pub(crate) struct Tls {
    for_peers: TlsAcceptor,
    /// It asks for no certificate.
    for_clients: TlsAcceptor,
    connector: Option<TlsConnector>,
    /// A caller's certificate must have one of these, if there are any.
    names: Arc<[ServerName<'static>]>,
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Tls(..)")
    }
}

fn certificates(pem: &[u8], key: &str) -> Result<Vec<CertificateDer<'static>>, String> {
    let all = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().ok();
    all.filter(|all| !all.is_empty())
        .ok_or_else(|| format!("the file of `{key}` holds no certificate in PEM form"))
}

fn server_name(name: &str) -> Result<ServerName<'static>, String> {
    ServerName::try_from(name.to_owned()).map_err(|_| format!("{name:?} is no host name"))
}

impl Tls {
    pub(crate) fn new(pems: &Pems, names: &[String]) -> Result<Self, String> {
        let chain = certificates(&pems.certificate, "certificate")?;
        let key = PrivateKeyDer::from_pem_slice(&pems.key)
            .map_err(|_| "the file of `key` holds no private key in PEM form without a password")?;
        let unfit = |error: rustls::Error| match error {
            rustls::Error::InconsistentKeys(_) => "`key` is not the key of `certificate`".into(),
            error => format!("`certificate` and `key` cannot be used: {error}"),
        };
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange; docs/running.md says so"
        )]
        let provider = Arc::new(ring::default_provider());
        let server = ServerConfig::builder_with_provider(provider.clone());
        let server = server.with_safe_default_protocol_versions().map_err(unfit)?;
        let for_clients = server.clone().with_no_client_auth();
        let for_clients = for_clients.with_single_cert(chain.clone(), key.clone_key());
        let (server, connector) = match &pems.authorities {
            None => (server.with_no_client_auth(), None),
            Some(pem) => {
                let unusable = |error: &dyn fmt::Display| format!("`ca` cannot be used: {error}");
                let mut roots = RootCertStore::empty();
                for authority in certificates(pem, "ca")? {
                    roots.add(authority).map_err(|error| unusable(&error))?;
                }
                let roots = Arc::new(roots);
                let verifier =
                    WebPkiClientVerifier::builder_with_provider(roots.clone(), provider.clone());
                let verifier = verifier.build().map_err(|error| unusable(&error))?;
                let client = ClientConfig::builder_with_provider(provider);
                let client = client.with_safe_default_protocol_versions().map_err(unfit)?;
                let client = client.with_root_certificates(roots);
                let client = client.with_client_auth_cert(chain.clone(), key.clone_key());
                let connector = TlsConnector::from(Arc::new(client.map_err(unfit)?));
                (server.with_client_cert_verifier(verifier), Some(connector))
            }
        };
        Ok(Self {
            for_clients: Arc::new(for_clients.map_err(unfit)?).into(),
            for_peers: Arc::new(server.with_single_cert(chain, key).map_err(unfit)?).into(),
            connector,
            names: names.iter().map(|name| server_name(name)).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn can_connect(&self) -> bool {
        self.connector.is_some()
    }

    /// For those who show a token: a direct client, or a user of the API.
    pub(crate) async fn accept_client(
        &self,
        stream: TcpStream,
    ) -> io::Result<TlsStream<TcpStream>> {
        Ok(timeout(PATIENCE, self.for_clients.accept(stream)).await??.into())
    }

    pub(crate) async fn accept_peer(&self, stream: TcpStream) -> io::Result<TlsStream<TcpStream>> {
        let stream = timeout(PATIENCE, self.for_peers.accept(stream)).await??;
        let certificate = stream.get_ref().1.peer_certificates().and_then(<[_]>::first);
        let certificate = certificate.and_then(|der| ParsedCertificate::try_from(der).ok());
        let is_named = certificate.is_some_and(|certificate| {
            self.names.iter().any(|name| verify_server_name(&certificate, name).is_ok())
        });
        if !is_named && !self.names.is_empty() {
            return Err(io::Error::other("its certificate has none of the `names` under [tls]"));
        }
        Ok(stream.into())
    }

    /// `name` is the host name, or else the IP address, that the other side's certificate must have.
    pub(crate) async fn connect(
        &self,
        name: &str,
        stream: TcpStream,
    ) -> io::Result<TlsStream<TcpStream>> {
        let connector =
            self.connector.as_ref().ok_or_else(|| io::Error::other("[tls] has no `ca`"))?;
        let name = server_name(name).map_err(io::Error::other)?;
        Ok(timeout(PATIENCE, connector.connect(name, stream)).await??.into())
    }
}
