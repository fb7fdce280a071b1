//! Sessions and their legs.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rand::RngExt;
use shall_bodies::{self as bodies, Origin};
use shall_sip::{DialogId, Flow as Path, Method, RequestId};

use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::media::{self, Sdp};
use crate::message::{Kind, Message};
use crate::node::Node;
use crate::radio::states::PrivateState;
use crate::rulebook::Flow;
use crate::setup::{LegNotes, SessionNotes};
use crate::timers::Owner;
use crate::user::User;

/// A handle: its clones are the same session.
#[derive(Clone)]
pub struct Session(Rc<SessionState>);

struct SessionState {
    identity: Identity,
    group: Group,
    holds: Holds,
    dialogs: RefCell<Vec<Dialog>>,
    notes: SessionNotes,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// The call of its group, which we host.
    Call,
    /// One radio's call, in the participating role.
    Radio,
    /// A served client's leg, and the leg that is linked to it.
    Relay,
}

/// A handle on one leg of a session.
#[derive(Clone)]
pub struct Dialog(Rc<Leg>);

struct Leg {
    user: User,
    session: Session,
    /// `None` until its INVITE has been sent.
    binding: Cell<Option<(DialogId, Path)>>,
    attached: Cell<bool>,
    joined: Cell<bool>,
    notes: LegNotes,
    media: crate::plane::LegMedia,
    established: Cell<bool>,
    private_state: PrivateState,
    /// Our requests in it that have no final response yet.
    requests: RefCell<Vec<(RequestId, Message)>>,
    /// The last description that we wrote, and our side of the last that was agreed.
    written: RefCell<bodies::Sdp>,
    agreed: RefCell<Option<bodies::Sdp>>,
}

impl PartialEq for Session {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl PartialEq for Dialog {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Session {
    pub(crate) fn of_radio(identity: Identity, group: Group) -> Self {
        Self::apart(identity, group, Holds::Radio)
    }

    pub(crate) fn of_relay(identity: Identity, group: Group) -> Self {
        Self::apart(identity, group, Holds::Relay)
    }

    /// One that is no call of its group's.
    fn apart(identity: Identity, group: Group, holds: Holds) -> Self {
        Self(Rc::new(SessionState {
            identity,
            group,
            holds,
            dialogs: RefCell::default(),
            notes: SessionNotes::default(),
        }))
    }

    pub fn identity(&self) -> Identity {
        self.0.identity.clone()
    }

    pub fn dialogs(&self) -> Vec<Dialog> {
        self.0.dialogs.borrow().clone()
    }

    pub fn group(&self) -> Group {
        self.0.group.clone()
    }

    /// No other session has it while this one lives.
    pub(crate) fn number(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub(crate) fn notes(&self) -> &SessionNotes {
        &self.0.notes
    }

    fn is_open(&self) -> bool {
        self.0.group.session().as_ref() == Some(self)
    }
}

impl Dialog {
    pub fn user(&self) -> User {
        self.0.user.clone()
    }

    pub fn group(&self) -> Group {
        self.0.session.0.group.clone()
    }

    pub fn session(&self) -> Session {
        self.0.session.clone()
    }

    pub(crate) fn notes(&self) -> &LegNotes {
        &self.0.notes
    }

    pub fn joined(&self) -> bool {
        self.0.joined.get()
    }

    pub fn set_joined(&self, joined: bool) {
        self.0.joined.set(joined);
    }

    pub fn established(&self) -> bool {
        self.0.established.get()
    }

    pub fn sdp(&self) -> Option<Sdp> {
        self.0.agreed.borrow().clone().map(Sdp::new)
    }

    pub fn reinvites(&self) -> Vec<Message> {
        let is_reinvite =
            |m: &Message| m.is_in_dialog() && matches!(m.kind(), Kind::Request(Method::Invite));
        self.0.requests.borrow().iter().map(|sent| sent.1.clone()).filter(is_reinvite).collect()
    }

