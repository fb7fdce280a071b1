//! HTTP connections, bounded in number and in time.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::ConnectInfo;
use axum::{Extension, Router};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tracing::warn;

use crate::server::ACCEPT_PAUSE;
use crate::tls::Tls;

/// How long the head of a request may take, or its body, or the wait for the next request.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);
/// After this long a connection takes no new request, and after as long again it is cut. So a
/// client that reads no response does not hold its place for ever.
const LIFETIME: Duration = Duration::from_secs(300);
const MAX_HEAD: usize = 16 << 10;

/// Beyond the limit, connections wait in the system's backlog. One that becomes a WebSocket gives
/// up its place: each of those has a radio of its own, and that bounds them.
pub(super) async fn serve(
    socket: TcpListener,
    router: Router,
    limit: usize,
    tls: Option<watch::Sender<Tls>>,
) {
    let places = Arc::new(Semaphore::new(limit));
    while let Ok(place) = places.clone().acquire_owned().await {
        match socket.accept().await {
            Ok((stream, remote)) => {
                let router = router.clone().layer(Extension(ConnectInfo(remote)));
                let tls = tls.as_ref().map(|tls| tls.borrow().clone());
                // Without it news only comes later.
                let _ = stream.set_nodelay(true);
                tokio::spawn(async move {
                    match tls {
                        None => converse(stream, router).await,
                        // A client whose handshake fails has been told why, and has asked nothing.
                        Some(tls) => {
                            if let Ok(stream) = tls.accept_client(stream).await {
                                converse(stream, router).await;
                            }
                        }
                    }
                    drop(place);
                });
            }
            Err(error) => {
                warn!(%error, "cannot accept a connection");
                sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

async fn converse(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) {
    let connection = http1::Builder::new()
        // An order counts even if its client has already shut its own side.
        .half_close(true)
        .timer(TokioTimer::new())
        .header_read_timeout(PATIENCE)
        .max_buf_size(MAX_HEAD)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router))
        .with_upgrades();
    let mut connection = std::pin::pin!(connection);
    if timeout(LIFETIME, &mut connection).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = timeout(LIFETIME, connection).await;
    }
}
