//! Subscriptions that we ask for (RFC 6665 4.1).

use std::time::Duration;

use rsip::Method;

use super::dialog::Path;
use super::subscription::{Alarm, DEFAULT_EXPIRES, Phase, Side, Subscription, ends_subscription};
use super::{Endpoint, RequestId, ServerId, SubscriptionId, TIMEOUT, Timer};
use crate::headers::Headers;
use crate::message::{Request, Response};
use crate::syntax;

impl Subscription {
    /// False if the request cannot be sent.
    pub(super) fn prepare_subscribe(&mut self, request: &Request) -> bool {
        let fits = request.is(Method::Subscribe) && self.phase == Phase::Active;
        if fits && request.headers.number("Expires") == Some(0) {
            self.phase = Phase::Ending("timeout");
        }
        fits
    }
}

impl Endpoint {
    /// Sends an initial SUBSCRIBE to the peer, in the name of the URI `from`. Its NOTIFYs are
    /// taken from now on, since one may overtake the 2xx (RFC 6665 4.1.2.4).
    pub fn subscribe(&mut self, request: Request, from: &str) -> (RequestId, SubscriptionId) {
        let (number, outgoing) = self.number(request);
        let (tag, call_id) = (self.token(), self.new_call_id());
        let (request, side) = (&outgoing.request, Side::Subscriber { notified: false });
        let path = Path::outgoing(call_id, from, tag, &request.uri);
        let flow = self.flow_to(&request.uri);
        let mut subscription = Subscription::new(side, tag, path, flow, &request.headers);
        subscription.prepare_subscribe(request);
        let id = self.open_subscription(subscription);
        self.launch_in_subscription(id, outgoing);
        (number, id)
    }

    pub(super) fn take_answer_to_subscribe(
        &mut self,
        id: SubscriptionId,
        request: &Request,
        response: &Response,
    ) {
        let subscription = &mut self.subscriptions[id];
        let notified = subscription.side == Side::Subscriber { notified: true };
        if response.is_success() {
            if !notified {
                subscription.path = Path::answered(request, response);
            } else if response.headers.tag("To") == subscription.path.remote_tag.as_deref() {
                subscription.path = subscription.path.clone().retargeted(&response.headers);
            } else {
                // From a fork other than the one whose NOTIFY made the dialog.
                return;
            }
            let asked = request.headers.number("Expires").unwrap_or(DEFAULT_EXPIRES);
            self.expire_in(id, response.headers.number("Expires").unwrap_or(asked).min(asked));
        } else if !notified
            || subscription.phase != Phase::Active
            || ends_subscription(response.status)
        {
            self.remove_subscription(id);
        } else {
            // It lasts for as long as was last agreed (RFC 6665 4.1.2.2).
            self.deadlines.clear(&Timer::Subscription(id, Alarm::Silence));
        }
    }

    /// RFC 6665 4.1.3
    pub(super) fn take_notify(&mut self, id: SubscriptionId, headers: &Headers) {
        let subscription = &mut self.subscriptions[id];
        subscription.path = match subscription.side {
            Side::Subscriber { notified: false } => subscription.path.notified(headers),
            _ => subscription.path.clone().retargeted(headers),
        };
        subscription.side = Side::Subscriber { notified: true };
        let (state, params) =
            syntax::value_and_params(headers.get("Subscription-State").unwrap_or_default());
        if state.eq_ignore_ascii_case("terminated") {
            subscription.phase = Phase::Over;
            return;
        }
        if subscription.phase == Phase::Active {
            // Only a cut counts, or frequent NOTIFYs would put the refresh off for ever.
            let left = subscription.expires.map(|end| end.saturating_duration_since(self.now));
            let seconds = syntax::param(params, "expires").and_then(syntax::number);
            let cut = seconds.filter(|&s| left.is_none_or(|left| u64::from(s) < left.as_secs()));
            self.deadlines.clear(&Timer::Subscription(id, Alarm::Silence));
            cut.into_iter().for_each(|seconds| self.expire_in(id, seconds));
        }
        self.send_next(id);
    }

    /// We have given a NOTIFY its final response.
    pub(super) fn after_notify(&mut self, server: ServerId, status: u16) {
        let id = self.servers[server].subscription.unwrap_or_default();
        let is_over = self.subscriptions.get(id).is_some_and(|found| found.phase == Phase::Over);
        if is_over || ends_subscription(status) {
            self.remove_subscription(id);
        }
    }

    fn expire_in(&mut self, id: SubscriptionId, seconds: u32) {
        let lasts = Duration::from_secs(seconds.into());
        self.subscriptions[id].expires = Some(self.now + lasts);
        // The notifier's last NOTIFY may take this long to come.
        self.set_alarm(id, Alarm::Expiry, lasts + TIMEOUT);
        match seconds {
            0 => self.deadlines.clear(&Timer::Subscription(id, Alarm::Refresh)),
            _ => self.set_alarm(id, Alarm::Refresh, lasts / 2),
        }
    }
}