    pub(crate) fn note_sent(&self, id: RequestId, request: Message) {
        self.0.requests.borrow_mut().push((id, request));
    }

    /// That of a request of ours that has no final response yet.
    pub(crate) fn id_of(&self, request: &Message) -> Option<RequestId> {
        self.0.requests.borrow().iter().find(|sent| sent.1 == *request).map(|sent| sent.0)
    }

    pub(crate) fn note_answered(&self, id: RequestId) {
        self.0.requests.borrow_mut().retain(|sent| sent.0 != id);
    }

    pub(crate) fn note_established(&self, established: bool) {
        self.0.established.update(|before| before || established);
        self.0.media.controls.live.set(self.established());
    }

    pub(crate) fn private_state(&self) -> &PrivateState {
        &self.0.private_state
    }

    pub(crate) fn is_radio_call(&self) -> bool {
        self.0.session.0.holds == Holds::Radio
    }

    pub(crate) fn media(&self) -> &crate::plane::LegMedia {
        &self.0.media
    }

    /// A number that the legs of its session share, and no others.
    pub(crate) fn room(&self) -> usize {
        self.0.session.number()
    }

    pub(crate) fn written(&self) -> bodies::Sdp {
        self.0.written.borrow().clone()
    }

    pub(crate) fn is_attached(&self) -> bool {
        self.0.attached.get()
    }

    pub(crate) fn binding(&self) -> Option<(DialogId, Path)> {
        self.0.binding.get()
    }

    /// The leg's own random number, which is the session id of its descriptions.
    pub(crate) fn number(&self) -> u64 {
        self.0.written.borrow().origin.session
    }

    /// Makes `sdp` the next description of this dialog (RFC 3264 8).
    pub(crate) fn stamp(&self, sdp: &mut bodies::Sdp, is_offer: bool) {
        let mut written = self.0.written.borrow_mut();
        if is_offer {
            media::keep_order(sdp, &written);
        }
        written.origin.version += u64::from(sdp.streams != written.streams);
        written.streams.clone_from(&sdp.streams);
        sdp.origin = written.origin;
    }
}

impl Node {
    pub(crate) fn bind(&self, leg: &Dialog, id: DialogId, path: Path) {
        leg.0.binding.set(Some((id, path)));
        self.legs.borrow_mut().insert(id, leg.clone());
    }

    /// Parts a leg from its SIP dialog, whose end is then not the leg's.
    pub(crate) fn unbind(&self, leg: &Dialog) {
        if let Some((id, _)) = leg.0.binding.take() {
            self.legs.borrow_mut().remove(&id);
        }
    }

    pub(crate) fn detach(&self, leg: &Dialog) {
        leg.0.attached.set(false);
        self.end_media(leg);
        self.end_floor(leg);
        self.end_radio_call(leg);
        self.end_relay(leg);
        self.end_subscriptions_of(leg);
        leg.0.session.0.dialogs.borrow_mut().retain(|other| other != leg);
        if let Some((id, _)) = leg.binding() {
            self.legs.borrow_mut().remove(&id);
        }
        self.timers.borrow_mut().stop_all(&Owner::Dialog(leg.clone()));
    }

