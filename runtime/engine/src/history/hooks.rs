//! What the rest of the engine tells the history. With none kept, each call is one test.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use bytes::Bytes;
use shall_sip::{Flow, Method, Passage, Received, Tap, Transport};

use super::archive::{Archive, CaseId, Shelf};
use super::{Asker, Cases, Happening, HistoryLimits, Mishap, Packet, Signal, Verdict, is_refusal};
use crate::call::Dialog;
use crate::engine::Engine;
use crate::identity::Identity;
use crate::node::Node;
use crate::radio::{Details, News, Order};
use crate::report::{Report, Visit};
use crate::text::Text;
use crate::timers::Owner;

#[derive(Default)]
pub(crate) struct Recorder(OnceCell<Rc<Shared>>);

struct Shared(RefCell<Archive>);

impl Engine {
    /// From now on, keeps a history. Only the first call counts.
    pub fn keep_history(&mut self, limits: HistoryLimits) {
        let archive = || Shared(RefCell::new(Archive::new(limits, self.node.clock.clone())));
        let shared = self.node.history.0.get_or_init(|| Rc::new(archive()));
        self.node.endpoint.borrow_mut().set_tap(shared.clone());
    }

    /// It has no cases if no history is kept.
    pub fn history(&self) -> Cases {
        Cases {
            cases: self.node.history.with(|archive| archive.cases()).unwrap_or_default(),
            node: self.node.identities.borrow().controlling.host().into(),
            calendar: self.node.events.borrow().calendar,
        }
    }

    /// The number of cases in the history, and their bytes. `None` if none is kept.
    pub fn history_extent(&self) -> Option<(usize, usize)> {
        self.node.history.with(|archive| archive.extent())
    }
}

impl Tap for Shared {
    fn observe(&self, passage: Passage, flow: Flow, call_id: &[u8], bytes: &Bytes) {
        let (archive, is_sent) = (&mut *self.0.borrow_mut(), passage == Passage::Out);
        if !is_sent {
            archive.turn_to(None);
            archive.is_strange = passage == Passage::FromStranger;
        }
        let call = archive.key(call_id);
        let id = archive.find_or_link(call);
        if !is_sent {
            archive.turn_to(Some(id));
        }
        let bytes = match flow.transport {
            _ if is_sent => bytes.clone(),
            Transport::Internal => return,
            Transport::Udp => bytes.clone(),
            // A frame would keep its connection's whole buffer alive.
            _ => Bytes::copy_from_slice(bytes),
        };
        archive.add(id, Happening::Sip(Packet { is_sent, flow, call, bytes }));
    }
}

impl Recorder {
    #[inline]
    fn with<T>(&self, work: impl FnOnce(&mut Archive) -> T) -> Option<T> {
        self.0.get().map(|shared| work(&mut shared.0.borrow_mut()))
    }

    #[inline]
    pub(crate) fn visit(&self, visit: Visit) {
        self.with(|archive| archive.visit(visit));
    }

    /// An input has been handled to its end.
    #[inline]
    pub(crate) fn rest(&self) {
        self.with(Archive::rest);
    }

    pub(crate) fn case_of(&self, leg: &Dialog) -> Option<u64> {
        self.with(|archive| {
            Some(archive.case(archive.find(archive.key_of_leg(leg.number()))?)?.number)
        })?
    }

    /// What follows is about this leg.
    pub(crate) fn attend(&self, leg: &Dialog) {
        self.with(|archive| archive.turn_to(archive.find(archive.key_of_leg(leg.number()))));
    }

    pub(crate) fn attend_to_timer(&self, owner: &Owner) {
        match owner {
            _ if self.0.get().is_none() => {}
            Owner::Dialog(leg) => self.attend(leg),
            Owner::Session(session) => {
                session.dialogs().iter().take(1).for_each(|l| self.attend(l))
            }
            _ => {}
        }
    }

    pub(crate) fn attached(&self, leg: &Dialog) {
        self.with(|archive| {
            let id = archive.find_or_link(archive.key_of_leg(leg.number()));
            archive.turn_to(Some(id));
            archive.promote(id, Shelf::Calls);
            let group = leg.group();
            // The session that controls the call says more than one that relays it.
            let says_more = |case: &&mut super::Case| case.session.is_none() || group.exists();
            if let Some(case) = archive.case_mut(id).filter(says_more) {
                case.session = (!leg.is_radio_call())
                    .then(|| leg.session().identity())
                    .or(case.session.take());
                case.group = group.is_known().then(|| group.id().clone()).or(case.group.take());
            }
        });
    }

    /// `leg` is that of the call that the order is about.
    pub(crate) fn order(&self, order: &Order, request: &Received, leg: Option<&Dialog>) {
        self.with(|archive| {
            let id = leg.and_then(|leg| archive.find(archive.key_of_leg(leg.number())));
            let id = id.unwrap_or_else(|| archive.open());
            archive.turn_to(Some(id));
            if order.details.alert.is_some() {
                archive.promote(id, Shelf::Calls);
            }
            let kind = request.request.method_name().trim_start_matches("radio-").into();
            let signal = signal(&order.radio, kind, order.action.target(), &order.details);
            archive.add(id, Happening::Order(signal));
        });
    }

