//! The engine's reports as log lines. Whatever a peer wrote is quoted and escaped.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use shall_engine::{Decision, Report};
use shall_ladder::conceal_text;
use shall_sip::syntax;
use tracing::{error, field, info, warn};

/// A flood of junk makes one line in this long, and the line gives the count.
const DROP_LINE_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Log {
    dropped: u64,
    last_drop_line: Option<Instant>,
}

impl Log {
    pub(crate) fn write(&mut self, report: Report, now: Instant) {
        match report {
            Report::Answered { received, caller, status, warning, decision } => {
                let (request, Decision { step, cause }) = (&received.request, decision);
                let mut from = String::with_capacity(24);
                syntax::push_address(&mut from, received.flow.remote);
                let method = match request.method() {
                    Some(_) => Cow::from(request.method_name()),
                    None => request.method_name().escape_debug().collect(),
                };
                info!(
                    step = step.map(|step| step.name),
                    rule = step.map(|step| field::display(step.rule)),
                    cause = cause.as_deref().map(conceal_text).as_deref(),
                    warning = warning.as_deref().map(conceal_text).as_deref(),
                    caller = caller.as_deref().map(conceal_text).as_deref(),
                    to = &*conceal_text(&request.uri),
                    call_id = request.headers.call_id(),
                    %from,
                    over = %received.flow.transport,
                    "{method} {status}",
                );
            }
            Report::Dropped { flow, cause } => self.count_drop(flow.remote, &cause, now),
            Report::Undelivered { method, user, status, step } => {
                warn!(step = step.name, rule = %step.rule, user = user.as_deref(), "our {method} got {status}");
            }
            Report::Lost { user, group, cause } => warn!(%user, %group, cause, "a leg was lost"),
            Report::Unheard { radio, kind } => {
                warn!(%radio, news = %kind, "no gateway serves a radio")
            }
            // Those of the media plane, T1 to T101, expire in every ordinary call.
            Report::Expired { timer, owner } if timer[1..].parse::<u8>().is_ok() => {
                tracing::debug!(of = %owner, "{timer} expired")
            }
            Report::Expired { timer, owner } => info!(of = %owner, "{timer} expired"),
            Report::Fault(Decision { step, cause }) => error!(
                step = step.map(|step| step.name),
                rule = step.map(|step| field::display(step.rule)),
                cause = cause.as_deref(),
                "a rule failed",
            ),
        }
    }

    pub(crate) fn count_drop(&mut self, from: std::net::SocketAddr, cause: &str, now: Instant) {
        self.dropped += 1;
        if self.last_drop_line.is_none_or(|last| now >= last + DROP_LINE_INTERVAL) {
            self.last_drop_line = Some(now);
            warn!(cause, %from, dropped = self.dropped, "dropped a message");
        }
    }

    pub(crate) fn dropped(&self) -> u64 {
        self.dropped
    }
}
