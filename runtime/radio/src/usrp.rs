//! USRP, as AllStarLink and dvmbridge speak it: PCM at 8 kHz over UDP, with no session.

use std::io;
use std::net::SocketAddr;

use shall_engine::Identity;
use tokio::net::UdpSocket;
use tracing::info;

use crate::links::{Event, Port};
use crate::{Signal, pcm};

/// `USRP`, then seven big-endian words: sequence, memory, keyup, talkgroup, type, mpxid, reserved.
const HEADER: usize = 32;
const VOICE: usize = 320;

pub(crate) struct Link {
    socket: UdpSocket,
    peer: SocketAddr,
    any_port: bool,
}

/// `Ok(None)` for a packet that is sound and of no use to us: DTMF, or text.
fn read(packet: &[u8]) -> Result<Option<Signal>, &'static str> {
    let parts = packet.split_at_checked(HEADER).filter(|(header, _)| header.starts_with(b"USRP"));
    let (header, body) = parts.ok_or("not a USRP packet")?;
    let (is_keyed, is_voice) = (header[12..16] != [0; 4], header[20..24] == [0; 4]);
    match (body.len(), is_keyed) {
        // dvmbridge leaves the type of a voice packet uninitialised, so the length decides.
        (VOICE, true) => Ok(pcm::read(body).map(Signal::Speech)),
        (0, false) => Ok(Some(Signal::End)),
        (VOICE, false) if is_voice => Ok(Some(Signal::End)),
        (1.., _) if is_voice => Err("USRP voice that is not 20 ms long"),
        _ => Ok(None),
    }
}

fn write(sequence: u32, signal: &Signal) -> Vec<u8> {
    let keyup = u32::from(*signal != Signal::End);
    let mut packet = b"USRP".to_vec();
    packet.extend([sequence, 0, keyup, 0, 0, 0, 0].into_iter().flat_map(u32::to_be_bytes));
    if let Signal::Speech(samples) = signal {
        pcm::write(samples, &mut packet);
    }
    packet
}

impl Link {
    pub(crate) fn bind(listen: SocketAddr, peer: SocketAddr, any_port: bool) -> io::Result<Self> {
        let socket = std::net::UdpSocket::bind(listen).map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen for USRP on {listen}: {error}"))
        })?;
        socket.set_nonblocking(true)?;
        Ok(Self { socket: socket.try_into()?, peer, any_port })
    }

    pub(crate) async fn run(self, radio: Identity, mut port: Port) {
        let usrp = self.socket.local_addr().ok().map(tracing::field::display);
        info!(%radio, usrp, peer = %self.peer, "a radio link is up");
        port.tell(Event::Up).await;
        let (mut buffer, mut sequence) = ([0; 1024], 0_u32);
        loop {
            let event = tokio::select! {
                signal = port.signals.recv() => {
                    let Some(signal) = signal else { return };
                    sequence = sequence.wrapping_add(1);
                    let sent = self.socket.send_to(&write(sequence, &signal), self.peer).await;
                    sent.err().map(|_| Event::Dropped(self.peer, "USRP for this address cannot be sent"))
                }
                received = self.socket.recv_from(&mut buffer) => {
                    received.ok().and_then(|(length, from)| self.take(from, &buffer[..length]))
                }
            };
            if let Some(event) = event {
                port.tell(event).await;
            }
        }
    }

    fn take(&self, from: SocketAddr, packet: &[u8]) -> Option<Event> {
        if from.ip() != self.peer.ip() || from.port() != self.peer.port() && !self.any_port {
            return Some(Event::Dropped(from, "USRP from an address that is not the link's"));
        }
        Some(
            read(packet)
                .transpose()?
                .map_or_else(|cause| Event::Dropped(from, cause), Event::Signal),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn packet(keyup: u8, kind: u8, length: usize) -> Vec<u8> {
        let mut packet = [&b"USRP"[..], &[0; 28], &vec![1; length]].concat();
        (packet[15], packet[23]) = (keyup, kind);
        packet
    }

    #[test]
    fn length_and_keyup_decide_what_a_packet_is() {
        let speech = Ok(Some(Signal::Speech(vec![0x101; 160])));
        assert_eq!(
            [read(&packet(1, 0, 320)), read(&packet(1, 0xcc, 320))],
            [speech.clone(), speech]
        );
        for end in [packet(0, 0, 0), packet(0, 0xcc, 0), packet(0, 0, 320)] {
            assert_eq!(read(&end), Ok(Some(Signal::End)));
        }
        for other in [packet(1, 0, 0), packet(0, 1, 1), packet(0, 2, 320)] {
            assert_eq!(read(&other), Ok(None));
        }
        for junk in [&packet(1, 0, 319), &packet(1, 0, 0)[..31], &packet(1, 0, 321)[1..]] {
            assert!(read(junk).is_err());
        }
    }
}
