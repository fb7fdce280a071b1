//! The checks that a request passes before the application sees it (RFC 3261 8.2, 9.2, 12.2.2).

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rand::RngExt;
use rsip::Method;

use super::server::{self, ServerState};
use super::{DialogId, Endpoint, Event, Received, ServerId, Token};
use super::{registrar, session_timer};
use crate::message::{Request, Response};
use crate::routing::Flow;
use crate::syntax;

/// The option tags that a request may require of us.
const EXTENSIONS: [&str; 5] = ["100rel", "timer", "tdialog", "norefersub", "resource-priority"];

type Refusal = (Response, &'static str);

impl Endpoint {
    pub(super) fn receive_request(&mut self, request: Request, flow: Flow) {
        if request.is(Method::Ack) {
            return self.receive_ack(request);
        }
        let key = self.key(&request, request.method_name());
        if let Some(&id) = self.servers_by_key.get(&key) {
            return match request.headers.tag("To") {
                _ if self.has_branch_of(id, &request) => self.answer_repeat(id, flow),
                None => self.refuse(request, flow, 482, "already received by another path".into()),
                Some(_) => self.refuse(request, flow, 500, "CSeq did not rise".into()),
            };
        }
        let Some(request) = self.unless_excess(request, key, flow) else { return };
        let received = Rc::new(Received { request, flow });
        let id = self.open_server(key, received.clone());
        if received.request.is(Method::Cancel) {
            return self.receive_cancel(id, &received.request);
        }
        match self.admit(id, &received) {
            Ok(Some(dialog)) if received.request.is(Method::PRack) => {
                self.receive_prack(id, dialog, received);
            }
            Ok(dialog) => self.events.push_back(Event::Request { id, received, dialog }),
            Err((response, cause)) => self.settle(id, response, cause),
        }
    }

    fn admit(&mut self, id: ServerId, received: &Received) -> Result<Option<DialogId>, Refusal> {
        let request = &received.request;
        let method = check_alone(request, self)?;
        if method == Method::Register {
            return registrar::fault(received).map_or(Ok(None), |f| Err((Response::new(400), f)));
        }
        let has_tag = request.headers.tag("To").is_some();
        if method == Method::Notify || method == Method::Subscribe && has_tag {
            return self.admit_to_subscription(id, received).map(|()| None);
        }
        let Some(tag) = request.headers.tag("To") else {
            return match method {
                Method::Bye | Method::Info | Method::PRack | Method::Update => Err(no_dialog()),
                Method::Invite | Method::Subscribe
                    if request.headers.address("Contact").is_none() =>
                {
                    Err((Response::new(400), "missing or malformed Contact header"))
                }
                _ => Ok(None),
            };
        };
        let dialog_id = *Token::parse(tag)
            .and_then(|tag| self.dialogs_by_tag.get(&tag))
            .filter(|&&id| self.dialogs[id].matches(request))
            .ok_or_else(no_dialog)?;
        let dialog = &mut self.dialogs[dialog_id];
        let cseq = request.headers.cseq().map(|cseq| cseq.0);
        if cseq < dialog.remote_cseq {
            return Err((Response::new(500), "CSeq did not rise"));
        }
        dialog.remote_cseq = cseq;
        dialog.flow = received.flow;

        let offers =
            method == Method::Invite || method == Method::Update && !request.body.is_empty();
        // RFC 3311 5.2: an UPDATE need not wait for an INVITE whose offer has had its answer.
        let collides = |ours| method == Method::Invite || !self.clients[ours].answered_early;
        if offers && dialog.outgoing_offer.is_some_and(collides) {
            return Err((Response::new(491), "an offer of ours is pending"));
        }
        if let Some(earlier) = dialog.incoming_invite.filter(|_| offers) {
            let server = &self.servers[earlier];
            if server.state == ServerState::Accepted {
                // The peer has our 2xx, or it would not go on; its ACK is late or lost.
                self.acknowledge(earlier, None, Some(id).filter(|_| method == Method::Invite));
            } else if method == Method::Invite || !server.reliable.answered {
                // RFC 3261 14.2, RFC 3311 5.2
                let wait = self.random.random_range(0..=10).to_string();
                return Err((Response::new(500).with("Retry-After", wait), "an INVITE is pending"));
            }
        }
        if method == Method::Invite {
            self.dialogs[dialog_id].incoming_invite = Some(id);
        }
        self.servers[id].dialog = Some(dialog_id);
        Ok(Some(dialog_id))
    }

    fn receive_cancel(&mut self, id: ServerId, cancel: &Request) {
        let invite = self.servers_by_key.get(&self.key(cancel, "INVITE")).copied();
        let Some(invite) = invite.filter(|&id| self.has_branch_of(id, cancel)) else {
            return self.settle(id, Response::new(481), "no such transaction");
        };
        self.servers[id].tag = self.servers[invite].tag;
        self.settle(id, Response::new(200), "matches an INVITE");
        self.settle(invite, Response::new(487), "cancelled");
    }

    /// Answers without a transaction (RFC 3261 8.2.7), or drops what cannot be answered.
    pub(super) fn refuse(
        &mut self,
        request: Request,
        flow: Flow,
        status: u16,
        cause: Cow<'static, str>,
    ) {
        if request.is(Method::Ack) || request.headers.top_via().is_none() {
            return self.drop_message(flow, cause);
        }
        // Repeats of the request must get the same tag.
        let mut hasher = DefaultHasher::new();
        request.headers.get("Via").hash(&mut hasher);
        let received = Rc::new(Received { request, flow });
        let response = Response::new(status).with("Warning", self.warning(&cause));
        let response = server::addressed(&response, &received, Token(hasher.finish()));
        let back = self.way_back(flow, server::reply_port(&received));
        self.transmit(back, response);
        self.events.push_back(Event::Settled { id: None, received, status, cause });
    }
}

fn no_dialog() -> Refusal {
    (Response::new(481), "no such dialog")
}

/// The checks that need no state, in the order of RFC 3261 8.2.
fn check_alone(request: &Request, endpoint: &Endpoint) -> Result<Method, Refusal> {
    let method = request.method().ok_or_else(|| (Response::new(501), "unknown method"))?;
    let is_served = match method {
        Method::Register => endpoint.registrar.is_open,
        Method::Refer => endpoint.serves_refer,
        _ => true,
    };
    if !is_served {
        return Err((Response::new(405).with("Allow", endpoint.allow()), "method not served"));
    }
    let scheme = syntax::cut(&request.uri, b':').unwrap_or_default().0;
    if !["sip", "sips", "tel"].iter().any(|served| syntax::same(scheme, served)) {
        return Err((Response::new(416), "the Request-URI is neither sip: nor tel:"));
    }
    let known = |tag: &&str| EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(tag));
    let unknown: Vec<_> = request.headers.items("Require").filter(|tag| !known(tag)).collect();
    if !unknown.is_empty() {
        let response = Response::new(420).with("Unsupported", unknown.join(", "));
        return Err((response, "requires an extension that is not supported"));
    }
    if request.headers.items("Content-Encoding").any(|name| !name.eq_ignore_ascii_case("identity"))
    {
        return Err((
            Response::new(415).with("Accept-Encoding", "identity"),
            "the body is encoded",
        ));
    }
    if matches!(method, Method::Invite | Method::Update) && session_timer::is_too_short(request) {
        let response = Response::new(422).with("Min-SE", session_timer::MINIMUM.to_string());
        return Err((response, "Session-Expires is too small"));
    }
    Ok(method)
}
