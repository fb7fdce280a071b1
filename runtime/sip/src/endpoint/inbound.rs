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

/// Why SIP alone refuses a request, and the one header that its response may need.
pub(super) struct Refusal {
    status: u16,
    cause: &'static str,
    header: Option<(&'static str, String)>,
}

impl Refusal {
    pub(super) fn new(status: u16, cause: &'static str) -> Self {
        Self { status, cause, header: None }
    }

    fn with(self, name: &'static str, value: impl Into<String>) -> Self {
        Self { header: Some((name, value.into())), ..self }
    }
}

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
            Err(Refusal { status, cause, header }) => {
                let mut response = Response::new(status);
                header.into_iter().for_each(|(name, value)| response.headers.push(name, value));
                self.settle(id, response, cause);
            }
        }
    }

    fn admit(&mut self, id: ServerId, received: &Received) -> Result<Option<DialogId>, Refusal> {
        let request = &received.request;
        let method = check_alone(request, self)?;
        if method == Method::Register {
            return registrar::fault(received).map_or(Ok(None), |f| Err(Refusal::new(400, f)));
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
                    Err(Refusal::new(400, "missing or malformed Contact header"))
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
            return Err(Refusal::new(500, "CSeq did not rise"));
        }
        dialog.remote_cseq = cseq;
        dialog.flow = received.flow;

        let offers =
            method == Method::Invite || method == Method::Update && !request.body.is_empty();
        // RFC 3311 5.2: an UPDATE need not wait for an INVITE whose offer has had its answer.
        let collides = |ours| method == Method::Invite || !self.clients[ours].answered_early;
        if offers && dialog.outgoing_offer.is_some_and(collides) {
            return Err(Refusal::new(491, "an offer of ours is pending"));
        }
        if let Some(earlier) = dialog.incoming_invite.filter(|_| offers) {
            let server = &self.servers[earlier];
            if server.state == ServerState::Accepted {
                // The peer has our 2xx, or it would not go on; its ACK is late or lost.
                self.acknowledge(earlier, None, Some(id).filter(|_| method == Method::Invite));
            } else if method == Method::Invite || !server.reliable.answered {
                // RFC 3261 14.2, RFC 3311 5.2
                let wait = self.random.random_range(0..=10).to_string();
                return Err(Refusal::new(500, "an INVITE is pending").with("Retry-After", wait));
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
    Refusal::new(481, "no such dialog")
}

/// The checks that need no state, in the order of RFC 3261 8.2.
fn check_alone(request: &Request, endpoint: &Endpoint) -> Result<Method, Refusal> {
    let method = request.method().ok_or_else(|| Refusal::new(501, "unknown method"))?;
    let is_served = match method {
        Method::Register => endpoint.registrar.is_open,
        Method::Refer => endpoint.serves_refer,
        _ => true,
    };
    if !is_served {
        return Err(Refusal::new(405, "method not served").with("Allow", endpoint.allow()));
    }
    let scheme = syntax::cut(&request.uri, b':').unwrap_or_default().0;
    if !["sip", "sips", "tel"].iter().any(|served| syntax::same(scheme, served)) {
        return Err(Refusal::new(416, "the Request-URI is neither sip: nor tel:"));
    }
    let known = |tag: &&str| EXTENSIONS.iter().any(|known| known.eq_ignore_ascii_case(tag));
    let unknown: Vec<_> = request.headers.items("Require").filter(|tag| !known(tag)).collect();
    if !unknown.is_empty() {
        let refusal = Refusal::new(420, "requires an extension that is not supported");
        return Err(refusal.with("Unsupported", unknown.join(", ")));
    }
    if request.headers.items("Content-Encoding").any(|name| !name.eq_ignore_ascii_case("identity"))
    {
        return Err(Refusal::new(415, "the body is encoded").with("Accept-Encoding", "identity"));
    }
    if matches!(method, Method::Invite | Method::Update) && session_timer::is_too_short(request) {
        let refusal = Refusal::new(422, "Session-Expires is too small");
        return Err(refusal.with("Min-SE", session_timer::MINIMUM.to_string()));
    }
    Ok(method)
}
