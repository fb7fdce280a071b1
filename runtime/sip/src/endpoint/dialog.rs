//! Dialogs: their state, how they address requests, and how they end (RFC 3261 12, 15).

use bytes::Bytes;
use rsip::Method;

use super::outbound::Outgoing;
use super::server::ServerState;
use super::session_timer::SessionTimer;
use super::{ClientId, DialogId, Endpoint, Event, ServerId, Timer, Token};
use crate::address::Address;
use crate::headers::Headers;
use crate::message::{Request, Response};
use crate::routing::{Flow, Source};
use crate::uri::Uri;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Caller,
    Callee,
}

/// What addresses a request to the other end.
#[derive(Clone)]
pub(super) struct Path {
    pub(super) call_id: String,
    /// The values of From and To.
    local: String,
    remote: String,
    /// `None` until a response to our INVITE has brought one.
    pub(super) remote_tag: Option<String>,
    target: String,
    routes: Vec<String>,
}

impl Path {
    pub(super) fn outgoing(call_id: String, from: &str, tag: Token, to: &str) -> Self {
        Self {
            call_id,
            local: ["<", from, ">;tag=", &tag.digits()].concat(),
            remote: ["<", to, ">"].concat(),
            remote_tag: None,
            target: to.to_owned(),
            routes: Vec::new(),
        }
    }

    /// Sends to a registered Contact, while To keeps the identity.
    pub(super) fn aimed_at(self, contact: Option<&str>) -> Self {
        Self { target: contact.map_or(self.target, str::to_owned), ..self }
    }

    /// RFC 3261 12.1.1
    pub(super) fn incoming(headers: &Headers, tag: Token) -> Self {
        let path = Self {
            call_id: headers.call_id().to_owned(),
            local: [headers.get("To").unwrap_or_default(), ";tag=", &tag.digits()].concat(),
            remote: headers.get("From").unwrap_or_default().to_owned(),
            remote_tag: Some(headers.tag("From").unwrap_or_default().to_owned()),
            target: String::new(),
            routes: headers.items("Record-Route").map(str::to_owned).collect(),
        };
        path.retargeted(headers)
    }

    /// RFC 3261 12.1.2. For a re-INVITE whose dialog is gone, the request knows the route.
    pub(super) fn answered(request: &Request, Response { headers, .. }: &Response) -> Self {
        let mut routes: Vec<_> = headers.items("Record-Route").map(str::to_owned).collect();
        routes.reverse();
        if request.headers.tag("To").is_some() {
            routes = request.headers.items("Route").map(str::to_owned).collect();
        }
        let path = Self {
            call_id: request.headers.call_id().to_owned(),
            local: request.headers.get("From").unwrap_or_default().to_owned(),
            remote: headers.get("To").unwrap_or_default().to_owned(),
            remote_tag: Some(headers.tag("To").unwrap_or_default().to_owned()),
            target: request.uri.to_string(),
            routes,
        };
        path.retargeted(headers)
    }

    /// The dialog that the first NOTIFY for our SUBSCRIBE makes (RFC 6665 4.4.1).
    pub(super) fn notified(&self, headers: &Headers) -> Self {
        let path = Self {
            remote: headers.get("From").unwrap_or_default().to_owned(),
            remote_tag: Some(headers.tag("From").unwrap_or_default().to_owned()),
            routes: headers.items("Record-Route").map(str::to_owned).collect(),
            ..self.clone()
        };
        path.retargeted(headers)
    }

    /// Goes back to before any early dialog, for an INVITE that is sent anew.
    pub(super) fn forget_answer(&mut self, to: &str) {
        (self.remote, self.target) = (format!("<{to}>"), to.to_owned());
        (self.remote_tag, self.routes) = (None, Vec::new());
    }

    pub(super) fn retargeted(mut self, headers: &Headers) -> Self {
        self.retarget(headers);
        self
    }

    fn retarget(&mut self, headers: &Headers) {
        if let Some(contact) = headers.address("Contact").filter(|new| new.uri != self.target) {
            // A Request-URI carries no headers (RFC 3261 19.1.1).
            let parsed = contact.uri.contains('?').then(|| Uri::parse(contact.uri)).flatten();
            let headers = parsed.map_or("", |uri| uri.headers);
            let end = contact.uri.len() - headers.len();
            contact.uri[..end].trim_end_matches('?').clone_into(&mut self.target);
        }
    }