    pub(crate) fn agree(&self, leg: &Dialog, sdp: Option<bodies::Sdp>) {
        let (Some(mut sdp), Some((id, _))) = (sdp, leg.binding()) else { return };
        sdp.floor_mut().into_iter().for_each(|floor| leg.note_agreed(floor));
        self.endpoint.borrow_mut().set_local_sdp(id, leg.0.written.borrow().write().into());
        leg.0.agreed.replace(Some(sdp));
    }
}

impl Cx {
    /// The identity is random, so that it gives away no user or group (TS 24.379 4.5).
    pub fn open_session(&self, group: &Group) -> Flow<Session> {
        if group.session().is_some() {
            return Err(self.fault("the group has a session already"));
        }
        let name = format!("session-{:016x}", self.node.random.borrow_mut().random::<u64>());
        let identity = Identity::parse(&self.path().local_uri(Some(&name)))
            .ok_or_else(|| self.fault("our address makes no URI"))?;
        let state = SessionState {
            identity,
            group: group.clone(),
            holds: Holds::Call,
            dialogs: RefCell::default(),
            notes: SessionNotes::default(),
        };
        let session = Session(Rc::new(state));
        group.set_session(Some(session.clone()));
        self.node.endpoint.borrow_mut().set_own(session.0.identity.as_str(), true);
        self.node.sessions.borrow_mut().insert(name, session.clone());
        Ok(session)
    }

    pub fn close_session(&self, session: &Session) -> Flow<()> {
        for leg in session.dialogs() {
            self.node.detach(&leg);
            if let Some((id, _)) = leg.binding() {
                self.node.endpoint.borrow_mut().end_dialog(id, "the session was closed");
            }
        }
        session.0.notes.forget_messages();
        if session.is_open() {
            session.0.group.set_session(None);
            self.node.endpoint.borrow_mut().set_own(session.0.identity.as_str(), false);
        }
        self.node.sessions.borrow_mut().remove(session.0.identity.user().unwrap_or_default());
        self.node.timers.borrow_mut().stop_all(&Owner::Session(session.clone()));
        Ok(())
    }

    pub fn attach(&self, invite: &Message, session: &Session, user: &User) -> Flow<Dialog> {
        let binding = match invite.kind() {
            _ if invite.leg().is_some() || invite.is_sent() => None,
            Kind::Request(Method::Invite) => Some(None),
            Kind::Incoming(incoming) => {
                let id = self.node.endpoint.borrow_mut().dialog_of(incoming.id);
                id.map(|id| Some((id, incoming.received.flow)))
            }
            _ => None,
        };
        let binding = binding
            .filter(|_| session.is_open() || session.0.holds != Holds::Call)
            .ok_or_else(|| {
                self.fault(
                    "only a fresh initial INVITE can be attached, and only to an open session",
                )
            })?;
        // RFC 3264 5 wants the id to fit a signed 64-bit integer.
        let origin =
            Origin { session: self.node.random.borrow_mut().random::<u64>() >> 1, version: 0 };
        let leg = Dialog(Rc::new(Leg {
            user: user.clone(),
            session: session.clone(),
            binding: Cell::new(None),
            attached: Cell::new(true),
            joined: Cell::new(false),
            notes: LegNotes::default(),
            media: Default::default(),
            established: Cell::new(false),
            private_state: PrivateState::default(),
            written: RefCell::new(bodies::Sdp { origin, ..Default::default() }),
            agreed: RefCell::default(),
            requests: RefCell::default(),
        }));
        binding.into_iter().for_each(|(id, path)| self.node.bind(&leg, id, path));
        session.0.dialogs.borrow_mut().push(leg.clone());
        self.node.history.attached(&leg);
        invite.set_leg(leg.clone());
        Ok(leg)
    }

    pub fn withdraw(&self, request: &Message) -> Flow<()> {
        let Some(leg) = request.leg() else { return Ok(()) };
        if let Some(((dialog, _), id)) = leg.binding().zip(leg.id_of(request)) {
            self.node.endpoint.borrow_mut().withdraw(dialog, id);
        }
        Ok(())
    }

    pub fn lowest_priority(&self, dialogs: &[Dialog]) -> Option<Dialog> {
        dialogs.iter().rev().min_by_key(|leg| leg.0.user.priority()).cloned()
    }

    /// The path of the request being handled, or else that to the peer.
    pub(crate) fn path(&self) -> Path {
        match self.request().and_then(Message::as_incoming) {
            Some(incoming) => incoming.received.flow,
            None => self.node.endpoint.borrow().routing().peer,
        }
    }
}
