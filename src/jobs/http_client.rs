//! Calling another server over HTTP, with bounds on time and size. No transaction is open meanwhile.

use std::net::IpAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::StatusCode;
use http::header::{AUTHORIZATION, CONTENT_LENGTH, CONTENT_TYPE, LOCATION};
use tokio::sync::{Notify, OnceCell};
use tokio::time::error::Elapsed;
use tokio::time::timeout;
use url::Url;

use crate::base::shares::Requester;
use crate::engine::{Backend, blob};

const MOST_REDIRECTS: usize = 10;
/// A reply that trickles in can last this many timeouts.
const TIMEOUTS_PER_CALL: u32 = 8;
/// Lets the timeout for connecting, which is worth another try, come before the one for silence, which is not.
const HEAD_START: Duration = Duration::from_millis(250);

pub struct Request {
    pub url: Url,
    pub headers: Vec<(&'static str, &'static str)>,
    /// It does not follow a redirect to another host.
    pub bearer_token: Option<String>,
    /// A request with a body is a POST, and one without is a GET.
    pub body: Option<Payload>,
}

/// A body that can be sent any number of times, without its files being held in memory.
pub struct Payload {
    pub content_type: String,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub enum Piece {
    Bytes(Bytes),
    Blob { id: i64, length: u64 },
}

pub enum Error {
    /// The cause leaves out the address, which may hold tokens.
    Connection(String),
    /// A 5xx, with its name.
    ServerFault(String),
    /// Neither a 200, a redirect nor a 5xx.
    OtherStatus(String),
    /// Nothing moved for one timeout.
    Silence,
    /// The whole call took too long.
    TooSlow,
    /// The reply has more bytes than this.
    TooLong(usize),
    TooManyRedirects,
}

impl From<reqwest::Error> for Error {
    fn from(error: reqwest::Error) -> Self {
        Self::Connection(format!("{:?}", error.without_url()))
    }
}

impl From<Elapsed> for Error {
    fn from(_: Elapsed) -> Self {
        Self::Silence
    }
}

pub struct Client {
    /// To connect, and for each read.
    timeout: Duration,
    longest_reply: usize,
    /// Made on first use, so that a server that calls nobody needs no certificates.
    inner: OnceCell<reqwest::Client>,
}

impl Client {
    pub fn new(timeout: Duration, longest_reply: usize) -> Self {
        Self { timeout, longest_reply, inner: OnceCell::new() }
    }

    /// The body of a 200.
    pub async fn fetch(&self, backend: &Arc<Backend>, request: &Request) -> Result<Vec<u8>, Error> {
        let call = self.follow_redirects(backend, request);
        timeout(self.timeout * TIMEOUTS_PER_CALL, call).await.map_err(|_| Error::TooSlow)?
    }

    async fn inner(&self) -> reqwest::Result<&reqwest::Client> {
        let redirects = reqwest::redirect::Policy::none();
        let builder = reqwest::Client::builder().connect_timeout(self.timeout).redirect(redirects);
        // A server may close a kept connection just as a POST goes down it.
        self.inner.get_or_try_init(|| async { builder.no_proxy().pool_max_idle_per_host(0).build() }).await
    }

    /// The library cannot do this for us, since it cannot send a streamed body twice.
    async fn follow_redirects(&self, backend: &Arc<Backend>, request: &Request) -> Result<Vec<u8>, Error> {
        let client = self.inner().await?;
        let mut url = request.url.clone();
        let mut body = request.body.as_ref();
        let mut bearer_token = request.bearer_token.as_ref();
        for _ in 0..=MOST_REDIRECTS {
            let progress = Arc::new(Notify::new());
            let mut builder = match body {
                Some(body) => with_body(client.post(url.clone()), backend, body, &progress),
                None => client.get(url.clone()),
            };
            if let Some(token) = bearer_token {
                builder = builder.header(AUTHORIZATION, format!("Bearer {token}"));
            }
            for (name, value) in &request.headers {
                builder = builder.header(*name, *value);
            }
            let response = self.send(builder, &progress).await?;
            let status = response.status();
            let Some(next) = redirection(&response, &url) else {
                return match status {
                    StatusCode::OK => self.read_all(response).await,
                    _ if status.is_server_error() => Err(Error::ServerFault(status.to_string())),
                    _ => Err(Error::OtherStatus(status.to_string())),
                };
            };
            body = body.filter(|_| matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT));
            bearer_token = bearer_token.filter(|_| next.origin() == url.origin() || is_upgrade(&url, &next));
            url = next;
        }
        Err(Error::TooManyRedirects)
    }

    /// The library's read timeout would start before connecting, and run on while a large file is being sent.
    async fn send(&self, request: reqwest::RequestBuilder, progress: &Notify) -> Result<reqwest::Response, Error> {
        let mut response = pin!(request.send());
        loop {
            tokio::select! {
                biased;
                response = &mut response => return Ok(response?),
                has_moved = timeout(self.timeout + HEAD_START, progress.notified()) => has_moved?,
            }
        }
    }

    async fn read_all(&self, mut response: reqwest::Response) -> Result<Vec<u8>, Error> {
        let mut whole = Vec::new();
        while let Some(chunk) = timeout(self.timeout, response.chunk()).await?? {
            if whole.len() + chunk.len() > self.longest_reply {
                return Err(Error::TooLong(self.longest_reply));
            }
            whole.extend_from_slice(&chunk);
        }
        Ok(whole)
    }
}

/// The addresses of the URL's host.
pub async fn resolve(url: &Url) -> std::io::Result<Vec<IpAddr>> {
    let addresses = tokio::net::lookup_host(format!("{}:0", url.host_str().unwrap_or_default())).await?;
    Ok(addresses.map(|address| address.ip().to_canonical()).collect())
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
    let backend = Arc::clone(backend);
    let progress = Arc::clone(progress);
    let bytes = stream::iter(body.pieces.clone()).flat_map(move |piece| match piece {
        Piece::Bytes(bytes) => stream::iter([Ok(bytes)]).boxed(),
        Piece::Blob { id, length } => blob::stream(Arc::clone(&backend), Requester::Server, id, length),
    });
    // Servers behind WSGI cannot read a chunked body, so it needs its length.
    let length: u64 = body.pieces.iter().map(length_of).sum();
    request
        .header(CONTENT_TYPE, &body.content_type)
        .header(CONTENT_LENGTH, length)
        .body(reqwest::Body::wrap_stream(bytes.inspect(move |_| progress.notify_one())))
}
