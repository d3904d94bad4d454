//! The web server. Only this and `console` see axum.

mod client_address;
mod connections;
pub mod loopback;
mod metrics;
mod pace;
mod readiness;
mod repeatability;
mod rest;
mod roots;
mod session;
pub mod tenants;
mod unread;

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::{ConnectInfo, State};
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get};
use futures_util::{Stream, TryStreamExt};
use http::header::{AUTHORIZATION, CONTENT_SECURITY_POLICY, CONTENT_TYPE, HOST};
use http::{HeaderMap, HeaderValue};
use tokio::net::TcpListener;
use tower_http::CompressionLevel;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, Predicate};
use tower_http::cors::{AllowHeaders, AllowMethods, AllowOrigin, CorsLayer};

use crate::app::MODEL;
use crate::areas::people::{Credential, Denial};
use crate::base::shares::Network;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Version;
use crate::odata::protocol::{self, Head};
use client_address::ClientAddress;
use tenants::{Tenant, Tenants};

pub use roots::ROOTS;

const SMALLEST_COMPRESSED: u16 = 512;
const EXPOSED_HEADERS: [&str; 9] = [
    "etag",
    "location",
    "odata-version",
    "dataserviceversion",
    "odata-entityid",
    "dataserviceid",
    "preference-applied",
    "retry-after",
    protocol::repeatability::RESULT,
];

pub struct Settings {
    /// Without a final slash.
    pub public_url: Option<String>,
    pub cors_origins: Vec<HeaderValue>,
    pub metrics_token: Option<String>,
    pub trusted_proxies: Vec<IpAddr>,
    /// How long a client may keep us waiting.
    pub patience: Duration,
}

struct App {
    tenants: Tenants,
    settings: Settings,
    /// For a request that names no host.
    address: String,
    metrics: metrics::Metrics,
}

pub async fn serve(
    listener: TcpListener,
    tenants: Tenants,
    settings: Settings,
    stop: impl Future<Output = ()>,
) -> std::io::Result<()> {
    let (address, patience) = (listener.local_addr()?.to_string(), settings.patience);
    let app = Arc::new(App { tenants, settings, address, metrics: metrics::Metrics::new() });
    connections::serve(listener, router(app), patience, stop).await;
    Ok(())
}

fn router(app: Arc<App>) -> Router {
    let mut router = Router::new()
        .route("/health", get(|| async { json(&serde_json::json!({ "status": "ok" })) }))
        .route("/ready", get(readiness::of_all))
        .route("/ready/{tenant}", get(readiness::of_one))
        .route("/metrics", get(metrics::report))
        .route("/rest/{tenant}/auth/v1/session", any(session::handle))
        .route("/rest/{tenant}/{*path}", any(rest::handle));
    for below in ["", "/", "/{*path}"] {
        router = router.route(&format!("/console/{{tenant}}{below}"), get(console_page));
    }
    for root in &ROOTS {
        let handler = move |State(app), ConnectInfo(peer), request| roots::handle(app, root, peer, request);
        for below in ["", "/", "/{*path}"] {
            router = router.route(&format!("/{}/{{tenant}}{below}", root.name), any(handler));
        }
    }
    // Media goes as it was stored, so that HEAD and GET agree on its length.
    let is_not_media = |_, _, headers: &HeaderMap, _: &_| !headers.contains_key(CONTENT_SECURITY_POLICY);
    let compression = CompressionLayer::new().quality(CompressionLevel::Fastest);
    let router = router
        .fallback(nowhere)
        .layer(axum::middleware::from_fn(repeatability::add_result))
        .layer(axum::middleware::from_fn_with_state(app.settings.patience, unread::close_gently))
        .layer(compression.compress_when(SizeAbove::new(SMALLEST_COMPRESSED.into()).and(is_not_media)));
    match app.settings.cors_origins.as_slice() {
        [] => router,
        origins => router.layer(cors(origins)),
    }
    .with_state(app)
}

