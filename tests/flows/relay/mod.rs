//! The MCPTT server's participating function for calls (TS 24.379).

mod changes;
mod conference;
mod ending;
mod originating;
mod pre_established;
mod private;
mod random;
mod real_client;
mod refer;
mod scenes;
mod terminating;
mod terminating_pre_established;
mod whole;
