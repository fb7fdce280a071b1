//! Messages on their way out, and the responses, PRACKs and ACKs that come back for them.

use std::rc::Rc;

use bytes::Bytes;
use shall_sip::{self as sip, Flow as Path, Headers, Method, Received, RequestId, ServerId};

use crate::cx::Cx;
use crate::message::{Kind, Message};
use crate::node::Node;
use crate::report::{Decision, Report};
use crate::rulebook::{Flow, Halt, Step};
use crate::wire::warning_text;

/// How many provisional responses to one request the rules hear of.
const MAX_PROVISIONALS: usize = 32;

impl Cx {
    pub fn send(&self, step: &'static Step, message: &Message) -> Flow<()> {
        match message.kind() {
            Kind::Response { to, .. } if to.is_withdrawn() => return Err(Halt::Withdrawn),
            _ if message.is_sent() => return Err(Halt::Fault(step, "the message was sent before")),
            Kind::Response { to, .. } => {
                self.node.send_response(message, to, Decision::default().at(step));
            }
            Kind::Request(method) => self.node.send_request(message, *method, step)?,
            Kind::News { radio, kind } => self.node.send_news(message, radio, kind),
            Kind::Incoming(_) | Kind::Reaction(_) => {
                return Err(Halt::Fault(step, "the message was received, not written"));
            }
        }
        Ok(())
    }

    pub fn reject(&self, step: &'static Step, response: &Message) -> Halt {
        self.send(step, response).err().unwrap_or(Halt::Rejected)
    }
}

impl Node {
    /// A draft's headers and body as they go on the wire along `path`.
    fn render(self: &Rc<Self>, draft: &Message, path: Path) -> (Headers, Bytes) {
        let mut content = draft.content_mut();
        if let Some((leg, sdp)) = draft.leg().zip(content.bodies.sdp.as_mut()) {
            self.address_media(draft, sdp, path);
            leg.stamp(sdp, matches!(draft.kind(), Kind::Request(_)));
        }
        let mut headers = content.headers.roomy_copy();
        let features = content.headers.get("Contact").map(|tags| tags.trim_start_matches('*'));
        if content.contact.is_some() || features.is_some() {
            // A session is reached by whatever address and transport this peer uses.
            let session = content.contact.as_ref().and_then(|contact| contact.user());
            let uri = match &content.contact {
                _ if session.is_some_and(|name| self.sessions.borrow().contains_key(name)) => {
                    path.local_uri(session) + ";gr"
                }
                Some(contact) => {
                    let relayed = session.and_then(|name| self.relay_uri(name, path));
                    relayed.unwrap_or_else(|| contact.as_str().to_owned())
                }
                None => path.local_uri(None),
            };
            headers.remove("Contact");
            headers.push_joined("Contact", &["<", &uri, ">", features.unwrap_or_default()]);
        }
        let body = content.bodies.write();
        drop(content);
        let Some(body) = body.and_then(|body| self.protect(draft, body)) else {
            return (headers, Bytes::new());
        };
        headers.set("Content-Type", body.content_type);
        // RFC 6086 4.3.1
        let package = headers.get("Info-Package").map(|_| "Info-Package".to_owned());
        if let Some(disposition) = package.or(body.disposition) {
            headers.set("Content-Disposition", disposition);
        }
        (headers, body.content)
    }

    pub(crate) fn send_response(
        self: &Rc<Self>,
        draft: &Message,
        request: &Message,
        decision: Decision,
    ) {
        draft.mark_sent();
        let Some(incoming) = request.as_incoming().filter(|_| request.is_pending()) else {
            return draft.feed().close();
        };
        let (headers, body) = self.render(draft, incoming.received.flow);
        let mut response = sip::Response { headers, body, ..sip::Response::new(draft.code()) };
        if incoming.received.request.is(Method::Publish) && response.is_success() {
            self.accept_publish(request, &mut response);
        }
        incoming.progressed.update(|before| before || !response.is_final());
        let is_invite = incoming.received.request.is(Method::Invite);
        if let Some(leg) = request.leg().filter(|_| response.status < 300) {
            self.agree(&leg, draft.content().bodies.sdp.clone());
            self.answer_media(&leg, request, draft);
            leg.note_established(is_invite && response.is_success());
        }
        let reliable = [&response.headers, &incoming.received.request.headers];
        if is_invite && response.is_success() {
            self.unacknowledged.borrow_mut().insert(incoming.id, draft.feed().clone());
        } else if !response.is_final() && reliable.iter().any(|h| h.has("Require", "100rel")) {
            incoming.awaiting_prack.borrow_mut().push_back(draft.feed().clone());
        } else {
            draft.feed().close();
        }
        self.answer(request, response, decision);
    }

    /// Does nothing if the request has had its final response.
    pub(crate) fn answer(&self, request: &Message, response: sip::Response, decision: Decision) {
        let Some(incoming) = request.as_incoming().filter(|_| request.is_pending()) else { return };
        if response.is_final() {
            request.mark_answered();
            self.unanswered.borrow_mut().remove(&incoming.id);
            if let Some(order) = incoming.order {
                let warning = response.headers.get("Warning").map(warning_text);
                self.conclude_order(order, request, response.status, warning);
            }
            self.report(Report::Answered {
                received: incoming.received.clone(),
                caller: request.party(),
                status: response.status,
                warning: response.headers.get("Warning").map(warning_text),
                decision,
            });
        }
        self.endpoint.borrow_mut().respond(incoming.id, response);
    }

