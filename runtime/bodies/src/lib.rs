//! The bodies of MCPTT's SIP messages. Reading accepts every form that real peers send; writing
//! gives the strict form.

mod bodies;
mod error;
mod info;
mod location;
mod multipart;
mod resource_lists;
mod sdp;
mod xml;

pub use bodies::{ACCEPT, Bodies};
pub use error::BodyError;
pub use info::McpttInfo;
pub use location::Location;
pub use multipart::{MAX_PARTS, Part};
pub use resource_lists::ResourceLists;
pub use sdp::{Codec, Floor, Format, Origin, Sdp, Speech, Stream};
pub use xml::{MAX_DEPTH, MAX_NAMESPACE, boolean};
