//! The states that a client would keep (TS 24.379 annex G), kept here for each radio.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use super::target::Target;
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::store::Mark;
use crate::user::User;
use crate::{Engine, NodeKind};

/// How many groups a client keeps states for, since it hears of groups that it is not set up with.
const MAX_VIEWS: usize = 1024;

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
pub(crate) use states;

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
    Change: None, Upgrade, EmergencyCancel, ImminentPerilCancel;
}

/// The two methods of each settable field that is a `Cell` in `self.$holder()`. One that is stored
/// names the holder's mark.
macro_rules! cells {
    ($holder:ident: $($name:ident, $set:ident: $ty:ty $(=> $mark:ident)?;)*) => {$(
        pub fn $name(&self) -> $ty {
            self.$holder().$name.get()
        }

        pub fn $set(&self, value: $ty) {
            $(self.$holder().$mark.touch();)?
            self.$holder().$name.set(value);
        }
    )*};
}
pub(crate) use cells;

/// What holds for one private call of a radio.
#[derive(Default)]
pub(crate) struct PrivateState {
    mepp: Cell<PrivatePriorityState>,
    mepc: Cell<PrivateCallState>,
    mpea: Cell<PrivateAlertState>,
    other_user: RefCell<Option<Identity>>,
}

impl crate::call::Dialog {
    cells! { private_state:
        mepp, set_mepp: PrivatePriorityState;
        mepc, set_mepc: PrivateCallState;
        mpea, set_mpea: PrivateAlertState;
    }

    pub fn other_user(&self) -> Option<Identity> {
        self.private_state().other_user.borrow().clone()
    }

    pub fn set_other_user(&self, user: Option<Identity>) {
        self.private_state().other_user.replace(user);
    }
}

/// What holds for a radio across its groups and calls.
#[derive(Debug, Default)]
pub(crate) struct RadioState {
    in_emergency: Cell<bool>,
    mea: Cell<AlertState>,
    pub(crate) pairs: crate::private::Pairs,
    /// One for each group of the radio's, at most.
    views: RefCell<HashMap<Identity, View>>,
    pub(crate) mark: Mark,
}

impl RadioState {
    pub(crate) fn new(mark: Mark) -> Self {
        Self { mark, ..Self::default() }
    }
}

impl User {
    cells! { radio_state:
        in_emergency, set_in_emergency: bool => mark;
        mea, set_mea: AlertState => mark;
    }

    fn view_of(&self, group: &Group) -> Option<View> {
        let mut views = self.radio_state().views.borrow_mut();
        if !views.contains_key(group.id()) && self.is_radio() && group.members().contains(self) {
            views.insert(group.id().clone(), View::default());
        }
        views.get(group.id()).cloned()
    }

    /// Those of the groups in which nothing goes on make room.
    fn view_of_any(&self, group: &Identity) -> View {
        let mut views = self.radio_state().views.borrow_mut();
        if views.len() >= MAX_VIEWS {
            views.retain(|_, view| self.states_with(view) != self.states_with(&View::default()));
        }
        if views.len() < MAX_VIEWS {
            views.entry(group.clone()).or_default();
        }
        views.get(group).cloned().unwrap_or_default()
    }

    pub(crate) fn states_in(&self, group: &Group) -> Option<RadioStates> {
        Some(self.states_with(&self.view_of(group)?))
    }

    fn states_with(&self, view: &View) -> RadioStates {
        RadioStates {
            in_emergency: self.in_emergency(),
            mea: self.mea(),
            meg: view.meg(),
            megc: view.megc(),
            mig: view.mig(),
            migc: view.migc(),
        }
    }
}

/// A radio's states in one group, as they are now.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RadioStates {
    pub in_emergency: bool,
    pub mea: AlertState,
    pub meg: EmergencyGroupState,
    pub megc: EmergencyCallState,
    pub mig: PerilGroupState,
    pub migc: PerilCallState,
}

/// A handle on what one radio knows of one group.
#[derive(Debug, Clone, Default)]
pub struct View(Rc<Knowledge>);

#[derive(Debug, Default)]
struct Knowledge {
    meg: Cell<EmergencyGroupState>,
    megc: Cell<EmergencyCallState>,
    mig: Cell<PerilGroupState>,
    migc: Cell<PerilCallState>,
    alert_pending: Cell<bool>,
    change: Cell<Change>,
    last_session: RefCell<Option<Target>>,
}

impl View {
    fn knowledge(&self) -> &Knowledge {
        &self.0
    }

    cells! { knowledge:
        meg, set_meg: EmergencyGroupState;
        megc, set_megc: EmergencyCallState;
        mig, set_mig: PerilGroupState;
        migc, set_migc: PerilCallState;
        alert_pending, set_alert_pending: bool;
        change, set_change: Change;
    }

    pub fn last_session(&self) -> Option<Target> {
        self.0.last_session.borrow().clone()
    }

    pub fn set_last_session(&self, session: Option<Target>) {
        self.0.last_session.replace(session);
    }
}

impl Cx {
    pub fn view_of(&self, radio: &User, group: &Group) -> View {
        match self.node.kind {
            NodeKind::Client => radio.view_of_any(group.id()),
            _ => radio.view_of(group).unwrap_or_default(),
        }
    }
}

impl Engine {
    /// What a client holds of its user in any group. `None` on another kind of node.
    pub fn client_states(&self, group: &Identity) -> Option<RadioStates> {
        let id = self.node.access.config.borrow().credentials.as_ref()?.user.clone();
        let user = self.node.user(&id)?;
        Some(user.states_with(&user.view_of_any(group)))
    }
}