    /// Answers for the runtime. A 400 tells the peer its cause; our own faults stay in the log.
    pub(crate) fn refuse(&self, request: &Message, status: u16, decision: Decision) {
        let mut response = sip::Response::new(status);
        if let Some(cause) = decision.cause.as_deref().filter(|_| status == 400) {
            let cause: String = cause.chars().take(200).collect();
            response.headers.push("Warning", self.endpoint.borrow().warning(&cause));
        }
        self.answer(request, response, decision);
    }

    fn send_request(
        self: &Rc<Self>,
        draft: &Message,
        method: Method,
        step: &'static Step,
    ) -> Flow<()> {
        let leg = draft.leg();
        let dialog = leg.as_ref().and_then(|leg| leg.binding());
        let uri = draft.content().uri.clone();
        let direct = || self.endpoint.borrow().flow_to(uri.as_deref().unwrap_or_default());
        let subscribed =
            draft.subscription().and_then(|id| self.endpoint.borrow().subscription_flow(id));
        let path = dialog.map(|(_, path)| path).or(subscribed).unwrap_or_else(direct);
        self.stamp_version(draft);
        let (headers, body) = self.render(draft, path);
        let request = sip::Request::new(method, uri.as_deref().unwrap_or_default());
        let request = request.with_content(headers, body);

        let asserted = request.headers.address("P-Asserted-Identity").map(|a| a.uri.to_owned());
        let from = asserted.unwrap_or_else(|| self.identities.borrow().controlling.as_str().into());
        let id = if draft.is_in_dialog() {
            let dialog = dialog.map(|(id, _)| id).unwrap_or_default();
            self.endpoint.borrow_mut().send_in_dialog(dialog, request)
        } else if uri.is_none() && draft.subscription().is_none() {
            return Err(Halt::Fault(step, "the request has no Request-URI"));
        } else if matches!(method, Method::Subscribe | Method::Notify | Method::Publish) {
            self.send_event_request(draft, request, &from)
        } else {
            let (id, dialog) = self.endpoint.borrow_mut().send(request, &from);
            leg.iter().zip(dialog).for_each(|(leg, dialog)| self.bind(leg, dialog, path));
            id
        };
        leg.iter().filter(|_| method == Method::Bye).for_each(|leg| self.detach(leg));
        leg.iter().for_each(|leg| leg.note_sent(id, draft.clone()));
        draft.mark_sent();
        self.sent.borrow_mut().insert(id, (draft.clone(), step));
        Ok(())
    }

    pub(crate) fn receive_response(self: &Rc<Self>, id: RequestId, response: sip::Response) {
        let Some((draft, step)) = self.sent.borrow().get(&id).cloned() else { return };
        let (Kind::Request(method), status) = (draft.kind(), response.status) else { return };
        // A timeout comes as a response that was on no wire.
        draft.leg().iter().filter(|_| status >= 300).for_each(|leg| self.history.attend(leg));
        if let Some(leg) = draft.leg().filter(|_| status >= 300 && !draft.is_in_dialog()) {
            self.note_ending(&leg, Some(status), response.headers.get("Warning").map(warning_text));
        }
        let reaction = Message::reaction(status, response.headers, &response.body);
        self.unprotect(&reaction, &response.body);
        if status < 300 {
            self.take_answer(&draft, &reaction);
        }
        if let Some(leg) = draft.leg().filter(|_| (200..300).contains(&status)) {
            let (offer, answer) = (draft.content(), reaction.content());
            let offer = offer.bodies.sdp.clone();
            self.agree(&leg, offer.map(|offer| crate::media::narrowed(offer, &answer.bodies.sdp)));
            leg.note_established(*method == Method::Invite);
        }
        if status >= 200 || draft.feed().len() < MAX_PROVISIONALS {
            draft.feed().push(reaction);
        }
        if status >= 200 {
            draft.feed().close();
            draft.leg().iter().for_each(|leg| leg.note_answered(id));
            self.sent.borrow_mut().remove(&id);
        }
        // We withdrew it, or hung up on its leg while it was on its way.
        let moot =
            status == 487 || status == 481 && draft.leg().is_some_and(|leg| !leg.is_attached());
        if status >= 300 && !moot {
            self.report(Report::Undelivered { method: *method, user: draft.party(), status, step });
        }
    }

    pub(crate) fn receive_prack(
        &self,
        id: ServerId,
        received: Rc<Received>,
        invite: ServerId,
    ) -> Message {
        let invite = self.unanswered.borrow().get(&invite).cloned();
        let leg = invite.as_ref().and_then(Message::leg);
        let prack = Message::incoming(id, received, Default::default(), leg);
        let incoming = invite.as_ref().and_then(Message::as_incoming);
        if let Some(feed) =
            incoming.and_then(|invite| invite.awaiting_prack.borrow_mut().pop_front())
        {
            feed.push(prack.clone());
            feed.close();
        }
        prack
    }

    pub(crate) fn receive_ack(&self, invite: ServerId, ack: Option<sip::Request>) {
        let Some(feed) = self.unacknowledged.borrow_mut().remove(&invite) else { return };
        let ack = ack.map(|ack| Message::reaction(0, ack.headers, &ack.body));
        self.take_late_answer(invite, ack.as_ref());
        ack.into_iter().for_each(|ack| feed.push(ack));
        feed.close();
    }
}
