//! What a back-to-back user agent needs: REFER (RFC 3515), the names of dialogs, CANCEL of a re-INVITE.

use bytes::Bytes;
use rsip::Method;

use super::dialog::Path;
use super::outbound::Outgoing;
use super::{ALLOW, DialogId, Endpoint, Received, RequestId, ServerId};
use crate::message::{Request, Response};

const ALLOW_WITH_REFER: &str = "INVITE, ACK, CANCEL, BYE, PRACK, UPDATE, INFO, MESSAGE, OPTIONS, \
    SUBSCRIBE, NOTIFY, PUBLISH, REFER";

/// What identifies a dialog (RFC 3261 12).
#[derive(Debug, Default)]
pub struct DialogName {
    pub call_id: String,
    pub our_tag: String,
    pub their_tag: String,
}

impl Endpoint {
    /// From now on a REFER reaches the application, and is not refused with 405.
    pub fn serve_refer(&mut self) {
        self.serves_refer = true;
    }

    /// The value of our Allow header.
    pub fn allow(&self) -> &'static str {
        if self.serves_refer { ALLOW_WITH_REFER } else { ALLOW }
    }

    pub fn dialog_name(&self, id: DialogId) -> Option<DialogName> {
        let dialog = self.dialogs.get(id)?;
        let (call_id, their_tag) = (dialog.path.call_id.clone(), dialog.path.remote_tag.clone()?);
        Some(DialogName { call_id, our_tag: dialog.tag.to_string(), their_tag })
    }

    /// Sends a CANCEL for a re-INVITE that has left, and has no final response yet.
    pub fn cancel_reinvite(&mut self, id: DialogId, request: RequestId) {
        let offer = self.dialogs.get(id).and_then(|dialog| dialog.outgoing_offer);
        if let Some(client) = offer.filter(|&c| self.clients[c].outgoing.id == Some(request)) {
            // A 491 that crosses the CANCEL must not bring the request back.
            self.clients[client].outgoing.retries = u8::MAX - 1;
            self.cancel(client);
        }
    }

    /// The NOTIFY that an accepted REFER is owed, unless it has done without (RFC 4488 4). It ends
    /// the subscription at once, as RFC 3515 2.4.4 allows.
    pub(super) fn notice_for(refer: &Request, response: &Response) -> Option<Request> {
        let declined = response.headers.has("Refer-Sub", "false");
        if !refer.is(Method::Refer) || !response.is_success() || declined {
            return None;
        }
        let mut notify = Request::new(Method::Notify, "");
        let cseq = refer.headers.cseq().unwrap_or_default().0;
        notify.headers.push("Event", format!("refer;id={cseq}"));
        notify.headers.push("Subscription-State", "terminated;reason=noresource");
        notify.headers.push("Content-Type", "message/sipfrag");
        notify.body = Bytes::from_static(b"SIP/2.0 100 Trying\r\n");
        Some(notify)
    }

    pub(super) fn send_notice(&mut self, server: ServerId, refer: &Received, mut notify: Request) {
        if let Some(id) = self.servers[server].dialog {
            self.dialogs.get_mut(id).into_iter().for_each(|d| d.add_contact(&mut notify.headers));
            return self.enqueue(id, Outgoing::own(notify));
        }
        if refer.request.headers.address("Contact").is_none() {
            return;
        }
        notify.headers.push("Contact", format!("<{}>", refer.flow.local_uri(None)));
        let path = Path::incoming(&refer.request.headers, self.servers[server].tag);
        let (flow, request) = (self.flow_along(&path, refer.flow), path.address(&notify, 1));
        self.open_client(Outgoing::own(notify), request, flow, None, None);
    }
}
