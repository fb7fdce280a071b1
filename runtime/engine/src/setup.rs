//! Setting up a call with many invitations: what the group asks for, and how they fare.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use shall_bodies::Part;

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::feature::Feature;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::{Kind, Message};
use crate::regrouping::add_new;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;
use crate::wire::Priority;

const PLAIN_TEXT: &str = "text/plain";
/// How often a rule can go round a loop that counts.
const MAX_ROUNDS: u32 = 16;

/// Failures that speak of our own request, or need headers that only their sender has.
const NOT_PASSED_ON: [u16; 14] =
    [400, 401, 405, 407, 415, 416, 420, 421, 422, 423, 481, 487, 491, 503];

/// What the rules keep with a session.
#[derive(Default)]
pub(crate) struct SessionNotes {
    kind: RefCell<Option<Text>>,
    opening: RefCell<Option<Message>>,
    invitations: RefCell<Vec<Message>>,
    broadcast: Cell<bool>,
    incomplete: Cell<bool>,
    pub(crate) floor: crate::floor::SessionFloor,
    priority: RefCell<Option<Priority>>,
}

impl SessionNotes {
    /// A message holds its leg, and a leg its session, so a closed session must let go of them.
    pub(crate) fn forget_messages(&self) {
        self.opening.take();
        self.invitations.take();
    }
}

/// What the rules keep with a leg.
#[derive(Default)]
pub(crate) struct LegNotes {
    pub(crate) relay: crate::relay::RelayNotes,
    initiator: Cell<bool>,
    pub(crate) floor: crate::floor::LegFloor,
    peer: RefCell<Option<Text>>,
    features: RefCell<Vec<Feature>>,
}

impl Session {
    pub fn kind(&self) -> Option<Text> {
        self.notes().kind.borrow().clone()
    }

    pub fn set_kind(&self, kind: Option<Text>) {
        self.notes().kind.replace(kind);
    }

    pub fn opening(&self) -> Option<Message> {
        self.notes().opening.borrow().clone()
    }

    pub fn set_opening(&self, invite: Option<Message>) {
        self.notes().opening.replace(invite);
    }

    pub fn invitations(&self) -> Vec<Message> {
        self.notes().invitations.borrow().clone()
    }

    pub fn add_to_invitations(&self, invite: Message) {
        add_new(&mut self.notes().invitations.borrow_mut(), [invite]);
    }

    pub fn remove_from_invitations(&self, invite: Message) {
        self.notes().invitations.borrow_mut().retain(|other| *other != invite);
    }

    pub fn broadcast(&self) -> bool {
        self.notes().broadcast.get()
    }

    pub fn set_broadcast(&self, broadcast: bool) {
        self.notes().broadcast.set(broadcast);
    }

    pub fn priority(&self) -> Option<Priority> {
        self.notes().priority.borrow().clone()
    }

    pub fn set_priority(&self, priority: Option<Priority>) {
        self.notes().priority.replace(priority);
    }

    pub fn incomplete(&self) -> bool {
        self.notes().incomplete.get()
    }

    pub fn set_incomplete(&self, incomplete: bool) {
        self.notes().incomplete.set(incomplete);
    }
}

impl Dialog {
    pub fn initiator(&self) -> bool {
        self.notes().initiator.get()
    }

    pub fn set_initiator(&self, initiator: bool) {
        self.notes().initiator.set(initiator);
    }

    pub fn features(&self) -> Vec<Feature> {
        self.notes().features.borrow().clone()
    }

    pub fn add_to_features(&self, feature: Feature) {
        add_new(&mut self.notes().features.borrow_mut(), [feature]);
    }

    pub fn remove_from_features(&self, feature: Feature) {
        self.notes().features.borrow_mut().retain(|other| *other != feature);
    }

    pub fn peer(&self) -> Text {
        self.notes().peer.borrow().clone().unwrap_or(Text::from_static("user"))
    }

    pub fn set_peer(&self, peer: Text) {
        self.notes().peer.replace(Some(peer));
    }
}

impl Group {
    fn members_among(&self, ids: &[Identity]) -> Vec<User> {
        if ids.is_empty() {
            return Vec::new();
        }
        self.members().into_iter().filter(|user| ids.contains(&user.clone().into())).collect()
    }

