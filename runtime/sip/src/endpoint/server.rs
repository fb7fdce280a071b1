//! Server transactions (RFC 3261 17.2, RFC 6026 7.1), with the repeats of a 2xx (13.3.1.4).

use std::hash::BuildHasher;
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use bytes::Bytes;
use rsip::Method;

use super::reliable::Reliable;
use super::{DialogId, Endpoint, Event, Print, Received, ServerId, SubscriptionId};
use super::{T1, T2, T4, TIMEOUT, Timer, Token};
use crate::message::{Request, Response, Writer};
use crate::routing::{Flow, Transport};
use crate::via::Via;

/// How long an INVITE may go without a response before it gets 100 (RFC 3261 17.2.1).
const TRYING_AFTER: Duration = Duration::from_millis(200);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ServerState {
    Proceeding,
    /// Answered with anything but a 2xx to INVITE.
    Completed,
    /// An INVITE was answered with a 2xx, and the ACK has not come.
    Accepted,
    /// The ACK came. Repeats are absorbed.
    Confirmed,
}

pub(super) struct Server {
    key: Print,
    branch: Print,
    /// Kept until the final response.
    pub(super) received: Option<Rc<Received>>,
    is_invite: bool,
    flow: Flow,
    reply_port: u16,
    /// Our tag in To, if the request has none.
    pub(super) tag: Token,
    pub(super) state: ServerState,
    last_response: Option<Bytes>,
    interval: Duration,
    pub(super) dialog: Option<DialogId>,
    pub(super) subscription: Option<SubscriptionId>,
    pub(super) reliable: Reliable,
}

/// RFC 3261 18.2.2 and RFC 3581 4. The address is always the one that the request came from.
pub(super) fn reply_port(Received { request, flow }: &Received) -> u16 {
    match request.headers.top_via() {
        Some(via) if flow.transport.is_stream() || !via.asks_for_rport() => {
            via.port.unwrap_or(if flow.transport == Transport::Tls { 5061 } else { 5060 })
        }
        _ => flow.remote.port(),
    }
}

/// The response's bytes, with the headers that it takes from its request (RFC 3261 8.2.6.2, 12.1.1).
pub(super) fn addressed(response: &Response, received: &Received, tag: Token) -> Bytes {
    let asked = &received.request.headers;
    let mut out = response.begin(384);
    let mut hops = asked.items("Via");
    if let Some(via) = hops.next().and_then(Via::parse) {
        out.line(&["Via: ", &via.stamped(received.flow.remote)]);
    }
    hops.for_each(|hop| out.line(&["Via: ", hop]));
    let copy = |out: &mut Writer, name| asked.lines(name).for_each(|v| out.line(&[name, ": ", v]));
    let method = received.request.method();
    let makes_dialog = matches!(method, Some(Method::Invite | Method::Subscribe | Method::Notify));
    if makes_dialog && (101..300).contains(&response.status) {
        copy(&mut out, "Record-Route");
    }
    copy(&mut out, "From");
    match asked.get("To") {
        Some(to) if response.status > 100 && asked.tag("To").is_none() => {
            out.line(&["To: ", to, ";tag=", &tag.digits()]);
        }
        _ => copy(&mut out, "To"),
    }
    copy(&mut out, "Call-ID");
    copy(&mut out, "CSeq");
    out.finish()
}

impl Endpoint {
    /// Leaves the branch out, so that one look-up finds repeats, merged requests (RFC 3261 8.2.2.2)
    /// and the INVITE of any ACK.
    pub(super) fn key(&self, Request { headers, .. }: &Request, method: &str) -> Print {
        let (cseq, tag) = (headers.cseq().unwrap_or_default().0, headers.tag("From"));
        Print(self.printer.hash_one((cseq, method, tag.unwrap_or_default(), headers.call_id())))
    }

    pub(super) fn branch(&self, request: &Request) -> Print {
        Print(self.printer.hash_one(request.headers.top_via().map_or("", |via| via.branch())))
    }

