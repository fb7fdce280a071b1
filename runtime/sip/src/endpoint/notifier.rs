//! Subscriptions that we accept (RFC 6665 4.2).

use std::time::{Duration, Instant};

use rsip::Method;

use super::dialog::Path;
use super::subscription::{Alarm, DEFAULT_EXPIRES, Phase, Side, Subscription, SubscriptionEvent};
use super::{Endpoint, Received, ServerId, SubscriptionId};
use crate::message::{Request, Response};

impl Subscription {
    /// False if the request cannot be sent.
    pub(super) fn prepare_notify(&mut self, request: &mut Request, now: Instant) -> bool {
        let state = match self.phase {
            _ if !request.is(Method::Notify) => return false,
            Phase::Over => return false,
            Phase::Active => {
                let left = self.expires.unwrap_or(now).saturating_duration_since(now);
                format!("active;expires={}", left.as_secs())
            }
            Phase::Ending(reason) => {
                self.phase = Phase::Over;
                format!("terminated;reason={reason}")
            }
        };
        request.headers.set("Subscription-State", state);
        self.side = Side::Notifier { owes_notify: false };
        true
    }
}

impl Endpoint {
    /// Whether no NOTIFY has been written since [`SubscriptionEvent::NotifyDue`].
    pub fn owes_notify(&self, id: SubscriptionId) -> bool {
        let side = self.subscriptions.get(id).map(|subscription| subscription.side);
        side == Some(Side::Notifier { owes_notify: true })
    }

    pub(super) fn owe_notify(&mut self, id: SubscriptionId) {
        self.subscriptions[id].side = Side::Notifier { owes_notify: true };
        self.announce(id, SubscriptionEvent::NotifyDue);
    }

    /// A 2xx opens or refreshes the subscription, for no longer than was asked (RFC 6665 4.2.1).
    pub(super) fn grant(&mut self, server: ServerId, received: &Received, response: &mut Response) {
        let headers = &received.request.headers;
        let id = self.servers[server].subscription.unwrap_or_else(|| {
            let (side, tag) = (Side::Notifier { owes_notify: true }, self.servers[server].tag);
            let mut subscription =
                Subscription::new(side, tag, Path::incoming(headers, tag), received.flow, headers);
            subscription.remote_cseq = headers.cseq().map(|cseq| cseq.0);
            self.open_subscription(subscription)
        });
        self.servers[server].subscription = Some(id);
        let asked = headers.number("Expires").unwrap_or(DEFAULT_EXPIRES);
        let offered = response.headers.number("Expires").unwrap_or(asked);
        let seconds = if self.is_active(id) { asked.min(offered) } else { 0 };
        response.headers.set("Expires", seconds.to_string());

        let Some(subscription) = self.subscriptions.get_mut(id) else { return };
        subscription.add_contact(&mut response.headers);
        subscription.path = subscription.path.clone().retargeted(headers);
        if seconds == 0 {
            return self.end_subscription(id, "timeout");
        }
        let lasts = Duration::from_secs(seconds.into());
        subscription.expires = Some(self.now + lasts);
        self.set_alarm(id, Alarm::Expiry, lasts);
        self.owe_notify(id);
    }
}
