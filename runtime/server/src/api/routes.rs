//! The API's three resources.

use std::net::SocketAddr;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::rejection::QueryRejection;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::extract::{
    ConnectInfo, DefaultBodyLimit, FromRequest, Query, Request, State, WebSocketUpgrade,
};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};
use shall_media::speech::Rate;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;

use super::gateways::{Claim, Input, Sender};
use super::listener::PATIENCE;
use super::outcome::Reply;
use super::{HttpConfig, MAX_ORDER, Token, access, orders, socket};
use crate::console::{self, Console};

#[derive(Clone)]
struct Shared {
    token: Option<Token>,
    ping_interval: Duration,
    mailbox: mpsc::Sender<Input>,
}

impl Shared {
    async fn ask<T>(&self, input: impl FnOnce(oneshot::Sender<T>) -> Input) -> Result<T, Reply> {
        let (sender, answer) = oneshot::channel();
        // If this fails, so does the answer.
        let _ = self.mailbox.send(input(sender)).await;
        answer
            .await
            .map_err(|_| Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, "the IWF has stopped"))
    }
}

pub(super) fn router(
    config: &HttpConfig,
    mailbox: mpsc::Sender<Input>,
    console: Console,
) -> Router {
    let shared =
        Shared { token: config.token.clone(), ping_interval: config.ping_interval, mailbox };
    let routes = "the API is POST /v1/orders, GET /v1/radios and the WebSocket /v1/gateway";
    let refuse = |status| async move || Reply::refusal(status, routes);
    Router::new()
        .route("/v1/orders", post(order))
        .route("/v1/radios", get(radios))
        .route("/v1/gateway", get(gateway))
        .merge(console.routes())
        .fallback(refuse(StatusCode::NOT_FOUND))
        .method_not_allowed_fallback(refuse(StatusCode::METHOD_NOT_ALLOWED))
        .layer(DefaultBodyLimit::max(MAX_ORDER))
        .layer(from_fn_with_state(shared.clone(), admit))
        .with_state(shared)
}

async fn admit(
    State(shared): State<Shared>,
    ConnectInfo(from): ConnectInfo<SocketAddr>,
    request: Request,
    next: Next,
) -> Response {
    let is_open = console::needs_no_token(request.uri().path());
    let (status, cause) = match access::check(shared.token.as_ref(), request.headers()) {
        Err(refusal) if !(is_open && refusal.0 == StatusCode::UNAUTHORIZED) => refusal,
        _ => return next.run(request).await,
    };
    // A stranger waits for no place in the queue, and keeps no connection.
    let _ = shared.mailbox.try_send(Input::Refused { from, cause });
    let mut response =
        ([(header::CONNECTION, "close")], Reply::refusal(status, cause)).into_response();
    if status == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

async fn order(State(shared): State<Shared>, request: Request) -> Result<Reply, Reply> {
    // No form can send this type, and no script can without a preflight, which we never grant.
    let is_json = request.headers().get(header::CONTENT_TYPE).is_some_and(|value| {
        let essence = value.as_bytes().split(|&byte| byte == b';').next().unwrap_or_default();
        essence.trim_ascii().eq_ignore_ascii_case(b"application/json")
    });
    // Read first: closing over an unread body resets the connection, and the refusal may be lost.
    let body = timeout(PATIENCE, Bytes::from_request(request, &())).await;
    let body =
        body.map_err(|_| Reply::refusal(StatusCode::REQUEST_TIMEOUT, "the body came too slowly"))?;
    let body = body.map_err(|fault| match fault.status() {
        status @ StatusCode::PAYLOAD_TOO_LARGE => {
            Reply::refusal(status, format!("an order has at most {MAX_ORDER} bytes"))
        }
        status => Reply::refusal(status, fault.body_text()),
    })?;
    if !is_json {
        let advice = "send the order with `Content-Type: application/json`";
        return Err(Reply::refusal(StatusCode::UNSUPPORTED_MEDIA_TYPE, advice));
    }
    let order = orders::read(&body)?;
    shared.ask(|reply| Input::Order(order, Sender::Request(reply))).await
}

async fn radios(State(shared): State<Shared>) -> Result<Json<Value>, Reply> {
    Ok(Json(json!({ "radios": shared.ask(Input::List).await? })))
}

async fn gateway(
    State(shared): State<Shared>,
    ConnectInfo(from): ConnectInfo<SocketAddr>,
    query: Result<Query<Vec<(String, String)>>, QueryRejection>,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response, Reply> {
    let upgrade = upgrade.map_err(|fault| {
        Reply::refusal(fault.status(), format!("this is a WebSocket: {}", fault.body_text()))
    })?;
    let claim = query.map_err(|fault| fault.body_text()).and_then(|query| claim(from, query.0));
    let claim = claim.map_err(|fault| Reply::refusal(StatusCode::BAD_REQUEST, fault))?;
    let seat = shared.ask(|reply| Input::Join(claim, reply)).await??;
    let upgrade =
        upgrade.max_message_size(MAX_ORDER).max_frame_size(MAX_ORDER).read_buffer_size(4096);
    Ok(upgrade
        .on_upgrade(move |link| socket::serve(link, seat, shared.mailbox, shared.ping_interval)))
}

fn claim(from: SocketAddr, query: Vec<(String, String)>) -> Result<Claim, String> {
    let mut claim = Claim { from, radios: Vec::new(), replace: false, audio: None };
    for (name, value) in query {
        match name.as_str() {
            "radio" => claim.radios.push(orders::identity(value)?),
            "replace" => {
                claim.replace = value.parse().map_err(|_| "`replace` must be true or false")?
            }
            "audio" => {
                let rate = value.parse().ok().and_then(Rate::from_hertz);
                claim.audio = Some(rate.ok_or("`audio` must be 8000 or 16000")?);
            }
            _ => {
                return Err(format!(
                    "unknown parameter `{name}`, expected `radio`, `replace` or `audio`"
                ));
            }
        }
    }
    Ok(claim)
}
