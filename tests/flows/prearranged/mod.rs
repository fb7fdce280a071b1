//! Prearranged and temporary group calls (TS 29.379 10.1.4, 6.6.3.3, 6.6.4).

mod chat_constituent;
mod conference_events;
mod constituent;
mod emergencies;
mod floor_request;
mod joining;
mod latecomers;
mod leaving;
mod mutual_aid;
mod notifications;
mod precedence;
mod profiles;
mod radios;
mod random;
mod regrouped_rights;
mod required;
mod scenes;
mod server;
mod starting;
mod temporary;