    pub(super) fn has_branch_of(&self, id: ServerId, request: &Request) -> bool {
        self.servers[id].branch == self.branch(request)
    }

    /// Sends a response, adding the headers that come from the request and the dialog. One with
    /// `Require: 100rel` is sent reliably. Does nothing once the request has a final response.
    pub fn respond(&mut self, id: ServerId, mut response: Response) {
        let Some(received) = self.servers.get(id).and_then(|server| server.received.clone()) else {
            return;
        };
        let (is_invite, status) = (self.servers[id].is_invite, response.status);
        if is_invite && (101..300).contains(&status) {
            self.dialog_of(id);
            match self.hold_or_number(id, &received.request, response) {
                Some(ready) => response = ready,
                None => return,
            }
        }
        if let Some(dialog) = self.servers[id].dialog {
            self.complete_response(dialog, &received.request, &mut response);
        }
        match received.request.method() {
            Some(Method::Subscribe) if response.is_success() => {
                self.grant(id, &received, &mut response);
            }
            Some(Method::Notify) if response.is_final() => self.after_notify(id, status),
            Some(Method::Register) if response.is_success() => {
                self.register(&received, &mut response);
            }
            _ => {}
        }
        let notice = Self::notice_for(&received.request, &response);
        let server = &mut self.servers[id];
        server.last_response = Some(addressed(&response, &received, server.tag));
        server.interval = T1;
        self.send_last_response(id);
        if status >= 200 {
            self.finish_server(id, &received, status);
        }
        notice.into_iter().for_each(|notify| self.send_notice(id, &received, notify));
    }

    fn finish_server(&mut self, id: ServerId, received: &Received, status: u16) {
        let server = &mut self.servers[id];
        let (accepted, dialog) = (server.is_invite && status < 300, server.dialog);
        let (is_invite, lossy) = (server.is_invite, server.flow.transport == Transport::Udp);
        server.state = if accepted { ServerState::Accepted } else { ServerState::Completed };
        server.received = None;
        server.reliable = Reliable::default();
        // A 2xx is repeated on every transport, since a later hop may be UDP.
        if accepted || is_invite && lossy {
            self.set_timer(Timer::ServerRepeat(id), T1);
        } else {
            self.deadlines.clear(&Timer::ServerRepeat(id));
        }
        if is_invite || lossy {
            self.lingering.push_back((self.now + TIMEOUT, id));
        }
        match (is_invite, lossy) {
            // While an ACK is due, the end must come on time.
            (true, _) => self.set_timer(Timer::ServerEnd(id), TIMEOUT),
            (false, false) => self.set_timer(Timer::ServerEnd(id), Duration::ZERO),
            (false, true) => {}
        }
        if let Some(dialog) = dialog {
            self.after_final_response(dialog, id, &received.request, status);
        }
    }

    /// Gives the final response in the application's place, if there is none yet.
    pub(super) fn settle(&mut self, id: ServerId, mut response: Response, cause: &'static str) {
        let Some(received) = self.servers.get(id).and_then(|server| server.received.clone()) else {
            return;
        };
        let status = response.status;
        if status == 400 {
            response.headers.push("Warning", self.warning(cause));
        }
        let cause = cause.into();
        self.events.push_back(Event::Settled { id: Some(id), received, status, cause });
        self.respond(id, response);
    }

    pub(super) fn open_server(&mut self, key: Print, received: Rc<Received>) -> ServerId {
        let is_invite = received.request.is(Method::Invite);
        let server = Server {
            key,
            branch: self.branch(&received.request),
            is_invite,
            flow: received.flow,
            reply_port: reply_port(&received),
            received: Some(received),
            tag: self.token(),
            state: ServerState::Proceeding,
            last_response: None,
            interval: T1,
            dialog: None,
            subscription: None,
            reliable: Reliable::default(),
        };
        let id = self.servers.insert(server);
        self.servers_by_key.insert(key, id);
        if is_invite {
            self.set_timer(Timer::ServerRepeat(id), TRYING_AFTER);
        }
        id
    }

