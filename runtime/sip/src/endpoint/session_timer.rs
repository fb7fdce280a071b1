//! Session timers (RFC 4028): who refreshes a dialog, how often, and when it has died.

use std::time::Duration;

use bytes::Bytes;
use rsip::Method;

use super::outbound::Outgoing;
use super::{DialogId, Endpoint, Timer};
use crate::headers::Headers;
use crate::message::{Request, Response};
use crate::syntax;

/// The shortest interval, in seconds (RFC 4028 4).
pub(super) const MINIMUM: u32 = 90;

#[derive(Default)]
pub(super) struct SessionTimer {
    /// In seconds; `None` while the session is not supervised.
    interval: Option<u32>,
    we_refresh: bool,
    /// Our refresh has left. If the timer fires again, it has failed.
    refreshing: bool,
    peer_allows_update: bool,
    pub(super) sdp: Bytes,
}

fn supports_timer(headers: &Headers) -> bool {
    headers.has("Supported", "timer") || headers.has("Require", "timer")
}

fn refresher_is(headers: &Headers, side: &str) -> bool {
    let value = headers.get("Session-Expires").unwrap_or_default();
    syntax::param(value, "refresher").is_some_and(|named| named.eq_ignore_ascii_case(side))
}

/// Whether the request deserves 422, which only a caller that knows of timers understands.
pub(super) fn is_too_short(Request { headers, .. }: &Request) -> bool {
    supports_timer(headers) && headers.number("Session-Expires").is_some_and(|s| s < MINIMUM)
}

/// Takes up the minimum of a 422 (RFC 4028 7.3). False if that would change nothing.
pub(super) fn raise(request: &mut Request, response: &Response) -> bool {
    let minimum = response.headers.number("Min-SE");
    let Some(minimum) = minimum.filter(|_| minimum > request.headers.number("Min-SE")) else {
        return false;
    };
    request.headers.set("Min-SE", minimum.to_string());
    request.headers.set("Session-Expires", minimum.to_string());
    true
}

impl SessionTimer {
    /// RFC 4028 7.4
    pub(super) fn add_to_request(&self, headers: &mut Headers) {
        headers.add_token("Supported", "timer");
        if let Some(interval) = self.interval {
            let refresher = if self.we_refresh { "uac" } else { "uas" };
            headers.set_default("Session-Expires", format!("{interval};refresher={refresher}"));
        }
    }

    /// RFC 4028 7.2. If we asked for a timer and the peer knows of none, we keep it alone.
    pub(super) fn take_response(&mut self, asked: Option<u32>, headers: &Headers) {
        self.interval = headers.number("Session-Expires").or(asked).map(|s| s.max(MINIMUM));
        self.we_refresh = !refresher_is(headers, "uas");
        self.peer_allows_update |= headers.has("Allow", "UPDATE");
    }

    /// RFC 4028 9. A Session-Expires already in `response` is the application's wish.
    pub(super) fn answer(&mut self, request: &Headers, response: &mut Headers) {
        self.peer_allows_update |= request.has("Allow", "UPDATE");
        let (asked, wished) =
            (request.number("Session-Expires"), response.number("Session-Expires"));
        let Some(interval) = asked.into_iter().chain(wished).min().or(self.interval) else {
            return;
        };
        let interval = interval.max(request.number("Min-SE").unwrap_or(0)).max(MINIMUM);
        self.interval = Some(interval);
        self.we_refresh = !supports_timer(request)
            || refresher_is(request, "uas")
            || refresher_is(response, "uas") && !refresher_is(request, "uac");
        if supports_timer(request) {
            let refresher = if self.we_refresh { ";refresher=uas" } else { ";refresher=uac" };
            response.remove("Session-Expires");
            response
                .push_joined("Session-Expires", &[itoa::Buffer::new().format(interval), refresher]);
            response.add_token("Require", "timer");
        } else {
            // The caller would not read the parameter, and 3GPP's procedures forbid "uas".
            response.set("Session-Expires", interval.to_string());
        }
    }
}

impl Endpoint {
    /// RFC 4028 10: refresh half way, or give up shortly before the end.
    pub(super) fn restart_session_timer(&mut self, id: DialogId) {
        let dialog = &mut self.dialogs[id];
        dialog.timer.refreshing = false;
        let Some(interval) = dialog.timer.interval.filter(|_| !dialog.ended) else { return };
        let wait = if dialog.timer.we_refresh { interval / 2 } else { deadline(interval) };
        self.set_timer(Timer::Session(id), Duration::from_secs(wait.into()));
    }

    pub(super) fn expire_session_timer(&mut self, id: DialogId) {
        let timer = &mut self.dialogs[id].timer;
        if !timer.we_refresh || std::mem::replace(&mut timer.refreshing, true) {
            return self.end_dialog(id, "the session timer expired");
        }
        let mut refresh = Request::new(Method::Update, "");
        if !timer.peer_allows_update && !timer.sdp.is_empty() {
            refresh = Request::new(Method::Invite, "");
            refresh.headers.push("Content-Type", "application/sdp");
            refresh.body = timer.sdp.clone();
        }
        let rest = timer.interval.unwrap_or(MINIMUM).div_ceil(2);
        self.set_timer(Timer::Session(id), Duration::from_secs(rest.into()));
        self.enqueue(id, Outgoing::own(refresh));
    }
}

fn deadline(interval: u32) -> u32 {
    interval - (interval / 3).min(32)
}
