//! The requests that we send, and what their responses mean (RFC 3261 8.1, 13.2, 14.1).

use std::time::{Duration, Instant};

use rand::RngExt;
use rsip::Method;

use super::client::with_via;
use super::dialog::{Dialog, Path, Role};
use super::{ClientId, DialogId, Endpoint, Event, RequestId, Timer, session_timer};
use crate::message::{Request, Response};

/// How many requests may wait their turn in one dialog. The oldest makes room.
const MAX_WAITING: usize = 16;
/// How often a request is sent again after 491 or 422.
const MAX_RETRIES: u8 = 8;
/// How many forks of one INVITE are followed.
const MAX_FORKS: usize = 16;

/// A request as the application gave it, without the headers of its dialog.
#[derive(Clone)]
pub(super) struct Outgoing {
    pub(super) request: Request,
    /// `None` for the endpoint's own requests, whose responses nobody hears of.
    pub(super) id: Option<RequestId>,
    pub(super) retries: u8,
    not_before: Option<Instant>,
}

impl Outgoing {
    pub(super) fn own(request: Request) -> Self {
        Self { request, id: None, retries: 0, not_before: None }
    }

    fn is_offer(&self) -> bool {
        self.request.is(Method::Invite)
            || self.request.is(Method::Update) && !self.request.body.is_empty()
    }
}

impl Endpoint {
    /// Sends a request outside any dialog, in the name of the URI `from`. An INVITE opens a dialog.
    pub fn send(&mut self, request: Request, from: &str) -> (RequestId, Option<DialogId>) {
        let (id, outgoing) = self.number(request);
        let (flow, tag) = (self.flow_to(&outgoing.request.uri), self.token());
        let call_id = self.new_call_id();
        let uri = &outgoing.request.uri;
        if outgoing.request.is(Method::Register) {
            // RFC 3261 10.2: To names the one who registers, and all our REGISTERs are one series.
            let (call_id, cseq) = self.registrar.own_series.get_or_insert((call_id, 0));
            *cseq += 1;
            let path = Path::outgoing(call_id.clone(), from, tag, from).aimed_at(Some(uri));
            let request = path.address(&outgoing.request, *cseq);
            self.open_client(outgoing, request, flow, None, None);
            return (id, None);
        }
        let path = Path::outgoing(call_id, from, tag, uri).aimed_at(self.registrar.contact_of(uri));
        if !outgoing.request.is(Method::Invite) {
            let request = path.address(&outgoing.request, 1);
            self.open_client(outgoing, request, flow, None, None);
            return (id, None);
        }
        let dialog = self.open_dialog(Dialog::new(Role::Caller, tag, path, flow));
        self.launch(dialog, outgoing);
        (id, Some(dialog))
    }

    /// Sends a request in a dialog, as soon as RFC 3261 14.1 and 15 allow it. A BYE ends the
    /// dialog in whatever way its state calls for.
    pub fn send_in_dialog(&mut self, dialog: DialogId, request: Request) -> RequestId {
        let (id, outgoing) = self.number(request);
        if outgoing.request.is(Method::Bye) {
            self.hang_up(dialog, outgoing, "ended by us");
        } else {
            self.enqueue(dialog, outgoing);
        }
        id
    }

    /// Drops a request if it still waits its turn in its dialog. It then ends with 487.
    pub fn withdraw(&mut self, id: DialogId, request: RequestId) {
        let Some(dialog) = self.dialogs.get_mut(id) else { return };
        let stale = |waiting: &mut Outgoing| waiting.id == Some(request);
        for outgoing in dialog.waiting.extract_if(.., stale).collect::<Vec<_>>() {
            self.report(outgoing.id, Response::new(487));
        }
    }

    pub(super) fn number(&mut self, request: Request) -> (RequestId, Outgoing) {
        self.requests_sent += 1;
        let id = RequestId(self.requests_sent);
        (id, Outgoing { id: Some(id), ..Outgoing::own(request) })
    }

    pub(super) fn enqueue(&mut self, id: DialogId, outgoing: Outgoing) {
        let Some(dialog) = self.dialogs.get_mut(id).filter(|dialog| !dialog.ended) else {
            return self.report(outgoing.id, Response::new(481));
        };
        dialog.waiting.push(outgoing);
        if dialog.waiting.len() > MAX_WAITING {
            let oldest = dialog.waiting.remove(0);
            self.report(oldest.id, Response::new(503));
        }
        self.send_waiting(id);
    }

