//! The one answer to an order or a request, the same over HTTP and on a WebSocket.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use shall_engine::Outcome;

use super::news::without_nulls;

#[derive(Debug)]
pub(crate) struct Reply {
    status: StatusCode,
    /// All fields but `type` and `status`.
    fields: Value,
}

impl Reply {
    /// From the API itself; the rules never saw the request.
    pub(super) fn refusal(status: StatusCode, error: impl Into<String>) -> Self {
        Self { status, fields: json!({ "error": error.into() }) }
    }

    pub(super) fn tagged(mut self, tag: Option<Value>) -> Self {
        self.fields["id"] = tag.into();
        self
    }

    pub(super) fn to_json(&self) -> String {
        let mut fields = self.fields.clone();
        (fields["type"], fields["status"]) = ("outcome".into(), self.status.as_u16().into());
        without_nulls(fields)
    }
}

impl From<&Outcome> for Reply {
    fn from(Outcome { status, warning, call, .. }: &Outcome) -> Self {
        let phrase = shall_sip::reason_phrase(*status).unwrap_or("Refused");
        let fields = json!({
            "call": call.map(|call| call.to_string()),
            "error": (*status >= 300).then(|| warning.as_deref().unwrap_or(phrase)),
            "sip_status": status,
            "warning": warning,
        });
        Self { status: http_status(*status), fields }
    }
}

impl IntoResponse for Reply {
    fn into_response(self) -> Response {
        (self.status, [(header::CONTENT_TYPE, "application/json")], self.to_json() + "\n")
            .into_response()
    }
}

/// SIP's 401, 405 or 3xx would mean something else to an HTTP client, so none passes as it is.
fn http_status(sip: u16) -> StatusCode {
    match sip {
        ..200 | 202 => StatusCode::ACCEPTED,
        200..300 => StatusCode::OK,
        403 => StatusCode::FORBIDDEN,
        404 | 410 | 481 | 604 => StatusCode::NOT_FOUND,
        480 | 486 | 487 | 491 | 600 | 603 => StatusCode::CONFLICT,
        400 | 484 | 488 | 606 => StatusCode::UNPROCESSABLE_ENTITY,
        501 => StatusCode::NOT_IMPLEMENTED,
        500 | 503 => StatusCode::SERVICE_UNAVAILABLE,
        408 | 504 => StatusCode::GATEWAY_TIMEOUT,
        _ => StatusCode::BAD_GATEWAY,
    }
}
