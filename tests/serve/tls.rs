//! SIP and the radio API over TLS.

#![allow(
    deprecated,
    reason = "rustls would have a provider with post-quantum key exchange, not ring"
)]

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use tempfile::TempDir;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{
    ClientConfig, ClientConnection, RootCertStore, ServerConfig, ServerConnection, StreamOwned,
};

use crate::gateway::Api;
use crate::iwf::{Iwf, shall};
use crate::link::{Link, header};
use crate::process::{PATIENCE, eventually};
use crate::start_up::ends_with;

type Credentials = (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>);

/// It has issued the IWF's certificate, which is in its folder.
struct Authority {
    issuer: CertifiedIssuer<'static, KeyPair>,
    folder: TempDir,
}

impl Authority {
    fn new() -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        let issuer = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
        let authority = Self { issuer, folder: tempfile::tempdir().unwrap() };
        let (certificate, key) = authority.sign("iwf.example");
        authority.write("ca.pem", &authority.issuer.pem());
        authority.write("iwf.pem", &certificate.pem());
        authority.write("iwf.key", &key.serialize_pem());
        authority
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn sign(&self, name: &str) -> (rcgen::Certificate, KeyPair) {
        let (params, key) = (CertificateParams::new([name.into()]), KeyPair::generate().unwrap());
        (params.unwrap().signed_by(&key, &self.issuer).unwrap(), key)
    }

    fn issue(&self, name: &str) -> Credentials {
        let (certificate, key) = self.sign(name);
        (vec![certificate.der().clone()], key.serialize_der().try_into().unwrap())
    }

    fn roots(&self) -> Arc<RootCertStore> {
        let mut roots = RootCertStore::empty();
        roots.add(self.issuer.der().clone()).unwrap();
        roots.into()
    }

    /// `shall serve` for the lab, with TLS on both sides and these lines for its peer.
    fn command(&self, peer: &str) -> std::process::Command {
        let own = "certificate = \"iwf.pem\"\nkey = \"iwf.key\"";
        let lab = shall_server::LAB.replace("[http]", &format!("[http]\n{own}"));
        let lab = lab.replace("address = \"127.0.0.1:5070\"\ntransport = \"udp\"", peer);
        let tls = "listen = [\"127.0.0.1:0\"]\nca = \"ca.pem\"\nnames = [\"mcptt.example\"]";
        self.write("shall.toml", &format!("{lab}\n[tls]\n{own}\n{tls}"));
        let mut command = shall();
        command.args(["serve", "--sip", "127.0.0.1:0", "--http", "127.0.0.1:0"]);
        command.arg(self.folder.path().join("shall.toml"));
        command
    }

    /// The head of the answer, or `None` if the connection fails.
    fn ask(&self, at: SocketAddr, credentials: Option<Credentials>, text: &str) -> Option<String> {
        let config = ClientConfig::builder().with_root_certificates(self.roots());
        let config = match credentials {
            Some((chain, key)) => config.with_client_auth_cert(chain, key).unwrap(),
            None => config.with_no_client_auth(),
        };
        let client = ClientConnection::new(config.into(), "iwf.example".try_into().unwrap());
        let mut stream =
            StreamOwned::new(client.unwrap(), patient(TcpStream::connect(at).unwrap()));
        stream.write_all(text.as_bytes()).ok()?;
        read_head(&mut stream)
    }

    /// Takes the IWF's next connection under this name, and gives the head of its first request.
    fn answer(&self, listener: &TcpListener, name: &str) -> Option<String> {
        let verifier = WebPkiClientVerifier::builder(self.roots()).build().unwrap();
        let (chain, key) = self.issue(name);
        let config = ServerConfig::builder().with_client_cert_verifier(verifier);
        let server = ServerConnection::new(config.with_single_cert(chain, key).unwrap().into());
        let stream = patient(eventually(|| listener.accept().ok()).unwrap().0);
        read_head(&mut StreamOwned::new(server.unwrap(), stream))
    }
}

