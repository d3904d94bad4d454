//! Signing in and out: a password is exchanged for a bearer token that expires.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{ConnectInfo, State};
use axum::response::{IntoResponse, Response};
use http::header::CACHE_CONTROL;
use http::{HeaderMap, Method, StatusCode, Uri};
use serde_json::json;

use super::metrics::Route;
use super::{App, json, refuse};
use crate::areas::people::{Credential, REVOCATION_DELAY, tokens, users};
use crate::base::{Code, Error, Result, clock};
use crate::engine::{Session, primitive};
use crate::odata::protocol::repeatability;

const LIFETIME_MILLIS: i64 = 12 * 3_600_000;

pub(super) async fn handle(
    State(app): State<Arc<App>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
) -> Response {
    let started = Instant::now();
    let tenant = uri.path().split('/').nth(2).unwrap_or_default();
    let admitted = app.admit(tenant, &headers, app.client(peer, &headers).network).await;
    let user = admitted.as_ref().ok().map(|(_, credential)| credential.user.id());
    let response = match admitted {
        Ok((tenant, credential)) => respond(&tenant.session, &credential, &method, &headers).await,
        Err(error) => Err(error),
    };
    let response = response.unwrap_or_else(|error| refuse(&error));
    app.metrics.observe(Route::new("rest", "session", &method), uri.path(), user, response.status(), started.elapsed());
    ([(CACHE_CONTROL, "no-store")], response).into_response()
}

async fn respond(session: &Session, credential: &Credential, method: &Method, headers: &HeaderMap) -> Result<Response> {
    // A token is shown once, and one that has signed out cannot ask for its reply again.
    repeatability::refuse_if_asked(method, headers, session.limits, "Signing in or out")?;
    let caller = users::caller(&credential.user);
    let session =
        Session { requester: session.site.requester(&caller).unwrap_or(session.requester), ..session.clone() };
    match (method, credential.token) {
        (&Method::GET | &Method::HEAD, _) => {
            Ok(json(&json!({ "id": caller.id, "name": caller.name, "role": caller.role })))
        }
        (&Method::POST, None) => {
            let expires = clock::now() + LIFETIME_MILLIS;
            let token = session.write(move |tx| users::begin_session(tx, &caller, expires)).await?;
            Ok((StatusCode::CREATED, json(&json!({ "token": token, "expires": primitive::time_text(expires) })))
                .into_response())
        }
        // Otherwise a stolen token could be renewed for ever.
        (&Method::POST, Some(_)) => Err(Code::Unauthorized.because("Sign in with a name and password, by HTTP Basic.")),
        (&Method::DELETE, Some(token)) => {
            session.write(move |tx| tokens::sign_out(tx, token)).await?;
            tokio::time::sleep(REVOCATION_DELAY).await;
            Ok(StatusCode::NO_CONTENT.into_response())
        }
        (&Method::DELETE, None) => Err(Code::InvalidHeader.because("Sign out with the bearer token that is to end.")),
        _ => Err(Error {
            allow: Some("GET, POST, DELETE".into()),
            ..Code::MethodNotAllowed.because("A session takes GET, POST and DELETE.")
        }),
    }
}
