//! The sockets for speech and floor control. They are opened at the start, and kept.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

use shall_media::switch::{Batch, Datagram, Dropped, MAX_DATAGRAM, Pair};
use socket2::Type;

use crate::config::Config;
use crate::sockets::{RECEIVE_BUFFER, bound};
use crate::udp::Udp;

pub(crate) struct MediaSockets {
    /// In the order of their ports.
    sockets: Vec<Socket>,
    ready: Arc<Mutex<Ready>>,
    /// One byte more than we take, so that a datagram that was cut off shows as too long.
    buffer: Box<[u8; MAX_DATAGRAM + 1]>,
    summary: String,
}

struct Socket {
    address: SocketAddr,
    udp: Udp,
    waker: Waker,
}

/// The sockets that may have a datagram, so that an idle one costs nothing.
#[derive(Default)]
struct Ready {
    queue: VecDeque<usize>,
    task: Option<Waker>,
}

fn lock(ready: &Mutex<Ready>) -> MutexGuard<'_, Ready> {
    ready.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Bell(usize, Arc<Mutex<Ready>>);

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        let mut ready = lock(&self.1);
        ready.queue.push_back(self.0);
        ready.task.iter().for_each(Waker::wake_by_ref);
    }
}

pub(crate) struct Arrival {
    pub(crate) port: u16,
    pub(crate) from: SocketAddr,
    length: usize,
}

/// `media.address` if it is this machine's. If not it is a NAT's, and we listen where SIP does.
fn hosts(config: &Config) -> Vec<IpAddr> {
    let own = config.engine.media.address.filter(|ip| bound((*ip, 0).into(), Type::DGRAM).is_ok());
    let mut hosts: Vec<_> = config.listen.iter().map(SocketAddr::ip).collect();
    hosts.sort();
    // The unspecified address sorts first in its family, and covers the rest.
    hosts
        .dedup_by(|ip, kept| ip == kept || kept.is_unspecified() && ip.is_ipv4() == kept.is_ipv4());
    own.map_or(hosts, |ip| vec![ip])
}

fn open(hosts: &[IpAddr], pair: Pair) -> io::Result<Vec<(SocketAddr, Udp)>> {
    let addresses = hosts.iter().flat_map(|ip| [(*ip, pair.speech), (*ip, pair.floor)]);
    let open = |address: SocketAddr| {
        let socket = bound(address, Type::DGRAM).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen for media on {address}: {error}"))
        })?;
        // Some systems refuse a size above their limit, and the default then has to do.
        let _ = socket.set_recv_buffer_size(RECEIVE_BUFFER);
        let _ = socket.set_send_buffer_size(RECEIVE_BUFFER);
        Ok((address, Udp::new(socket)?))
    };
    addresses.map(SocketAddr::from).map(open).collect()
}

impl MediaSockets {
    /// Leaves the ports that it got in the engine's configuration.
    pub(crate) fn bind(config: &mut Config) -> io::Result<Self> {
        let (hosts, wanted) = (hosts(config), &config.media_ports);
        let (mut pairs, mut opened) = (Vec::new(), Vec::new());
        for pair in wanted.candidates() {
            let is_needed = pair == wanted.first && wanted.first_is_fixed;
            match open(&hosts, pair) {
                Ok(sockets) => opened.extend(sockets),
                Err(error) if error.kind() == io::ErrorKind::AddrInUse && !is_needed => continue,
                Err(error) => return Err(error),
            }
            pairs.push(pair);
            if pairs.len() == wanted.pairs {
                break;
            }
        }
        let none = || io::Error::other("cannot listen for media: all of `media.ports` are in use");
        let first = *pairs.first().ok_or_else(none)?;
        let summary = format!("{}/{}+{}", first.speech, first.floor, pairs.len() - 1);
        config.engine.media.ports = pairs;
        opened.sort_by_key(|(address, _)| address.port());
        let ready = Arc::new(Mutex::new(Ready { queue: (0..opened.len()).collect(), task: None }));
        let sockets = opened.into_iter().enumerate().map(|(at, (address, udp))| Socket {
            address,
            udp,
            waker: Arc::new(Bell(at, ready.clone())).into(),
        });
        Ok(Self { sockets: sockets.collect(), ready, buffer: Box::new([0; _]), summary })
    }

    /// The first pair, and how many more there are: "40000/40002+63".
    pub(crate) fn summary(&self) -> &str {
        &self.summary
    }

    /// The next datagram on any socket. They take turns.
    pub(crate) async fn receive(&mut self) -> Arrival {
        poll_fn(|context| self.poll_receive(context)).await
    }

    fn poll_receive(&mut self, context: &Context) -> Poll<Arrival> {
        // Once tokio's budget is spent, a socket rings again at once: so each gets one try.
        let mut ready = lock(&self.ready);
        ready.task.get_or_insert_with(|| context.waker().clone()).clone_from(context.waker());
        let turns = ready.queue.len();
        drop(ready);
        for _ in 0..turns {
            let Some(at) = lock(&self.ready).queue.pop_front() else { break };
            let (socket, buffer) = (&self.sockets[at], &mut self.buffer[..]);
            match socket.udp.poll_receive(&mut Context::from_waker(&socket.waker), buffer) {
                Poll::Ready(Ok((length, from))) => {
                    lock(&self.ready).queue.push_back(at);
                    return Poll::Ready(Arrival { port: socket.address.port(), from, length });
                }
                // Some systems report here that an earlier datagram found no listener.
                Poll::Ready(Err(_)) => socket.waker.wake_by_ref(),
                Poll::Pending => {}
            }
        }
        Poll::Pending
    }

    pub(crate) fn bytes(&self, arrival: &Arrival) -> &[u8] {
        &self.buffer[..arrival.length]
    }

    /// Never waits, since late speech is of no use. `failed` hears of each datagram that is lost.
    pub(crate) fn send(&self, batch: &Batch, mut failed: impl FnMut(SocketAddr)) {
        let mut datagrams = batch.datagrams().peekable();
        while let Some(first) = datagrams.next() {
            let way = |datagram: &Datagram| (datagram.local, datagram.remote.is_ipv4());
            let more = std::iter::from_fn(|| datagrams.next_if(|next| way(next) == way(&first)));
            let burst = [first].into_iter().chain(more).map(|one| (one.remote, one.bytes));
            match self.socket_for(&first) {
                Some(own) => own.udp.send_all(&burst.collect::<Vec<_>>(), &mut failed),
                None => burst.for_each(|(remote, _)| failed(remote)),
            }
        }
    }

    fn socket_for(&self, Datagram { local, remote, .. }: &Datagram) -> Option<&Socket> {
        let from = self.sockets.partition_point(|own| own.address.port() < local.port());
        let sockets =
            self.sockets[from..].iter().take_while(|own| own.address.port() == local.port());
        sockets
            .filter(|own| own.address.is_ipv4() == remote.is_ipv4())
            .min_by_key(|own| own.address != *local)
    }
}

pub(crate) fn cause(dropped: Dropped) -> &'static str {
    match dropped {
        Dropped::Stranger => "media from an address that no leg has",
        Dropped::Malformed => "media that is malformed, or in no agreed format",
    }
}
