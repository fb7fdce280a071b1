//! The state that we publish: entity tags, and one PUBLISH at a time (RFC 3903 4, 5).

use std::collections::VecDeque;
use std::rc::Rc;

use super::dialog::Path;
use super::outbound::Outgoing;
use super::{ClientId, Endpoint, RequestId};
use crate::message::{Request, Response};
use crate::syntax;

/// How many requests may wait their turn in one publication. The oldest makes room.
const MAX_WAITING: usize = 4;

#[derive(Default)]
pub(super) struct Publication {
    etag: Option<String>,
    from: String,
    in_flight: bool,
    waiting: VecDeque<Outgoing>,
}

impl Endpoint {
    /// Sends a PUBLISH to the peer, in the name of the URI `from`. Those with the same `key` are
    /// about the same state: each waits for the one before, and carries its entity tag. After a
    /// 412 it is sent again with no tag, and after a 423 with the interval that the peer wants.
    pub fn publish(&mut self, key: &str, request: Request, from: &str) -> RequestId {
        let (number, outgoing) = self.number(request);
        let key: Rc<str> = key.into();
        let publication = self.publications.entry(key.clone()).or_default();
        from.clone_into(&mut publication.from);
        publication.waiting.push_back(outgoing);
        if publication.waiting.len() > MAX_WAITING {
            let oldest = publication.waiting.pop_front().and_then(|oldest| oldest.id);
            self.report(oldest, Response::new(487));
        }
        self.publish_next(key);
        number
    }

    fn publish_next(&mut self, key: Rc<str>) {
        let (tag, call_id) = (self.token(), self.new_call_id());
        let Some(publication) = self.publications.get_mut(&key).filter(|p| !p.in_flight) else {
            return;
        };
        let Some(outgoing) = publication.waiting.pop_front() else {
            if publication.etag.is_none() {
                self.publications.remove(&key);
            }
            return;
        };
        let path = Path::outgoing(call_id, &publication.from, tag, &outgoing.request.uri);
        let mut request = path.address(&outgoing.request, 1);
        if let Some(etag) = &publication.etag {
            request.headers.set("SIP-If-Match", etag.as_str());
        }
        publication.in_flight = true;
        let flow = self.flow_to(&request.uri);
        let client = self.open_client(outgoing, request, flow, None, None);
        self.publishing.insert(client, key);
    }

    pub(super) fn finish_publish(&mut self, client: ClientId, response: Response) {
        let mut outgoing = self.clients[client].outgoing.clone();
        let key = self.publishing.remove(&client).unwrap_or_default();
        let Some(publication) = self.publications.get_mut(&key) else {
            return self.report(outgoing.id, response);
        };
        publication.in_flight = false;
        let asked = outgoing.request.headers.number("Expires");
        let least = response.headers.number("Min-Expires").filter(|&least| Some(least) > asked);
        let again = match (response.status, least) {
            (200..300, _) => {
                let etag = response.headers.get("SIP-ETag").filter(|etag| syntax::is_token(etag));
                publication.etag = etag.filter(|_| asked != Some(0)).map(str::to_owned);
                false
            }
            (412, _) => publication.etag.take().is_some(),
            (423, Some(least)) if asked != Some(0) && outgoing.retries == 0 => {
                outgoing.retries += 1;
                outgoing.request.headers.set("Expires", least.to_string());
                true
            }
            _ => false,
        };
        if again {
            publication.waiting.push_front(outgoing);
        } else {
            self.report(outgoing.id, response);
        }
        self.publish_next(key);
    }
}