    /// `leg` is the number of the leg of the call that the news is about.
    pub(crate) fn news(&self, news: &News, leg: Option<u64>) {
        self.with(|archive| {
            let subject = news.from.as_ref().or(news.group.as_ref());
            let what = Happening::News(Signal {
                status: news.status,
                reason: news.reason.clone(),
                ..signal(&news.radio, news.kind.clone(), subject, &news.details)
            });
            let Some(id) = leg.and_then(|leg| archive.find(archive.key_of_leg(leg))) else {
                return archive.add_to_current(what);
            };
            if news.status.is_some_and(is_refusal) && was_ordered_by(archive, id, &news.radio) {
                archive.promote(id, Shelf::Refusals);
            }
            archive.add(id, what);
        });
    }

    pub(crate) fn report(&self, report: &Report) {
        self.with(|archive| {
            let mishap = match report {
                Report::Answered { received, caller, status, warning, decision } => {
                    let (request, method) = (&received.request, received.request.method());
                    let asker = match (received.flow.transport, method) {
                        (Transport::Internal, None) => Asker::Gateway,
                        (Transport::Internal, _) => Asker::Ourselves,
                        _ => Asker::Peer,
                    };
                    let verdict = Verdict {
                        asker,
                        method,
                        call: archive.key(request.headers.call_id().as_bytes()),
                        caller: caller.clone(),
                        status: *status,
                        warning: warning.clone(),
                        decision: decision.clone(),
                    };
                    return conclude(archive, verdict, &request.body);
                }
                Report::Dropped { cause, .. } => Mishap::Dropped { cause: cause.to_string() },
                &Report::Undelivered { method, status, step, .. } => {
                    Mishap::Undelivered { method, status, step }
                }
                Report::Lost { user, cause, .. } => Mishap::Lost { user: user.clone(), cause },
                Report::Expired { timer, .. } => Mishap::Expired { timer },
                Report::Unheard { radio, kind } => {
                    Mishap::Unheard { radio: radio.clone(), kind: kind.clone() }
                }
                Report::Fault(decision) => {
                    let id = archive.current.unwrap_or_else(|| archive.open());
                    archive.promote(id, Shelf::Refusals);
                    return archive.add(id, Happening::Mishap(Mishap::Fault(decision.clone())));
                }
            };
            archive.add_to_current(Happening::Mishap(mishap));
        });
    }
}

impl Node {
    /// A datagram between two of our own legs is kept once, when it is sent.
    pub(crate) fn record_floor(&self, leg: &Dialog, is_sent: bool, datagram: &[u8]) {
        self.history.with(|archive| {
            let id = archive.find(archive.key_of_leg(leg.number()));
            if !is_sent {
                archive.turn_to(id);
            }
            let (Some(id), Some((dialog, path))) = (id, leg.binding()) else { return };
            if is_sent || path.transport != Transport::Internal {
                let endpoint = self.endpoint.borrow();
                let call = archive.key(endpoint.call_id_of(dialog).unwrap_or_default().as_bytes());
                let flow = self.floor_flow(leg).unwrap_or(path);
                let bytes = Bytes::copy_from_slice(datagram);
                archive.add(id, Happening::Floor(Packet { is_sent, flow, call, bytes }));
            }
        });
    }
}

fn conclude(archive: &mut Archive, verdict: Verdict, body: &[u8]) {
    let own = archive.find(verdict.call).filter(|_| verdict.asker != Asker::Gateway);
    let Some(id) = own.or(archive.current) else { return };
    if archive.is_strange {
        // Nothing that a stranger sends may push a peer's refusal out.
    } else if is_refusal(verdict.status) && verdict.asker != Asker::Ourselves {
        archive.promote(id, Shelf::Refusals);
    } else if verdict.method == Some(Method::Message)
        && memchr::memmem::find(body, b"alert-ind").is_some()
    {
        archive.promote(id, Shelf::Calls);
    }
    archive.add(id, Happening::Verdict(verdict));
}

fn was_ordered_by(archive: &Archive, id: CaseId, radio: &Identity) -> bool {
    let first = archive.case(id).and_then(|case| case.entries.front());
    first.is_some_and(|entry| matches!(&entry.what, Happening::Order(o) if o.radio == *radio))
}

fn signal(radio: &Identity, kind: Text, subject: Option<&Identity>, details: &Details) -> Signal {
    Signal {
        radio: radio.clone(),
        kind,
        subject: subject.cloned(),
        emergency: details.emergency,
        imminent_peril: details.imminent_peril,
        alert: details.alert,
        status: None,
        reason: None,
    }
}
