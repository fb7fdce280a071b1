//! Floor control's way in and out. Its state machines are rules.
//!
//! Whatever rules leave here is dealt with when the turn ends, once SIP has nothing more to do. So
//! a floor message never overtakes the response that opens its channel.

mod message;
mod queue;
mod sdp;
mod state;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use shall_media::floor::{FloorKind, Packet};

pub use message::{FloorMessage, Track};
pub(crate) use sdp::narrow;
pub use state::{GeneralState, InterfaceState, ParticipantState};
pub(crate) use state::{LegFloor, SessionFloor};

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::node::Node;
use crate::rulebook::{Event, Flow};
use crate::text::Text;

#[derive(Default)]
pub(crate) struct FloorTurn {
    outbox: RefCell<Vec<(Dialog, FloorMessage)>>,
    deferred: RefCell<VecDeque<Deferred>>,
}

enum Deferred {
    Signalled(Dialog),
    Departed(Dialog),
    Packet(FloorMessage),
    Inactive(Session),
}

impl Node {
    /// False if the datagram is malformed.
    pub(crate) fn receive_floor(self: &Rc<Self>, leg: &Dialog, datagram: &[u8]) -> bool {
        if leg.is_relayed() {
            return self.receive_call_control(leg, datagram);
        }
        let Ok(packets) = Packet::parse_all(datagram) else { return false };
        for packet in packets {
            if let Packet::Floor(message) = packet {
                self.defer(Deferred::Packet(FloorMessage::received(message, leg)));
            }
        }
        true
    }

    pub(crate) fn speech_began(self: &Rc<Self>, leg: &Dialog) {
        if leg.floor_notes().expected_since.get().is_some() {
            self.raise(Event::StartOfSpeech { dialog: leg.clone(), session: leg.session() });
        }
    }

    /// The leg has been detached.
    pub(crate) fn end_floor(&self, leg: &Dialog) {
        leg.floor_notes().forget_messages();
        if leg.floor_notes().signalled.take() && !leg.is_radio_call() {
            self.defer(Deferred::Departed(leg.clone()));
        }
    }

    /// Sends what the rules have written, and raises one event. False if there was nothing to do.
    pub(crate) fn poll_floor(self: &Rc<Self>) -> bool {
        for (leg, message) in self.floor.outbox.borrow_mut().drain(..) {
            self.send_floor(&leg, &message.write_as(leg.ssrc()));
        }
        let Some(next) = self.floor.deferred.borrow_mut().pop_front() else { return false };
        let event = match next {
            Deferred::Signalled(dialog) => {
                dialog.floor_notes().is_due.set(false);
                let is_up = dialog.is_attached() && dialog.established();
                is_up.then(|| Event::SipSession { session: dialog.session(), dialog })
            }
            Deferred::Departed(dialog) => {
                Some(Event::Departure { session: dialog.session(), dialog })
            }
            Deferred::Packet(packet) => {
                packet.leg().filter(Dialog::is_attached).map(|dialog| event_of(packet, dialog))
            }
            Deferred::Inactive(session) => {
                self.raise_inactivity(session);
                None
            }
        };
        event.into_iter().for_each(|event| self.raise(event));
        true
    }

    fn raise_inactivity(self: &Rc<Self>, session: Session) {
        self.run(None, async move |cx| {
            session.floor_notes().inactive.set(true);
            let event = Event::Inactivity { session: session.clone() };
            let outcome = (cx.node.rules.dispatch)(cx, &event).await;
            session.floor_notes().inactive.set(false);
            outcome.map(drop)
        });
    }

    fn defer(&self, what: Deferred) {
        self.floor.deferred.borrow_mut().push_back(what);
    }
}

fn event_of(packet: FloorMessage, dialog: Dialog) -> Event {
    let session = dialog.session();
    match packet.wire_kind() {
        FloorKind::Request => Event::FloorRequest { packet, dialog, session },
        FloorKind::Granted => Event::FloorGranted { packet, dialog, session },
        FloorKind::Taken => Event::FloorTaken { packet, dialog, session },
        FloorKind::Deny => Event::FloorDeny { packet, dialog, session },
        FloorKind::Release => Event::FloorRelease { packet, dialog, session },
        FloorKind::Idle => Event::FloorIdle { packet, dialog, session },
        FloorKind::Revoke => Event::FloorRevoke { packet, dialog, session },
        FloorKind::QueuePositionRequest => {
            Event::FloorQueuePositionRequest { packet, dialog, session }
        }
        FloorKind::QueuePositionInfo => Event::FloorQueuePositionInfo { packet, dialog, session },
        FloorKind::Ack => Event::FloorAck { packet, dialog, session },
    }
}

impl Cx {
    pub fn pass_floor(&self, message: &FloorMessage, leg: &Dialog) -> Flow<()> {
        self.node.floor.outbox.borrow_mut().push((leg.clone(), message.clone()));
        Ok(())
    }

    pub fn send_floor(&self, kind: &Text, leg: &Dialog) -> Flow<FloorMessage> {
        let message = self.new_floor(kind)?;
        self.pass_floor(&message, leg)?;
        Ok(message)
    }

    pub fn send_ack(&self, message: &FloorMessage) -> Flow<FloorMessage> {
        let leg = message.leg().ok_or_else(|| self.fault("the message came on no leg"))?;
        let ack = FloorMessage::new(FloorKind::Ack);
        ack.set_track(message.track());
        self.pass_floor(&ack, &leg)?;
        Ok(ack)
    }

    pub fn replay(&self, message: &FloorMessage) -> Flow<()> {
        self.node.defer(Deferred::Packet(message.clone()));
        Ok(())
    }

    pub fn after_signalling(&self, leg: &Dialog) -> Flow<()> {
        let notes = leg.floor_notes();
        if leg.is_attached() && !notes.is_due.replace(true) {
            notes.signalled.set(true);
            self.node.defer(Deferred::Signalled(leg.clone()));
        }
        Ok(())
    }

    pub fn report_inactivity(&self, session: &Session) -> Flow<()> {
        self.node.defer(Deferred::Inactive(session.clone()));
        Ok(())
    }

    pub fn expect_speech(&self, leg: &Dialog) -> Flow<()> {
        leg.floor_notes().expected_since.set(Some(self.node.clock.get()));
        leg.watch_speech();
        Ok(())
    }

    pub fn silence_of(&self, leg: &Dialog) -> Duration {
        let since = leg.last_speech().max(leg.floor_notes().expected_since.get());
        since.map_or(Duration::MAX, |since| self.node.clock.get().saturating_duration_since(since))
    }
}