fn patient(stream: TcpStream) -> TcpStream {
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

fn read_head(stream: &mut impl Read) -> Option<String> {
    let (mut head, mut byte) = (String::new(), [0]);
    while !head.ends_with("\r\n\r\n") {
        stream.read_exact(&mut byte).ok()?;
        head.push(byte[0].into());
    }
    Some(head)
}

fn tls_address(iwf: &mut Iwf) -> SocketAddr {
    let line = iwf.process.line("listening on TLS");
    line.split(' ').find_map(|word| word.strip_prefix("sip=")).unwrap().parse().unwrap()
}

const PLAIN_PEER: &str = "address = \"127.0.0.1:9\"";

#[test]
fn only_a_caller_with_a_certificate_of_our_authority_for_a_listed_name_is_heard() {
    let authority = Authority::new();
    let mut iwf = Iwf::start(&mut authority.command(PLAIN_PEER));
    let (address, options) = (tls_address(&mut iwf), Link::udp("127.0.0.1").options("secure"));
    let options = options.replace("/UDP", "/TLS");
    let _silent = TcpStream::connect(address).unwrap();
    let forged = Authority::new().issue("mcptt.example");
    for credentials in [None, Some(forged), Some(authority.issue("other.example"))] {
        assert_eq!(authority.ask(address, credentials, &options), None);
    }
    iwf.process.line("TLS handshake failed");
    let response = authority.ask(address, Some(authority.issue("mcptt.example")), &options);
    assert!(response.unwrap().starts_with("SIP/2.0 200"));
    assert!(iwf.process.line("call_id=\"secure\"").contains("over=TLS"));
}

#[test]
fn a_peer_by_name_must_prove_that_name_and_is_shown_our_certificate() {
    let (authority, listener) = (Authority::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let peer = format!("address = \"localhost:{port}\"\ntransport = \"tls\"");
    let mut iwf = Iwf::start(&mut authority.command(&peer));
    let (own, mut link) = (tls_address(&mut iwf), iwf.link("TCP"));
    link.send(link.alert("unit1"));
    assert_eq!(authority.answer(&listener, "other.example"), None);
    assert!(iwf.process.line("cannot connect").contains("certificate"));
    link.send(link.alert("unit2"));
    let notice = authority.answer(&listener, "localhost").unwrap();
    assert!(header(&notice, "Via").starts_with(&format!("SIP/2.0/TLS {own};")), "{notice}");
}

#[test]
#[cfg(unix)]
fn a_reload_renews_the_certificates_of_sip_and_of_the_api() {
    let (old, new) = (Authority::new(), Authority::new());
    let mut iwf = Iwf::start(&mut old.command(PLAIN_PEER));
    let (sip, Api(http)) = (tls_address(&mut iwf), Api::of(&mut iwf.process));
    let options = Link::udp("127.0.0.1").options("renewed");
    let works = |authority: &Authority| {
        let radios =
            authority.ask(http, None, "GET /v1/radios HTTP/1.1\r\nHost: localhost\r\n\r\n");
        let options = authority.ask(sip, Some(authority.issue("mcptt.example")), &options);
        [radios, options].map(|head| head.is_some_and(|head| head.contains(" 200 ")))
    };
    assert_eq!([works(&old), works(&new)], [[true; 2], [false; 2]]);
    for name in ["ca.pem", "iwf.pem", "iwf.key"] {
        std::fs::copy(new.folder.path().join(name), old.folder.path().join(name)).unwrap();
    }
    iwf.process.signal("HUP");
    iwf.process.line("reloaded");
    assert_eq!([works(&old), works(&new)], [[false; 2], [true; 2]]);
}

#[test]
fn with_only_tls_nothing_else_is_heard_or_sent() {
    let authority = Authority::new();
    let only = |peer: &str| {
        let (command, path) = (authority.command(peer), authority.folder.path().join("shall.toml"));
        authority.write("shall.toml", &(std::fs::read_to_string(path).unwrap() + "\nonly = true"));
        command
    };
    assert!(ends_with(2, &mut only(PLAIN_PEER)).contains("127.0.0.1:9 is reached by UDP"));
    let iwf = Iwf::start(&mut only(&format!("{PLAIN_PEER}\ntransport = \"tls\"")));
    let mut link = iwf.link("UDP");
    link.send(link.options("plain"));
    link.expect(403, "plain");
    assert!(iwf.link("TCP").closes());
}

#[test]
fn a_key_that_will_not_do_is_named_and_never_quoted() {
    let (authority, other) = (Authority::new(), KeyPair::generate().unwrap().serialize_pem());
    let secret = other.lines().nth(1).unwrap();
    for (key, complaint) in [(&*other, "is not the key of"), (secret, "holds no private key")] {
        authority.write("iwf.key", key);
        let output = ends_with(2, &mut authority.command(PLAIN_PEER));
        assert!(output.contains(complaint) && !output.contains(secret), "{output}");
    }
}
