//! The addresses that we listen on, each for UDP and TCP, or for TLS.

use std::io;
use std::net::{IpAddr, SocketAddr};

use bytes::Bytes;
use shall_sip::{Flow, Transport};
use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;
use tracing::warn;

use crate::udp::Udp;

/// Room for the responses to a large fan-out. The kernel may grant less.
pub(crate) const RECEIVE_BUFFER: usize = 4 << 20;

pub(crate) struct Listener {
    pub(crate) address: SocketAddr,
    advertise: Option<IpAddr>,
    /// What its connections carry. With TLS, it has no UDP socket.
    pub(crate) stream: Transport,
    pub(crate) udp: Option<Udp>,
    /// The datagrams that leave together at the next flush.
    pub(crate) outbox: Vec<(SocketAddr, Bytes)>,
    pub(crate) tcp: TcpListener,
}

pub(crate) fn bound(address: SocketAddr, kind: Type) -> io::Result<Socket> {
    let socket = Socket::new(Domain::for_address(address), kind, None)?;
    if address.is_ipv6() {
        socket.set_only_v6(true)?;
    }
    socket.set_reuse_address(kind == Type::STREAM && cfg!(unix))?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    Ok(socket)
}

fn explain(address: SocketAddr, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot listen for SIP on {address}: {error}"))
}

impl Listener {
    pub(crate) fn bind(address: SocketAddr, advertise: Option<IpAddr>) -> io::Result<Self> {
        // With port 0, the port that UDP is given may be taken for TCP.
        let attempts = if address.port() == 0 { 16 } else { 1 };
        let mut results = std::iter::repeat_with(|| Self::try_bind(address, advertise));
        let early = results.by_ref().take(attempts - 1).find(Result::is_ok);
        early
            .unwrap_or_else(|| Self::try_bind(address, advertise))
            .map_err(|e| explain(address, &e))
    }

    pub(crate) fn bind_tls(address: SocketAddr, advertise: Option<IpAddr>) -> io::Result<Self> {
        Self::listen(address, advertise, None).map_err(|error| explain(address, &error))
    }

    fn try_bind(address: SocketAddr, advertise: Option<IpAddr>) -> io::Result<Self> {
        let udp = bound(address, Type::DGRAM)?;
        // Some systems refuse a size above their limit, and the default then has to do.
        let _ = udp.set_recv_buffer_size(RECEIVE_BUFFER);
        let address = udp.local_addr()?.as_socket().unwrap_or(address);
        Self::listen(address, advertise, Some(Udp::new(udp)?))
    }

    fn listen(
        address: SocketAddr,
        advertise: Option<IpAddr>,
        udp: Option<Udp>,
    ) -> io::Result<Self> {
        let tcp = bound(address, Type::STREAM)?;
        tcp.listen(1024)?;
        let advertise = advertise.filter(|ip| ip.is_ipv4() == address.is_ipv4());
        let tcp = TcpListener::from_std(tcp.into())?;
        let stream = if udp.is_some() { Transport::Tcp } else { Transport::Tls };
        Ok(Self { address: tcp.local_addr()?, advertise, stream, udp, outbox: Vec::new(), tcp })
    }

    /// The transaction's timers deal with a datagram that does not leave.
    pub(crate) async fn flush(&mut self) {
        if let Some(udp) = &self.udp {
            udp.send_patiently(&self.outbox, |to, error| warn!(%to, %error, "cannot send")).await;
        }
        self.outbox.clear();
    }

    /// The address at which `remote` reaches this listener.
    pub(crate) fn seen_from(&self, remote: SocketAddr) -> SocketAddr {
        // Connecting a UDP socket sends nothing; it only asks the routing table.
        let routed = || -> io::Result<IpAddr> {
            let probe = std::net::UdpSocket::bind((self.address.ip(), 0))?;
            probe.connect(remote)?;
            Ok(probe.local_addr()?.ip())
        };
        let own = self.address.ip();
        let ip = self.advertise.or_else(|| own.is_unspecified().then(routed)?.ok());
        SocketAddr::new(ip.unwrap_or(own), self.address.port())
    }

    pub(crate) fn owns(&self, Flow { transport, local, .. }: Flow) -> bool {
        let own = self.address.ip();
        (transport == Transport::Tls) == (self.stream == Transport::Tls)
            && local.port() == self.address.port()
            && local.is_ipv4() == own.is_ipv4()
            && (own.is_unspecified() || own == local.ip() || self.advertise == Some(local.ip()))
    }
}
