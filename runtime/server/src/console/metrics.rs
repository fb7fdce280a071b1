//! Metrics for Prometheus.
//!
//! Every label's value is a `&'static str`: it comes from this binary, and so never from a peer.

use std::time::{Duration, SystemTime};

use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use prometheus_client::encoding::text;
use prometheus_client::metrics::counter::{ConstCounter, Counter};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::metrics::info::Info;
use prometheus_client::registry::Registry;
use shall_engine::history::is_refusal;
use shall_engine::overview::Urgency;
use shall_engine::{Report, StoreHealth};
use shall_sip::{Method, Transport};

use super::{Console, Refusal, View};

type Labels<const N: usize> = [(&'static str, &'static str); N];

/// What is counted as it happens. The rest is read from the engine at each scrape.
pub(crate) struct Metrics {
    began: SystemTime,
    requests: Family<Labels<3>, Counter>,
    refusals: Family<Labels<1>, Counter>,
    undelivered: Family<Labels<2>, Counter>,
    expiries: Family<Labels<1>, Counter>,
    reloads: Family<Labels<1>, Counter>,
    lost_legs: Counter,
    unheard: Counter,
    faults: Counter,
    waits: Histogram,
}

impl Metrics {
    pub(crate) fn new() -> Self {
        Self {
            began: SystemTime::now(),
            requests: Family::default(),
            refusals: Family::default(),
            undelivered: Family::default(),
            expiries: Family::default(),
            reloads: Family::default(),
            lost_legs: Counter::default(),
            unheard: Counter::default(),
            faults: Counter::default(),
            waits: Histogram::new(exponential_buckets(0.000_1, 4.0, 8)),
        }
    }

    pub(crate) fn count(&self, report: &Report) {
        match report {
            Report::Answered { received, status, decision, .. } => {
                let (from, method) = match (received.flow.transport, received.request.method()) {
                    (Transport::Internal, None) => ("gateway", "order"),
                    (Transport::Internal, method) => ("self", method_name(method)),
                    (_, method) => ("peer", method_name(method)),
                };
                if is_refusal(*status) {
                    let step = decision.step.map_or("none", |step| step.name);
                    self.refusals.get_or_create(&[("step", step)]).inc();
                }
                let labels = [("from", from), ("method", method), ("status", class(*status))];
                self.requests.get_or_create(&labels).inc()
            }
            Report::Undelivered { method, status, .. } => {
                let labels = [("method", method_name(Some(*method))), ("status", class(*status))];
                self.undelivered.get_or_create(&labels).inc()
            }
            Report::Expired { timer, .. } => {
                self.expiries.get_or_create(&[("timer", *timer)]).inc()
            }
            Report::Lost { .. } => self.lost_legs.inc(),
            Report::Unheard { .. } => self.unheard.inc(),
            Report::Fault(_) => self.faults.inc(),
            // The log counts these, together with what the host drops.
            Report::Dropped { .. } => 0,
        };
    }

    /// How long a SIP message waited for its turn.
    pub(crate) fn note_wait(&self, wait: Duration) {
        self.waits.observe(wait.as_secs_f64());
    }

    pub(crate) fn count_reload(&self, is_taken: bool) {
        self.reloads.get_or_create(&[("result", if is_taken { "taken" } else { "refused" })]).inc();
    }

    fn register(&self, registry: &mut Registry) {
        let began = self.began.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        registry.register(
            "build",
            "The version",
            Info::new([("version", env!("CARGO_PKG_VERSION"))]),
        );
        registry.register(
            "start_time_seconds",
            "When the node started",
            ConstGauge::new(began.as_secs_f64()),
        );
        registry.register(
            "requests",
            "Requests and orders that were answered",
            self.requests.clone(),
        );
        registry.register("refusals", "Refusals, by the step that decided", self.refusals.clone());
        registry.register("undelivered", "Requests of ours that failed", self.undelivered.clone());
        registry.register(
            "timer_expiries",
            "Timers of the rules that ran out",
            self.expiries.clone(),
        );
        registry.register(
            "reloads",
            "Readings of the configuration after the first",
            self.reloads.clone(),
        );
        registry.register("legs_lost", "Legs that ended with no BYE", self.lost_legs.clone());
        registry.register(
            "news_unheard",
            "News for radios that no gateway serves",
            self.unheard.clone(),
        );
        registry.register(
            "rule_faults",
            "Runs that went wrong with no request to refuse",
            self.faults.clone(),
        );
        registry.register(
            "message_wait_seconds",
            "How long SIP messages waited for their turn",
            self.waits.clone(),
        );
    }
}