    /// Requests of one method keep their order. An UPDATE may pass a re-INVITE, which may be
    /// waiting for the very INVITE that the UPDATE belongs to.
    pub(super) fn send_waiting(&mut self, id: DialogId) {
        while let Some(dialog) = self.dialogs.get_mut(id) {
            let is_ready = |(at, next): (usize, &Outgoing)| {
                let method = next.request.method();
                let blocked = match method {
                    Some(Method::Invite) => dialog.incoming_invite.is_some(),
                    Some(Method::Bye) => dialog.awaits_first_ack,
                    _ => dialog.path.remote_tag.is_none(),
                };
                !(blocked
                    || next.is_offer() && dialog.outgoing_offer.is_some()
                    || next.not_before > Some(self.now)
                    || dialog.waiting[..at].iter().any(|other| other.request.method() == method))
            };
            let Some(at) = dialog.waiting.iter().enumerate().position(is_ready) else {
                let times = dialog.waiting.iter().filter_map(|waiting| waiting.not_before);
                if let Some(at) = times.filter(|&at| at > self.now).min() {
                    self.deadlines.set(Timer::Retry(id), at);
                }
                return;
            };
            let outgoing = dialog.waiting.remove(at);
            self.launch(id, outgoing);
        }
    }

    fn launch(&mut self, id: DialogId, outgoing: Outgoing) {
        let flow = self.flow_along(&self.dialogs[id].path, self.dialogs[id].flow);
        let (allow, dialog) = (self.allow(), &mut self.dialogs[id]);
        dialog.local_cseq += 1;
        let mut request = dialog.path.address(&outgoing.request, dialog.local_cseq);
        if request.is(Method::Invite) || request.is(Method::Update) {
            dialog.add_contact(&mut request.headers);
            dialog.timer.add_to_request(&mut request.headers);
        }
        if request.is(Method::Invite) {
            request.headers.set_default("Allow", allow);
            request.headers.add_token("Supported", "100rel");
        }
        let (is_offer, is_bye) = (outgoing.is_offer(), request.is(Method::Bye));
        let client = self.open_client(outgoing, request, flow, Some(id), None);
        if is_offer {
            self.dialogs[id].outgoing_offer = Some(client);
        }
        if is_bye {
            self.remove_dialog(id, "ended by us");
        }
    }

    pub(super) fn report(&mut self, id: Option<RequestId>, response: Response) {
        self.events.extend(id.map(|id| Event::Response { id, response }));
    }

    pub(super) fn receive_provisional(&mut self, id: ClientId, response: Response) {
        let client = &self.clients[id];
        let (owner, dialog) = (client.outgoing.id, client.dialog.unwrap_or_default());
        if client.request.is(Method::Invite) && response.headers.tag("To").is_some() {
            let path = self.path_of_answer(id, &response);
            if let Some(early) = self.dialogs.get_mut(dialog).filter(|dialog| !dialog.confirmed) {
                early.path = path.clone();
            }
            if response.headers.has("Require", "100rel") && !self.send_prack(id, &path, &response) {
                return;
            }
        }
        if response.status > 100 {
            self.report(owner, response);
        }
    }

    /// RFC 3262 4. False for a response that is repeated or out of order.
    fn send_prack(&mut self, id: ClientId, path: &Path, response: &Response) -> bool {
        let Some(rseq) = response.headers.number("RSeq") else { return true };
        let client = &mut self.clients[id];
        let (tag, forks) = (path.remote_tag.clone().unwrap_or_default(), client.rseqs.len());
        match client.rseqs.iter_mut().find(|fork| fork.0 == tag) {
            Some((_, last)) if last.checked_add(1) == Some(rseq) => *last = rseq,
            None if forks < MAX_FORKS => client.rseqs.push((tag, rseq)),
            _ => return false,
        }
        client.answered_early |= !response.body.is_empty();
        let cseq = client.request.headers.cseq().unwrap_or_default().0;
        let mut prack = Request::new(Method::PRack, "");
        prack.headers.push("RAck", format!("{rseq} {cseq} INVITE"));
        self.send_beside(id, path, prack);
        true
    }

    /// Sends a request to one fork of an INVITE, whether or not its dialog is the one we keep.
    fn send_beside(&mut self, invite: ClientId, path: &Path, request: Request) {
        let client = &self.clients[invite];
        let flow = self.flow_along(path, client.flow);
        let cseq = match client.dialog.and_then(|dialog| self.dialogs.get_mut(dialog)) {
            Some(dialog) => {
                dialog.local_cseq += 1;
                dialog.local_cseq
            }
            // Above any PRACK that the dialog sent while it lived.
            None => client.request.headers.cseq().unwrap_or_default().0 + (1 << 16),
        };
        let addressed = path.address(&request, cseq);
        self.open_client(Outgoing::own(request), addressed, flow, None, None);
    }

