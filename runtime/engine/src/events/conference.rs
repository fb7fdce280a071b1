//! The conference-info document as a value of the rules.

use std::cell::RefCell;
use std::rc::Rc;

use shall_bodies as bodies;
pub use shall_bodies::Attendee;

use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::text::Text;

/// A handle on a document. It is copied into a message, and out of one.
#[derive(Clone, PartialEq)]
pub struct Conference(Rc<RefCell<bodies::Conference>>);

impl Conference {
    pub fn users(&self) -> Vec<Attendee> {
        self.0.borrow().users.clone()
    }

    /// A user is listed once: `entity` is the key of `<user>` (RFC 4575 4.5).
    pub fn add_to_users(&self, user: Attendee) {
        self.remove_from_users(user.clone());
        self.0.borrow_mut().users.push(user);
    }

    pub fn remove_from_users(&self, user: Attendee) {
        self.0.borrow_mut().users.retain(|other| other.entity != user.entity);
    }
}

impl Message {
    pub fn conference(&self) -> Option<Conference> {
        self.content().bodies.conference.clone().map(|body| Conference(Rc::new(body.into())))
    }

    pub fn set_conference(&self, conference: Option<Conference>) {
        self.content_mut().bodies.conference = conference.map(|handle| handle.0.borrow().clone());
    }
}

impl Cx {
    pub fn conference_of(&self, entity: &Identity) -> Conference {
        let body = bodies::Conference { entity: entity.to_string(), ..Default::default() };
        Conference(Rc::new(body.into()))
    }

    pub fn attendee(&self, entity: &Identity, endpoint: &Identity, status: &Text) -> Attendee {
        let (entity, endpoint) = (entity.to_string(), Some(endpoint.to_string()));
        Attendee { entity, endpoint, status: Attendee::status_named(status), role: None }
    }

    pub fn with_role(&self, attendee: &Attendee, role: &Text) -> Attendee {
        Attendee { role: Some(role.to_string()), ..attendee.clone() }
    }
}
