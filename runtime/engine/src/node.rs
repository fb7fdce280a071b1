//! The state that all runs share.
//!
//! It belongs to one thread and takes no lock. Runs are interleaved only where they wait, and no
//! borrow is held across a wait. What changes about a group or a call lives in its own handle.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Instant;

use foldhash::HashMap;
use futures::executor::LocalSpawner;
use rand::rngs::StdRng;
use shall_sip::{DialogId, Endpoint, RequestId, ServerId};

use crate::call::{Dialog, Session};
use crate::config::{Identities, MediaConfig, NodeKind};
use crate::feed::Feed;

use crate::message::Message;
use crate::report::{Report, Visit};
use crate::rulebook::{Rulebook, Step};
use crate::settings::Policy;
use crate::timers::Timers;

/// The time of the input that is being handled.
pub(crate) type Clock = Rc<Cell<Instant>>;

pub(crate) struct Node {
    pub(crate) rules: &'static Rulebook,
    pub(crate) kind: NodeKind,
    pub(crate) identities: RefCell<Identities>,
    pub(crate) access: crate::access::Access,
    pub(crate) media: MediaConfig,
    pub(crate) congested_at: usize,
    pub(crate) policy: RefCell<Policy>,
    pub(crate) keys: Vec<crate::protection::Key>,
    pub(crate) directory: RefCell<crate::directory::Directory>,
    pub(crate) store: crate::store::Store,
    pub(crate) admission: crate::admission::Admission,

    pub(crate) clock: Clock,
    pub(crate) random: RefCell<StdRng>,
    pub(crate) endpoint: RefCell<Endpoint>,
    pub(crate) timers: RefCell<Timers>,
    pub(crate) spawner: LocalSpawner,
    pub(crate) tasks: Cell<usize>,

    /// By the user part of their identity.
    pub(crate) sessions: RefCell<HashMap<String, Session>>,
    pub(crate) legs: RefCell<HashMap<DialogId, Dialog>>,
    /// Requests that we have yet to answer.
    pub(crate) unanswered: RefCell<HashMap<ServerId, Message>>,
    /// Our 2xx responses to INVITE, until their ACK.
    pub(crate) unacknowledged: RefCell<HashMap<ServerId, Feed<Message>>>,
    /// Our requests, until their final response, each with the step that sent it.
    pub(crate) sent: RefCell<HashMap<RequestId, (Message, &'static Step)>>,

    pub(crate) events: RefCell<crate::events::Events>,
    pub(crate) floor: crate::floor::FloorTurn,
    pub(crate) plane: crate::plane::Plane,
    pub(crate) radio: RefCell<crate::radio::RadioSide>,
    pub(crate) relays: RefCell<crate::relay::Relays>,

    pub(crate) reports: RefCell<VecDeque<Report>>,
    pub(crate) history: crate::history::Recorder,
    pub(crate) recording: Cell<bool>,
    pub(crate) visits: RefCell<Vec<Visit>>,
}

impl Node {
    pub(crate) fn report(&self, report: Report) {
        self.history.report(&report);
        self.reports.borrow_mut().push_back(report);
    }
}
