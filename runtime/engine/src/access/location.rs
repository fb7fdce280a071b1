//! Asking served users where they are, and keeping what they report (TS 24.379 13.2).

use std::time::Duration;

use shall_bodies::LocationOrder;

use crate::cx::Cx;
use crate::message::{Location, Message};
use crate::rulebook::Flow;
use crate::text::Text;
use crate::user::User;

impl Cx {
    pub fn periodic_reports(&self, period: Duration, trigger: &Text) -> LocationOrder {
        LocationOrder::periodic(period, trigger)
    }

    pub fn one_report(&self, id: &Text) -> LocationOrder {
        LocationOrder::request(id)
    }

    pub fn add_location_order(&self, message: &Message, order: &LocationOrder) -> Flow<()> {
        message.content_mut().bodies.others.push(order.to_part());
        Ok(())
    }

    pub fn reported_location(&self, user: &User) -> Option<Location> {
        self.node.access.locations.borrow().get(&user.clone().into()).cloned()
    }

    pub fn keep_report(&self, user: &User, report: Option<Location>) -> Flow<()> {
        let (mut locations, id) = (self.node.access.locations.borrow_mut(), user.clone().into());
        match report.filter(|_| user.is_served()) {
            Some(report) => locations.insert(id, report),
            None => locations.remove(&id),
        };
        Ok(())
    }
}
