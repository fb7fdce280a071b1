//! What an operator sees over HTTP: the console, metrics, health (docs/console.md).
//!
//! The connections' tasks put questions to the event loop, which answers between two messages.
//! Whatever takes longer than a look at the engine's state is done on another thread.

mod history;
mod live;
mod metrics;
mod page;

use axum::Router;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::json;
use shall_engine::{Engine, StoreHealth};
use tokio::sync::{mpsc, oneshot};

pub(crate) use self::metrics::Metrics;

/// Scripts and styles come from us alone, and no string can become markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

/// What the event loop shows to a question.
pub(crate) struct View<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) metrics: &'a Metrics,
    pub(crate) condition: Condition,
}

/// What only the host knows.
#[derive(Clone, Copy)]
pub(crate) struct Condition {
    pub(crate) is_stopping: bool,
    pub(crate) is_congested: bool,
    pub(crate) store: StoreHealth,
    pub(crate) connections: usize,
    pub(crate) dropped: u64,
}

impl Condition {
    /// Why new work had better go elsewhere. Congestion is no reason: emergencies still get through.
    fn hindrance(self) -> Option<&'static str> {
        match self.store {
            _ if self.is_stopping => Some("stopping"),
            StoreHealth::Failing => Some("the store cannot be written"),
            StoreHealth::Short => Some("the store is short of room"),
            StoreHealth::Sound => None,
        }
    }
}

pub(crate) type Question = Box<dyn FnOnce(&View<'_>) + Send>;

/// The way to the event loop.
#[derive(Clone)]
pub(crate) struct Console(mpsc::Sender<Question>);

impl Console {
    pub(crate) fn new() -> (Self, mpsc::Receiver<Question>) {
        let (sender, questions) = mpsc::channel(16);
        (Self(sender), questions)
    }

    async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&View<'_>) -> T + Send + 'static,
    ) -> Result<T, Refusal> {
        let (sender, answer) = oneshot::channel();
        // If this fails, so does the answer.
        let _ = self.0.send(Box::new(move |view| drop(sender.send(question(view))))).await;
        answer
            .await
            .map_err(|_| Refusal(StatusCode::SERVICE_UNAVAILABLE, "the node has stopped".into()))
    }

    pub(crate) fn routes<S: Clone + Send + Sync + 'static>(self) -> Router<S> {
        Router::new()
            .route("/healthz", get(live::health))
            .route("/readyz", get(live::readiness))
            .route("/metrics", get(metrics::scrape))
            .route("/v1/live", get(live::overview))
            .with_state(self.clone())
            .merge(history::routes(self))
            .merge(page::routes())
            .layer(map_response(harden))
    }
}

/// A browser can send no token when it opens a page, and a supervisor's probe has none. These
/// resources are the same on every node, or say only whether it is well.
pub(crate) fn needs_no_token(path: &str) -> bool {
    matches!(path, "/healthz" | "/readyz") || page::serves(path)
}

async fn harden(mut response: Response) -> Response {
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "no-referrer"),
        (header::HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

struct Refusal(StatusCode, String);

impl From<axum::extract::rejection::QueryRejection> for Refusal {
    fn from(fault: axum::extract::rejection::QueryRejection) -> Self {
        Self(StatusCode::BAD_REQUEST, fault.body_text())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, axum::Json(json!({ "status": self.0.as_u16(), "error": self.1 }))).into_response()
    }
}
