//! One exchange with a grader over HTTP. No transaction is open meanwhile.

use std::collections::HashMap;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use http::StatusCode;
use http::header::{AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE, LOCATION};
use parking_lot::Mutex;
use tokio::sync::{Notify, OnceCell, OwnedSemaphorePermit, Semaphore};
use tokio::time::error::Elapsed;
use tokio::time::timeout;
use url::Url;

use crate::areas::grading::reply::Page;
use crate::areas::grading::request::{Payload, Piece, Request};
use crate::areas::grading::settings::Settings;
use crate::engine::{Backend, blob};

/// In all, for a connection that fails or a 5xx.
pub const TRIES: i64 = 3;
const MOST_REDIRECTS: usize = 10;
/// A reply that trickles in can last this many timeouts.
const TIMEOUTS_PER_CALL: u32 = 8;
/// Lets the timeout for connecting, which is worth another try, come before the one for silence, which is not.
const HEAD_START: Duration = Duration::from_millis(250);

/// What all tenants share.
pub struct Service {
    pub settings: Settings,
    /// Made on first use, so that a server without graders needs no certificates.
    client: OnceCell<reqwest::Client>,
    hosts: Mutex<HashMap<String, Arc<Semaphore>>>,
}

#[derive(Clone)]
pub struct Failure {
    /// For the learner, so it names no address.
    pub reason: String,
    pub may_pass: bool,
}

impl Failure {
    pub fn lasting(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), may_pass: false }
    }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        // The address holds tokens.
        tracing::warn!(cause = ?error.without_url(), "a call to a grader failed");
        Self { reason: "The connection to the grader failed.".into(), may_pass: true }
    }
}

impl From<Elapsed> for Failure {
    fn from(_: Elapsed) -> Self {
        Self::lasting("The grader did not answer in time.")
    }
}

impl Service {
    pub fn new(settings: Settings) -> Self {
        Self { settings, client: OnceCell::new(), hosts: Mutex::default() }
    }

    fn slots(&self, host: &str) -> Arc<Semaphore> {
        let mut hosts = self.hosts.lock();
        Arc::clone(
            hosts.entry(host.to_owned()).or_insert_with(|| Arc::new(Semaphore::new(self.settings.calls_per_host))),
        )
    }

    pub fn free_slot(&self, host: &str) -> Option<OwnedSemaphorePermit> {
        self.slots(host).try_acquire_owned().ok()
    }

    /// For a learner who is waiting, and so goes before the background's work.
    pub async fn await_slot(&self, host: &str) -> Option<OwnedSemaphorePermit> {
        timeout(self.settings.timeout, self.slots(host).acquire_owned()).await.ok()?.ok()
    }

    pub fn busy_hosts(&self) -> Vec<String> {
        self.hosts
            .lock()
            .iter()
            .filter(|(_, slots)| slots.available_permits() == 0)
            .map(|(host, _)| host.clone())
            .collect()
    }

    pub async fn call(&self, backend: &Arc<Backend>, request: &Request) -> Result<Page, Failure> {
        let whole = timeout(self.settings.timeout * TIMEOUTS_PER_CALL, self.fetch(backend, request)).await;
        let bytes = whole.map_err(|_| Failure::lasting("The grader did not finish its answer in time."))??;
        let (service_url, asset_origin) = (request.service_url.clone(), self.settings.asset_origin.clone());
        let read = move || Page::read(&String::from_utf8_lossy(&bytes), &service_url, asset_origin.as_ref());
        let page = tokio::task::spawn_blocking(read).await.ok().flatten();
        page.ok_or_else(|| Failure::lasting("The grader's answer is too tangled to read."))
    }

    async fn client(&self) -> reqwest::Result<&reqwest::Client> {
        let redirects = reqwest::redirect::Policy::none();
        let builder = reqwest::Client::builder().connect_timeout(self.settings.timeout).redirect(redirects);
        // A grader may close a kept connection just as a submission goes down it.
        self.client.get_or_try_init(|| async { builder.no_proxy().pool_max_idle_per_host(0).build() }).await
    }

