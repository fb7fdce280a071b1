//! The bodies of MCPTT's SIP messages. Reading accepts every form that real peers send; writing
//! gives the strict form.

mod bodies;
mod conference;
mod error;
mod filter;
mod floor_request;
mod info;
mod location;
mod location_order;
mod multipart;
mod poc_settings;
mod presence;
pub mod protection;
mod resource_lists;
mod sdp;
mod security_data;
mod xml;

pub use bodies::{ACCEPT, Bodies};
pub use conference::{Attendee, Conference, MAX_ATTENDEES};
pub use error::BodyError;
pub use filter::Filter;
pub use floor_request::FloorRequest;
pub use info::McpttInfo;
pub use location::Location;
pub use location_order::LocationOrder;
pub use multipart::{MAX_PARTS, Part, leaves};
pub use poc_settings::{POC_SETTINGS, PocSettings};
pub use presence::{Affiliation, Presence, Tuple};
pub use resource_lists::ResourceLists;
pub use sdp::{Codec, Floor, Format, Origin, Sdp, Speech, Stream};
pub use security_data::SecurityData;
pub use xml::{MAX_DEPTH, MAX_NAMESPACE, boolean, decode_xml};