    /// The dialog that a response to INVITE belongs to, with its new target.
    fn path_of_answer(&self, id: ClientId, response: &Response) -> Path {
        let request = &self.clients[id].request;
        let dialog = self.clients[id].dialog.and_then(|dialog| self.dialogs.get(dialog));
        match dialog.filter(|_| request.headers.tag("To").is_some()) {
            Some(dialog) => dialog.path.clone().retargeted(&response.headers),
            None => Path::answered(request, response),
        }
    }

    /// Every 2xx gets its ACK, and a dialog that we do not want gets a BYE (RFC 3261 13.2.2.4).
    pub(super) fn acknowledge_success(&mut self, id: ClientId, response: &Response) {
        let client = &self.clients[id];
        let tag = response.headers.tag("To").unwrap_or_default();
        if let Some((_, flow, ack)) = client.acks.iter().find(|fork| fork.0 == tag) {
            return self.transmit(*flow, ack.clone());
        }
        if client.acks.len() >= MAX_FORKS {
            return;
        }
        let dialog = client.dialog.and_then(|dialog| self.dialogs.get(dialog));
        let wanted = client.request.headers.tag("To").is_some()
            || client.acks.is_empty() && dialog.is_some_and(|dialog| !dialog.ended);
        let cseq = client.request.headers.cseq().unwrap_or_default().0;
        let path = self.path_of_answer(id, response);
        let flow = self.flow_along(&path, client.flow);
        let ack = with_via(&path.address(&Request::new(Method::Ack, ""), cseq), flow, self.token());
        self.transmit(flow, ack.clone());
        self.clients[id].acks.push((tag.to_owned(), flow, ack));
        if !wanted {
            self.send_beside(id, &path, Request::new(Method::Bye, ""));
        }
    }

    pub(super) fn receive_final(&mut self, id: ClientId, response: Response) {
        let client = &self.clients[id];
        match client.request.method().filter(|_| client.dialog.is_none()) {
            Some(Method::Subscribe | Method::Notify) => {
                return self.finish_in_subscription(id, response);
            }
            Some(Method::Publish) => return self.finish_publish(id, response),
            _ => {}
        }
        let (outgoing, dialog_id) = (client.outgoing.clone(), client.dialog.unwrap_or_default());
        let is_invite = outgoing.request.is(Method::Invite);
        let refreshes = is_invite || outgoing.request.is(Method::Update);
        let asked = client.request.headers.number("Session-Expires");
        if is_invite && response.is_success() {
            self.acknowledge_success(id, &response);
        }
        let path = (refreshes && response.is_success()).then(|| self.path_of_answer(id, &response));
        let Some(dialog) = self.dialogs.get_mut(dialog_id) else {
            return self.report(outgoing.id, response);
        };
        dialog.outgoing_offer.take_if(|offer| *offer == id);
        let opens = is_invite && !dialog.confirmed;
        let status = response.status;
        if dialog.ended && opens {
            self.report(outgoing.id, Response::new(487));
            return self.remove_dialog(dialog_id, "cancelled");
        }
        if let Some(path) = path {
            dialog.path = path;
            dialog.confirmed |= is_invite;
            dialog.timer.take_response(asked, &response.headers);
            self.restart_session_timer(dialog_id);
        } else if refreshes && self.retry(dialog_id, &outgoing, &response) {
            return;
        }
        self.report(outgoing.id, response);
        match status {
            300.. if opens => self.remove_dialog(dialog_id, "declined"),
            // RFC 3261 12.2.1.2
            481 => self.remove_dialog(dialog_id, "the peer does not know the dialog"),
            408 => self.end_dialog(dialog_id, "the peer does not answer"),
            _ => self.send_waiting(dialog_id),
        }
    }

    /// Sends a request again, if the response invites that.
    fn retry(&mut self, id: DialogId, outgoing: &Outgoing, response: &Response) -> bool {
        let dialog = &mut self.dialogs[id];
        let mut again = Outgoing { retries: outgoing.retries + 1, ..outgoing.clone() };
        let opens = outgoing.request.is(Method::Invite) && !dialog.confirmed;
        let retry_after = response.headers.number("Retry-After").filter(|seconds| *seconds <= 10);
        let centiseconds = match (response.status, retry_after) {
            _ if dialog.ended || again.retries > MAX_RETRIES => return false,
            (422, _) if session_timer::raise(&mut again.request, response) => 0,
            _ if opens => return false,
            // RFC 3261 14.1 and 14.2
            (491, _) if dialog.role == Role::Caller => self.random.random_range(210..=400),
            (491, _) => self.random.random_range(0..=200),
            (500, Some(seconds)) => u64::from(seconds) * 100,
            _ => return false,
        };
        if opens {
            dialog.path.forget_answer(&again.request.uri);
            self.launch(id, again);
        } else {
            again.not_before = Some(self.now + Duration::from_millis(centiseconds * 10));
            dialog.waiting.insert(0, again);
            self.send_waiting(id);
        }
        true
    }
}