    /// Follows redirects itself, since the library cannot send a streamed body twice.
    async fn fetch(&self, backend: &Arc<Backend>, request: &Request) -> Result<Vec<u8>, Failure> {
        let (mut url, mut body, mut jwt) = (request.url.clone(), request.body.as_ref(), request.jwt.as_ref());
        let event =
            if body.is_some() { "aplus.assess.v1/assess-submission" } else { "aplus.assess.v1/retrieve-exercise" };
        for _ in 0..=MOST_REDIRECTS {
            let (client, progress) = (self.client().await?, Arc::new(Notify::new()));
            let mut sending = body.map_or_else(
                || client.get(url.clone()),
                |body| with_body(client.post(url.clone()), backend, body, &progress),
            );
            if let Some(jwt) = jwt {
                sending = sending.header(AUTHORIZATION, format!("Bearer {jwt}"));
            }
            let response = self.send(sending.header("X-Aplus-Event", event), &progress).await?;
            let status = response.status();
            let Some(next) = redirection(&response, &url) else {
                return match status {
                    StatusCode::OK => self.read_all(response).await,
                    _ => Err(Failure {
                        reason: format!("The grader answered {status}."),
                        may_pass: status.is_server_error(),
                    }),
                };
            };
            body = body.filter(|_| matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT));
            jwt = jwt.filter(|_| next.origin() == url.origin() || is_upgrade(&url, &next));
            url = next;
        }
        Err(Failure::lasting("The grader redirects without end."))
    }

    /// The library's read timeout would start before connecting, and run on while a large file is being sent.
    async fn send(&self, request: reqwest::RequestBuilder, progress: &Notify) -> Result<reqwest::Response, Failure> {
        let mut response = pin!(request.send());
        loop {
            tokio::select! {
                biased;
                response = &mut response => return Ok(response?),
                has_moved = timeout(self.settings.timeout + HEAD_START, progress.notified()) => has_moved?,
            }
        }
    }

    async fn read_all(&self, mut response: reqwest::Response) -> Result<Vec<u8>, Failure> {
        let mut whole = Vec::new();
        while let Some(chunk) = timeout(self.settings.timeout, response.chunk()).await?? {
            if whole.len() + chunk.len() > self.settings.reply_size {
                return Err(Failure::lasting(format!(
                    "The grader's answer is longer than {} bytes.",
                    self.settings.reply_size
                )));
            }
            whole.extend_from_slice(&chunk);
        }
        Ok(whole)
    }
}

fn redirection(response: &reqwest::Response, from: &Url) -> Option<Url> {
    let location =
        response.headers().get(LOCATION).filter(|_| [301, 302, 303, 307, 308].contains(&response.status().as_u16()))?;
    from.join(location.to_str().ok()?).ok().filter(|next| ["http", "https"].contains(&next.scheme()))
}

fn is_upgrade(from: &Url, to: &Url) -> bool {
    from.host() == to.host() && to.scheme() == "https" && from.port().is_none() && to.port().is_none()
}

fn with_body(
    request: reqwest::RequestBuilder,
    backend: &Arc<Backend>,
    body: &Payload,
    progress: &Arc<Notify>,
) -> reqwest::RequestBuilder {
    let length_of = |piece: &Piece| match piece {
        Piece::Bytes(bytes) => bytes.len() as u64,
        Piece::Blob { length, .. } => *length,
    };
    let (backend, progress) = (Arc::clone(backend), Arc::clone(progress));
    let bytes = stream::iter(body.pieces.clone()).flat_map(move |piece| match piece {
        Piece::Bytes(bytes) => stream::iter([Ok(bytes)]).boxed(),
        Piece::Blob { id, length } => blob::stream(Arc::clone(&backend), id, length),
    });
    // Graders behind WSGI cannot read a chunked body, so it needs its length.
    let length: u64 = body.pieces.iter().map(length_of).sum();
    request
        .header(CONTENT_TYPE, &body.content_type)
        .header(CONTENT_LENGTH, length)
        .body(reqwest::Body::wrap_stream(bytes.inspect(move |_| progress.notify_one())))
}
