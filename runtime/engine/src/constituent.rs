//! What the function of a constituent group tells that of a temporary group.

use shall_bodies::{self as bodies, Part, ResourceLists};

use crate::cx::Cx;
use crate::group::Group;
use crate::identity::Identity;
use crate::message::Message;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;

/// A handle on one floor request body of a message.
#[derive(Clone, PartialEq)]
pub struct FloorRequest(Message, usize);

/// The methods of a settable field. A number too large for the element becomes its largest.
macro_rules! numbers {
    ($($name:ident, $set:ident: $ty:ty;)*) => {$(
        pub fn $name(&self) -> u32 {
            self.read(|body| body.$name.into())
        }

        pub fn $set(&self, value: u32) {
            self.edit(|body| body.$name = <$ty>::try_from(value).unwrap_or(<$ty>::MAX));
        }
    )*};
}

impl FloorRequest {
    fn read<T: Default>(&self, read: impl FnOnce(&bodies::FloorRequest) -> T) -> T {
        self.0.content().bodies.floor_requests.get(self.1).map(read).unwrap_or_default()
    }

    fn edit(&self, edit: impl FnOnce(&mut bodies::FloorRequest)) {
        self.0.content_mut().bodies.floor_requests.get_mut(self.1).map(edit);
    }

    numbers! {
        ssrc, set_ssrc: u32;
        priority, set_priority: u8;
        indicator, set_indicator: u16;
    }

    pub fn floor_type(&self) -> Text {
        Text::from_static(if self.read(|body| body.dual) { "dual" } else { "general" })
    }

    pub fn set_floor_type(&self, kind: Text) {
        self.edit(|body| body.dual = &*kind == "dual");
    }

    pub fn user(&self) -> Option<Identity> {
        self.read(|body| Identity::parse(&body.user))
    }

    pub fn set_user(&self, user: Option<Identity>) {
        self.edit(|body| body.user = user.map(|user| user.to_string()).unwrap_or_default());
    }

    pub fn queueing(&self) -> bool {
        self.read(|body| body.queueing)
    }

    pub fn set_queueing(&self, queueing: bool) {
        self.edit(|body| body.queueing = queueing);
    }

    pub fn participant_type(&self) -> Text {
        self.read(|body| body.participant_type.clone()).into()
    }

    pub fn set_participant_type(&self, kind: Text) {
        self.edit(|body| body.participant_type = kind.to_string());
    }

    pub fn references(&self) -> Vec<u32> {
        self.read(|body| body.references.clone())
    }

    pub fn add_to_references(&self, reference: u32) {
        self.edit(|body| body.references.push(reference));
    }

    pub fn remove_from_references(&self, reference: u32) {
        self.edit(|body| body.references.retain(|other| *other != reference));
    }
}

impl Cx {
    pub fn add_floor_request(&self, message: &Message) -> Flow<FloorRequest> {
        let requests = &mut message.content_mut().bodies.floor_requests;
        requests.push(Default::default());
        Ok(FloorRequest(message.clone(), requests.len() - 1))
    }

    pub fn is_in_our_system(&self, group: &Group) -> bool {
        group.exists() || group.id().host() == self.controlling_psi().host()
    }

    /// RFC 5318 5
    pub fn refuse_list(&self, response: &Message, group: &Group, members: &[User]) -> Flow<()> {
        let id = format!("members@{}", self.controlling_psi().host());
        let uris = members.iter().map(|user| Identity::from(user.clone()).to_string()).collect();
        let list = Part::new("application/resource-lists+xml", ResourceLists { uris }.write());
        let mut content = response.content_mut();
        content.headers.set("P-Refused-URI-List", format!("<{}>;members=<cid:{id}>", group.id()));
        content.headers.set("Content-ID", format!("<{id}>"));
        content.bodies.others.push(Part { disposition: Some("recipient-list".into()), ..list });
        Ok(())
    }
}
