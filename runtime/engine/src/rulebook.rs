//! The contract between the engine and compiled rules.

use std::pin::Pin;

use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::events::Subscription;
use crate::floor::FloorMessage;
use crate::message::Message;
use crate::settings::SettingInfo;
use crate::timers::Owner;
use crate::{group::Group, user::User};

type Handling<'a> = Pin<Box<dyn Future<Output = Flow<bool>> + 'a>>;

/// What `shall_macros::rules!` makes.
pub struct Rulebook {
    /// Runs the handlers of an event, and gives true if one took it.
    pub dispatch: for<'a> fn(&'a Cx, &'a Event) -> Handling<'a>,
    pub settings: &'static [SettingInfo],
}

/// The events of the vocabulary.
pub enum Event {
    InitialRequest { request: Message },
    Invite { request: Message },
    Message { request: Message },
    Subscribe { request: Message },
    ReSubscribe { request: Message, subscription: Subscription },
    Notify { request: Message, subscription: Subscription },
    NotifyDue { subscription: Subscription },
    RefreshDue { subscription: Subscription },
    EndOfSubscription { subscription: Subscription },
    Publish { request: Message },
    Register { request: Message },
    ChangeOfGroup { group: crate::group::Group },
    RadioArrival { caller: crate::user::User },
    ReInvite { request: Message, dialog: Dialog },
    Bye { request: Message, dialog: Dialog },
    Info { request: Message, dialog: Dialog },
    Update { request: Message, dialog: Dialog },
    UpdateOnARadioCall { request: Message, dialog: Dialog },
    Options { request: Message },
    LossOfDialog { dialog: Dialog },
    LogOn { request: Message, caller: User },
    LogOff { request: Message, caller: User },
    RadioAffiliation { request: Message, caller: User, group: Group },
    RadioDeaffiliation { request: Message, caller: User, group: Group },
    RadioGroupCall { request: Message, caller: User, group: Group },
    RadioReJoin { request: Message, caller: User, group: Group },
    RadioPrivateCall { request: Message, caller: User },
    RadioChange { request: Message, caller: User, dialog: Dialog },
    RadioHangUp { request: Message, caller: User, dialog: Dialog },
    RadioAlert { request: Message, caller: User, group: Group },
    RadioLocationReport { request: Message, caller: User },
    RadioSecurityData { request: Message, caller: User },
    ReInviteOnARadioCall { request: Message, dialog: Dialog },
    InfoOnARadioCall { request: Message, dialog: Dialog },
    ByeOnARadioCall { request: Message, dialog: Dialog },
    LossOfARadioCall { dialog: Dialog },
    LossOfRadio { dialog: Dialog },
    ArrivalOfBodies { envelope: crate::protection::Envelope },
    DepartureOfBodies { envelope: crate::protection::Envelope },
    FloorRequest { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorGranted { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorTaken { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorDeny { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorRelease { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorIdle { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorRevoke { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorQueuePositionRequest { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorQueuePositionInfo { packet: FloorMessage, dialog: Dialog, session: Session },
    FloorAck { packet: FloorMessage, dialog: Dialog, session: Session },
    SipSession { dialog: Dialog, session: Session },
    Departure { dialog: Dialog, session: Session },
    StartOfSpeech { dialog: Dialog, session: Session },
    Inactivity { session: Session },
    RadioPress { request: Message, caller: User, dialog: Dialog },
    RadioRelease { request: Message, caller: User, dialog: Dialog },
    Shutdown { session: crate::call::Session },
    Refer { request: Message },
    ReInviteFromAServedClient { request: Message, dialog: Dialog },
    UpdateFromAServedClient { request: Message, dialog: Dialog },
    InfoFromAServedClient { request: Message, dialog: Dialog },
    ByeFromAServedClient { request: Message, dialog: Dialog },
    LossOfAServedClient { dialog: Dialog },
    ReInviteFromUpstream { request: Message, dialog: Dialog, upstream: Dialog },
    UpdateFromUpstream { request: Message, dialog: Dialog, upstream: Dialog },
    InfoFromUpstream { request: Message, dialog: Dialog, upstream: Dialog },
    ByeFromUpstream { request: Message, dialog: Dialog, upstream: Dialog },
    LossOfUpstream { dialog: Dialog, upstream: Dialog },
    CancelOfARelayedReInvite { dialog: Dialog },
    Acknowledge { dialog: Dialog, reason_code: crate::Text },
    Expiry { timer: &'static str, owner: Owner },
}

#[derive(Debug, PartialEq, Eq)]
pub struct Step {
    /// Its index among the steps of the checked rules.
    pub id: u32,
    /// "TS 29.379 12.2.1 step 4 b ii"
    pub name: &'static str,
    /// "rules/29.379/12.2-emergency-alerts.shall:20"
    pub rule: &'static str,
}

impl Step {
    /// Where a run is before its first step.
    pub(crate) const NONE: Self = Self::new(u32::MAX, "no step", "");

    pub const fn new(id: u32, name: &'static str, rule: &'static str) -> Self {
        Self { id, name, rule }
    }
}

/// Why a run ended early.
#[derive(Debug)]
pub enum Halt {
    /// A step refused the request.
    Rejected,
    /// The request was cancelled, or its dialog ended, while the run waited.
    Withdrawn,
    /// The request lacks something that the step needs.
    Lacking(&'static Step, &'static str),
    /// Some other value that the step needs is absent.
    Absent(&'static Step, &'static str),
    /// The step asked for something that cannot be done, or waited for what will not come.
    Fault(&'static Step, &'static str),
}

pub type Flow<T> = Result<T, Halt>;
