//! The addresses that we listen on, each with a UDP socket and a TCP listener.

use std::io;
use std::net::{IpAddr, SocketAddr};

use socket2::{Domain, Socket, Type};
use tokio::net::{TcpListener, UdpSocket};

/// Room for the responses to a large fan-out. The kernel may grant less.
pub(crate) const RECEIVE_BUFFER: usize = 4 << 20;

pub(crate) struct Listener {
    pub(crate) address: SocketAddr,
    advertise: Option<IpAddr>,
    pub(crate) udp: UdpSocket,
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

impl Listener {
    pub(crate) fn bind(address: SocketAddr, advertise: Option<IpAddr>) -> io::Result<Self> {
        // With port 0, the port that UDP is given may be taken for TCP.
        let attempts = if address.port() == 0 { 16 } else { 1 };
        let mut results = std::iter::repeat_with(|| Self::try_bind(address, advertise));
        let early = results.by_ref().take(attempts - 1).find(Result::is_ok);
        early.unwrap_or_else(|| Self::try_bind(address, advertise)).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen for SIP on {address}: {error}"))
        })
    }

    fn try_bind(address: SocketAddr, advertise: Option<IpAddr>) -> io::Result<Self> {
        let udp = bound(address, Type::DGRAM)?;
        // Some systems refuse a size above their limit, and the default then has to do.
        let _ = udp.set_recv_buffer_size(RECEIVE_BUFFER);
        let udp = UdpSocket::from_std(udp.into())?;
        let address = udp.local_addr()?;
        let tcp = bound(address, Type::STREAM)?;
        tcp.listen(1024)?;
        let advertise = advertise.filter(|ip| ip.is_ipv4() == address.is_ipv4());
        Ok(Self { address, advertise, udp, tcp: TcpListener::from_std(tcp.into())? })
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

    /// Whether a flow with this local address belongs here.
    pub(crate) fn owns(&self, local: SocketAddr) -> bool {
        let own = self.address.ip();
        local.port() == self.address.port()
            && local.is_ipv4() == own.is_ipv4()
            && (own.is_unspecified() || own == local.ip() || self.advertise == Some(local.ip()))
    }
}
