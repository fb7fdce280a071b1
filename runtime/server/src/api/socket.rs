//! One gateway's WebSocket: orders in; outcomes, news and pings out.

use std::time::Duration;

use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use tokio::sync::mpsc;
use tokio::time::{Instant, MissedTickBehavior, interval_at, timeout};
use tracing::{info, warn};

use super::gateways::{GatewayId, Input, Seat, Sender};
use super::{orders, speech};

/// How many pings may be unanswered when the next is due.
const MAX_UNANSWERED: u32 = 2;
/// How long the closing handshake may take.
const FAREWELL: Duration = Duration::from_secs(2);

/// Why a gateway no longer serves its radios.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Parting {
    Closed,
    Broken,
    Silent,
    NotReading,
    Replaced,
}

impl Parting {
    fn code_and_reason(self) -> (u16, &'static str) {
        match self {
            Self::Closed => (close_code::NORMAL, "it closed the connection"),
            Self::Broken => (
                close_code::PROTOCOL,
                "the connection broke, or a message was malformed or too large",
            ),
            Self::Silent => (close_code::POLICY, "it answers no ping"),
            Self::NotReading => (close_code::POLICY, "it does not read its news"),
            Self::Replaced => (4000, "another connection has taken its place"),
        }
    }
}

pub(super) async fn serve(
    socket: WebSocket,
    seat: Seat,
    mailbox: mpsc::Sender<Input>,
    ping_interval: Duration,
) {
    let Seat { id, from, has_audio, outbox, dismissal } = seat;
    let mut link = Link { socket, id, has_audio, mailbox, ping_interval };
    // This drops the outbox, which frees the radios. They do not wait for the farewell.
    let parting = tokio::select! {
        biased;
        parting = dismissal => parting.unwrap_or(Parting::Closed),
        Err(parting) = link.exchange(outbox) => parting,
    };
    let (code, cause) = parting.code_and_reason();
    match parting {
        Parting::Closed => info!(%from, "a gateway left"),
        _ => warn!(%from, cause, "a gateway was lost"),
    }
    let farewell = async {
        let _ =
            link.socket.send(Message::Close(Some(CloseFrame { code, reason: cause.into() }))).await;
        while let Some(Ok(_)) = link.socket.recv().await {}
    };
    let _ = timeout(FAREWELL, farewell).await;
}

struct Link {
    socket: WebSocket,
    id: GatewayId,
    has_audio: bool,
    mailbox: mpsc::Sender<Input>,
    ping_interval: Duration,
}

impl Link {
    /// Writing comes before reading, so a gateway can order no faster than it reads.
    async fn exchange(
        &mut self,
        mut outbox: mpsc::Receiver<Message>,
    ) -> Result<std::convert::Infallible, Parting> {
        let mut ticks = interval_at(Instant::now() + self.ping_interval, self.ping_interval);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        // Each ping has a number, so that only a gateway that reads can answer it.
        let (mut pinged, mut answered) = (0_u64, 0);
        loop {
            tokio::select! {
                biased;
                _ = ticks.tick() => {
                    if pinged - answered >= MAX_UNANSWERED.into() {
                        return Err(Parting::Silent);
                    }
                    pinged += 1;
                    self.write(Message::Ping(pinged.to_be_bytes().to_vec().into())).await?;
                }
                Some(message) = outbox.recv() => self.write(message).await?,
                message = self.socket.recv() => match message {
                    Some(Ok(Message::Pong(echo))) => {
                        let number = echo[..].try_into().map(u64::from_be_bytes).ok();
                        answered = number.filter(|n| (answered..=pinged).contains(n)).unwrap_or(answered);
                    }
                    Some(Ok(Message::Ping(_))) => {}
                    Some(Ok(Message::Close(_))) | None => return Err(Parting::Closed),
                    Some(Ok(message)) => self.take(message).await?,
                    Some(Err(_)) => return Err(Parting::Broken),
                },
            }
        }
    }

    async fn take(&mut self, message: Message) -> Result<(), Parting> {
        let input = match message {
            Message::Binary(bytes) if self.has_audio => {
                speech::read(&bytes).map(|(call, samples)| Input::Speech(self.id, call, samples))
            }
            json => orders::read(&json.into_data())
                .map(|order| Input::Order(order, Sender::Gateway(self.id))),
        };
        match input {
            Ok(input) => self.mailbox.send(input).await.map_err(|_| Parting::Closed),
            Err(refusal) => self.write(Message::text(refusal.to_json())).await,
        }
    }

    async fn write(&mut self, message: Message) -> Result<(), Parting> {
        let written = timeout(self.ping_interval * MAX_UNANSWERED, self.socket.send(message)).await;
        written.map_err(|_| Parting::NotReading)?.map_err(|_| Parting::Broken)
    }
}
