//! Floor control packets, RTP and speech codecs. Nothing here has a socket or a clock.

pub mod floor;
pub mod speech;
pub mod switch;
