//! TCP and TLS connections: a task for each, which cuts the stream into messages.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use bytes::Bytes;
use shall_sip::{Flow, Frame, Framer};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};

use crate::tls::Tls;

/// How many messages may wait to be written. A peer that lets more pile up is cut off.
const WRITE_QUEUE: usize = 16_384;
/// How long a connect, a write, a caller's first message, or the rest of any message may take.
pub(crate) const PATIENCE: Duration = Duration::from_secs(32);
/// How long input is read and thrown away after our side is shut. Closing over unread input
/// resets the connection, and the peer could lose our last response.
const LINGER: Duration = Duration::from_secs(2);
/// How long a connection is silent before the system probes it.
const PROBE_AFTER: Duration = Duration::from_secs(120);

pub(crate) enum Input {
    Message(Flow, Bytes),
    /// The number tells the connection from a later one on the same flow.
    Closed(Flow, u64),
    Unreachable(Flow, u64, io::Error),
    /// A caller did not get through the TLS handshake.
    Unproven(Flow, u64, io::Error),
}

trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

/// What a caller has to show.
pub(crate) enum Security {
    None,
    ForClient(Tls),
    ForPeer(Tls),
}

/// How a connection is made.
pub(crate) struct Dial {
    pub(crate) source: IpAddr,
    pub(crate) patience: Duration,
    /// With the name that the other side must prove.
    pub(crate) tls: Option<(Tls, String)>,
}

pub(crate) struct Connections {
    open: HashMap<Flow, (u64, mpsc::Sender<Bytes>)>,
    opened: u64,
    /// How long one may go with nothing read or written.
    idle_limit: Duration,
    inputs: mpsc::Sender<Input>,
}

impl Connections {
    pub(crate) fn new(idle_limit: Duration) -> (Self, mpsc::Receiver<Input>) {
        let (inputs, receiver) = mpsc::channel(256);
        (Self { open: HashMap::new(), opened: 0, idle_limit, inputs }, receiver)
    }

    pub(crate) fn len(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn has(&self, flow: Flow) -> bool {
        self.open.contains_key(&flow)
    }

    pub(crate) fn adopt(&mut self, flow: Flow, stream: TcpStream, security: Security) {
        self.spawn(flow, accept(stream, security), Input::Unproven);
    }

    pub(crate) fn dial(&mut self, flow: Flow, dial: Dial) {
        self.spawn(flow, connect(dial, flow.remote), Input::Unreachable);
    }

    /// False if the flow has no connection, or its peer was cut off.
    pub(crate) fn send(&mut self, flow: Flow, bytes: Bytes) -> bool {
        let queued = self.open.get(&flow).is_some_and(|open| open.1.try_send(bytes).is_ok());
        if !queued {
            self.open.remove(&flow);
        }
        queued
    }

    /// Whether that was the flow's current connection. What is queued on it is still written.
    pub(crate) fn forget(&mut self, flow: Flow, number: u64) -> bool {
        self.open.get(&flow).is_some_and(|open| open.0 == number)
            && self.open.remove(&flow).is_some()
    }

    fn spawn(
        &mut self,
        flow: Flow,
        stream: impl Future<Output = io::Result<Box<dyn Stream>>> + Send + 'static,
        failure: fn(Flow, u64, io::Error) -> Input,
    ) {
        self.opened += 1;
        let (number, idle_limit, inputs) = (self.opened, self.idle_limit, self.inputs.clone());
        let (sender, outputs) = mpsc::channel(WRITE_QUEUE);
        self.open.insert(flow, (number, sender));
        tokio::spawn(async move {
            match stream.await {
                Ok(stream) => {
                    Connection { flow, number, idle_limit, stream, inputs, outputs }.run().await
                }
                Err(error) => drop(inputs.send(failure(flow, number, error)).await),
            }
        });
    }
}

/// It fails only for a connection that is gone already, which the first read then shows.
fn tune(stream: &TcpStream) {
    let _ = stream.set_nodelay(true);
    // A peer that vanished without closing must not hold its place for ever.
    let _ = SockRef::from(stream).set_tcp_keepalive(&TcpKeepalive::new().with_time(PROBE_AFTER));
}

async fn accept(stream: TcpStream, security: Security) -> io::Result<Box<dyn Stream>> {
    tune(&stream);
    Ok(match security {
        Security::None => Box::new(stream),
        Security::ForClient(tls) => Box::new(tls.accept_client(stream).await?),
        Security::ForPeer(tls) => Box::new(tls.accept_peer(stream).await?),
    })
}

async fn connect(dial: Dial, remote: SocketAddr) -> io::Result<Box<dyn Stream>> {
    let socket = if remote.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.bind(SocketAddr::new(dial.source, 0))?;
    let stream = timeout(dial.patience, socket.connect(remote)).await??;
    tune(&stream);
    Ok(match dial.tls {
        None => Box::new(stream),
        Some((tls, name)) => Box::new(tls.connect(&name, stream).await?),
    })
}

struct Connection {
    flow: Flow,
    number: u64,
    idle_limit: Duration,
    stream: Box<dyn Stream>,
    inputs: mpsc::Sender<Input>,
    outputs: mpsc::Receiver<Bytes>,
}

impl Connection {
    async fn run(mut self) {
        // However it ends, the rest is the same: say so, write what is left, and close.
        let _ = self.exchange().await;
        let _ = self.inputs.send(Input::Closed(self.flow, self.number)).await;
        let mut sound = true;
        while let Some(bytes) = self.outputs.recv().await {
            sound = sound && self.write(&bytes).await.is_ok();
        }
        let _ = timeout(LINGER, self.stream.shutdown()).await;
        let _ = timeout(LINGER, tokio::io::copy(&mut self.stream, &mut tokio::io::sink())).await;
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let written = async {
            self.stream.write_all(bytes).await?;
            self.stream.flush().await
        };
        timeout(PATIENCE, written).await?
    }

    async fn exchange(&mut self) -> io::Result<()> {
        let (mut framer, mut buffer) = (Framer::default(), vec![0; 16 << 10]);
        let mut begun = Instant::now();
        let mut idle_end = begun + self.idle_limit.min(PATIENCE);
        loop {
            let end =
                if framer.is_mid_message() { idle_end.min(begun + PATIENCE) } else { idle_end };
            let length = tokio::select! {
                biased;
                bytes = self.outputs.recv() => match bytes {
                    Some(bytes) => self.write(&bytes).await.map(|()| None)?,
                    None => return Ok(()),
                },
                length = self.stream.read(&mut buffer) => Some(length?),
                () = sleep_until(end) => Some(0),
            };
            idle_end = Instant::now() + self.idle_limit;
            let Some(length) = length else { continue };
            if length == 0 {
                return Ok(());
            }
            if !framer.is_mid_message() {
                begun = Instant::now();
            }
            framer.handle_bytes(&buffer[..length]);
            while let Some(frame) = framer.poll_frame() {
                begun = Instant::now();
                match frame {
                    Frame::Ping => self.write(b"\r\n").await?,
                    Frame::Message(bytes) => self.deliver(bytes).await?,
                    Frame::Broken(bytes) => return self.deliver(bytes).await,
                }
            }
        }
    }

    async fn deliver(&mut self, bytes: Bytes) -> io::Result<()> {
        let sent = self.inputs.send(Input::Message(self.flow, bytes)).await;
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}
