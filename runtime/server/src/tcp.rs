//! TCP connections: a task for each, which cuts the stream into messages.

use std::collections::HashMap;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use bytes::Bytes;
use shall_sip::{Flow, Frame, Framer};
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};

/// How many messages may wait to be written. A peer that lets more pile up is cut off.
const WRITE_QUEUE: usize = 16_384;
/// How long a connect, a write, or the rest of a message that has begun may take.
const PATIENCE: Duration = Duration::from_secs(32);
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
}

pub(crate) struct Connections {
    open: HashMap<Flow, (u64, mpsc::Sender<Bytes>)>,
    opened: u64,
    inputs: mpsc::Sender<Input>,
}

impl Connections {
    pub(crate) fn new() -> (Self, mpsc::Receiver<Input>) {
        let (inputs, receiver) = mpsc::channel(256);
        (Self { open: HashMap::new(), opened: 0, inputs }, receiver)
    }

    pub(crate) fn len(&self) -> usize {
        self.open.len()
    }

    pub(crate) fn adopt(&mut self, flow: Flow, stream: TcpStream) {
        self.spawn(flow, std::future::ready(Ok(stream)));
    }

    /// Connects from `source` if the flow has no connection. False if the peer was cut off.
    pub(crate) fn send(&mut self, flow: Flow, source: IpAddr, bytes: Bytes) -> bool {
        if !self.open.contains_key(&flow) {
            self.spawn(flow, connect(source, flow.remote));
        }
        let queued = self.open[&flow].1.try_send(bytes).is_ok();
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
        stream: impl Future<Output = io::Result<TcpStream>> + Send + 'static,
    ) {
        self.opened += 1;
        let (number, inputs) = (self.opened, self.inputs.clone());
        let (sender, outputs) = mpsc::channel(WRITE_QUEUE);
        self.open.insert(flow, (number, sender));
        tokio::spawn(async move {
            match stream.await {
                Ok(stream) => Connection { flow, number, stream, inputs, outputs }.run().await,
                Err(error) => drop(inputs.send(Input::Unreachable(flow, number, error)).await),
            }
        });
    }
}

async fn connect(source: IpAddr, remote: SocketAddr) -> io::Result<TcpStream> {
    let socket = if remote.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.bind(SocketAddr::new(source, 0))?;
    timeout(PATIENCE, socket.connect(remote)).await?
}

struct Connection {
    flow: Flow,
    number: u64,
    stream: TcpStream,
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
        let _ = self.stream.shutdown().await;
        let _ = timeout(LINGER, tokio::io::copy(&mut self.stream, &mut tokio::io::sink())).await;
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        timeout(PATIENCE, self.stream.write_all(bytes)).await?
    }

    async fn exchange(&mut self) -> io::Result<()> {
        self.stream.set_nodelay(true)?;
        // A peer that vanished without closing must not hold its place for ever.
        SockRef::from(&self.stream)
            .set_tcp_keepalive(&TcpKeepalive::new().with_time(PROBE_AFTER))?;
        let (mut framer, mut buffer) = (Framer::default(), vec![0; 16 << 10]);
        let mut begun = Instant::now();
        loop {
            let length = tokio::select! {
                biased;
                bytes = self.outputs.recv() => match bytes {
                    Some(bytes) => self.write(&bytes).await.map(|()| None)?,
                    None => return Ok(()),
                },
                length = self.stream.read(&mut buffer) => Some(length?),
                () = sleep_until(begun + PATIENCE), if framer.is_mid_message() => Some(0),
            };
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

    async fn deliver(&self, bytes: Bytes) -> io::Result<()> {
        let sent = self.inputs.send(Input::Message(self.flow, bytes)).await;
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}
