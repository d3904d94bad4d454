//! Bodies on their way in and out, none of them held whole if it may be large.

use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use http::{HeaderMap, Method, Response};
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;

use super::reply::{Payload, Reply};
use super::request::Request;
use super::{Body, headers, read};
use crate::base::{Code, Error, Result};
use crate::engine::write::Content;
use crate::engine::{Backend, blob};
use crate::store;

const LARGEST_UPLOAD_IN_MEMORY: usize = 256 << 10;

/// A body's chunks, up to a limit.
struct Incoming<S> {
    chunks: S,
    received: u64,
    limit: u64,
}

impl<S: Stream<Item = Result<Bytes>> + Unpin> Incoming<S> {
    fn new(chunks: S, headers: &HeaderMap, limit: u64) -> Result<Self> {
        if headers::items(headers, CONTENT_ENCODING).any(|coding| !coding.eq_ignore_ascii_case("identity")) {
            return Err(Code::UnsupportedMediaType.because("Send the body without a Content-Encoding."));
        }
        let announced = headers::text(headers, CONTENT_LENGTH).and_then(|length| length.parse().ok());
        within(announced.unwrap_or(0), limit).map(|()| Self { chunks, received: 0, limit })
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        let chunk = self.chunks.next().await.transpose()?;
        self.received += chunk.as_ref().map_or(0, Bytes::len) as u64;
        within(self.received, self.limit).map(|()| chunk)
    }
}

fn within(length: u64, limit: u64) -> Result<()> {
    if length > limit {
        Err(Code::TooLarge.because(format!("The body may have at most {limit} bytes.")))
    } else {
        Ok(())
    }
}

/// A body that fails once it passes a limit.
pub fn bounded<S: Stream<Item = Result<Bytes>> + Unpin>(
    body: S,
    headers: &HeaderMap,
    limit: u64,
) -> Result<impl Stream<Item = Result<Bytes>> + use<S>> {
    let next = |mut incoming: Incoming<S>| async { Ok(incoming.next().await?.map(|chunk| (chunk, incoming))) };
    Ok(stream::try_unfold(Incoming::new(body, headers, limit)?, next))
}

pub async fn gather(
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    headers: &HeaderMap,
    limit: usize,
) -> Result<Bytes> {
    let (mut incoming, mut whole) = (Incoming::new(body, headers, limit as u64)?, Vec::new());
    while let Some(chunk) = incoming.next().await? {
        whole.extend_from_slice(&chunk);
    }
    Ok(whole.into())
}

/// Takes in media before the write begins, so that a slow client never holds up other writes.
pub async fn spool(
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    headers: &HeaderMap,
    limit: u64,
    folder: &Path,
) -> Result<Content> {
    let (mut incoming, mut start) = (Incoming::new(body, headers, limit)?, Vec::new());
    while start.len() <= LARGEST_UPLOAD_IN_MEMORY {
        match incoming.next().await? {
            Some(chunk) => start.extend_from_slice(&chunk),
            None => return Ok(Content::Memory(start.into())),
        }
    }
    let failed = |error: std::io::Error| Error::from(store::Error::from(error));
    let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(folder).map_err(failed)?);
    file.write_all(&start).await.map_err(failed)?;
    while let Some(chunk) = incoming.next().await? {
        file.write_all(&chunk).await.map_err(failed)?;
    }
    file.flush().await.map_err(failed)?;
    Ok(Content::File(Arc::new(file.into_std().await)))
}

pub(super) async fn deliver(backend: &Arc<Backend>, request: Arc<Request>, reply: Reply) -> Result<Response<Body>> {
    let (head, payload) = reply.into_parts();
    let body = match payload {
        Payload::Bytes(bytes) => Body::Whole(bytes.into()),
        _ if request.method == Method::HEAD => Body::Streamed(stream::empty().boxed()),
        Payload::Blob { id, length } => Body::Streamed(blob::stream(Arc::clone(backend), id, length)),
        Payload::Csv => csv(backend, request).await?,
        Payload::NeedsWriter => return Err(Code::InternalError.because("a read that creates never reached the writer")),
    };
    Ok(Response::from_parts(head, body))
}

/// Waits for the first piece, so that a query that fails at once gets a proper error.
async fn csv(backend: &Backend, request: Arc<Request>) -> Result<Body> {
    let (sender, mut pieces) = mpsc::channel(2);
    let reading = backend.store.readers.stream(move |db| {
        read::csv(&request, db, |piece| {
            // A client that stalls loses its connection, which ends this wait.
            let sent = sender.blocking_send(Bytes::from(piece));
            sent.map_err(|_| Code::RequestTimeout.because("The client stopped reading."))
        })
    })?;
    let Some(first) = pieces.recv().await else { return reading.await.map(|()| Body::Whole(Bytes::new())) };
    let rest = stream::poll_fn(move |context| pieces.poll_recv(context));
    let failure = stream::once(reading).filter_map(|outcome| std::future::ready(outcome.err().map(Err)));
    Ok(Body::Streamed(stream::iter([first]).chain(rest).map(Ok).chain(failure).boxed()))
}
