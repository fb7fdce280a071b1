//! The state that peers publish to us: entity tags, refresh and removal (RFC 3903 6).
//!
//! Rules see every PUBLISH whole. One that only refreshes or removes gets the bodies of the one
//! that its entity tag names.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use rand::RngExt;
use shall_bodies::Bodies;
use shall_sip::{self as sip, syntax};

use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::report::Decision;
use crate::rulebook::Flow;
use crate::text::Text;

/// The seconds that a PUBLISH with no Expires asks for.
const DEFAULT_EXPIRES: u32 = 3600;

struct Publication {
    key: String,
    bodies: Bodies,
    expires: Instant,
}

/// One for each key, so the users and groups that rules accept bound them.
#[derive(Default)]
pub(super) struct Publications {
    by_etag: HashMap<String, Publication>,
    etags: HashMap<String, String>,
}

impl Message {
    /// Whose state a PUBLISH is about: its package, its target, and the user and group it names.
    pub(super) fn publication_key(&self) -> String {
        let content = self.content();
        let element = |name| content.bodies.info.as_ref()?.get(name);
        let uris = [
            content.uri.as_deref(),
            element("mcptt-request-uri"),
            element("mcptt-calling-user-id"),
        ];
        let uris = uris.map(|uri| uri.and_then(Identity::parse).map(|id| id.to_string()));
        let package = syntax::value_and_params(content.headers.get("Event").unwrap_or_default()).0;
        format!("{package} {}", uris.map(Option::unwrap_or_default).join(" "))
    }
}

impl Node {
    /// False if the PUBLISH has been refused.
    pub(crate) fn complete_publish(&self, request: &Message) -> bool {
        let refusal = self.fill_in(request).err();
        refusal.inspect(|&(status, cause)| self.refuse(request, status, Decision::because(cause)));
        refusal.is_none()
    }

    fn fill_in(&self, request: &Message) -> Result<(), (u16, &'static str)> {
        let etags: Vec<_> =
            request.content().headers.items("SIP-If-Match").map(str::to_owned).collect();
        let etag = match &etags[..] {
            [] if request.content().bodies == Bodies::default() => {
                return Err((400, "neither a body nor SIP-If-Match"));
            }
            [] => return Ok(()),
            [etag] => etag,
            _ => return Err((400, "more than one entity tag")),
        };
        let unknown = (412, "no such publication");
        let events = self.events.borrow();
        let known = events.publications.by_etag.get(etag);
        let known = known.filter(|known| known.expires > self.clock.get()).ok_or(unknown)?;
        {
            let bodies = &mut request.content_mut().bodies;
            bodies.info = bodies.info.take().or_else(|| known.bodies.info.clone());
            bodies.presence = bodies.presence.take().or_else(|| known.bodies.presence.clone());
        }
        if request.publication_key() == known.key { Ok(()) } else { Err(unknown) }
    }

    /// Stores what a 2xx accepts, under a new entity tag and for no longer than was asked.
    pub(crate) fn accept_publish(&self, request: &Message, response: &mut sip::Response) {
        let (key, content) = (request.publication_key(), request.content());
        let asked = content.headers.number("Expires").unwrap_or(DEFAULT_EXPIRES);
        let seconds = response.headers.number("Expires").unwrap_or(asked).min(asked);
        let etag = self.unique_text();
        response.headers.set("Expires", seconds.to_string());
        response.headers.set("SIP-ETag", etag.as_str());

        let table = &mut self.events.borrow_mut().publications;
        table.etags.remove(&key).and_then(|old| table.by_etag.remove(&old));
        if seconds > 0 {
            let (info, mut presence) =
                (content.bodies.info.clone(), content.bodies.presence.clone());
            // A p-id names one request, and so not those that refresh it.
            presence.iter_mut().for_each(|presence| presence.p_id = None);
            let bodies = Bodies { info, presence, ..Bodies::default() };
            let expires = self.clock.get() + Duration::from_secs(seconds.into());
            table.etags.insert(key.clone(), etag.clone());
            table.by_etag.insert(etag, Publication { key, bodies, expires });
        }
    }

    fn unique_text(&self) -> String {
        format!("{:032x}", self.random.borrow_mut().random::<u128>())
    }
}

impl Cx {
    pub fn unique_id(&self) -> Flow<Text> {
        Ok(self.node.unique_text().into())
    }
}
