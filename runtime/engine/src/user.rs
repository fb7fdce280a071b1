//! Users.

use std::rc::Rc;

use crate::config::{Rights, UserProfile};
use crate::cx::Cx;
use crate::identity::Identity;
use crate::radio::states::RadioState;
use crate::scope::Scope;
use crate::text::Text;

/// The flag is set if another function of a temporary group has vouched for the user.
#[derive(Debug, Clone)]
pub struct User(Rc<UserProfile>, Rc<RadioState>, bool);

impl PartialEq for User {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl From<User> for Identity {
    fn from(user: User) -> Self {
        user.0.id.clone()
    }
}

impl User {
    pub(crate) fn new(profile: UserProfile) -> Self {
        Self(Rc::new(profile), Rc::default(), false)
    }

    pub(crate) fn radio_state(&self) -> &RadioState {
        &self.1
    }

    pub(crate) fn scope(&self) -> &Scope {
        &self.0.scope
    }

    pub(crate) fn access(&self) -> &crate::AccessProfile {
        &self.0.access
    }

    pub fn is_radio(&self) -> bool {
        self.0.is_radio
    }

    pub fn is_vouched_for(&self) -> bool {
        self.2
    }

    pub fn may_alert(&self) -> bool {
        self.0.rights.alert
    }

    pub fn may_cancel_alert(&self) -> bool {
        self.0.rights.cancel_alert
    }

    pub fn may_start_emergency(&self) -> bool {
        self.0.rights.emergency
    }

    pub fn may_cancel_emergency(&self) -> bool {
        self.0.rights.cancel_emergency
    }

    pub fn may_start_peril(&self) -> bool {
        self.0.rights.imminent_peril
    }

    pub fn may_cancel_peril(&self) -> bool {
        self.0.rights.cancel_imminent_peril
    }

    pub fn may_watch_affiliations(&self) -> bool {
        self.0.rights.watch_affiliations
    }

    pub(crate) fn automatic_groups(&self) -> &[Identity] {
        &self.0.automatic_groups
    }

    pub fn may_start_private_emergency(&self) -> bool {
        self.0.rights.private_emergency
    }

    pub fn may_cancel_private_emergency(&self) -> bool {
        self.0.rights.cancel_private_emergency
    }

    pub fn may_force_answer(&self) -> bool {
        self.0.rights.force_answer
    }

    pub fn may_make_private_calls(&self) -> bool {
        self.0.private_calls.may_make
    }

    pub fn may_take_private_calls(&self) -> bool {
        self.0.private_calls.may_take
    }

    pub fn answers_manually(&self) -> bool {
        self.0.private_calls.answers_manually
    }

    pub fn private_call_duration(&self) -> Option<std::time::Duration> {
        self.0.private_calls.maximum_duration
    }

    pub fn max_affiliations(&self) -> Option<u32> {
        self.0.max_affiliations
    }

    pub fn max_group_calls(&self) -> Option<u32> {
        self.0.max_group_calls
    }

    pub fn priority(&self) -> u32 {
        self.0.priority.into()
    }

    pub fn organisation(&self) -> Text {
        self.0.organisation.clone()
    }
}

impl Cx {
    /// With no profile, we leave the user's rights to the function that has let the user in.
    pub fn vouched_for(&self, id: &Identity) -> User {
        let User(mut profile, state, _) = self.user_named(id);
        if !self.node.users.contains_key(id) {
            let stranger = Rc::make_mut(&mut profile);
            (stranger.rights, stranger.priority) = (Rights::in_groups(), u8::MAX);
            stranger.organisation = id.host().into();
        }
        User(profile, state, true)
    }

    pub fn has_profile(&self, user: &User) -> bool {
        self.node.users.contains_key(&user.0.id)
    }

    pub fn user_named(&self, id: &Identity) -> User {
        let known = self.node.users.get(id).cloned();
        known.unwrap_or_else(|| User::new(UserProfile::without_rights(id.clone())))
    }
}
