//! Users.

use std::cell::{Ref, RefCell};
use std::rc::Rc;

use crate::config::{Rights, UserProfile};
use crate::cx::Cx;
use crate::identity::Identity;
use crate::node::Node;
use crate::radio::states::RadioState;
use crate::scope::Scope;
use crate::store::Mark;
use crate::text::Text;

/// The flag is set if another function of a temporary group has vouched for the user.
#[derive(Debug, Clone)]
pub struct User(Rc<RefCell<UserProfile>>, Rc<RadioState>, bool);

impl PartialEq for User {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.profile().id == other.profile().id
    }
}

impl From<User> for Identity {
    fn from(user: User) -> Self {
        user.profile().id.clone()
    }
}

impl User {
    pub(crate) fn new(profile: UserProfile, mark: Mark) -> Self {
        Self(Rc::new(profile.into()), Rc::new(RadioState::new(mark)), false)
    }

    /// Every handle on this user gets it.
    pub(crate) fn with_profile(self, profile: UserProfile) -> Self {
        *RefCell::borrow_mut(&self.0) = profile;
        self
    }

    pub(crate) fn profile(&self) -> Ref<'_, UserProfile> {
        RefCell::borrow(&self.0)
    }

    pub(crate) fn radio_state(&self) -> &RadioState {
        &self.1
    }

    pub(crate) fn scope(&self) -> Ref<'_, Scope> {
        Ref::map(self.profile(), |profile| &profile.scope)
    }

    pub(crate) fn access(&self) -> Ref<'_, crate::AccessProfile> {
        Ref::map(self.profile(), |profile| &profile.access)
    }

    pub fn is_radio(&self) -> bool {
        self.profile().is_radio
    }

    pub fn is_vouched_for(&self) -> bool {
        self.2
    }

    pub fn may_alert(&self) -> bool {
        self.profile().rights.alert
    }

    pub fn may_cancel_alert(&self) -> bool {
        self.profile().rights.cancel_alert
    }

    pub fn may_start_emergency(&self) -> bool {
        self.profile().rights.emergency
    }

    pub fn may_cancel_emergency(&self) -> bool {
        self.profile().rights.cancel_emergency
    }

    pub fn may_start_peril(&self) -> bool {
        self.profile().rights.imminent_peril
    }

    pub fn may_cancel_peril(&self) -> bool {
        self.profile().rights.cancel_imminent_peril
    }

    pub fn may_watch_affiliations(&self) -> bool {
        self.profile().rights.watch_affiliations
    }

    pub(crate) fn automatic_groups(&self) -> Ref<'_, Vec<Identity>> {
        Ref::map(self.profile(), |profile| &profile.automatic_groups)
    }

    pub fn may_start_private_emergency(&self) -> bool {
        self.profile().rights.private_emergency
    }

    pub fn may_cancel_private_emergency(&self) -> bool {
        self.profile().rights.cancel_private_emergency
    }

    pub fn may_force_answer(&self) -> bool {
        self.profile().rights.force_answer
    }

    pub fn may_make_private_calls(&self) -> bool {
        self.profile().private_calls.may_make
    }

    pub fn may_take_private_calls(&self) -> bool {
        self.profile().private_calls.may_take
    }

    pub fn answers_manually(&self) -> bool {
        self.profile().private_calls.answers_manually
    }

    pub fn private_call_duration(&self) -> Option<std::time::Duration> {
        self.profile().private_calls.maximum_duration
    }

    pub fn max_affiliations(&self) -> Option<u32> {
        self.profile().max_affiliations
    }

    pub fn may_make_prearranged_calls(&self) -> bool {
        self.profile().may_make_prearranged_calls
    }

    pub fn may_make_chat_calls(&self) -> bool {
        self.profile().may_make_chat_calls
    }

    pub fn max_group_calls(&self) -> Option<u32> {
        self.profile().max_group_calls
    }

    pub fn priority(&self) -> u32 {
        self.profile().priority.into()
    }

    pub fn organisation(&self) -> Text {
        self.profile().organisation.clone()
    }
}

impl Node {
    pub(crate) fn user_or_stranger(&self, id: &Identity) -> User {
        let stranger = || User::new(UserProfile::without_rights(id.clone()), Mark::default());
        self.user(id).unwrap_or_else(stranger)
    }
}

impl Cx {
    /// With no profile, we leave the user's rights to the function that has let the user in.
    pub fn vouched_for(&self, id: &Identity) -> User {
        let User(profile, state, _) = self.user_named(id);
        if self.node.user(id).is_none() {
            let stranger = &mut *profile.borrow_mut();
            (stranger.rights, stranger.priority) = (Rights::in_groups(), u8::MAX);
            stranger.organisation = id.host().into();
        }
        User(profile, state, true)
    }

    pub fn has_profile(&self, user: &User) -> bool {
        self.node.user(&user.profile().id).is_some()
    }

    pub fn user_named(&self, id: &Identity) -> User {
        self.node.user_or_stranger(id)
    }
}
