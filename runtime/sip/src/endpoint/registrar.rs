//! Registrations, and where directly attached clients are (RFC 3261 10.3, TS 24.229 5.7.1.1).
//!
//! REGISTER is not authenticated, so it decides nothing about where requests go. Each address has
//! its own registration of an identity, and the application says which address to believe.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::{Endpoint, Received};
use crate::deadlines::Deadlines;
use crate::message::Response;
use crate::routing::{Flow, Source};
use crate::syntax;
use crate::uri::Uri;

/// The registration that is nearest to its end makes room.
const MAX_REGISTRATIONS: usize = 1 << 17;
/// The most bytes in an identity, and in a Contact.
const MAX_TEXT: usize = 1024;
const DEFAULT_EXPIRES: u32 = 3600;
/// What an IMS client asks for (TS 24.229 5.1.1.2.1).
const MAX_EXPIRES: u32 = 600_000;

/// An identity in canonical form, and the address of a direct client. A core speaks for all its own.
type Key = (String, Option<SocketAddr>);

#[derive(Debug)]
pub struct Registration {
    contact: String,
    pub expires: Instant,
    /// What the application knows the handset by.
    pub device: Option<String>,
}

#[derive(Default)]
pub(super) struct Registrar {
    pub(super) is_open: bool,
    /// The Call-ID and the last CSeq of the REGISTERs that we send.
    pub(super) own_series: Option<(String, u32)>,
    entries: HashMap<Key, Registration>,
    lapses: Deadlines<Key>,
    locations: HashMap<String, Flow>,
}

impl Registrar {
    pub(super) fn location(&self, identity: &str) -> Option<Flow> {
        self.locations.get(identity).copied()
    }

    /// The Contact that the direct client with this identity has registered.
    pub(super) fn contact_of(&self, uri: &str) -> Option<&str> {
        if self.locations.is_empty() {
            return None;
        }
        let identity = Uri::parse(uri)?.identity();
        let remote = self.location(&identity)?.remote;
        Some(&self.entries.get(&(identity, Some(remote)))?.contact)
    }

    fn drop_lapsed(&mut self, now: Instant) {
        let last = now + Duration::from_secs(MAX_EXPIRES.into());
        while let Some(key) =
            self.lapses.pop_due(if self.entries.len() < MAX_REGISTRATIONS { now } else { last })
        {
            self.entries.remove(&key);
        }
    }
}

/// Why a REGISTER cannot be stored.
pub(super) fn fault(Received { request, .. }: &Received) -> Option<&'static str> {
    let headers = &request.headers;
    if ["To", "Contact"].iter().filter_map(|name| headers.get(name)).any(|v| v.len() > MAX_TEXT) {
        return Some("the To or Contact header is too long");
    }
    match headers.get("Contact") {
        Some("*") if headers.number("Expires") != Some(0) => Some("Contact: * needs Expires: 0"),
        Some("*") | None => None,
        Some(_) => headers.address("Contact").is_none().then_some("malformed Contact header"),
    }
}

impl Endpoint {
    /// From now on a REGISTER is passed to the application, and a 2xx to it is stored.
    pub fn accept_registrations(&mut self) {
        self.registrar.is_open = true;
    }

    /// The registration of `identity`, in canonical form, that came the way of `flow`.
    pub fn registration(&mut self, identity: &str, flow: Flow) -> Option<&mut Registration> {
        let (key, now) = (self.registration_key(identity.to_owned(), flow), self.now);
        self.registrar.entries.get_mut(&key).filter(|entry| entry.expires > now)
    }

    /// Says on which flow requests to `identity`, in canonical form, reach a direct client.
    pub fn set_location(&mut self, identity: &str, flow: Option<Flow>) {
        match flow {
            Some(flow) => self.registrar.locations.insert(identity.to_owned(), flow),
            None => self.registrar.locations.remove(identity),
        };
    }

    fn registration_key(&self, identity: String, flow: Flow) -> Key {
        (identity, (self.routing.source(flow) == Source::Client).then_some(flow.remote))
    }

    /// Stores what a 2xx accepts, and lists it in that response.
    pub(super) fn register(&mut self, received: &Received, response: &mut Response) {
        let headers = &received.request.headers;
        let Some(to) = headers.address("To").and_then(|to| Uri::parse(to.uri)) else { return };
        let (key, now) = (self.registration_key(to.identity(), received.flow), self.now);
        let registrar = &mut self.registrar;
        registrar.drop_lapsed(now);
        if headers.get("Contact").is_some() {
            let contact = headers.address("Contact");
            let own = contact.and_then(|contact| syntax::param(contact.params, "expires"));
            let asked = own.and_then(syntax::number).or(headers.number("Expires"));
            let seconds = asked.unwrap_or(DEFAULT_EXPIRES).min(MAX_EXPIRES);
            response.headers.set("Expires", seconds.to_string());
            registrar.entries.remove(&key);
            registrar.lapses.clear(&key);
            if let Some(contact) = contact.filter(|_| seconds > 0) {
                let expires = now + Duration::from_secs(seconds.into());
                // A Request-URI carries no headers (RFC 3261 19.1.1).
                let contact = contact.uri.split('?').next().unwrap_or_default().to_owned();
                registrar
                    .entries
                    .insert(key.clone(), Registration { contact, expires, device: None });
                registrar.lapses.set(key.clone(), expires);
            }
        }
        if let Some(Registration { contact, expires, .. }) = registrar.entries.get(&key) {
            let seconds = expires.saturating_duration_since(now).as_secs();
            response.headers.set("Contact", format!("<{contact}>;expires={seconds}"));
            if key.1.is_some() {
                response.headers.set("P-Associated-URI", format!("<{}>", key.0));
            }
        }
    }
}