    fn first_route(&self) -> Option<&str> {
        Some(Address::parse(self.routes.first()?)?.uri)
    }

    /// RFC 3261 12.2.1.1, with its rule for strict routers.
    pub(super) fn address(&self, bare: &Request, cseq: u32) -> Request {
        let is_strict = |uri: &&str| Uri::parse(uri).is_some_and(|uri| uri.param("lr").is_none());
        let strict = self.first_route().filter(is_strict);
        let mut headers = Headers::with_room_for(&bare.headers);
        headers.push("Max-Forwards", "70");
        for route in &self.routes[usize::from(strict.is_some())..] {
            headers.push("Route", route.as_str());
        }
        if strict.is_some() {
            headers.push("Route", format!("<{}>", self.target));
        }
        headers.push("From", self.local.as_str());
        headers.push("To", self.remote.as_str());
        headers.push("Call-ID", self.call_id.as_str());
        headers.push_joined("CSeq", &[itoa::Buffer::new().format(cseq), " ", &bare.method]);
        headers.append(&bare.headers);
        bare.readdressed(strict.unwrap_or(&self.target).into(), headers)
    }
}

pub(super) struct Dialog {
    pub(super) role: Role,
    pub(super) tag: Token,
    pub(super) path: Path,
    /// The flow that the peer last used.
    pub(super) flow: Flow,
    contact: Option<String>,
    pub(super) local_cseq: u32,
    pub(super) remote_cseq: Option<u32>,
    pub(super) confirmed: bool,
    /// The application has been told of the end; only a BYE or a CANCEL remains to be done.
    pub(super) ended: bool,
    /// The peer's INVITE, until it has failed or its ACK has come.
    pub(super) incoming_invite: Option<ServerId>,
    pub(super) awaits_first_ack: bool,
    /// Our INVITE, or UPDATE with an offer, until its final response.
    pub(super) outgoing_offer: Option<ClientId>,
    pub(super) waiting: Vec<Outgoing>,
    pub(super) timer: SessionTimer,
}

impl Dialog {
    pub(super) fn new(role: Role, tag: Token, path: Path, flow: Flow) -> Self {
        Self {
            role,
            tag,
            path,
            flow,
            contact: None,
            local_cseq: 0,
            remote_cseq: None,
            confirmed: false,
            ended: false,
            incoming_invite: None,
            awaits_first_ack: false,
            outgoing_offer: None,
            waiting: Vec::new(),
            timer: SessionTimer::default(),
        }
    }

    pub(super) fn matches(&self, Request { headers, .. }: &Request) -> bool {
        headers.call_id() == self.path.call_id
            && headers.tag("To").and_then(Token::parse) == Some(self.tag)
            && self.path.remote_tag.as_deref() == Some(headers.tag("From").unwrap_or_default())
    }

    /// A Contact that the application sets stays in force for the rest of the dialog.
    pub(super) fn add_contact(&mut self, headers: &mut Headers) {
        match (headers.get("Contact"), &self.contact) {
            (Some(contact), _) => self.contact = Some(contact.to_owned()),
            (None, Some(contact)) => headers.push("Contact", contact.as_str()),
            (None, None) => headers.push("Contact", format!("<{}>", self.flow.local_uri(None))),
        }
    }
}

impl Endpoint {
    /// The dialog of a request. An unanswered initial INVITE gets an early one.
    pub fn dialog_of(&mut self, id: ServerId) -> Option<DialogId> {
        let server = self.servers.get(id)?;
        if server.dialog.is_some() {
            return server.dialog;
        }
        let received = server.received.as_ref().filter(|r| r.request.is(Method::Invite))?;
        let (headers, tag) = (&received.request.headers, server.tag);
        let mut dialog =
            Dialog::new(Role::Callee, tag, Path::incoming(headers, tag), received.flow);
        dialog.remote_cseq = headers.cseq().map(|cseq| cseq.0);
        dialog.incoming_invite = Some(id);
        self.servers[id].dialog = Some(self.open_dialog(dialog));
        self.servers[id].dialog
    }

    /// The peer's latest Contact in the dialog, with all its parameters.
    pub fn remote_target(&self, id: DialogId) -> Option<&str> {
        Some(&self.dialogs.get(id)?.path.target)
    }

    /// Our current session description, for a session refresh that must be a re-INVITE.
    pub fn set_local_sdp(&mut self, id: DialogId, sdp: Bytes) {
        if let Some(dialog) = self.dialogs.get_mut(id) {
            dialog.timer.sdp = sdp;
        }
    }

