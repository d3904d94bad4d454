//! The three OData roots, which differ only in the highest version that they speak.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;

use super::metrics::Route;
use super::tenants::Tenant;
use super::{App, incoming, outgoing};
use crate::app::MODEL;
use crate::areas::people::Credential;
use crate::base::Result;
use crate::engine::Version;
use crate::odata::protocol::{self, Endpoint, Head};

pub struct Root {
    pub name: &'static str,
    pub ceiling: Version,
}

pub static ROOTS: [Root; 3] = [
    Root { name: "odata", ceiling: Version::V401 },
    Root { name: "deliveryodata", ceiling: Version::V3 },
    Root { name: "odatav2", ceiling: Version::V2 },
];

pub(super) async fn handle(app: Arc<App>, root: &'static Root, peer: SocketAddr, request: Request) -> Response {
    let started = Instant::now();
    let (request, body) = request.into_parts();
    let mut segments = request.uri.path().splitn(4, '/').skip(2);
    let (tenant, path) = (segments.next().unwrap_or_default(), segments.next().unwrap_or_default());
    let query = request.uri.query().unwrap_or_default().to_owned();
    let route = Route::new(root.name, resource_name(path), &request.method);
    let head = Head { method: request.method, path: path.to_owned(), query, headers: request.headers };

    let admitted = app.admit(tenant, &head.headers, app.client(peer, &head.headers).network).await;
    let user = admitted.as_ref().ok().map(|(_, credential)| credential.user.id());
    let reached =
        admitted.and_then(|(tenant, credential)| Ok((endpoint(&app, root, &tenant, &head, &credential)?, tenant)));
    let response = match reached {
        Ok((endpoint, tenant)) => {
            protocol::serve(&tenant.session.backend, endpoint, head, incoming(body)).await.map(outgoing)
        }
        Err(error) => protocol::refusal(*MODEL, root.ceiling, &head, &error).map(Body::from),
    };
    app.metrics.observe(route, request.uri.path(), user, response.status(), started.elapsed());
    response
}

fn endpoint(app: &App, root: &Root, tenant: &Tenant, head: &Head, credential: &Credential) -> Result<Endpoint> {
    let (site, id) = (tenant.session.site, tenant.session.site.tenant.as_str());
    let local = ["http://", app.host(&head.headers)?, "/", root.name, "/", id, "/"].concat();
    let (url, local_url) = match &app.settings.public_url {
        Some(base) => ([base, "/", root.name, "/", id, "/"].concat(), Some(local)),
        None => (local, None),
    };
    let (limits, caller) = (tenant.session.limits, credential.caller());
    Ok(Endpoint { model: *MODEL, limits, ceiling: root.ceiling, url, local_url, site, caller })
}

/// One of a fixed few names, so that no client can make the metrics grow.
fn resource_name(path: &str) -> &'static str {
    let first = path.split(['/', '(', '%']).next().unwrap_or_default();
    let declared = MODEL.sets.iter().map(|set| set.name).chain(MODEL.actions.iter().map(|action| action.name));
    declared.chain(["$metadata", "$batch"]).find(|name| *name == first).unwrap_or("other")
}
