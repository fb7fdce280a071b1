//! Whole flows through the compiled rules, in virtual time. The test plays the MCPTT system.

mod access;
mod affiliation;
mod alerts;
mod chat;
mod client;
mod conference;
mod documents;
mod floor;
mod history;
mod lab;
mod operating;
mod prearranged;
mod private;
mod protection;
mod radio_side;
mod radios;
mod recording;
mod relay;
mod request_kinds;
mod schemas;
mod sip;
mod speech;