/// A page sends its own `Authorization` header. The browser's stored credentials are never allowed.
fn cors(origins: &[HeaderValue]) -> CorsLayer {
    let allowed = if origins.iter().any(|origin| origin == "*") {
        AllowOrigin::any()
    } else {
        AllowOrigin::list(origins.to_vec())
    };
    CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods(AllowMethods::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .expose_headers(EXPOSED_HEADERS.map(http::HeaderName::from_static))
        .max_age(Duration::from_secs(600))
}

async fn console_page(State(app): State<Arc<App>>, uri: http::Uri, headers: HeaderMap) -> Response {
    let below = uri.path().strip_prefix("/console/").unwrap_or_default();
    let (tenant, path) = below.split_at(below.find('/').unwrap_or(below.len()));
    let missing = || Code::NotFound.because("The console has no such page.");
    let page = app.tenant(tenant).and_then(|_| crate::console::respond(tenant, path, &headers).ok_or_else(missing));
    page.unwrap_or_else(|error| refuse(&error))
}

async fn nowhere() -> Response {
    refuse(&Code::NotFound.because("Nothing is served here. The OData roots are /odata/{tenant}/, /deliveryodata/{tenant}/ and /odatav2/{tenant}/."))
}

fn json(body: &serde_json::Value) -> Response {
    ([(CONTENT_TYPE, "application/json")], body.to_string()).into_response()
}

/// Outside the OData roots, an error has the body that v4 gives it.
fn refuse(error: &Error) -> Response {
    let head = Head { method: http::Method::GET, path: String::new(), query: String::new(), headers: HeaderMap::new() };
    protocol::refusal(*MODEL, Version::V4, &head, error).map(Body::from)
}

fn incoming(body: Body) -> impl Stream<Item = Result<Bytes>> + Unpin {
    body.into_data_stream().map_err(|error| {
        let mut causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
        match causes.any(|cause| cause.is::<pace::TooSlow>()) {
            true => Code::RequestTimeout.because("The body stopped arriving, or came too slowly."),
            false => Code::InvalidBody.because("The body did not arrive whole."),
        }
    })
}

fn outgoing(body: protocol::Body) -> Body {
    match body {
        protocol::Body::Whole(bytes) => Body::from(bytes),
        protocol::Body::Streamed(pieces) => Body::from_stream(
            pieces.inspect_err(|error| tracing::warn!(cause = error.message, "a reply was broken off")),
        ),
    }
}

impl App {
    fn host<'a>(&'a self, headers: &'a HeaderMap) -> Result<&'a str> {
        let is_plain = |host: &&str| {
            !host.is_empty() && host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte))
        };
        let host = headers.get(HOST).map_or(Some(self.address.as_str()), |host| host.to_str().ok().filter(is_plain));
        host.ok_or_else(|| Code::InvalidHeader.because("The Host header must be a host name, with or without a port."))
    }

    fn tenant(&self, id: &str) -> Result<Arc<Tenant>> {
        self.tenants.get(id)?.ok_or_else(|| Code::NotFound.because(format!("There is no tenant '{}'.", excerpt(id))))
    }

    fn client(&self, peer: SocketAddr, headers: &HeaderMap) -> ClientAddress {
        ClientAddress::of(peer.ip(), headers, &self.settings.trusted_proxies)
    }

    async fn admit(
        &self,
        tenant: &str,
        headers: &HeaderMap,
        network: Network,
    ) -> Result<(Arc<Tenant>, Arc<Credential>)> {
        let tenant = self.tenant(tenant)?;
        let header = headers.get(AUTHORIZATION).map(HeaderValue::as_bytes);
        match tenant.authenticator.authenticate(&tenant.session, header, network).await {
            Ok(credential) => Ok((tenant, credential)),
            Err(Denial::Failed(error)) => Err(error),
            Err(denial @ Denial::Throttled) => Err(Code::TooManyAttempts.because(denial.to_string())),
            Err(denial) => Err(Code::Unauthorized.because(denial.to_string())),
        }
    }
}
