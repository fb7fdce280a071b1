//! The past: the list of cases, and each one's ladder as JSON, as text and as a capture.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use axum::extract::rejection::QueryRejection;
use axum::extract::{Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::json;
use shall_engine::history::{Case, Cases};
use shall_ladder::{Ladder, Summary};
use tokio::sync::Mutex;

use super::{Console, Refusal};

/// How many cases one listing has at most.
const MAX_LISTED: usize = 200;

#[derive(Clone)]
struct Reader {
    console: Console,
    /// Its lock also lets one reading run at a time, which bounds their memory and their CPU.
    summaries: Arc<Mutex<Summaries>>,
}

/// By the case's number, each with the serial number of the last entry that it covers.
#[derive(Default)]
struct Summaries(HashMap<u64, (Option<u64>, Summary)>);

pub(super) fn routes<S: Clone + Send + Sync + 'static>(console: Console) -> Router<S> {
    Router::new()
        .route("/v1/history", get(list))
        .route("/v1/history/{case}", get(ladder))
        .with_state(Reader { console, summaries: Arc::default() })
}

impl Reader {
    async fn read(
        self,
        work: impl FnOnce(Cases, &mut Summaries) -> Result<Response, Refusal> + Send + 'static,
    ) -> Result<Response, Refusal> {
        let mut summaries = self.summaries.lock_owned().await;
        let history = self.console.ask(|view| view.engine.history()).await?;
        let outcome = tokio::task::spawn_blocking(move || work(history, &mut summaries)).await;
        outcome.map_err(failure)?
    }
}

impl Summaries {
    fn of(&mut self, history: &Cases, case: &Case) -> &Summary {
        let last = case.entries.back().map(|entry| entry.serial);
        if self.0.get(&case.number).is_some_and(|(covered, _)| *covered != last) {
            self.0.remove(&case.number);
        }
        &self.0.entry(case.number).or_insert_with(|| (last, Summary::of(history, case))).1
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Wanted {
    #[serde(default)]
    search: String,
    #[serde(default)]
    show: Show,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(rename_all = "lowercase")]
enum Show {
    #[default]
    All,
    Refused,
    Calls,
    Urgent,
}

async fn list(
    State(reader): State<Reader>,
    wanted: Result<Query<Wanted>, QueryRejection>,
) -> Result<Response, Refusal> {
    let Wanted { search, show } = wanted?.0;
    let work = move |mut history: Cases, summaries: &mut Summaries| {
        history.cases.sort_by_key(|case| Reverse(case.number));
        let kept: HashSet<_> = history.cases.iter().map(|case| case.number).collect();
        summaries.0.retain(|number, _| kept.contains(number));
        let fitting = history.cases.iter().filter_map(|case| {
            let summary = summaries.of(&history, case);
            let is_shown = match show {
                Show::All => true,
                Show::Refused => summary.is_refused(),
                Show::Calls => summary.is_call,
                Show::Urgent => summary.urgency.is_some(),
            };
            (is_shown && summary.matches(&search)).then(|| summary.clone())
        });
        let mut cases: Vec<_> = fitting.take(MAX_LISTED + 1).collect();
        let more = cases.len() > MAX_LISTED;
        cases.truncate(MAX_LISTED);
        Ok(Json(json!({ "cases": cases, "more": more })).into_response())
    };
    reader.read(work).await
}

async fn ladder(
    State(reader): State<Reader>,
    Path(name): Path<String>,
) -> Result<Response, Refusal> {
    let work = move |history: Cases, _: &mut Summaries| {
        let (number, form) = name.split_once('.').unwrap_or((&name, "json"));
        let missing = |what: &str| Refusal(StatusCode::NOT_FOUND, what.into());
        let number = number.parse().map_err(|_| missing("a case is named by its number"))?;
        let ladder = Ladder::of(&history, number)
            .ok_or_else(|| missing("the history has no such case, or has it no longer"))?;
        Ok(match form {
            "json" => Json(ladder).into_response(),
            "txt" => format!("{ladder:#}").into_response(),
            "pcap" => {
                let headers = [
                    (header::CONTENT_TYPE, "application/vnd.tcpdump.pcap".to_owned()),
                    (
                        header::CONTENT_DISPOSITION,
                        format!("attachment; filename=shall-{number}.pcap"),
                    ),
                ];
                (headers, ladder.pcap().map_err(failure)?).into_response()
            }
            _ => return Err(missing("a case comes as .json, .txt or .pcap")),
        })
    };
    reader.read(work).await
}

fn failure(error: impl std::fmt::Display) -> Refusal {
    Refusal(StatusCode::INTERNAL_SERVER_ERROR, format!("cannot read the history: {error}"))
}
