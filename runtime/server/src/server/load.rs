//! From the sockets through the intake to the engine.

use std::time::{Duration, Instant};

use bytes::Bytes;
use shall_sip::{Flow, Source, Transport};
use tracing::warn;

use super::Server;
use crate::intake::{Arrival, Class, Verdict, classify};

/// How long messages are handled before timers, media and the sockets get their turn.
pub(super) const SLICE: Duration = Duration::from_millis(2);
/// How many datagrams are read from one socket in one turn.
const MAX_READS: usize = 1024;
/// How often the log says that the congestion goes on.
const CONGESTION_LINE_INTERVAL: Duration = Duration::from_secs(10);

/// What the log has been told of congestion.
#[derive(Default)]
pub(super) struct Told {
    refused: u64,
    at: Option<Instant>,
}

impl Server {
    pub(super) fn take_in(&mut self, flow: Flow, bytes: Bytes) {
        let (class, now) = (classify(&bytes), Instant::now());
        let is_stranger = class == Class::Pressing && self.routing.source(flow) == Source::Stranger;
        if !self.intake.push(if is_stranger { Class::Ordinary } else { class }, flow, bytes, now) {
            self.log.count_drop(flow.remote, "too many ordinary requests wait", now);
        }
    }

    pub(super) fn read_datagrams(&mut self, buffer: &mut [u8]) {
        for at in 0..self.listeners.len() {
            for _ in 0..MAX_READS {
                let udp = self.listeners[at].udp.as_ref().filter(|_| !self.intake.is_full());
                match udp.map(|udp| udp.try_receive(buffer)) {
                    Some(Ok((length, remote))) => {
                        let flow = self.flow(at, Transport::Udp, remote);
                        self.take_in(flow, Bytes::copy_from_slice(&buffer[..length]));
                    }
                    Some(Err(error)) if error.kind() != std::io::ErrorKind::WouldBlock => {
                        warn!(%error, "cannot receive");
                        break;
                    }
                    _ => break,
                }
            }
        }
    }

    /// A floor server speaks right after its 200, and until that has been read its address is a
    /// stranger's. So the SIP that has come goes before a floor packet, unless there is too much.
    pub(super) async fn catch_up(&mut self, buffer: &mut [u8]) {
        if self.intake.is_congested() {
            return;
        }
        self.read_datagrams(buffer);
        if !self.intake.is_empty() {
            self.work().await;
        }
    }

    /// Handles waiting messages for one slice of time.
    pub(super) async fn work(&mut self) {
        let end = Instant::now() + SLICE;
        while let Some((Arrival { flow, bytes, at }, verdict)) = self.intake.pop(Instant::now()) {
            self.metrics.note_wait(at.elapsed());
            let is_excess = match verdict {
                Verdict::Late => true,
                Verdict::InTime(Class::Ordinary) => self.engine.has_too_much(),
                Verdict::InTime(Class::Pressing) | Verdict::Pressing => false,
            };
            self.engine.set_lagging(verdict == Verdict::Pressing);
            if is_excess {
                self.drive(|engine, now| engine.handle_excess(now, flow, bytes));
            } else {
                self.drive(|engine, now| engine.handle_message(now, flow, bytes));
            }
            self.flush().await;
            if !self.intake.is_empty() && Instant::now() >= end {
                break;
            }
        }
        // Orders from gateways do not pass the intake, and are judged by this.
        self.engine.set_lagging(self.intake.is_congested());
        self.tell_of_congestion();
    }

    fn tell_of_congestion(&mut self) {
        let (refused, told) = (self.engine.excess_count(), &mut self.told);
        if refused > told.refused
            && told.at.is_none_or(|at| at.elapsed() >= CONGESTION_LINE_INTERVAL)
        {
            *told = Told { refused, at: Some(Instant::now()) };
            let by = if self.engine.has_too_much() { "limits.congested_at" } else { "lag" };
            warn!(by, refused, "congested: ordinary requests are refused");
        }
    }
}
