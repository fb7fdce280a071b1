//! The pidf document and its filter as values of the rules, and the dates in it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, SystemTime};

use shall_bodies as bodies;

use crate::cx::Cx;
use crate::group::Time;
use crate::identity::Identity;
use crate::message::Message;
use crate::rulebook::Flow;
use crate::text::Text;

pub type Date = SystemTime;

/// A handle on a document. It is copied into a message, and out of one.
#[derive(Clone, PartialEq)]
pub struct Presence(Rc<RefCell<bodies::Presence>>);

/// A `<tuple>`, by its place in its document. None is ever taken out.
#[derive(Clone, PartialEq)]
pub struct Tuple(Presence, usize);

/// An `<affiliation>`, by its place in its tuple.
#[derive(Clone, PartialEq)]
pub struct Claim(Tuple, usize);

#[derive(Clone, PartialEq)]
pub struct Filter(bodies::Filter);

fn text(value: &Option<String>) -> Option<Text> {
    value.as_deref().map(Text::from)
}

fn string(value: Option<impl ToString>) -> Option<String> {
    value.map(|value| value.to_string())
}

impl Presence {
    pub fn entity(&self) -> Option<Identity> {
        Identity::parse(&self.0.borrow().entity)
    }

    pub fn tuples(&self) -> Vec<Tuple> {
        (0..self.0.borrow().tuples.len()).map(|at| Tuple(self.clone(), at)).collect()
    }

    pub fn p_id(&self) -> Option<Text> {
        text(&self.0.borrow().p_id)
    }

    pub fn set_p_id(&self, id: Option<Text>) {
        self.0.borrow_mut().p_id = string(id);
    }

    pub fn group_status(&self) -> Option<Text> {
        text(&self.0.borrow().group_status)
    }

    pub fn set_group_status(&self, status: Option<Text>) {
        self.0.borrow_mut().group_status = string(status);
    }

    pub fn call_ongoing(&self) -> Option<bool> {
        self.0.borrow().call_ongoing
    }

    pub fn set_call_ongoing(&self, ongoing: Option<bool>) {
        self.0.borrow_mut().call_ongoing = ongoing;
    }
}

impl Tuple {
    fn with<T>(&self, access: impl FnOnce(&mut bodies::Tuple) -> T) -> T {
        access(&mut self.0.0.borrow_mut().tuples[self.1])
    }

    pub fn user(&self) -> Option<Identity> {
        self.with(|tuple| Identity::parse(&tuple.id))
    }

    pub(crate) fn id(&self) -> Text {
        self.with(|tuple| tuple.id.as_str().into())
    }

    pub(crate) fn claims(&self) -> Vec<Claim> {
        (0..self.with(|tuple| tuple.affiliations.len())).map(|at| Claim(self.clone(), at)).collect()
    }
}

impl Claim {
    fn with<T>(&self, access: impl FnOnce(&mut bodies::Affiliation) -> T) -> T {
        self.0.with(|tuple| access(&mut tuple.affiliations[self.1]))
    }

    pub fn group(&self) -> Option<Identity> {
        self.with(|claim| Identity::parse(claim.group.as_deref()?))
    }

    pub fn set_group(&self, group: Option<Identity>) {
        self.with(|claim| claim.group = string(group));
    }

    pub fn client(&self) -> Option<Text> {
        self.with(|claim| text(&claim.client))
    }

    pub fn set_client(&self, client: Option<Text>) {
        self.with(|claim| claim.client = string(client));
    }

    pub fn status(&self) -> Option<Text> {
        self.with(|claim| text(&claim.status))
    }

    pub fn set_status(&self, status: Option<Text>) {
        self.with(|claim| claim.status = string(status));
    }

    pub fn expires(&self) -> Option<Date> {
        self.with(|claim| claim.expires)
    }

    pub fn set_expires(&self, date: Option<Date>) {
        self.with(|claim| claim.expires = date);
    }
}

impl Filter {
    pub fn tuple_id(&self) -> Option<Text> {
        self.0.tuple().map(Text::from)
    }

    pub fn user(&self) -> Option<Identity> {
        Identity::parse(self.0.tuple()?)
    }
}

impl Message {
    pub fn presence(&self) -> Option<Presence> {
        self.content().bodies.presence.clone().map(|body| Presence(Rc::new(body.into())))
    }

    pub fn set_presence(&self, presence: Option<Presence>) {
        self.content_mut().bodies.presence = presence.map(|presence| presence.0.borrow().clone());
    }

    pub fn filter(&self) -> Option<Filter> {
        self.content().bodies.filter.clone().map(Filter)
    }

    pub fn set_filter(&self, filter: Option<Filter>) {
        self.content_mut().bodies.filter = filter.map(|filter| filter.0);
    }
}

impl Cx {
    pub fn presence_of(&self, entity: &Identity) -> Presence {
        let body = bodies::Presence { entity: entity.to_string(), ..Default::default() };
        Presence(Rc::new(body.into()))
    }

    pub fn add_tuple(&self, presence: &Presence, id: &Text) -> Flow<Tuple> {
        let tuples = &mut presence.0.borrow_mut().tuples;
        tuples.push(bodies::Tuple { id: id.to_string(), affiliations: Vec::new() });
        Ok(Tuple(presence.clone(), tuples.len() - 1))
    }

    pub fn add_claim(&self, tuple: &Tuple) -> Flow<Claim> {
        let at = tuple.with(|tuple| {
            tuple.affiliations.push(bodies::Affiliation::default());
            tuple.affiliations.len() - 1
        });
        Ok(Claim(tuple.clone(), at))
    }

    pub fn claims_of(&self, presence: &Presence, user: &Identity) -> Vec<Claim> {
        let own = presence.tuples().into_iter().filter(|tuple| tuple.user().as_ref() == Some(user));
        own.flat_map(|tuple| tuple.claims()).collect()
    }

    pub fn filter_for(&self, id: &Text) -> Filter {
        Filter(bodies::Filter::for_tuple(id))
    }

    pub fn asks_for(&self, filter: Option<Filter>, name: &Text) -> bool {
        filter.is_some_and(|filter| filter.0.names(name))
    }

    pub fn text_of(&self, id: &Identity) -> Text {
        id.as_str().into()
    }

    pub fn date_of(&self, time: Option<Time>) -> Option<Date> {
        let ((moment, date), time) = (self.node.events.borrow().calendar, time?);
        match time.checked_duration_since(moment) {
            Some(later) => date.checked_add(later),
            None => date.checked_sub(moment - time),
        }
    }

    pub fn time_of(&self, date: Option<Date>) -> Option<Time> {
        let today = self.date_of(Some(self.node.clock.get()))?;
        self.after(Some(date?.duration_since(today).unwrap_or_default()))
    }

    pub fn time_until(&self, time: Option<Time>) -> Option<Duration> {
        Some(time?.saturating_duration_since(self.node.clock.get()))
    }

    pub fn half(&self, interval: Option<Duration>) -> Option<Duration> {
        Some(interval? / 2)
    }
}
