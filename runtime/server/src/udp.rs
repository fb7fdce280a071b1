//! UDP sockets that wake us only to read, and send many datagrams in one system call.
//!
//! tokio's own also wake when they can be written, and so after every datagram that leaves.

use std::io;
use std::net::SocketAddr;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::{SockRef, Socket};
#[cfg(unix)]
use tokio::io::Interest;

#[cfg(unix)]
type Watched = tokio::io::unix::AsyncFd<std::net::UdpSocket>;
#[cfg(not(unix))]
type Watched = tokio::net::UdpSocket;

/// How long a full send buffer gets to drain.
const DRAIN: Duration = Duration::from_millis(1);

pub(crate) struct Udp(Watched);

#[cfg(unix)]
impl Udp {
    #[allow(deprecated, reason = "its successor is unsafe; it is sound for a socket that it owns")]
    pub(crate) fn new(socket: Socket) -> io::Result<Self> {
        Watched::with_interest(socket.into(), Interest::READABLE).map(Self)
    }

    pub(crate) fn poll_readable(&self, context: &mut Context) -> Poll<io::Result<()>> {
        self.0.poll_read_ready(context).map_ok(drop)
    }

    /// Asks the system only if the socket is known to be readable.
    pub(crate) fn try_receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.0.try_io(Interest::READABLE, |socket| socket.recv_from(buffer))
    }
}

#[cfg(not(unix))]
impl Udp {
    pub(crate) fn new(socket: Socket) -> io::Result<Self> {
        Watched::from_std(socket.into()).map(Self)
    }

    pub(crate) fn poll_readable(&self, context: &mut Context) -> Poll<io::Result<()>> {
        self.0.poll_recv_ready(context)
    }

    pub(crate) fn try_receive(&self, buffer: &mut [u8]) -> io::Result<(usize, SocketAddr)> {
        self.0.try_recv_from(buffer)
    }
}

impl Udp {
    pub(crate) fn poll_receive(
        &self,
        context: &mut Context,
        buffer: &mut [u8],
    ) -> Poll<io::Result<(usize, SocketAddr)>> {
        loop {
            ready!(self.poll_readable(context))?;
            match self.try_receive(buffer) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return Poll::Ready(outcome),
            }
        }
    }

    /// Waits while the system's buffer is full. `failed` hears of each datagram that did not leave.
    pub(crate) async fn send_patiently(
        &self,
        mut rest: &[(SocketAddr, impl AsRef<[u8]>)],
        mut failed: impl FnMut(SocketAddr, io::Error),
    ) {
        while let [(to, _), more @ ..] = rest {
            match self.send_some(rest) {
                Ok(sent) => rest = &rest[sent..],
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    tokio::time::sleep(DRAIN).await;
                }
                Err(error) => {
                    failed(*to, error);
                    rest = more;
                }
            }
        }
    }

    /// Never waits. `failed` hears of each datagram that did not leave, and the rest still do.
    pub(crate) fn send_all(
        &self,
        mut rest: &[(SocketAddr, &[u8])],
        mut failed: impl FnMut(SocketAddr),
    ) {
        while let [(to, _), ..] = rest {
            rest = &rest[self.send_some(rest).inspect_err(|_| failed(*to)).unwrap_or(1)..];
        }
    }

    /// It stops before a datagram that fails, and gives the error if that is the first.
    fn send_some(&self, datagrams: &[(SocketAddr, impl AsRef<[u8]>)]) -> io::Result<usize> {
        match datagrams {
            [] => Ok(0),
            #[cfg(target_os = "linux")]
            [_, _, ..] => self.send_many(datagrams),
            [(to, bytes), ..] => {
                SockRef::from(&self.0).send_to(bytes.as_ref(), &(*to).into()).map(|_| 1)
            }
        }
    }

    #[cfg(target_os = "linux")]
    fn send_many(&self, datagrams: &[(SocketAddr, impl AsRef<[u8]>)]) -> io::Result<usize> {
        use rustix::net::{MMsgHdr, SendAncillaryBuffer, SendFlags, SocketAddrAny, sendmmsg};

        // So that a run of failures does not prepare a long list again and again.
        const MOST: usize = 128;
        let mut parts: Vec<(SocketAddrAny, _, SendAncillaryBuffer)> = (datagrams.iter().take(MOST))
            .map(|(to, bytes)| {
                ((*to).into(), [io::IoSlice::new(bytes.as_ref())], Default::default())
            })
            .collect();
        let mut headers: Vec<_> = (parts.iter_mut())
            .map(|(to, bytes, control)| MMsgHdr::new_with_addr(to, bytes, control))
            .collect();
        Ok(sendmmsg(&self.0, &mut headers, SendFlags::empty())?)
    }
}

#[cfg(test)]
mod tests {
    use std::net::UdpSocket;

    use super::*;

    #[tokio::test]
    async fn a_datagram_that_fails_is_named_and_holds_up_no_other() {
        let [from, to] = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
        let (good, bad) = (to.local_addr().unwrap(), SocketAddr::from(([127, 0, 0, 1], 0)));
        let burst = [(bad, "0"), (good, "1"), (bad, "2"), (bad, "3"), (good, "4"), (bad, "5")];
        let burst = burst.map(|(to, text)| (to, text.as_bytes()));
        let (udp, mut failed) = (Udp::new(from.into()).unwrap(), Vec::new());
        udp.send_all(&burst, |to| failed.push(to));
        udp.send_patiently(&burst, |to, _| failed.push(to)).await;
        assert_eq!(failed, [bad; 8]);
        to.set_read_timeout(Some(std::time::Duration::from_secs(10))).unwrap();
        for expected in [b"1", b"4", b"1", b"4"] {
            let mut buffer = [0];
            to.recv(&mut buffer).unwrap();
            assert_eq!(&buffer, expected);
        }
    }
}
