//! The states that a client would keep (TS 24.379 annex G), kept here for each radio.

use std::cell::Cell;

use crate::user::User;

/// An enum for each `states` line of the vocabulary. The first state is the initial one.
macro_rules! states {
    ($($name:ident: $first:ident, $($other:ident),*;)*) => {$(
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        pub enum $name {
            #[default]
            $first,
            $($other),*
        }
    )*};
}

states! {
    AlertState: Mea1NoAlert, Mea2EmergencyAlertConfirmPending, Mea3EmergencyAlertInitiated,
        Mea4EmergencyAlertCancelPending;
    EmergencyGroupState: Meg1NoEmergency, Meg2InProgress, Meg3CancelPending, Meg4ConfirmPending;
    EmergencyCallState: Megc1EmergencyGcCapable, Megc2EmergencyCallRequested,
        Megc3EmergencyCallGranted;
    PerilGroupState: Mig1NoImminentPeril, Mig2InProgress, Mig3CancelPending, Mig4ConfirmPending;
    PerilCallState: Migc1ImminentPerilGcCapable, Migc2ImminentPerilCallRequested,
        Migc3ImminentPerilCallGranted;
    PrivatePriorityState: Mepp1NoEmergency, Mepp2InProgress, Mepp3CancelPending,
        Mepp4ConfirmPending;
    PrivateCallState: Mepc1EmergencyPcCapable, Mepc2EmergencyPcRequested, Mepc3EmergencyPcGranted;
    PrivateAlertState: Mpea1NoAlert, Mpea2EmergencyAlertConfirmPending,
        Mpea3EmergencyAlertInitiated, Mpea4EmergencyAlertCancelPending;
}

/// The two methods of each settable field that is a `Cell` in `self.$holder()`.
macro_rules! cells {
    ($holder:ident: $($name:ident, $set:ident: $ty:ty;)*) => {$(
        pub fn $name(&self) -> $ty {
            self.$holder().$name.get()
        }

        pub fn $set(&self, value: $ty) {
            self.$holder().$name.set(value);
        }
    )*};
}

/// What holds for one private call of a radio.
#[derive(Default)]
pub(crate) struct PrivateState {
    mepp: Cell<PrivatePriorityState>,
    mepc: Cell<PrivateCallState>,
    mpea: Cell<PrivateAlertState>,
}

impl crate::call::Dialog {
    cells! { private_state:
        mepp, set_mepp: PrivatePriorityState;
        mepc, set_mepc: PrivateCallState;
        mpea, set_mpea: PrivateAlertState;
    }
}

/// What holds for a radio across its groups and calls.
#[derive(Debug, Default)]
pub(crate) struct RadioState {
    in_emergency: Cell<bool>,
    mea: Cell<AlertState>,
    pub(crate) pairs: crate::private::Pairs,
}

impl User {
    cells! { radio_state:
        in_emergency, set_in_emergency: bool;
        mea, set_mea: AlertState;
    }
}
