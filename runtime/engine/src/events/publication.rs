//! The state that peers publish to us: entity tags, refresh and removal (RFC 3903 6).
//!
//! Rules see every PUBLISH whole. One that only refreshes or removes gets the bodies of the one
//! that its entity tag names.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use rand::RngExt;
use shall_bodies::{Bodies, POC_SETTINGS};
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
/// How many of one user's clients may publish about the same thing. The oldest makes room.
const MAX_PUBLISHERS: usize = 16;

struct Publication {
    key: String,
    bodies: Bodies,
    expires: Instant,
}

/// A few for each key, so the users and groups that rules accept bound them.
#[derive(Default)]
pub(super) struct Publications {
    by_etag: HashMap<String, Publication>,
    etags: HashMap<String, Vec<String>>,
}

impl Message {
    /// Whose state a PUBLISH is about: its package, its target, and the user and group it names.
    pub(super) fn publication_key(&self) -> String {
        let content = self.content();
        let package = syntax::value_and_params(content.headers.get("Event").unwrap_or_default()).0;
        // Service settings are the publisher's own, whether or not the body says so.
        let info = content.bodies.info.as_ref().filter(|_| package != "poc-settings");
        let element = |name| info?.get(name);
        let uris = [
            content.uri.as_deref(),
            element("mcptt-request-uri"),
            element("mcptt-calling-user-id"),
        ];
        let uris = uris.map(|uri| uri.and_then(Identity::parse).map(|id| id.to_string()));
        format!("{package} {}", uris.map(Option::unwrap_or_default).join(" "))
    }
}

impl Node {
    /// The key of a PUBLISH that we received, and how many publications may share it. A function
    /// has one. A served user has one for each client, and service settings are the user's own.
    fn place_of(&self, request: &Message) -> (String, usize) {
        let content = request.content();
        let target = content.uri.as_deref().and_then(Identity::parse);
        if target.as_ref() != Some(&self.identities.borrow().participating) {
            return (request.publication_key(), 1);
        }
        let package = syntax::value_and_params(content.headers.get("Event").unwrap_or_default()).0;
        let about = if package == "presence" { request.publication_key() } else { package.into() };
        let publisher = request.public_id().map(|id| id.to_string()).unwrap_or_default();
        (format!("{about} {publisher}"), MAX_PUBLISHERS)
    }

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
            if bodies.others.is_empty() {
                bodies.others.clone_from(&known.bodies.others);
            }
        }
        if self.place_of(request).0 == known.key { Ok(()) } else { Err(unknown) }
    }

    /// Stores what a 2xx accepts, under a new entity tag and for no longer than was asked.
    pub(crate) fn accept_publish(&self, request: &Message, response: &mut sip::Response) {
        let ((key, room), content) = (self.place_of(request), request.content());
        let asked = content.headers.number("Expires").unwrap_or(DEFAULT_EXPIRES);
        let seconds = response.headers.number("Expires").unwrap_or(asked).min(asked);
        let etag = self.unique_text();
        response.headers.set("Expires", seconds.to_string());
        response.headers.set("SIP-ETag", etag.as_str());

        let table = &mut self.events.borrow_mut().publications;
        let mut others = table.etags.remove(&key).unwrap_or_default();
        let named = content.headers.get("SIP-If-Match");
        let replaced = others.iter().position(|other| Some(other.as_str()) == named);
        if let Some(at) = replaced.or((others.len() >= room).then_some(0)) {
            table.by_etag.remove(&others.remove(at));
        }
        if seconds > 0 {
            let (info, mut presence) =
                (content.bodies.info.clone(), content.bodies.presence.clone());
            // A p-id names one request, and so not those that refresh it.
            presence.iter_mut().for_each(|presence| presence.p_id = None);
            let settings = content.bodies.others.iter().filter(|part| part.is(POC_SETTINGS));
            let bodies =
                Bodies { info, presence, others: settings.cloned().collect(), ..Bodies::default() };
            let expires = self.clock.get() + Duration::from_secs(seconds.into());
            others.push(etag.clone());
            table.by_etag.insert(etag, Publication { key: key.clone(), bodies, expires });
        }
        table.etags.extend((!others.is_empty()).then_some((key, others)));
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