pub(super) async fn scrape(State(console): State<Console>) -> Result<impl IntoResponse, Refusal> {
    let mut body = String::new();
    text::encode(&mut body, &console.ask(gather).await?)
        .map_err(|error| Refusal(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?;
    Ok((
        [(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")],
        body,
    ))
}

fn gather(&View { engine, metrics, condition }: &View<'_>) -> Registry {
    let mut registry = Registry::with_prefix("shall");
    metrics.register(&mut registry);
    let (census, media) = (engine.census(), engine.media_counts());
    let (cases, bytes) = engine.history_extent().unwrap_or_default();
    let store_is = |health| usize::from(condition.store == health);
    for (name, help, value) in [
        ("ready", "1 if /readyz says so", usize::from(condition.hindrance().is_none())),
        ("congested", "1 while ordinary requests are refused", usize::from(condition.is_congested)),
        ("transactions", "SIP transactions", census.transactions),
        ("dialogs", "SIP dialogs", census.dialogs),
        ("subscriptions", "SIP subscriptions", census.subscriptions),
        ("sessions", "Open sessions", census.sessions),
        ("legs", "Legs of those sessions", census.legs),
        ("radio_calls", "Calls of radios", census.radio_calls),
        ("timers", "Running timers of the rules", census.timers),
        ("connections", "SIP connections", condition.connections),
        ("store_short", "1 while the store is short of room", store_is(StoreHealth::Short)),
        ("store_failing", "1 while the store cannot be written", store_is(StoreHealth::Failing)),
        ("store_held", "Messages that wait for a commit", engine.held_for_the_store()),
        ("history_cases", "Cases in the console's history", cases),
        ("history_bytes", "The size of that history", bytes),
    ] {
        registry.register(name, help, ConstGauge::new(value as i64));
    }
    for (name, help, value) in [
        ("dropped", "Messages and connections that got no answer", condition.dropped),
        ("excess_requests", "Requests refused for want of capacity", engine.excess_count()),
        ("speech_forwarded", "RTP packets sent", media.forwarded),
        ("speech_unheard", "RTP packets of those who had no permission to talk", media.unheard),
        ("speech_encoded", "Frames of 20 ms that were encoded", media.encoded),
    ] {
        registry.register(name, help, ConstCounter::new(value));
    }
    let dropped = Family::<Labels<1>, Counter>::default();
    dropped.get_or_create(&[("cause", "stranger")]).inc_by(media.from_strangers);
    dropped.get_or_create(&[("cause", "malformed")]).inc_by(media.malformed);
    registry.register("media_dropped", "Datagrams dropped at the media ports", dropped);

    let (emergencies, all) = (Family::<Labels<1>, Gauge>::default(), engine.emergencies());
    for urgency in Urgency::ALL {
        let count = all.iter().filter(|emergency| emergency.urgency == urgency).count();
        emergencies.get_or_create(&[("kind", urgency.name())]).set(count as i64);
    }
    registry.register(
        "emergencies",
        "Emergencies, imminent perils and alerts that stand",
        emergencies,
    );
    registry
}

fn method_name(method: Option<Method>) -> &'static str {
    match method {
        Some(Method::Invite) => "INVITE",
        Some(Method::Bye) => "BYE",
        Some(Method::Cancel) => "CANCEL",
        Some(Method::Info) => "INFO",
        Some(Method::Message) => "MESSAGE",
        Some(Method::Notify) => "NOTIFY",
        Some(Method::Options) => "OPTIONS",
        Some(Method::PRack) => "PRACK",
        Some(Method::Publish) => "PUBLISH",
        Some(Method::Refer) => "REFER",
        Some(Method::Register) => "REGISTER",
        Some(Method::Subscribe) => "SUBSCRIBE",
        Some(Method::Update) => "UPDATE",
        Some(Method::Ack) | None => "other",
    }
}

/// A status may be one that a peer chose and we passed on.
fn class(status: u16) -> &'static str {
    match status {
        ..300 => "2xx",
        300..400 => "3xx",
        400..500 => "4xx",
        500..600 => "5xx",
        600.. => "6xx",
    }
}
