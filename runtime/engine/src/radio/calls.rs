//! A radio's calls. Each is one SIP dialog towards a controlling function, ours or the peer's.

use super::news::conclude;
use super::orders::MAX_CALLS;
use super::{CallId, Details, News, RadioCall, RadioOutput};
use crate::call::{Dialog, Session};
use crate::cx::Cx;
use crate::group::Group;
use crate::message::Message;
use crate::node::Node;
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;

impl Cx {
    pub fn open_radio_call(
        &self,
        invite: &Message,
        radio: &User,
        group: Option<Group>,
    ) -> Flow<Dialog> {
        if !self.can_take_call(radio) {
            return Err(self.fault("the radio can take no call"));
        }
        let named = group.as_ref().map(|group| group.id().clone());
        // A private call has no group; one that does not exist stands in.
        let group = group.unwrap_or_else(|| self.group_named(&radio.clone().into()));
        let leg =
            self.attach(invite, &Session::of_radio(self.participating_psi(), group), radio)?;
        let call = RadioCall {
            leg: leg.clone(),
            group: named,
            announced: false,
            ringing: None,
            status: None,
            reason: None,
        };
        self.node.radio.borrow_mut().calls.insert(CallId(leg.number()), call);
        if let Some(order) = self.request().filter(|request| request.is_order()) {
            order.set_leg(leg.clone());
        }
        Ok(leg)
    }

    pub fn redirect(&self, leg: &Dialog, invite: &Message) -> Flow<()> {
        if !leg.is_attached() || leg.established() || invite.leg().is_some() || invite.is_sent() {
            return Err(self.fault("only a call just refused can go on, with a fresh INVITE"));
        }
        self.node.unbind(leg);
        invite.set_leg(leg.clone());
        if let Some(call) = self.node.radio.borrow_mut().calls.get_mut(&CallId(leg.number())) {
            (call.status, call.reason) = (None, None);
        }
        Ok(())
    }

    pub fn can_take_call(&self, radio: &User) -> bool {
        self.is_reachable(radio) && self.node.calls_of(radio).len() < MAX_CALLS
    }

    pub fn calls_of(&self, radio: &User) -> Vec<Dialog> {
        self.node.calls_of(radio)
    }
}

impl Dialog {
    pub fn is_group_call(&self) -> bool {
        self.is_radio_call() && *self.group().id() != self.user().into()
    }
}

impl Node {
    pub(super) fn calls_of(&self, radio: &User) -> Vec<Dialog> {
        let side = self.radio.borrow();
        let mut legs: Vec<_> = side
            .calls
            .values()
            .map(|call| &call.leg)
            .filter(|leg| leg.user() == *radio)
            .cloned()
            .collect();
        legs.sort_by_key(Dialog::number);
        legs
    }

    /// Answers the news of an incoming call. False if none was waiting.
    pub(super) fn stop_ringing(&self, call: CallId, status: u16) -> bool {
        let ringing =
            self.radio.borrow_mut().calls.get_mut(&call).and_then(|call| call.ringing.take());
        ringing.inspect(|news| conclude(news, status)).is_some()
    }

    /// Keeps the first reason that is given for the end of a radio's call.
    pub(crate) fn note_ending(&self, leg: &Dialog, status: Option<u16>, reason: Option<String>) {
        let mut side = self.radio.borrow_mut();
        let call = side.calls.get_mut(&CallId(leg.number()));
        if let Some(call) = call.filter(|call| call.status.is_none() && call.reason.is_none()) {
            (call.status, call.reason) = (status, reason);
        }
    }

    pub(crate) fn end_radio_call(&self, leg: &Dialog) {
        let (id, mut side) = (CallId(leg.number()), self.radio.borrow_mut());
        let Some(call) = side.calls.remove(&id) else { return };
        call.ringing.iter().for_each(|news| conclude(news, 487));
        let radio = leg.user().into();
        if call.announced && side.reachable.contains(&radio) {
            let news = News {
                radio,
                kind: Text::from_static(News::CALL_ENDED),
                call: Some(id),
                group: call.group,
                from: None,
                organisation: None,
                details: Details::default(),
                participants: None,
                status: call.status,
                reason: call.reason,
            };
            self.history.news(&news, Some(id.0));
            side.outputs.push_back(RadioOutput::News(Box::new(news)));
        }
    }
}
