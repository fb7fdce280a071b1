//! The console's own files, and the text of the rules that this binary was built from.

use std::collections::BTreeMap;

use axum::http::header;
use axum::response::Redirect;
use axum::routing::get;
use axum::{Json, Router};

const SCRIPT: &str = "text/javascript; charset=utf-8";

/// The path, the media type and the content of each.
const FILES: [(&str, &str, &str); 9] = [
    ("/console", "text/html; charset=utf-8", include_str!("page/page.html")),
    ("/console/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/console/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/console/main.js", SCRIPT, include_str!("page/main.js")),
    ("/console/api.js", SCRIPT, include_str!("page/api.js")),
    ("/console/elements.js", SCRIPT, include_str!("page/elements.js")),
    ("/console/ladder.js", SCRIPT, include_str!("page/ladder.js")),
    ("/console/lists.js", SCRIPT, include_str!("page/lists.js")),
    ("/console/rules.js", SCRIPT, include_str!("page/rules.js")),
];

pub(super) fn serves(path: &str) -> bool {
    matches!(path, "/" | "/console/") || FILES.iter().any(|file| file.0 == path)
}

/// All links are relative, so that a proxy can put the console under a path of its own.
pub(super) fn routes<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let rules = async || Json(BTreeMap::from_iter(shall_rules::FILES.iter().copied()));
    let router = Router::new()
        .route("/", get(async || Redirect::to("console")))
        .route("/console/", get(async || Redirect::to("../console")))
        .route("/v1/rules", get(rules));
    FILES.into_iter().fold(router, |router, (path, kind, content)| {
        router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], content)))
    })
}
