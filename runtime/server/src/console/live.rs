//! The present: whether the node is well, and its emergencies, calls and groups.

use axum::Json;
use axum::extract::rejection::QueryRejection;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::{Value, json};
use shall_engine::overview::{Call, Emergency, Excerpt, GroupState, Leg, Urgency};
use shall_engine::{Identity, NodeKind};

use super::{Console, Refusal};

/// The answer comes from the event loop, and so shows that it turns.
pub(super) async fn health(State(console): State<Console>) -> Result<Json<Value>, Refusal> {
    console.ask(|_| Json(json!({ "alive": true }))).await
}

pub(super) async fn readiness(
    State(console): State<Console>,
) -> Result<(StatusCode, Json<Value>), Refusal> {
    Ok(match console.ask(|view| view.condition.hindrance()).await? {
        None => (StatusCode::OK, Json(json!({ "ready": true }))),
        Some(why) => {
            (StatusCode::SERVICE_UNAVAILABLE, Json(json!({ "ready": false, "reason": why })))
        }
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wanted {
    #[serde(default)]
    search: String,
}

pub(super) async fn overview(
    State(console): State<Console>,
    wanted: Result<Query<Wanted>, QueryRejection>,
) -> Result<Json<Value>, Refusal> {
    let Wanted { search } = wanted?.0;
    let (overview, condition, extent) = console
        .ask(move |view| {
            (view.engine.overview(&search), view.condition, view.engine.history_extent())
        })
        .await?;
    Ok(Json(json!({
        "node": overview.name,
        "kind": kind_name(overview.kind),
        "hindrance": condition.hindrance(),
        "congested": condition.is_congested,
        "keeps_history": extent.is_some(),
        "emergencies": list(&overview.emergencies, emergency),
        "calls": list(&overview.calls, call),
        "groups": list(&overview.groups, group),
    })))
}

fn kind_name(kind: NodeKind) -> &'static str {
    match kind {
        NodeKind::Iwf => "iwf",
        NodeKind::Server => "server",
        NodeKind::Client => "client",
    }
}

fn list<T>(excerpt: &Excerpt<T>, describe: fn(&T) -> Value) -> Value {
    json!({ "total": excerpt.total, "items": Value::from_iter(excerpt.items.iter().map(describe)) })
}

fn emergency(emergency: &Emergency) -> Value {
    json!({
        "urgency": emergency.urgency.name(),
        "group": emergency.group.as_ref().map(Identity::as_str),
        "users": Value::from_iter(emergency.users.iter().map(Identity::as_str)),
    })
}

fn call(call: &Call) -> Value {
    let leg = |leg: &Leg| json!({ "user": leg.user.as_str(), "established": leg.is_established, "talks": leg.talks });
    json!({
        "group": call.group.as_ref().map(Identity::as_str),
        "kind": call.kind.as_deref(),
        "urgency": call.urgency.map(Urgency::name),
        "case": call.case,
        "legs": list(&call.legs, leg),
    })
}

fn group(group: &GroupState) -> Value {
    json!({
        "id": group.id.as_str(),
        "kind": if group.is_prearranged { "prearranged" } else { "chat" },
        "homed_here": group.is_homed_here,
        "members": group.members,
        "affiliated": group.affiliated,
        "participants": group.participants,
        "urgency": group.urgency.map(Urgency::name),
    })
}