    /// Those of a temporary group include its constituents'.
    pub(crate) fn listed(&self, list: fn(&crate::CallSetup) -> &[Identity]) -> Vec<User> {
        let parts = self.parts();
        let groups = [self].into_iter().chain(&*parts);
        let ids: Vec<_> = groups.flat_map(|group| list(&group.profile().setup).to_vec()).collect();
        self.members_among(&ids)
    }

    pub fn required(&self) -> Vec<User> {
        self.listed(|setup| &setup.required)
    }

    pub fn may_not_initiate(&self) -> Vec<User> {
        self.listed(|setup| &setup.may_not_initiate)
    }

    pub fn may_not_join(&self) -> Vec<User> {
        self.listed(|setup| &setup.may_not_join)
    }

    pub fn required_timeout(&self) -> Option<Duration> {
        self.profile().setup.required_timeout
    }

    pub fn emergencies_pre_empt(&self) -> bool {
        !self.profile().setup.keeps_places
    }

    pub fn abandons(&self) -> bool {
        self.profile().setup.abandons
    }

    pub fn minimum_to_start(&self) -> u32 {
        self.profile().setup.minimum_to_start.max(1)
    }

    pub fn broadcast(&self) -> bool {
        self.profile().setup.broadcast
    }
}

impl Message {
    pub fn pending(&self) -> bool {
        match self.kind() {
            Kind::Incoming(_) => self.is_pending(),
            _ => self.is_sent() && !self.feed().is_closed(),
        }
    }

    pub fn progressed(&self) -> bool {
        self.as_incoming().is_some_and(|incoming| incoming.progressed.get())
    }

    pub fn responses(&self) -> Vec<Self> {
        self.feed().items()
    }

    pub fn has_floor_request(&self) -> bool {
        !self.content().bodies.floor_requests.is_empty()
    }

    pub fn listed_users(&self) -> Vec<Identity> {
        let content = self.content();
        let uris = content.bodies.recipients.iter().flat_map(|list| &list.uris);
        let mut users = Vec::new();
        add_new(&mut users, uris.filter_map(|uri| Identity::parse(uri)));
        users
    }

    pub fn plain_text(&self) -> Option<Text> {
        let content = self.content();
        let part = content.bodies.others.iter().find(|part| part.is(PLAIN_TEXT))?;
        Some(String::from_utf8_lossy(&part.content).as_ref().into())
    }

    pub fn set_plain_text(&self, text: Option<Text>) {
        let others = &mut self.content_mut().bodies.others;
        others.retain(|part| !part.is(PLAIN_TEXT));
        others.extend(text.map(|text| Part::new(PLAIN_TEXT, text.to_string())));
    }
}

impl Cx {
    pub fn session_named(&self, uri: &Identity) -> Option<Session> {
        self.node.sessions.borrow().get(uri.user()?).cloned()
    }

    pub fn up_to(&self, last: u32) -> Vec<u32> {
        (1..=last.min(MAX_ROUNDS)).collect()
    }

    pub fn room_for(&self, limit: Option<u32>, taken: u32, users: &[User]) -> Vec<User> {
        let room = limit.map_or(usize::MAX, |limit| limit.saturating_sub(taken) as usize);
        users.iter().take(room).cloned().collect()
    }

    pub fn best_failure(&self, requests: &[Message]) -> Option<Message> {
        let failures = requests.iter().flat_map(Message::responses).filter(|r| r.status() >= 300);
        failures.min_by_key(|failure| {
            (failure.status() / 100 % 6, matches!(failure.status(), 408 | 480))
        })
    }

    pub fn refusal_like(&self, failure: Option<Message>) -> Flow<Message> {
        let request = self.request().ok_or_else(|| self.fault("there is no request to refuse"))?;
        let status = failure.and_then(|failure| u16::try_from(failure.status()).ok());
        let passes = |status: &u16| *status >= 400 && !NOT_PASSED_ON.contains(status);
        let status = status.filter(|status| request.is_order() || passes(status));
        Ok(Message::response_to(request, status.unwrap_or(480)))
    }
}
