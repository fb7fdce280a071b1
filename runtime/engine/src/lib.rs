//! Groups, users, sessions and timers: what the vocabulary of the rules means.
//!
//! An [`Engine`] joins a SIP endpoint to a compiled [`Rulebook`]. Like the endpoint it has no
//! sockets and no clock. Nothing here decides by clause or step.

mod access;
mod admission;
mod call;
mod config;
mod constituent;
mod cx;
mod directory;
mod engine;
mod events;
mod exchange;
mod fallback;
mod feature;
mod feed;
mod floor;
mod group;
pub mod history;
mod identity;
pub mod list;
mod media;
mod message;
mod node;
pub mod overview;
mod plane;
mod private;
mod protection;
mod radio;
mod regrouping;
mod relay;
mod report;
mod rulebook;
mod scope;
mod settings;
mod setup;
mod stopping;
mod store;
mod text;
mod timers;
mod user;
mod wire;

pub use access::{AccessConfig, AccessProfile, Credentials, Functions, TokenDemands, TokenKeys};
pub use config::{
    CallSetup, Config, GroupProfile, Identities, MediaConfig, NodeKind, PrivateCallProfile,
    Regrouping, Rights, UserProfile,
};
pub use engine::{Census, Engine};
pub use identity::Identity;
pub use radio::{Action, CallId, Details, News, Order, OrderId, Outcome, RadioOutput};
pub use report::{Decision, Report, Visit};
pub use rulebook::{Rulebook, Step};
pub use scope::{Purpose, Scope};
pub use settings::{Policy, SettingInfo, SettingKind, SettingValue};
pub use store::{Commit, Record, StoreHealth};
pub use text::Text;

/// Everything that compiled rules name. Each word of the vocabulary is a method of [`Cx`], and
/// each field a method of its type.
///
/// [`Cx`]: words::Cx
pub mod words {
    pub use std::time::Duration;

    pub use bytes::Bytes as Payload;
    pub use shall_bodies::LocationOrder;
    pub use shall_sip::Method;

    pub use crate::access::{Binding, Login};

    pub use crate::call::{Dialog, Session};
    pub use crate::constituent::FloorRequest;
    pub use crate::cx::Cx;
    pub use crate::events::{Attendee, Claim, Conference, Date, Filter, Interest};
    pub use crate::events::{Presence, Subscription, Tuple};
    pub use crate::feature::Feature;
    pub use crate::feed::Watch;
    pub use crate::floor::{FloorMessage, GeneralState, InterfaceState, ParticipantState, Track};
    pub use crate::group::{Affiliation, Group, Time};
    pub use crate::identity::Identity;
    pub use crate::list;
    pub use crate::media::{MediaAddress, Sdp};
    pub use crate::message::{Info, Location, Message};
    pub use crate::private::Pair;
    pub use crate::protection::{Body, Ciphertext, Envelope, Item, Key, Signature};
    pub use crate::radio::states::*;
    pub use crate::radio::target::Target;
    pub use crate::relay::{CallControl, Mapping, Usage};
    pub use crate::rulebook::{Event, Flow, Halt, Rulebook, Step};
    pub use crate::settings::{Setting, SettingInfo, SettingKind, SettingValue};
    pub use crate::text::Text;
    pub use crate::timers::Owner;
    pub use crate::user::User;
    pub use crate::wire::{Priority, Warning};
}
