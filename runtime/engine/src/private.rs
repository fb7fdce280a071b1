//! Private calls: their sessions, and what is remembered of two users between calls.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use shall_bodies::ResourceLists;
use shall_sip::syntax;

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::Message;
use crate::store::Mark;
use crate::text::Text;
use crate::user::User;

/// With how many users one radio can be in an emergency, or have an alert.
const MAX_PAIRS: usize = 64;

/// A handle: its clones are the same pair.
#[derive(Debug, Clone, Default)]
pub struct Pair(Rc<PairState>);

#[derive(Debug, Default)]
struct PairState {
    emergency: Cell<bool>,
    emergency_callers: RefCell<Vec<Identity>>,
    alerting: RefCell<Vec<Identity>>,
    /// That of the user who keeps it.
    mark: Mark,
}

/// One user's pairs, by the other user, oldest first.
#[derive(Debug, Default)]
pub(crate) struct Pairs(RefCell<Vec<(Identity, Pair)>>);

impl Pairs {
    fn with(&self, other: Identity, mark: &Mark) -> Pair {
        let mut pairs = self.0.borrow_mut();
        pairs.retain(|(_, pair)| pair.matters());
        if let Some((_, pair)) = pairs.iter().find(|(id, _)| *id == other) {
            return pair.clone();
        }
        if pairs.len() >= MAX_PAIRS {
            pairs.remove(0);
        }
        let pair = Pair(Rc::new(PairState { mark: mark.clone(), ..PairState::default() }));
        pairs.push((other, pair.clone()));
        pair
    }
}

impl User {
    pub(crate) fn pair_with(&self, other: Identity) -> Pair {
        self.radio_state().pairs.with(other, &self.radio_state().mark)
    }

    /// Those that hold anything.
    pub(crate) fn pairs(&self) -> Vec<(Identity, Pair)> {
        let pairs = self.radio_state().pairs.0.borrow();
        pairs.iter().filter(|(_, pair)| pair.holds_anything()).cloned().collect()
    }
}

impl PartialEq for Pair {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Pair {
    /// Whether it holds anything, or a rule holds it.
    fn matters(&self) -> bool {
        self.holds_anything() || Rc::strong_count(&self.0) > 1
    }

    fn holds_anything(&self) -> bool {
        self.emergency() || !self.0.alerting.borrow().is_empty()
    }

    pub fn emergency(&self) -> bool {
        self.0.emergency.get()
    }

    pub fn set_emergency(&self, emergency: bool) {
        self.0.mark.touch();
        self.0.emergency.set(emergency);
    }

    pub fn emergency_callers(&self) -> Vec<Identity> {
        self.0.emergency_callers.borrow().clone()
    }

    pub fn add_to_emergency_callers(&self, user: Identity) {
        self.0.mark.touch();
        crate::regrouping::add_new(&mut self.0.emergency_callers.borrow_mut(), [user]);
    }

    pub fn remove_from_emergency_callers(&self, user: Identity) {
        self.0.mark.touch();
        self.0.emergency_callers.borrow_mut().retain(|other| *other != user);
    }

    pub fn alerting(&self) -> Vec<Identity> {
        self.0.alerting.borrow().clone()
    }

    pub fn add_to_alerting(&self, user: Identity) {
        self.remove_from_alerting(user.clone());
        self.0.alerting.borrow_mut().push(user);
    }

    pub fn remove_from_alerting(&self, user: Identity) {
        self.0.mark.touch();
        self.0.alerting.borrow_mut().retain(|other| *other != user);
    }
}

impl Message {
    pub fn recipient(&self) -> Option<Identity> {
        Identity::parse(self.content().bodies.recipients.as_ref()?.uris.first()?)
    }

    pub fn set_recipient(&self, user: Option<Identity>) {
        self.content_mut().bodies.recipients =
            user.map(|user| ResourceLists { uris: vec![user.to_string()] });
    }

    pub fn refresher(&self) -> Option<Text> {
        syntax::param(self.content().headers.get("Session-Expires")?, "refresher").map(Text::from)
    }

    pub fn set_refresher(&self, side: Option<Text>) {
        let headers = &mut self.content_mut().headers;
        let Some(seconds) = headers.number("Session-Expires") else { return };
        let parameter = side.map(|side| format!(";refresher={side}")).unwrap_or_default();
        headers.set("Session-Expires", format!("{seconds}{parameter}"));
    }

    pub fn entries(&self) -> u32 {
        let entries = self.content().bodies.recipients.as_ref().map_or(0, |list| list.uris.len());
        entries.try_into().unwrap_or(u32::MAX)
    }
}

impl Cx {
    /// A pair is kept with its radio, or else with a user who is configured; the other need not be.
    pub fn pair_of(&self, first: &User, second: &User) -> Pair {
        let mut users = [first, second];
        users.sort_by_key(|&user| {
            (!user.is_radio(), !self.has_profile(user), Identity::from(user.clone()).to_string())
        });
        users[0].pair_with(users[1].clone().into())
    }

    pub fn no_group(&self) -> Group {
        self.node.unknown_group(&self.private_call_psi())
    }

    pub fn psi_of(&self, session: &Session) -> Identity {
        match session.kind().as_deref() {
            Some("private") => self.private_call_psi(),
            _ => self.controlling_psi(),
        }
    }

    pub fn other_leg(&self, dialog: &Dialog) -> Option<Dialog> {
        dialog.session().dialogs().into_iter().find(|leg| leg != dialog)
    }

    pub fn mode_in(&self, header: Option<Text>) -> Option<Text> {
        let header = header?;
        let mode = syntax::value_and_params(&header).0.trim();
        let known = ["Auto", "Manual"].into_iter().find(|known| known.eq_ignore_ascii_case(mode));
        known.map(Text::from_static)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_pair_makes_room_and_an_idle_one_takes_none() {
        let (pairs, user) = (Pairs::default(), |n| Identity::parse(&format!("sip:{n}@a")).unwrap());
        let pair = |n| pairs.with(user(n), &Mark::default());
        (0..MAX_PAIRS - 1).for_each(|n| pair(n).set_emergency(true));
        (1000..2000).for_each(|n| drop(pair(n)));
        assert!(pair(0).emergency());
        (100..102).for_each(|n| pair(n).set_emergency(true));
        assert!(pair(1).emergency());
        assert!(!pair(0).emergency());
    }
}
