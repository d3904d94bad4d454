//! The routes under `/rest/{tenant}`.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::extract::{ConnectInfo, Request, State};
use axum::response::Response;
use futures_util::StreamExt;
use http::header::AUTHORIZATION;

use super::client_address::ClientAddress;
use super::metrics::Route;
use super::tenants::Tenant;
use super::{App, incoming, outgoing};
use crate::api::aplus::{self, Exchange};
use crate::api::rest::{self, Envelope, RequestParts, RoutedRequest};
use crate::api::sunbird;
use crate::app::ROUTER;
use crate::areas::people::role::PARTICIPANT;
use crate::base::Result;
use crate::base::shares::Requester;
use crate::engine::Session;
use crate::engine::model::Caller;
use crate::odata::protocol::{self, Head};

/// One request, and what `/metrics` and the log will say of it.
struct ObservedRequest<'a> {
    app: &'a App,
    tenant: &'a str,
    client: ClientAddress,
    route: &'static str,
    user: Option<i64>,
}

struct Found {
    session: Session,
    route: &'static rest::Route,
    root: String,
    parameters: serde_json::Map<String, serde_json::Value>,
}

pub(super) async fn handle(
    State(app): State<Arc<App>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let (started, (request, body)) = (Instant::now(), request.into_parts());
    let below = request.uri.path().strip_prefix("/rest/").unwrap_or_default();
    let (tenant, path) = below.split_at(below.find('/').unwrap_or(below.len()));
    let query = request.uri.query().unwrap_or_default().to_owned();
    let head = Head { method: request.method.clone(), path: path.to_owned(), query, headers: request.headers };

    let client = app.client(peer, &head.headers);
    let mut observed = ObservedRequest { app: &app, tenant, client, route: "other", user: None };
    let answer = match path.starts_with(aplus::PREFIX) {
        true => observed.serve_aplus(head, body).await,
        false => observed.serve_json(head, body).await,
    };
    let response = answer.unwrap_or_else(|error| rest::refusal(&error)).map(outgoing);
    let route = Route::new("rest", observed.route, &request.method);
    app.metrics.observe(route, request.uri.path(), observed.user, response.status(), started.elapsed());
    response
}

impl ObservedRequest<'_> {
    async fn serve_json(&mut self, head: Head, body: Body) -> Result<Response<protocol::Body>> {
        let envelope = head.path.starts_with(sunbird::PREFIX).then_some(sunbird::wrap as Envelope);
        let Found { session, route, root, parameters } = match self.find_route(&head).await {
            Ok(found) => found,
            Err(error) => {
                let session = self.app.tenant(self.tenant).ok().map(|tenant| self.session(&tenant, None));
                return Ok(rest::refuse_unread(session.as_ref(), &head, incoming(body), &error, envelope).await);
            }
        };
        let parts = Arc::new(RequestParts { root, parameters, head });
        Ok(rest::serve(RoutedRequest { session, route, parts, envelope }, incoming(body)).await)
    }

    async fn find_route(&mut self, head: &Head) -> Result<Found> {
        let found = ROUTER.find(&head.method, &head.path).inspect(|(route, _)| self.route = route.path);
        let ((tenant, caller), (route, parameters)) = (self.identify(head).await?, found?);
        Ok(Found { session: self.session(&tenant, caller), route, root: self.root(head)?, parameters })
    }

    fn session(&self, tenant: &Tenant, user: Option<Caller>) -> Session {
        // With no id, a caller holds only what the public is granted.
        let caller = user.unwrap_or_else(|| Caller::without_account("(anonymous)", PARTICIPANT));
        let requester = tenant.session.site.requester(&caller).unwrap_or(Requester::Anonymous(self.client.network));
        Session { caller, requester, ..tenant.session.clone() }
    }

    async fn serve_aplus(&mut self, head: Head, body: Body) -> Result<Response<protocol::Body>> {
        let (route, pattern, id) = aplus::Route::find(&head.method, &head.path)?;
        self.route = pattern;
        let (tenant, caller) =
            if route.takes_credentials() { self.identify(&head).await? } else { (self.app.tenant(self.tenant)?, None) };
        let exchange = Exchange { route, id, root: self.root(&head)?, head, caller, source: self.client.address };
        Ok(aplus::serve(&tenant.grading, &exchange, incoming(body).boxed()).await)
    }

    async fn identify(&mut self, head: &Head) -> Result<(Arc<Tenant>, Option<Caller>)> {
        if !head.headers.contains_key(AUTHORIZATION) {
            return Ok((self.app.tenant(self.tenant)?, None));
        }
        let (tenant, credential) = self.app.admit(self.tenant, &head.headers, self.client.network).await?;
        self.user = Some(credential.user.id());
        Ok((tenant, Some(credential.caller())))
    }

    fn root(&self, head: &Head) -> Result<String> {
        Ok(match &self.app.settings.public_url {
            Some(base) => format!("{base}/rest/{}", self.tenant),
            None => format!("http://{}/rest/{}", self.app.host(&head.headers)?, self.tenant),
        })
    }
}
