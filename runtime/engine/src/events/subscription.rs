//! Subscriptions as rules see them: filed by topic and resource, for either side.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use shall_bodies as bodies;
use shall_sip::{self as sip, Method, RequestId, SubscriptionEvent, SubscriptionId, syntax};

use super::Attendee;
use crate::call::Dialog;
use crate::cx::Cx;
use crate::identity::Identity;
use crate::message::Message;
use crate::node::Node;
use crate::rulebook::{Event, Flow};
use crate::text::Text;

/// How many subscriptions one subscriber may have to one topic of one resource. A peer that
/// restarts forgets its own, and they last for years, so the oldest makes room.
const MAX_PER_SUBSCRIBER: usize = 16;

/// A handle: its clones are the same subscription.
#[derive(Clone)]
pub struct Subscription(Rc<State>);

struct State {
    id: SubscriptionId,
    topic: Text,
    resource: Identity,
    subscriber: Identity,
    opening: Message,
    leg: RefCell<Option<Dialog>>,
    linked: RefCell<Option<Subscription>>,
    /// The version of the last conference document that we sent in it.
    version: Cell<u32>,
    /// What the conference documents that we were sent in it add up to.
    conference: RefCell<bodies::Conference>,
}

#[derive(Default)]
pub(super) struct Subscriptions {
    by_id: HashMap<SubscriptionId, Subscription>,
    by_resource: HashMap<Identity, Vec<Subscription>>,
    /// By the number of the leg that they end with.
    by_leg: HashMap<u64, Vec<SubscriptionId>>,
}

impl PartialEq for Subscription {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl Subscription {
    pub fn topic(&self) -> Text {
        self.0.topic.clone()
    }

    pub fn resource(&self) -> Identity {
        self.0.resource.clone()
    }

    pub fn subscriber(&self) -> Identity {
        self.0.subscriber.clone()
    }

    pub fn opening(&self) -> Message {
        self.0.opening.clone()
    }

    pub fn dialog(&self) -> Option<Dialog> {
        self.0.leg.borrow().clone()
    }

    pub fn linked(&self) -> Option<Self> {
        self.0.linked.borrow().clone()
    }

    pub fn set_linked(&self, other: Option<Self>) {
        self.0.linked.replace(other);
    }

    pub fn attendees(&self) -> Vec<Attendee> {
        self.0.conference.borrow().users.clone()
    }

    /// `new NOTIFY in subscription`
    pub fn request(&self, method: Method) -> Message {
        let request = Message::request(method);
        request.set_subscription(self.0.id);
        request
    }

    pub(crate) fn event(self, request: Message, method: Option<Method>) -> Event {
        match method {
            Some(Method::Notify) => Event::Notify { request, subscription: self },
            _ => Event::ReSubscribe { request, subscription: self },
        }
    }

    /// Our SUBSCRIBE again, with the interval and the types that the first asked for.
    fn refresh(&self) -> sip::Request {
        let (mut request, first) =
            (sip::Request::new(Method::Subscribe, ""), self.0.opening.content());
        for name in ["Expires", "Accept"] {
            first.headers.lines(name).for_each(|value| request.headers.push(name, value));
        }
        request
    }
}

impl Node {
    pub(crate) fn kept(&self, id: Option<SubscriptionId>) -> Option<Subscription> {
        self.events.borrow().subscriptions.by_id.get(&id?).cloned()
    }

    /// The subscription that a request came in, or that it opened.
    pub(crate) fn subscription_of(&self, request: &Message) -> Option<SubscriptionId> {
        let received = || self.endpoint.borrow().subscription_of(request.as_incoming()?.id);
        request.subscription().or_else(received)
    }

    /// Numbers a conference document that is about to be sent (RFC 4575 5.2).
    pub(crate) fn stamp_version(&self, draft: &Message) {
        let Some(subscription) = self.kept(draft.subscription()) else { return };
        if let Some(conference) = &mut draft.content_mut().bodies.conference {
            subscription.0.version.update(|version| version.saturating_add(1));
            conference.version = Some(subscription.0.version.get());
        }
    }

    /// Sends a SUBSCRIBE, a NOTIFY or a PUBLISH.
    pub(crate) fn send_event_request(
        &self,
        draft: &Message,
        request: sip::Request,
        from: &str,
    ) -> RequestId {
        let mut endpoint = self.endpoint.borrow_mut();
        match draft.subscription() {
            Some(id) => endpoint.send_in_subscription(id, request),
            None if request.is(Method::Publish) => {
                endpoint.publish(&draft.publication_key(), request, from)
            }
            None => {
                let (sent, id) = endpoint.subscribe(request, from);
                draft.set_subscription(id);
                sent
            }
        }
    }

    pub(crate) fn end_subscriptions_of(&self, leg: &Dialog) {
        let tied = self.events.borrow_mut().subscriptions.by_leg.remove(&leg.number());
        for id in tied.into_iter().flatten() {
            self.endpoint.borrow_mut().end_subscription(id, "noresource");
        }
    }

