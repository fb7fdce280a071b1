//! Orders on their way to the rules, and gateways that come and go.

use std::rc::Rc;

use shall_bodies::{Bodies, Location, Part};
use shall_sip::{self as sip, Received};

use super::security::SECURITY_DATA;
use super::{Action, CallId, Details, Order, OrderId, Outcome, RadioOutput};
use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::{Info, Message};
use crate::node::Node;
use crate::report::Decision;
use crate::rulebook::{Event, Flow};
use crate::user::User;

/// How many calls one radio may be in, or be offered, at a time.
pub(super) const MAX_CALLS: usize = 32;

impl Action {
    pub fn begins_call(&self) -> bool {
        matches!(self, Self::CallGroup { .. } | Self::Rejoin { .. } | Self::CallUser { .. })
    }

    pub(crate) fn changes_affiliation(&self) -> bool {
        matches!(self, Self::Affiliate { .. } | Self::Deaffiliate { .. })
    }

    /// What the log calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::LogOn => "log-on",
            Self::LogOff => "log-off",
            Self::Affiliate { .. } => "radio-affiliate",
            Self::Deaffiliate { .. } => "radio-deaffiliate",
            Self::CallGroup { .. } | Self::CallUser { .. } => "radio-call",
            Self::Rejoin { .. } => "radio-rejoin",
            Self::Answer { .. } => "radio-answer",
            Self::Decline { .. } => "radio-decline",
            Self::Change { .. } => "radio-change",
            Self::End { .. } => "radio-end",
            Self::Press { .. } => "radio-press",
            Self::Release { .. } => "radio-release",
            Self::Alert { .. } => "radio-alert",
            Self::ReportLocation => "radio-location",
            Self::SendSecurityData { .. } => "radio-security-data",
        }
    }

    pub(crate) fn target(&self) -> Option<&Identity> {
        match self {
            Self::Affiliate { group } | Self::Deaffiliate { group } => Some(group),
            Self::CallGroup { group } | Self::Rejoin { group } | Self::Alert { group } => {
                Some(group)
            }
            Self::CallUser { user } | Self::SendSecurityData { user } => Some(user),
            _ => None,
        }
    }

    fn call(&self) -> Option<CallId> {
        match self {
            Self::Answer { call } | Self::Decline { call } => Some(*call),
            Self::Change { call } | Self::End { call } => Some(*call),
            Self::Press { call } | Self::Release { call } => Some(*call),
            _ => None,
        }
    }
}

impl Order {
    /// The order's content, as the same request would have it in SIP.
    fn bodies(&self) -> Bodies {
        let Details { emergency, imminent_peril, alert, originated_by, floor_control, .. } =
            &self.details;
        let flag = |value: &Option<bool>| value.map(|value| value.to_string());
        // The element is for the alerts of others.
        let originated_by = originated_by.as_ref().filter(|user| **user != self.radio);
        let mut info = Info::default();
        for (name, value) in [
            ("mcptt-calling-user-id", Some(self.radio.to_string())),
            ("mcptt-request-uri", self.action.target().map(Identity::to_string)),
            ("emergency-ind", flag(emergency)),
            ("imminentperil-ind", flag(imminent_peril)),
            ("alert-ind", flag(alert)),
            ("originated-by", originated_by.map(Identity::to_string)),
            ("broadcast-ind", flag(&self.details.broadcast)),
            ("with-floor-control", flag(floor_control)),
            ("press", flag(&self.details.press)),
        ] {
            value.into_iter().for_each(|value| info.set(name, value));
        }
        let others =
            self.details.security_data.iter().map(|data| Part::new(SECURITY_DATA, data.clone()));
        let location = self.details.location.clone();
        Bodies { info: Some(info), location, others: others.collect(), ..Bodies::default() }
    }
}

impl Node {
    pub(crate) fn receive_order(self: &Rc<Self>, id: OrderId, order: Order) {
        let Order { radio, action, details } = &order;
        let mut sip = sip::Request::named(action.name(), action.target().unwrap_or(radio).as_str());
        if let Some(manual) = details.manual_answer {
            sip.headers.push("Answer-Mode", if manual { "Manual" } else { "Auto" });
        }
        if details.force_answer == Some(true) {
            sip.headers.push("Priv-Answer-Mode", "Auto");
        }
        let received =
            Rc::new(Received { request: sip, flow: self.endpoint.borrow().routing().inward() });
        // A radio that has left the configuration can still go on with its calls.
        let caller = self.user(radio).filter(User::is_radio);
        let caller = caller.or_else(|| action.call().and_then(|_| self.kept_user(radio)));
        self.store.note_order(id, &order);
        let leg =
            action.call().and_then(|call| Some(self.radio.borrow().calls.get(&call)?.leg.clone()));
        let leg = leg.filter(|leg| Some(leg.user()) == caller);
        self.history.order(&order, &received, leg.as_ref());
        let request = Message::order(id, received, order.bodies(), leg.clone());
        let refuse = |status, cause: &'static str| {
            let response =
                sip::Response::new(status).with("Warning", self.endpoint.borrow().warning(cause));
            self.answer(&request, response, Decision::because(cause));
        };

