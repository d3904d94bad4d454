//! OData over HTTP messages, for any web server: one request in, one response out.

mod action;
mod admission;
mod batch;
mod change;
mod cleanup;
mod headers;
mod link;
mod negotiate;
mod read;
pub mod receive;
pub mod repeatability;
mod replay;
mod reply;
mod request;
mod transfer;

use std::sync::Arc;

use bytes::Bytes;
use futures_util::Stream;
use futures_util::stream::BoxStream;
use http::header::{CONTENT_TYPE, VARY};
use http::{HeaderMap, Method, Response};

use crate::base::Result;
use crate::base::shares::Requester;
use crate::engine::model::{Caller, Model};
use crate::engine::repeats::Repeat;
use crate::engine::write::{Mode, Stage, Transaction};
use crate::engine::{Backend, Limits, Site, Version};
use crate::store::{Db, Statement, Store};
use cleanup::Cleanup;
use receive::Receiver;
use reply::{Payload, Reply};
use request::{Intent, Request};

pub use reply::{WithHeader, refusal};

/// Binding a longer query could hold up the other requests on its thread.
const LONGEST_QUICK_QUERY: usize = 2_000;

/// A service root, as one caller reaches it.
pub struct Endpoint {
    pub model: &'static Model,
    pub limits: &'static Limits,
    /// The highest version that this root speaks.
    pub ceiling: Version,
    /// The base of every link. It ends in a slash.
    pub url: String,
    /// The root by the address that the request came to, where a proxy makes that differ.
    pub local_url: Option<String>,
    pub site: &'static Site,
    pub caller: Caller,
}

impl Endpoint {
    fn requester(&self) -> Requester {
        self.site.requester(&self.caller).unwrap_or(Requester::Server)
    }
}

/// A request's head. The path is below the root, and like the query it is still encoded.
pub struct Head {
    pub method: Method,
    pub path: String,
    pub query: String,
    pub headers: HeaderMap,
}

pub enum Body {
    Whole(Bytes),
    /// An error must break the connection, so that nobody takes a part for the whole.
    Streamed(BoxStream<'static, Result<Bytes>>),
}

pub async fn serve(
    backend: &Arc<Backend>,
    endpoint: Endpoint,
    head: Head,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
) -> Response<Body> {
    let (endpoint, head) = (Arc::new(endpoint), Arc::new(head));
    let answer = async {
        if let Some(cleanup) = Cleanup::asked_by(&head, endpoint.ceiling) {
            return cleanup.run(&backend.store, &endpoint, &head).await;
        }
        let mut repeat = replay::of_request(&endpoint, &head)?;
        let parse = || Request::parse(Arc::clone(&endpoint), Arc::clone(&head));
        let is_long = head.path.len() + head.query.len() > LONGEST_QUICK_QUERY;
        let mut request = if is_long { tokio::task::block_in_place(parse) } else { parse() }?;
        let intent = request.intent()?;
        if intent == Intent::Batch && repeat.is_some() {
            return Err(repeatability::unsupported("A batch, unlike the requests in it,"));
        }
        let body = repeatability::covering(body, &mut repeat);
        let (receiver, limits) = (Receiver { backend, requester: endpoint.requester() }, endpoint.limits);
        match intent {
            Intent::Read => drop(body),
            Intent::Upload => {
                let media = receiver.spool(body, &head.headers, limits.media).await?;
                let content_type = headers::text(&head.headers, CONTENT_TYPE);
                request.upload = Some(backend.stage_media(receiver.requester, media, content_type).await?);
            }
            _ => {
                let weigh = |body: &[u8]| intent.weigh(limits, body);
                request.body = receiver.gather(body, &head.headers, limits.body, weigh).await?;
            }
        }
        let request = Arc::new(receive::with_thread_for(&request.body.clone(), || request.with_query_from_body())?);
        let reply = match intent {
            Intent::Batch => batch::run(backend, &request).await?,
            _ => dispatch(backend, &request, repeat).await?,
        };
        transfer::deliver(backend, request, reply).await
    };
    let refuse = |error| refusal(endpoint.model, endpoint.ceiling, &head, &error).map(Body::Whole);
    let response = answer.await.unwrap_or_else(refuse);
    let deciding = match endpoint.ceiling.is_legacy() {
        true => "Accept, Prefer, DataServiceVersion, MaxDataServiceVersion",
        false => "Accept, Prefer, OData-MaxVersion",
    };
    response.with(VARY, Some(deciding))
}

/// Reads go to a reader, and to the writer only if it turns out that they must create something.
async fn dispatch(backend: &Backend, request: &Arc<Request>, repeat: Option<Repeat>) -> Result<Reply> {
    let (store, requester) = (&backend.store, request.endpoint.requester());
    if request.is_read() {
        let (reading, memory) = (Arc::clone(request), Arc::clone(&backend.body_memory));
        let read = move |db: &Db| {
            if memory.is_short_for_replies(requester) {
                db.refuse_large_results();
            }
            read::respond(&reading, &reading.transaction(db), false)
        };
        let reply = match request.query.len() + request.path.len() > LONGEST_QUICK_QUERY {
            true => store.readers.read_long(requester, read).await?,
            false => store.readers.read(requester, read).await?,
        };
        if !matches!(reply.body(), Payload::NeedsWriter) {
            return Ok(reply);
        }
    }
    action::after_search(store, request, || write(store, request, repeat.clone())).await
}

async fn write(store: &Store, request: &Arc<Request>, repeat: Option<Repeat>) -> Result<Reply> {
    let requester = request.endpoint.requester();
    let request = Arc::clone(request);
    let write = move |db: &Db| {
        let tx = request.transaction(db);
        let respond = || respond_as_writer(&request, &tx, &batch::References::default());
        let reply = replay::once(repeat.as_ref(), &tx, respond)?;
        tx.reach(Stage::Commit)?;
        Ok(reply)
    };
    store.writer.write(requester, write).await
}

fn respond_as_writer(request: &Request, tx: &Transaction, references: &batch::References) -> Result<Reply> {
    if request.is_read() { read::respond(request, tx, true) } else { change::respond(request, tx, references) }
}

/// The statements that reading a URL runs, and how the read ended. Nothing is created.
pub fn explain(db: &Db, endpoint: Endpoint, path: &str, query: &str) -> (Vec<Statement<'static>>, Result<()>) {
    let head = Head { method: Method::HEAD, path: path.to_owned(), query: query.to_owned(), headers: HeaderMap::new() };
    let (outcome, statements) = db.record(|| {
        let request = Request::parse(Arc::new(endpoint), Arc::new(head))?;
        match read::respond(&request, &request.transaction(db), false)?.body() {
            Payload::Csv => read::csv(&request, db, |_| Ok(())),
            _ => Ok(()),
        }
    });
    (statements, outcome)
}

impl Request {
    fn transaction<'a>(&'a self, db: &'a Db) -> Transaction<'a> {
        Transaction::new(db, self.context(), Mode::Request)
    }
}
