//! SIP for a user agent: messages, transactions, dialogs and subscriptions, with no sockets and no clock.
//!
//! An [`Endpoint`] takes bytes and the time through its `handle_*` methods, and gives bytes,
//! events and its next deadline through its `poll_*` methods.

mod address;
mod deadlines;
mod endpoint;
mod framing;
mod headers;
mod interop;
mod message;
mod parse;
mod routing;
mod status;
pub mod syntax;
mod uri;
mod via;

pub use address::Address;
pub use deadlines::Deadlines;
pub use endpoint::{ALLOW, DialogId, Endpoint, Event, Received, RequestId, ServerId, Transmit};
pub use endpoint::{DialogName, Passage, Registration, SubscriptionEvent, SubscriptionId, Tap};
pub use framing::{Frame, Framer};
pub use headers::Headers;
pub use message::{Message, Request, Response};
pub use parse::{MAX_HEADERS, MAX_MESSAGE, Malformed, ParseError};
pub use routing::{Flow, Routing, Source, Transport};
pub use rsip::Method;
pub use status::reason_phrase;
pub use uri::Uri;
pub use via::Via;
