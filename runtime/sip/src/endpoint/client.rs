//! Client transactions (RFC 3261 17.1, RFC 6026 7.2), with CANCEL (9.1).

use std::time::{Duration, Instant};

use bytes::Bytes;
use rsip::Method;

use super::outbound::Outgoing;
use super::{ClientId, DialogId, Endpoint, T1, T2, T4, TIMEOUT, Timer, Token};
use crate::headers::Headers;
use crate::message::{Request, Response};
use crate::routing::{Flow, Source, Transport};
use crate::syntax;

const COOKIE: &str = "z9hG4bK";
/// How long an INVITE may ring before we cancel it; a proxy's timer C (RFC 3261 16.6).
const RING_LIMIT: Duration = Duration::from_secs(180);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum ClientState {
    Calling,
    Proceeding,
    Completed,
    Accepted,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cancel {
    No,
    /// A CANCEL must wait for a provisional response.
    Wanted,
    Sent,
}

pub(super) struct Client {
    branch: Token,
    pub(super) outgoing: Outgoing,
    /// The request as it left, less its Via. Of a MESSAGE, it may have only the To.
    pub(super) request: Request,
    /// What a repeat sends: the request, or the ACK for a failed INVITE.
    bytes: Bytes,
    pub(super) flow: Flow,
    /// The UDP flow that the request would have taken, were it smaller.
    fallback: Option<Flow>,
    state: ClientState,
    interval: Duration,
    opened: Instant,
    cancel: Cancel,
    pub(super) dialog: Option<DialogId>,
    /// A reliable provisional response has brought the answer to its offer.
    pub(super) answered_early: bool,
    /// By the To tag of each fork: the last RSeq, and the ACK for its 2xx.
    pub(super) rseqs: Vec<(String, u32)>,
    pub(super) acks: Vec<(String, Flow, Bytes)>,
}

impl Client {
    pub(super) fn waits_on(&self, flow: Flow) -> bool {
        self.flow == flow && self.state == ClientState::Calling
    }

    pub(super) fn is_hanging_up(&self) -> bool {
        matches!(self.state, ClientState::Calling | ClientState::Proceeding)
            && (self.request.is(Method::Bye) || self.request.is(Method::Cancel))
    }

    /// Frees what only a request that is written anew needs. An alert has a thousand under way.
    fn forget_content(&mut self) {
        self.request.headers = self.request.headers.only("To");
        self.outgoing.request.headers = Headers::default();
        (self.request.body, self.outgoing.request.body) = Default::default();
    }

    /// A CANCEL, or the ACK for a failure (RFC 3261 9.1, 17.1.1.3).
    fn companion(&self, method: Method, to: &Headers) -> Request {
        let mut request = Request::new(method, self.request.uri.clone());
        for name in ["Max-Forwards", "Route", "From", "Call-ID"] {
            request.headers.copy(&self.request.headers, name);
        }
        request.headers.copy(to, "To");
        let cseq = self.request.headers.cseq().unwrap_or_default().0;
        request.headers.push("CSeq", format!("{cseq} {method}"));
        request
    }
}

pub(super) fn with_via(request: &Request, flow: Flow, branch: Token) -> Bytes {
    let mut local = String::with_capacity(24);
    syntax::push_address(&mut local, flow.local);
    let (mut out, transport, branch) = (request.begin(96), flow.transport.name(), branch.digits());
    out.line(&["Via: SIP/2.0/", transport, " ", &local, ";branch=", COOKIE, &branch, ";rport"]);
    out.finish()
}

impl Endpoint {
    pub(super) fn open_client(
        &mut self,
        outgoing: Outgoing,
        request: Request,
        flow: Flow,
        dialog: Option<DialogId>,
        branch: Option<Token>,
    ) -> ClientId {
        let branch = branch.unwrap_or_else(|| self.token());
        let key = (branch.0, request.is(Method::Cancel));
        let (mut flow, mut bytes, mut fallback) = (flow, with_via(&request, flow, branch), None);
        // A CANCEL takes the way of its INVITE.
        if let Some(detour) = self.detour(flow, bytes.len()).filter(|_| !key.1) {
            (fallback, flow, bytes) = (Some(flow), detour, with_via(&request, detour, branch));
        }
        self.transmit(flow, bytes.clone());
        let id = self.clients.insert(Client {
            branch,
            outgoing,
            request,
            bytes,
            flow,
            fallback,
            state: ClientState::Calling,
            interval: T1,
            opened: self.now,
            cancel: Cancel::No,
            dialog,
            answered_early: false,
            rseqs: Vec::new(),
            acks: Vec::new(),
        });
        let client = &mut self.clients[id];
        if client.request.is(Method::Message) && fallback.is_none() {
            client.forget_content();
        }
        self.clients_by_key.insert(key, id);
        match flow.transport {
            // Most are answered before their first repeat, so that is what sets their end.
            Transport::Udp => self.set_timer(Timer::ClientRepeat(id), T1),
            _ => self.set_timer(Timer::ClientEnd(id), TIMEOUT),
        }
        id
    }

    pub(super) fn client_of(&self, response: &Response) -> Option<ClientId> {
        let method = response.headers.cseq().unwrap_or_default().1;
        let branch = response.headers.top_via().and_then(|via| via.branch().strip_prefix(COOKIE));
        branch
            .and_then(Token::parse)
            .and_then(|branch| self.clients_by_key.get(&(branch.0, method == "CANCEL")).copied())
            .filter(|&id| self.clients[id].request.method_name() == method)
    }

    pub(super) fn receive_response(&mut self, mut response: Response, flow: Flow) {
        let Some(id) = self.client_of(&response) else {
            return self.drop_message(flow, "a response to no request of ours".into());
        };
        let client = &mut self.clients[id];
        if self.routing.source(flow) == Source::Client {
            // A client asserts nothing (RFC 3325 5): it is whom we have called.
            response.headers.remove("P-Asserted-Identity");
            if let Some(to) = client.request.headers.address("To").filter(|to| to.tag().is_none()) {
                response.headers.push("P-Asserted-Identity", format!("<{}>", to.uri));
            }
        }
        let is_invite = client.request.is(Method::Invite);
        match client.state {
            ClientState::Accepted if response.is_success() => {
                self.acknowledge_success(id, &response)
            }
            ClientState::Completed if is_invite && response.status >= 300 => {
                let (flow, ack) = (client.flow, client.bytes.clone());
                self.transmit(flow, ack);
            }
            ClientState::Accepted | ClientState::Completed => {}
            _ if response.is_final() => self.finish_client(id, response),
            earlier => {
                client.state = ClientState::Proceeding;
                client.interval = T2;
                let cancel = client.cancel;
                if is_invite && earlier == ClientState::Calling {
                    self.deadlines.clear(&Timer::ClientRepeat(id));
                    self.set_timer(Timer::ClientEnd(id), RING_LIMIT);
                }
                if cancel == Cancel::Wanted {
                    self.cancel(id);
                }
                self.receive_provisional(id, response);
            }
        }
    }

    fn finish_client(&mut self, id: ClientId, response: Response) {
        let client = &mut self.clients[id];
        let lossy = client.flow.transport == Transport::Udp;
        client.state = ClientState::Completed;
        let linger = match client.request.is(Method::Invite) {
            true if response.is_success() => {
                client.state = ClientState::Accepted;
                TIMEOUT
            }
            true => {
                let ack = client.companion(Method::Ack, &response.headers);
                client.bytes = with_via(&ack, client.flow, client.branch);
                let (flow, ack) = (client.flow, client.bytes.clone());
                self.transmit(flow, ack);
                TIMEOUT * u32::from(lossy)
            }
            false => {
                client.bytes = Bytes::new();
                T4 * u32::from(lossy)
            }
        };
        self.deadlines.clear(&Timer::ClientRepeat(id));
        self.set_timer(Timer::ClientEnd(id), linger);
        self.receive_final(id, response);
    }

    pub(super) fn cancel(&mut self, id: ClientId) {
        let Some(client) = self.clients.get_mut(id) else { return };
        match (client.state, client.cancel) {
            (ClientState::Calling, _) => client.cancel = Cancel::Wanted,
            (ClientState::Proceeding, Cancel::No | Cancel::Wanted) => {
                client.cancel = Cancel::Sent;
                let cancel = client.companion(Method::Cancel, &client.request.headers);
                let (flow, branch) = (client.flow, client.branch);
                self.open_client(Outgoing::own(cancel.clone()), cancel, flow, None, Some(branch));
                self.set_timer(Timer::ClientEnd(id), TIMEOUT);
            }
            _ => {}
        }
    }

    pub(super) fn repeat_request(&mut self, id: ClientId) {
        let client = &mut self.clients[id];
        client.interval *= 2;
        if !client.request.is(Method::Invite) {
            client.interval = client.interval.min(T2);
        }
        if self.deadlines.get(&Timer::ClientEnd(id)).is_none() {
            self.deadlines.set(Timer::ClientEnd(id), client.opened + TIMEOUT);
        }
        let (flow, bytes, interval) = (client.flow, client.bytes.clone(), client.interval);
        self.transmit(flow, bytes);
        self.set_timer(Timer::ClientRepeat(id), interval);
    }

    pub(super) fn expire_client(&mut self, id: ClientId) {
        let client = &self.clients[id];
        let ringing = client.request.is(Method::Invite) && client.cancel != Cancel::Sent;
        match client.state {
            ClientState::Proceeding if ringing => self.cancel(id),
            ClientState::Calling | ClientState::Proceeding => self.fail_client(id, 408),
            ClientState::Completed | ClientState::Accepted => self.close_client(id),
        }
    }

    /// Its connection could not be had: it goes by UDP if it was meant to, and fails if not.
    pub(super) fn fall_back(&mut self, id: ClientId) {
        let client = &mut self.clients[id];
        let Some(flow) = client.fallback.take() else { return self.fail_client(id, 503) };
        (client.flow, client.bytes) = (flow, with_via(&client.request, flow, client.branch));
        let bytes = client.bytes.clone();
        self.avoid(flow);
        self.transmit(flow, bytes);
        self.set_timer(Timer::ClientRepeat(id), T1);
    }

    /// Ends a transaction as if `status` had come (RFC 3261 8.1.3.1).
    pub(super) fn fail_client(&mut self, id: ClientId, status: u16) {
        self.clients[id].state = ClientState::Completed;
        self.receive_final(id, Response::new(status));
        self.close_client(id);
    }

    fn close_client(&mut self, id: ClientId) {
        self.deadlines.clear(&Timer::ClientRepeat(id));
        self.deadlines.clear(&Timer::ClientEnd(id));
        if let Some(client) = self.clients.remove(id) {
            self.clients_by_key.remove(&(client.branch.0, client.request.is(Method::Cancel)));
        }
    }
}
