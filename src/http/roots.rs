//! The three OData roots, which differ only in the highest version that they speak.

use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use futures_util::TryStreamExt;
use http::header::HOST;

use super::App;
use super::metrics::Route;
use crate::access::User;
use crate::odata::model::Caller;
use crate::odata::protocol::{self, Endpoint, Head};
use crate::odata::{Code, Result, Version};
use crate::pipeline::MODEL;

pub struct Root {
    pub name: &'static str,
    pub ceiling: Version,
}

pub static ROOTS: [Root; 3] = [
    Root { name: "odata", ceiling: Version::V401 },
    Root { name: "deliveryodata", ceiling: Version::V3 },
    Root { name: "odatav2", ceiling: Version::V2 },
];

pub(super) async fn handle(app: Arc<App>, root: &'static Root, request: Request) -> Response {
    let started = Instant::now();
    let (request, body) = request.into_parts();
    let body = body.into_data_stream().map_err(|_| Code::InvalidBody.because("The body did not arrive whole."));
    let mut segments = request.uri.path().splitn(4, '/').skip(2);
    let (tenant, path) = (segments.next().unwrap_or_default(), segments.next().unwrap_or_default());
    let query = request.uri.query().unwrap_or_default().to_owned();
    let route = Route::new(root.name, resource_name(path), &request.method);
    let head = Head { method: request.method, path: path.to_owned(), query, headers: request.headers };

    let admitted = app.admit(tenant, &head.headers).await;
    let user = admitted.as_ref().ok().map(|(_, credential)| credential.user.id);
    let response = match admitted
        .and_then(|(opened, credential)| Ok((opened, endpoint(&app, root, tenant, &head, &credential.user)?)))
    {
        Ok((tenant, endpoint)) => protocol::serve(&tenant.backend, endpoint, head, body).await.map(|body| match body {
            protocol::Body::Whole(bytes) => Body::from(bytes),
            protocol::Body::Streamed(pieces) => Body::from_stream(pieces.inspect_err(|error| {
                tracing::warn!(cause = error.message, "a reply was broken off");
            })),
        }),
        Err(error) => {
            protocol::discard(body, &head.headers);
            protocol::refusal(*MODEL, root.ceiling, &head, &error).map(Body::from)
        }
    };
    app.metrics.observe(route, request.uri.path(), user, response.status(), started.elapsed());
    response
}

fn endpoint(app: &App, root: &Root, tenant: &str, head: &Head, user: &User) -> Result<Endpoint> {
    let is_plain = |host: &&str| {
        !host.is_empty() && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte))
    };
    let host = head.headers.get(HOST).map_or(Some(app.address.as_str()), |host| host.to_str().ok().filter(is_plain));
    let host = host
        .ok_or_else(|| Code::InvalidHeader.because("The Host header must be a host name, with or without a port."))?;
    let local = ["http://", host, "/", root.name, "/", tenant, "/"].concat();
    let (url, local_url) = match &app.settings.public_url {
        Some(base) => ([base, "/", root.name, "/", tenant, "/"].concat(), Some(local)),
        None => (local, None),
    };
    let caller = Caller { id: Some(user.id), name: user.name.clone(), role: user.role.name() };
    Ok(Endpoint { model: *MODEL, limits: &app.settings.limits, ceiling: root.ceiling, url, local_url, caller })
}

/// One of a fixed few names, so that no client can make the metrics grow.
fn resource_name(path: &str) -> &'static str {
    let first = path.split(['/', '(', '%']).next().unwrap_or_default();
    let declared = MODEL.sets.iter().map(|set| set.name).chain(MODEL.actions.iter().map(|action| action.name));
    declared.chain(["$metadata", "$batch"]).find(|name| *name == first).unwrap_or("other")
}
