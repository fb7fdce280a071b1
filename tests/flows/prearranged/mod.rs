//! Prearranged and temporary group calls (TS 29.379 10.1.4, 6.6.3.3, 6.6.4).

mod conference_events;
mod constituent;
mod emergencies;
mod joining;
mod leaving;
mod notifications;
mod radios;
mod random;
mod required;
mod scenes;
mod starting;
mod temporary;
