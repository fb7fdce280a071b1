//! A node of an SvxReflector: a login and heartbeats over TCP, and PCM at 16 kHz over UDP.

mod wire;

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use bytes::BytesMut;
use shall_engine::Identity;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, UdpSocket};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep, timeout};
use tracing::{info, warn};

use self::wire::{Control, Datagram};
use crate::links::{Event, Port};
use crate::{Secret, Signal};

const HEARTBEAT: Duration = Duration::from_secs(5);
/// For the login, and for a write.
const PATIENCE: Duration = Duration::from_secs(5);
/// A reflector sends at least every 10 s over TCP, and every 15 s over UDP.
const TCP_SILENCE: Duration = Duration::from_secs(15);
const UDP_SILENCE: Duration = Duration::from_secs(50);
/// The pause before the next attempt doubles from the first of these to the second.
const RETRY: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(30)];
/// A datagram that is up to this far behind is late, and is left out.
const MAX_MISORDER: u16 = 100;

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the reflector closed the connection")]
    Closed,
    #[error("the reflector says: {0}")]
    Refused(String),
    #[error("the reflector's message is malformed")]
    Malformed,
    #[error("the reflector needs CODECS=S16 in its configuration")]
    NoCodec,
    #[error("the reflector is silent over {0}")]
    Silent(&'static str),
}

pub(crate) struct Link {
    pub(crate) radio: Identity,
    pub(crate) address: SocketAddr,
    pub(crate) callsign: String,
    pub(crate) key: Secret,
}

struct Stream {
    tcp: TcpStream,
    unread: BytesMut,
}

impl Stream {
    /// It may be cancelled, and then loses nothing.
    async fn next(&mut self) -> Result<Control, Fault> {
        loop {
            match Control::take(&mut self.unread)? {
                Some(Control::Error(text)) => return Err(Fault::Refused(text)),
                Some(control) => return Ok(control),
                None if self.tcp.read_buf(&mut self.unread).await? == 0 => {
                    return Err(Fault::Closed);
                }
                None => {}
            }
        }
    }

    async fn send(&mut self, frame: &[u8]) -> Result<(), Fault> {
        Ok(timeout(PATIENCE, self.tcp.write_all(frame))
            .await
            .map_err(|_| Fault::Silent("TCP"))??)
    }
}

struct Voice {
    /// It is connected, so the system drops what comes from anywhere else.
    udp: UdpSocket,
    client: u16,
    sent: u16,
    received: Option<u16>,
}

impl Voice {
    /// A datagram that cannot be sent is lost, as any may be.
    async fn send(&mut self, datagram: Datagram) {
        let _ = self.udp.send(&datagram.write(self.client, self.sent)).await;
        self.sent = self.sent.wrapping_add(1);
    }

    /// `Ok(None)` for one that is late or repeated.
    fn take(&mut self, bytes: &[u8]) -> Result<Option<Datagram>, Fault> {
        let read = Datagram::read(bytes).filter(|read| read.0 == self.client);
        let (_, sequence, datagram) = read.ok_or(Fault::Malformed)?;
        if self.received.is_some_and(|last| last.wrapping_sub(sequence) < MAX_MISORDER) {
            return Ok(None);
        }
        self.received = Some(sequence);
        Ok(Some(datagram))
    }
}

impl Link {
    pub(crate) async fn run(self, mut port: Port) {
        let (radio, reflector, mut pause) = (&self.radio, self.address, RETRY[0]);
        while !port.signals.is_closed() {
            let fault = match timeout(PATIENCE, self.log_in()).await {
                Err(_) => Fault::Silent("TCP"),
                Ok(Err(fault)) => fault,
                Ok(Ok((stream, voice))) => {
                    info!(%radio, %reflector, "a radio link is up");
                    while port.signals.try_recv().is_ok() {}
                    port.tell(Event::Up).await;
                    let since = Instant::now();
                    let Err(fault) = self.exchange(stream, voice, &mut port).await else { return };
                    port.tell(Event::Down).await;
                    if since.elapsed() >= RETRY[1] {
                        pause = RETRY[0];
                    }
                    fault
                }
            };
            warn!(%radio, %reflector, cause = fault.to_string(), retry = ?pause, "a radio link is down");
            sleep(pause).await;
            pause = RETRY[1].min(2 * pause);
        }
    }

    async fn log_in(&self) -> Result<(Stream, Voice), Fault> {
        let tcp = TcpStream::connect(self.address).await?;
        // The reflector takes datagrams only from the IP address of the connection.
        let udp = UdpSocket::bind((tcp.local_addr()?.ip(), 0)).await?;
        udp.connect(self.address).await?;
        let mut stream = Stream { tcp, unread: BytesMut::new() };
        stream.send(&wire::version()).await?;
        loop {
            match stream.next().await? {
                Control::Challenge(challenge) => {
                    stream.send(&wire::response(&self.callsign, &self.key, &challenge)).await?;
                }
                Control::Welcome { client, codecs }
                    if codecs.iter().any(|codec| codec == "S16") =>
                {
                    return Ok((stream, Voice { udp, client, sent: 0, received: None }));
                }
                Control::Welcome { .. } => return Err(Fault::NoCodec),
                _ => {}
            }
        }
    }

    /// Ends well only when the node stops.
    async fn exchange(
        &self,
        mut stream: Stream,
        mut voice: Voice,
        port: &mut Port,
    ) -> Result<(), Fault> {
        // The first tick is at once: its datagram tells the reflector our port.
        let mut ticks = interval(HEARTBEAT);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let (mut last_tcp, mut last_udp) = (Instant::now(), Instant::now());
        let mut buffer = vec![0; 1 << 16];
        loop {
            tokio::select! {
                _ = ticks.tick() => {
                    if last_tcp.elapsed() > TCP_SILENCE {
                        return Err(Fault::Silent("TCP"));
                    } else if last_udp.elapsed() > UDP_SILENCE {
                        return Err(Fault::Silent("UDP"));
                    }
                    stream.send(&wire::heartbeat()).await?;
                    voice.send(Datagram::Heartbeat).await;
                }
                control = stream.next() => last_tcp = control.map(|_| Instant::now())?,
                signal = port.signals.recv() => match signal {
                    Some(signal) => voice.send(Datagram::Signal(signal)).await,
                    None => return Ok(()),
                },
                // An error only says that an earlier datagram found no listener.
                received = voice.udp.recv(&mut buffer) => if let Ok(length) = received {
                    last_udp = Instant::now();
                    match voice.take(&buffer[..length]) {
                        Ok(Some(Datagram::Signal(signal))) => {
                            if signal == Signal::End {
                                voice.send(Datagram::AllFlushed).await;
                            }
                            port.tell(Event::Signal(signal)).await;
                        }
                        Ok(_) => {}
                        Err(_) => port.tell(Event::Dropped(self.address, "a malformed SvxReflector datagram")).await,
                    }
                },
            }
        }
    }
}