    /// What the rules leave undone of RFC 6665 is done here.
    pub(crate) fn handle_subscription(
        self: &Rc<Self>,
        id: SubscriptionId,
        what: SubscriptionEvent,
    ) {
        let kept = self.kept(Some(id));
        match what {
            SubscriptionEvent::NotifyDue if !self.endpoint.borrow().owes_notify(id) => {}
            SubscriptionEvent::NotifyDue => self.run(None, async move |cx| {
                let source = kept.as_ref().and_then(Subscription::linked);
                let is_relayed = cx.node.kept(source.map(|source| source.0.id)).is_some();
                let outcome = match kept {
                    Some(subscription) => {
                        (cx.node.rules.dispatch)(cx, &Event::NotifyDue { subscription }).await
                    }
                    None => {
                        cx.node.endpoint.borrow_mut().end_subscription(id, "noresource");
                        Ok(false)
                    }
                };
                let mut endpoint = cx.node.endpoint.borrow_mut();
                if endpoint.owes_notify(id) && !is_relayed {
                    endpoint.send_in_subscription(id, sip::Request::new(Method::Notify, ""));
                }
                outcome.map(drop)
            }),
            SubscriptionEvent::RefreshDue => self.run(None, async move |cx| {
                let Some(subscription) = kept else { return Ok(()) };
                let event = Event::RefreshDue { subscription: subscription.clone() };
                if !(cx.node.rules.dispatch)(cx, &event).await? {
                    cx.node.endpoint.borrow_mut().send_in_subscription(id, subscription.refresh());
                }
                Ok(())
            }),
            SubscriptionEvent::Ended => {
                let Some(subscription) = kept else { return };
                self.events.borrow_mut().subscriptions.remove(&subscription);
                let other = subscription.linked().inspect(|other| other.set_linked(None));
                self.raise(Event::EndOfSubscription { subscription });
                // A NOTIFY that waited for this one's will wait no longer.
                if let Some(other) = other {
                    self.handle_subscription(other.0.id, SubscriptionEvent::NotifyDue);
                }
            }
        }
    }
}

impl Subscriptions {
    fn remove(&mut self, gone: &Subscription) {
        self.by_id.remove(&gone.0.id);
        if let Some(filed) = self.by_resource.get_mut(&gone.0.resource) {
            filed.retain(|other| other != gone);
            if filed.is_empty() {
                self.by_resource.remove(&gone.0.resource);
            }
        }
        if let Some(tied) = gone.dialog().and_then(|leg| self.by_leg.get_mut(&leg.number())) {
            tied.retain(|other| *other != gone.0.id);
        }
    }
}

impl Cx {
    pub fn keep_subscription(
        &self,
        subscribe: &Message,
        topic: &Text,
        resource: &Identity,
        subscriber: &Identity,
    ) -> Flow<Subscription> {
        let id =
            self.node.subscription_of(subscribe).filter(|&id| self.node.kept(Some(id)).is_none());
        let id =
            id.ok_or_else(|| self.fault("only a SUBSCRIBE just sent or accepted can be kept"))?;
        let mut own = self.subscriptions_to(topic, resource);
        own.retain(|other| other.0.subscriber == *subscriber);
        if own.len() >= MAX_PER_SUBSCRIBER {
            self.node.endpoint.borrow_mut().end_subscription(own[0].0.id, "rejected");
        }
        let subscription = Subscription(Rc::new(State {
            id,
            topic: topic.clone(),
            resource: resource.clone(),
            subscriber: subscriber.clone(),
            opening: subscribe.clone(),
            leg: RefCell::default(),
            linked: RefCell::default(),
            version: Cell::new(0),
            conference: RefCell::default(),
        }));
        let events = &mut *self.node.events.borrow_mut();
        self.node.group(resource).iter().for_each(|g| g.report_changes(&events.changes));
        let table = &mut events.subscriptions;
        table.by_id.insert(id, subscription.clone());
        table.by_resource.entry(resource.clone()).or_default().push(subscription.clone());
        Ok(subscription)
    }

    pub fn subscriptions_to(&self, topic: &Text, resource: &Identity) -> Vec<Subscription> {
        let (events, endpoint) = (self.node.events.borrow(), self.node.endpoint.borrow());
        let filed = events.subscriptions.by_resource.get(resource).into_iter().flatten();
        filed.filter(|s| s.0.topic == *topic && endpoint.is_active(s.0.id)).cloned().collect()
    }

    pub fn end_subscription(&self, subscription: &Subscription) -> Flow<()> {
        self.node.endpoint.borrow_mut().end_subscription(subscription.0.id, "noresource");
        Ok(())
    }

    pub fn end_with(&self, subscription: &Subscription, leg: &Dialog) -> Flow<()> {
        subscription.0.leg.replace(Some(leg.clone()));
        if !leg.is_attached() {
            return self.end_subscription(subscription);
        }
        let table = &mut self.node.events.borrow_mut().subscriptions;
        table.by_leg.entry(leg.number()).or_default().push(subscription.0.id);
        Ok(())
    }

    pub fn last_of(&self, legs: &[Dialog]) -> Option<Dialog> {
        legs.last().cloned()
    }

    pub fn address_to_focus(&self, request: &Message, leg: &Dialog) -> Flow<()> {
        let endpoint = self.node.endpoint.borrow();
        let target = leg.binding().and_then(|(id, _)| endpoint.remote_target(id));
        request.content_mut().uri = target.map(Text::from);
        Ok(())
    }

    pub fn note_attendees(&self, subscription: &Subscription, notify: &Message) -> Flow<()> {
        let Some(news) = &notify.content().bodies.conference else { return Ok(()) };
        if !subscription.0.conference.borrow_mut().apply(news) {
            let mut endpoint = self.node.endpoint.borrow_mut();
            endpoint.send_in_subscription(subscription.0.id, subscription.refresh());
        }
        Ok(())
    }

    /// With no Accept header, a SUBSCRIBE accepts its package's own type (RFC 6665 3.1.3).
    pub fn accepts(&self, message: &Message, media_type: &Text) -> bool {
        let (headers, family) = (&message.content().headers, media_type.split('/').next());
        let admits = |item| match syntax::value_and_params(item).0.split_once("/*") {
            Some((range, _)) => range == "*" || Some(&*range.to_ascii_lowercase()) == family,
            None => syntax::value_and_params(item).0.eq_ignore_ascii_case(media_type),
        };
        headers.get("Accept").is_none() || headers.items("Accept").any(admits)
    }
}