    pub(super) fn answer_repeat(&mut self, id: ServerId, flow: Flow) {
        let server = &mut self.servers[id];
        if flow.transport.is_stream() {
            server.flow = flow;
        }
        if matches!(server.state, ServerState::Proceeding | ServerState::Completed) {
            self.send_last_response(id);
        }
    }

    pub(super) fn receive_ack(&mut self, ack: Request) {
        let Some(&id) = self.servers_by_key.get(&self.key(&ack, "INVITE")) else { return };
        match self.servers[id].state {
            ServerState::Completed if self.has_branch_of(id, &ack) => {
                let server = &mut self.servers[id];
                server.state = ServerState::Confirmed;
                let lossy = server.flow.transport == Transport::Udp;
                self.deadlines.clear(&Timer::ServerRepeat(id));
                self.set_timer(Timer::ServerEnd(id), if lossy { T4 } else { Duration::ZERO });
            }
            ServerState::Accepted => {
                let dialog = self.servers[id].dialog.and_then(|dialog| self.dialogs.get(dialog));
                if dialog.is_some_and(|dialog| dialog.matches(&ack)) {
                    self.acknowledge(id, Some(ack), None);
                }
            }
            _ => {}
        }
    }

    /// Ends the repeats of a 2xx. `next` is the INVITE that the peer has begun since, if any.
    pub(super) fn acknowledge(
        &mut self,
        id: ServerId,
        ack: Option<Request>,
        next: Option<ServerId>,
    ) {
        let server = &mut self.servers[id];
        server.state = ServerState::Confirmed;
        server.last_response = None;
        let dialog_id = server.dialog.unwrap_or_default();
        self.deadlines.clear(&Timer::ServerRepeat(id));
        self.deadlines.clear(&Timer::ServerEnd(id));
        self.events.push_back(Event::Ack { invite: id, ack });
        if let Some(dialog) = self.dialogs.get_mut(dialog_id) {
            dialog.incoming_invite = next;
            dialog.awaits_first_ack = false;
            if !dialog.waiting.is_empty() {
                self.set_timer(Timer::Retry(dialog_id), Duration::ZERO);
            }
        }
    }

    pub(super) fn repeat_response(&mut self, id: ServerId) {
        let server = &mut self.servers[id];
        server.interval *= 2;
        match server.state {
            ServerState::Proceeding if server.last_response.is_none() => {
                return self.respond(id, Response::new(100));
            }
            ServerState::Proceeding if !server.reliable.is_pending() => return,
            // RFC 3262 3 puts no cap on the interval.
            ServerState::Proceeding => {}
            _ => server.interval = server.interval.min(T2),
        }
        let interval = server.interval;
        self.send_last_response(id);
        self.set_timer(Timer::ServerRepeat(id), interval);
    }

    pub(super) fn expire_server(&mut self, id: ServerId) {
        let Some(server) = self.servers.get(id) else { return };
        match (server.state, server.dialog) {
            (ServerState::Proceeding, _) => {
                return self.settle(id, Response::new(504), "no PRACK came");
            }
            (ServerState::Accepted, Some(dialog)) => {
                self.acknowledge(id, None, None);
                self.end_dialog(dialog, "no ACK came");
            }
            _ => {}
        }
        self.deadlines.clear(&Timer::ServerRepeat(id));
        self.deadlines.clear(&Timer::ServerEnd(id));
        if let Some(server) = self.servers.remove(id) {
            self.servers_by_key.remove(&server.key);
        }
    }

    fn send_last_response(&mut self, id: ServerId) {
        let server = &self.servers[id];
        if let Some(bytes) = server.last_response.clone() {
            self.transmit(self.way_back(server.flow, server.reply_port), bytes);
        }
    }

    pub(super) fn way_back(&self, flow: Flow, port: u16) -> Flow {
        if self.connections.contains(&flow) {
            return flow;
        }
        Flow { remote: SocketAddr::new(flow.remote.ip(), port), ..flow }
    }
}
