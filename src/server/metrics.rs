//! What is kept of each request: its latency for `/metrics`, and a line in the log.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use http::header::{AUTHORIZATION, CONTENT_TYPE, WWW_AUTHENTICATE};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Registry, Unit};
use sha2::{Digest, Sha256};

use super::{App, refuse};
use crate::base::{Code, excerpt};

/// A read that takes longer is logged even when reads are not.
const SLOW: Duration = Duration::from_secs(1);

pub(super) struct Metrics {
    registry: Registry,
    latency: Family<Route, Histogram>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
pub(super) struct Route {
    root: &'static str,
    route: &'static str,
    method: &'static str,
    status: u16,
}

impl Route {
    pub fn new(root: &'static str, route: &'static str, method: &Method) -> Self {
        let known = ["GET", "HEAD", "POST", "PUT", "PATCH", "MERGE", "DELETE"];
        Self { root, route, method: known.into_iter().find(|name| method == name).unwrap_or("other"), status: 0 }
    }
}

impl Metrics {
    pub fn new() -> Self {
        let latency =
            Family::<Route, Histogram>::new_with_constructor(|| Histogram::new(exponential_buckets(1e-4, 2.0, 18)));
        let mut registry = Registry::with_prefix("scorebook");
        registry.register_with_unit("request_duration", "Time until a reply starts", Unit::Seconds, latency.clone());
        Self { registry, latency }
    }

    /// The query is never logged, since filters hold people's names.
    pub fn observe(&self, route: Route, path: &str, user: Option<i64>, status: StatusCode, took: Duration) {
        let (method, status) = (route.method, status.as_u16());
        self.latency.get_or_create(&Route { status, ..route }).observe(took.as_secs_f64());
        let (path, micros) = (|| path.get(..300).map_or_else(|| path.to_owned(), excerpt), took.as_micros() as u64);
        if status >= 400 || took > SLOW {
            tracing::info!(method, path = path(), status, user, micros, "request");
        } else {
            tracing::debug!(method, path = path(), status, user, micros, "request");
        }
    }
}

pub(super) async fn report(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    let sent = headers.get(AUTHORIZATION).and_then(|header| header.to_str().ok()?.split_once(' '));
    let sent = sent.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim());
    // Comparing digests takes a time that says nothing of the token.
    if sent.is_none() || sent.map(Sha256::digest) != app.settings.metrics_token.as_ref().map(Sha256::digest) {
        let mut refusal = refuse(&Code::Unauthorized.because("Send the server's --metrics-token as a bearer token."));
        refusal.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        return refusal;
    }
    let mut report = String::new();
    match text::encode(&mut report, &app.metrics.registry) {
        Ok(()) => {
            ([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], report).into_response()
        }
        Err(error) => refuse(&Code::InternalError.because(error.to_string())),
    }
}
