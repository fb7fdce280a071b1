//! What the floor rules keep with a session and with a leg.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use super::FloorMessage;
use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::group::Group;
use crate::radio::states::{cells, states};
use crate::regrouping::add_new;
use crate::rulebook::Flow;
use crate::user::User;

states! {
    GeneralState: StartStop, GFloorIdle, GFloorTaken, GPendingFloorRevoke, GFloorInitialising,
        Releasing, NonControlling;
    InterfaceState: StartStop, UNotPermittedAndFloorIdle, UNotPermittedAndFloorTaken, UPermitted,
        UPendingFloorRevoke, UNotPermittedButSendsMedia, UNotPermittedAndInitiating, Releasing,
        PHasNoPermission, PHasPermission, PReleasing, ServerInterface;
    ParticipantState: NoMediaSession, AwaitingAnswer, HasNoPermission, PendingRequest, Queued,
        HasPermission, PendingRelease;
}

type Slot = RefCell<Option<FloorMessage>>;

/// The two methods of each field that may hold a message.
macro_rules! slots {
    ($($name:ident, $set:ident;)*) => {$(
        pub fn $name(&self) -> Option<FloorMessage> {
            self.floor_notes().$name.borrow().clone()
        }

        pub fn $set(&self, message: Option<FloorMessage>) {
            self.floor_notes().$name.replace(message);
        }
    )*};
}

#[derive(Default)]
pub(crate) struct SessionFloor {
    floor: Cell<GeneralState>,
    grant: Slot,
    announcement: Slot,
    c7: Cell<u32>,
    c20: Cell<u32>,
    sequence: Cell<u16>,
    pub(super) inactive: Cell<bool>,
    pub(super) queue: RefCell<Vec<FloorMessage>>,
}

impl Session {
    pub(super) fn floor_notes(&self) -> &SessionFloor {
        &self.notes().floor
    }

    pub fn inactive(&self) -> bool {
        self.floor_notes().inactive.get()
    }

    cells! { floor_notes:
        floor, set_floor: GeneralState;
        c7, set_c7: u32;
        c20, set_c20: u32;
    }

    slots! {
        grant, set_grant;
        announcement, set_announcement;
    }
}

#[derive(Default)]
pub(crate) struct LegFloor {
    /// Whether `after_signalling` has ever named it, and whether its event is still to come.
    pub(super) signalled: Cell<bool>,
    pub(super) is_due: Cell<bool>,
    pub(super) expected_since: Cell<Option<Instant>>,

    floor: Cell<InterfaceState>,
    invited: Cell<bool>,
    anonymous: Cell<bool>,
    asks_for_floor: Cell<bool>,
    implicit_agreed: Cell<bool>,
    granted_in_answer: Cell<bool>,
    in_private_emergency: Cell<bool>,
    has_released: Cell<bool>,
    revocation: Slot,
    reports_talker: Cell<bool>,
    talker_report: Slot,
    expected_acks: RefCell<Vec<u32>>,
    owes_release: Cell<bool>,

    participation: Cell<ParticipantState>,
    pressed: Cell<bool>,
    floor_tries: Cell<u32>,
    early_packet: Slot,
    last_heard: Slot,
}

impl LegFloor {
    /// A message holds the leg that it came on, so a leg that has ended must let go of them.
    pub(super) fn forget_messages(&self) {
        for slot in [&self.talker_report, &self.early_packet, &self.last_heard] {
            slot.take();
        }
    }
}

impl Dialog {
    pub(super) fn floor_notes(&self) -> &LegFloor {
        &self.notes().floor
    }

    cells! { floor_notes:
        floor, set_floor: InterfaceState;
        invited, set_invited: bool;
        anonymous, set_anonymous: bool;
        asks_for_floor, set_asks_for_floor: bool;
        implicit_agreed, set_implicit_agreed: bool;
        granted_in_answer, set_granted_in_answer: bool;
        in_private_emergency, set_in_private_emergency: bool;
        has_released, set_has_released: bool;
        reports_talker, set_reports_talker: bool;
        owes_release, set_owes_release: bool;
        participation, set_participation: ParticipantState;
        pressed, set_pressed: bool;
        floor_tries, set_floor_tries: u32;
    }

    slots! {
        revocation, set_revocation;
        talker_report, set_talker_report;
        early_packet, set_early_packet;
        last_heard, set_last_heard;
    }

    /// Other bits of the leg's random number than those of its SSRC.
    pub fn floor_reference(&self) -> u32 {
        (self.number() >> 31) as u32
    }

    pub fn expected_acks(&self) -> Vec<u32> {
        self.floor_notes().expected_acks.borrow().clone()
    }

    pub fn add_to_expected_acks(&self, subtype: u32) {
        add_new(&mut self.floor_notes().expected_acks.borrow_mut(), [subtype]);
    }

    pub fn remove_from_expected_acks(&self, subtype: u32) {
        self.floor_notes().expected_acks.borrow_mut().retain(|other| *other != subtype);
    }
}

impl Group {
    pub fn receive_only(&self) -> Vec<User> {
        self.listed(|setup| &setup.receive_only)
    }

    pub fn hang_time(&self) -> Option<Duration> {
        self.profile().setup.hang_time
    }
}

impl Cx {
    pub fn next_sequence(&self, session: &Session) -> Flow<u32> {
        let sequence = &session.floor_notes().sequence;
        sequence.update(|last| last.wrapping_add(1));
        Ok(sequence.get().into())
    }
}
