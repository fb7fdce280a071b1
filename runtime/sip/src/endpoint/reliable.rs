//! Reliable provisional responses, as their sender (RFC 3262 3).

use std::rc::Rc;

use rand::RngExt;

use super::{DialogId, Endpoint, Event, Received, ServerId, T1, TIMEOUT, Timer};
use crate::message::{Request, Response};
use crate::syntax;

#[derive(Default)]
pub(super) struct Reliable {
    last_rseq: Option<u32>,
    /// The RSeq and CSeq that the next PRACK must name.
    pending: Option<(u32, u32)>,
    /// Responses that may not leave before that PRACK.
    held: Vec<Response>,
    /// Whether a reliable response has answered the INVITE's offer.
    pub(super) answered: bool,
}

impl Reliable {
    pub(super) fn is_pending(&self) -> bool {
        self.pending.is_some()
    }
}

impl Endpoint {
    /// Takes a 101 to 299 for an INVITE, and gives it back if it can leave now.
    pub(super) fn hold_or_number(
        &mut self,
        id: ServerId,
        invite: &Request,
        mut response: Response,
    ) -> Option<Response> {
        let reliable = &mut self.servers[id].reliable;
        if reliable.is_pending() {
            reliable.held.push(response);
            return None;
        }
        let required =
            [&response.headers, &invite.headers].iter().any(|h| h.has("Require", "100rel"));
        if required && !response.is_final() {
            let first = || self.random.random_range(1..1 << 30);
            let rseq = reliable.last_rseq.map_or_else(first, |last| last + 1);
            reliable.last_rseq = Some(rseq);
            reliable.pending = Some((rseq, invite.headers.cseq().unwrap_or_default().0));
            reliable.answered |= !response.body.is_empty();
            response.headers.add_token("Require", "100rel");
            response.headers.set("RSeq", rseq.to_string());
            self.set_timer(Timer::ServerRepeat(id), T1);
            self.set_timer(Timer::ServerEnd(id), TIMEOUT);
        }
        Some(response)
    }

    pub(super) fn receive_prack(&mut self, id: ServerId, dialog: DialogId, received: Rc<Received>) {
        let rack = received.request.headers.get("RAck").unwrap_or_default();
        let named = match rack.split_ascii_whitespace().collect::<Vec<_>>()[..] {
            [rseq, cseq, "INVITE"] => syntax::number(rseq).zip(syntax::number(cseq)),
            _ => None,
        };
        let invite = self.dialogs[dialog].incoming_invite;
        let Some(invite) =
            invite.filter(|&id| named.is_some() && self.servers[id].reliable.pending == named)
        else {
            return self.settle(id, Response::new(481), "RAck names no pending response");
        };
        self.deadlines.clear(&Timer::ServerRepeat(invite));
        self.deadlines.clear(&Timer::ServerEnd(invite));
        self.events.push_back(Event::Prack { id, received, invite });
        let reliable = &mut self.servers[invite].reliable;
        reliable.pending = None;
        for response in std::mem::take(&mut reliable.held) {
            self.respond(invite, response);
        }
    }
}
