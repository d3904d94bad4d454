//! `/ready`: whether tenants can be read and written now. `/health` says only that the process is alive.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};
use http::header::CACHE_CONTROL;
use http::{StatusCode, Uri};
use serde_json::json;
use tokio::sync::Mutex;

use super::{App, json, refuse};
use crate::base::{Code, Error, Result};
use crate::engine::Session;

/// Anyone may ask, so an answer is reused for this long rather than cost a write each time.
const ANSWER_LIFETIME: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(5);
const TENANTS_AT_ONCE: usize = 16;

/// A tenant's latest answer, and when it came.
#[derive(Default)]
pub(super) struct Readiness(Mutex<Option<(Instant, Result<()>)>>);

impl Readiness {
    async fn check(&self, session: &Session) -> Result<()> {
        let mut latest = self.0.lock().await;
        if let Some((_, answer)) = latest.as_ref().filter(|(time, _)| time.elapsed() < ANSWER_LIFETIME) {
            return answer.clone();
        }
        let probe = async {
            session.read(|_| Ok(())).await?;
            session.write(|tx| Ok(tx.db.probe()?)).await
        };
        let too_slow = || Code::Unavailable.because(format!("A write took more than {} seconds.", PATIENCE.as_secs()));
        let answer = tokio::time::timeout(PATIENCE, probe).await.unwrap_or_else(|_| Err(too_slow()));
        *latest = Some((Instant::now(), answer.clone()));
        answer
    }
}

pub(super) async fn of_all(State(app): State<Arc<App>>) -> Response {
    let ids = match app.tenants.ids() {
        Ok(ids) => ids,
        Err(error) => {
            tracing::warn!(%error, "could not list the tenants");
            return report([error.into()]);
        }
    };
    let checks = stream::iter(ids).map(|id| check(Arc::clone(&app), id)).buffer_unordered(TENANTS_AT_ONCE);
    report(checks.collect::<Vec<_>>().await.into_iter().filter_map(Result::err))
}

pub(super) async fn of_one(State(app): State<Arc<App>>, uri: Uri) -> Response {
    match check(app, uri.path().trim_start_matches("/ready/").to_owned()).await {
        Err(error) if error.code == Code::NotFound => refuse(&error),
        answer => report(answer.err()),
    }
}

async fn check(app: Arc<App>, id: String) -> Result<()> {
    let answer = match app.tenant(&id) {
        Ok(tenant) => tenant.readiness.check(&tenant.session).await,
        Err(error) => Err(error),
    };
    if let Some(error) = answer.as_ref().err().filter(|error| error.code != Code::NotFound) {
        tracing::warn!(tenant = id, cause = error.message, "a tenant is not ready");
    }
    answer
}

/// What became of the probe's write is of no interest to a monitor.
fn without_outcome(message: String) -> String {
    let cause = message.strip_prefix("Nothing was changed: ").and_then(|cause| cause.split_at_checked(1));
    cause.map(|(first, rest)| first.to_uppercase() + rest).unwrap_or(message)
}

/// Only the log says which tenant has which fault, since their ids are not for strangers to list.
fn report(faults: impl IntoIterator<Item = Error>) -> Response {
    let cause = |fault: Error| match fault.code {
        Code::Unavailable => without_outcome(fault.message),
        _ => "The server failed. Its log has the cause.".to_owned(),
    };
    let faults: BTreeSet<_> = faults.into_iter().map(cause).collect();
    let (status, body) = match faults.is_empty() {
        true => (StatusCode::OK, json!({ "status": "ready" })),
        false => (StatusCode::SERVICE_UNAVAILABLE, json!({ "status": "unready", "faults": faults })),
    };
    (status, [(CACHE_CONTROL, "no-store")], json(&body)).into_response()
}
