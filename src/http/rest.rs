//! The routes under `/rest/{tenant}`.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::response::Response;
use http::HeaderMap;
use http::header::AUTHORIZATION;

use super::metrics::Route;
use super::{App, caller, incoming, outgoing};
use crate::access::role::PARTICIPANT;
use crate::odata::Result;
use crate::odata::model::Caller;
use crate::odata::protocol::Head;
use crate::pipeline::{MODEL, ROUTER, Tenant};
use crate::rest::{self, Visit};

pub(super) async fn handle(State(app): State<Arc<App>>, request: Request) -> Response {
    let (started, (request, body)) = (Instant::now(), request.into_parts());
    let below = request.uri.path().strip_prefix("/rest/").unwrap_or_default();
    let (id, path) = below.split_at(below.find('/').unwrap_or(below.len()));
    let found = ROUTER.find(&request.method, path);
    let route = Route::new("rest", found.as_ref().map_or("other", |(route, _)| route.path), &request.method);
    let query = request.uri.query().unwrap_or_default().to_owned();
    let head = Head { method: request.method, path: path.to_owned(), query, headers: request.headers };

    let mut user = None;
    let answer = async {
        let (tenant, caller) = identify(&app, id, &head.headers).await?;
        user = caller.id;
        let (route, parameters) = found?;
        let base = app
            .settings
            .public_url
            .clone()
            .map_or_else(|| app.host(&head.headers).map(|host| format!("http://{host}")), Ok)?;
        let (limits, root) = (&app.settings.limits, format!("{base}/rest/{id}"));
        let visit = Visit { model: *MODEL, limits, site: tenant.site, root, caller, route, parameters, head };
        Ok(rest::serve(&tenant.backend, visit, incoming(body)).await)
    };
    let response = answer.await.unwrap_or_else(|error| rest::refusal(&error)).map(outgoing);
    app.metrics.observe(route, request.uri.path(), user, response.status(), started.elapsed());
    response
}

/// Without credentials, the caller has no id, and so holds only what the public is granted.
async fn identify(app: &App, tenant: &str, headers: &HeaderMap) -> Result<(Arc<Tenant>, Caller)> {
    if headers.contains_key(AUTHORIZATION) {
        return app.admit(tenant, headers).await.map(|(tenant, credential)| (tenant, caller(&credential.user)));
    }
    Ok((app.tenant(tenant)?, Caller { id: None, name: "(anonymous)".into(), role: PARTICIPANT }))
}