    /// Ends a dialog with a BYE, a CANCEL or a refusal, as its state calls for.
    pub fn end_dialog(&mut self, id: DialogId, cause: &'static str) {
        self.hang_up(id, Outgoing::own(Request::new(Method::Bye, "")), cause);
    }

    pub(super) fn open_dialog(&mut self, dialog: Dialog) -> DialogId {
        let tag = dialog.tag;
        let id = self.dialogs.insert(dialog);
        self.dialogs_by_tag.insert(tag, id);
        id
    }

    pub(super) fn flow_along(&self, path: &Path, last: Flow) -> Flow {
        // A client's Contact and Record-Route could aim our requests at somebody else.
        if path.remote_tag.is_none() || self.routing.source(last) != Source::Peer {
            return last;
        }
        let route = path.first_route();
        let connected = self.connections.contains(&last);
        self.routing.next_hop(route.unwrap_or(&path.target), route.is_some(), last, connected)
    }

    /// Adds what a response to INVITE or UPDATE says about the dialog.
    pub(super) fn complete_response(
        &mut self,
        id: DialogId,
        to: &Request,
        response: &mut Response,
    ) {
        let allow = self.allow();
        let Some(dialog) = self.dialogs.get_mut(id) else { return };
        if !(to.is(Method::Invite) || to.is(Method::Update))
            || !(101..300).contains(&response.status)
        {
            return;
        }
        dialog.add_contact(&mut response.headers);
        response.headers.set_default("Allow", allow);
        if response.is_success() {
            dialog.path.retarget(&to.headers);
            dialog.timer.answer(&to.headers, &mut response.headers);
            self.restart_session_timer(id);
        }
    }

    pub(super) fn after_final_response(
        &mut self,
        id: DialogId,
        server: ServerId,
        request: &Request,
        status: u16,
    ) {
        let Some(dialog) = self.dialogs.get_mut(id) else { return };
        if request.is(Method::Bye) {
            // The peer's session is over whatever we answer (RFC 3261 15.1.1).
            self.remove_dialog(id, "ended by the peer");
        } else if dialog.incoming_invite == Some(server) {
            match (status < 300, dialog.confirmed) {
                (true, true) => {}
                (true, false) => (dialog.confirmed, dialog.awaits_first_ack) = (true, true),
                (false, false) => self.remove_dialog(id, "the INVITE failed"),
                (false, true) => {
                    dialog.incoming_invite = None;
                    self.send_waiting(id);
                }
            }
        }
    }

    pub(super) fn hang_up(&mut self, id: DialogId, bye: Outgoing, cause: &'static str) {
        if self.dialogs.get(id).is_none_or(|dialog| dialog.ended) {
            return self.report(bye.id, Response::new(481));
        }
        self.announce_end(id, cause);
        let dialog = &mut self.dialogs[id];
        if dialog.confirmed {
            dialog.waiting.push(bye);
            return self.send_waiting(id);
        }
        match (dialog.role, dialog.outgoing_offer, dialog.incoming_invite) {
            (Role::Caller, Some(invite), _) => self.cancel(invite),
            (Role::Callee, _, Some(invite)) => self.settle(invite, Response::new(480), cause),
            _ => self.remove_dialog(id, cause),
        }
        self.report(bye.id, Response::new(481));
    }

    fn announce_end(&mut self, id: DialogId, cause: &'static str) {
        let dialog = &mut self.dialogs[id];
        let waiting = std::mem::take(&mut dialog.waiting);
        if !std::mem::replace(&mut dialog.ended, true) {
            self.events.push_back(Event::DialogEnded { dialog: id, cause });
        }
        self.deadlines.clear(&Timer::Session(id));
        for outgoing in waiting {
            self.report(outgoing.id, Response::new(481));
        }
    }

    pub(super) fn remove_dialog(&mut self, id: DialogId, cause: &'static str) {
        if !self.dialogs.contains_key(id) {
            return;
        }
        self.announce_end(id, cause);
        let Some(dialog) = self.dialogs.remove(id) else { return };
        self.dialogs_by_tag.remove(&dialog.tag);
        if let Some(invite) = dialog.incoming_invite {
            match self.servers[invite].state {
                ServerState::Accepted => self.acknowledge(invite, None, None),
                // RFC 3261 15.1.2
                _ => self.settle(invite, Response::new(487), cause),
            }
        }
        self.deadlines.clear(&Timer::Retry(id));
    }
}