        let Some(caller) = caller else { return refuse(404, "no such radio") };
        if action.call().is_none() && self.turns_order_away(&request, action) {
            return;
        }
        let begins_call = action.begins_call();
        if begins_call && !self.radio.borrow().reachable.contains(radio) {
            return refuse(480, "no gateway listens for this radio's news");
        }
        if begins_call && self.calls_of(&caller).len() >= MAX_CALLS {
            return refuse(486, "the radio is in too many calls");
        }
        if action.call().is_some() && leg.is_none() {
            return refuse(481, "the radio has no such call");
        }
        if let Action::Answer { call } | Action::Decline { call } = action {
            let status = if matches!(action, Action::Answer { .. }) { 200 } else { 603 };
            if !self.stop_ringing(*call, status) {
                return refuse(491, "the call is not ringing");
            }
            return self.answer(
                &request,
                sip::Response::new(200),
                Decision::because("it was ringing"),
            );
        }
        self.run(Some(request.clone()), async move |cx| {
            let group = || cx.group_named(order.action.target().unwrap_or(&order.radio));
            let request = request.clone();
            let event = match (&order.action, leg) {
                (Action::LogOn, _) => Event::LogOn { request, caller },
                (Action::LogOff, _) => Event::LogOff { request, caller },
                (Action::Affiliate { .. }, _) => {
                    Event::RadioAffiliation { request, caller, group: group() }
                }
                (Action::Deaffiliate { .. }, _) => {
                    Event::RadioDeaffiliation { request, caller, group: group() }
                }
                (Action::CallGroup { .. }, _) => {
                    Event::RadioGroupCall { request, caller, group: group() }
                }
                (Action::Rejoin { .. }, _) => {
                    Event::RadioReJoin { request, caller, group: group() }
                }
                (Action::CallUser { .. }, _) => Event::RadioPrivateCall { request, caller },
                (Action::Alert { .. }, _) => Event::RadioAlert { request, caller, group: group() },
                (Action::SendSecurityData { .. }, _) => {
                    Event::RadioSecurityData { request, caller }
                }
                (Action::Change { .. }, Some(dialog)) => {
                    Event::RadioChange { request, caller, dialog }
                }
                (Action::Press { .. }, Some(dialog)) => {
                    Event::RadioPress { request, caller, dialog }
                }
                (Action::Release { .. }, Some(dialog)) => {
                    Event::RadioRelease { request, caller, dialog }
                }
                (_, Some(dialog)) => Event::RadioHangUp { request, caller, dialog },
                (_, None) => Event::RadioLocationReport { request, caller },
            };
            if !(cx.node.rules.dispatch)(cx, &event).await? {
                cx.request().into_iter().for_each(|order| {
                    cx.node.answer(
                        order,
                        sip::Response::new(501),
                        Decision::because("no rule takes this order"),
                    );
                });
            }
            Ok(())
        });
    }

    pub(crate) fn conclude_order(
        &self,
        order: OrderId,
        request: &Message,
        status: u16,
        warning: Option<String>,
    ) {
        let call = request.leg().map(|leg| CallId(leg.number()));
        let mut radio = self.radio.borrow_mut();
        if let Some(call) = call.and_then(|call| radio.calls.get_mut(&call)) {
            call.announced = true;
        }
        radio.outputs.push_back(RadioOutput::Outcome(Outcome { order, status, warning, call }));
    }

    /// A radio that is no longer served leaves its calls: by its rules, or else by force.
    pub(crate) fn set_reachable(self: &Rc<Self>, radio: &Identity, reachable: bool) {
        let user = self.user_or_stranger(radio);
        if reachable {
            if user.is_radio() && self.radio.borrow_mut().reachable.insert(radio.clone()) {
                self.raise(Event::RadioArrival { caller: user });
            }
            return;
        }
        self.radio.borrow_mut().reachable.remove(radio);
        self.calls_of(&user).into_iter().for_each(|dialog| self.take_radio_out_of(dialog));
    }

    pub(crate) fn take_radio_out_of(self: &Rc<Self>, dialog: crate::call::Dialog) {
        if self.stop_ringing(CallId(dialog.number()), 480) {
            return;
        }
        self.run(None, async move |cx| {
            let event = Event::LossOfRadio { dialog: dialog.clone() };
            let outcome = (cx.node.rules.dispatch)(cx, &event).await;
            cx.close_session(&dialog.session())?;
            outcome.map(drop)
        });
    }
}

impl Cx {
    pub fn is_reachable(&self, radio: &User) -> bool {
        self.node.radio.borrow().reachable.contains(&radio.clone().into())
    }

    pub fn last_location(&self, radio: &User) -> Option<Location> {
        self.node.radio.borrow().locations.get(&radio.clone().into()).cloned()
    }

    pub fn emergency_report(&self, location: &Location) -> Location {
        location.for_emergency()
    }

    pub fn keep_location(&self, user: &User, location: &Location) -> Flow<()> {
        if self.has_profile(user) {
            self.node.radio.borrow_mut().locations.insert(user.clone().into(), location.clone());
        }
        Ok(())
    }
}
