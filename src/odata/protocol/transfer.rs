//! Replies on their way out, none of them held whole if it may be large.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::{Method, Response};
use tokio::sync::mpsc;

use super::reply::{Payload, Reply};
use super::request::Request;
use super::{Body, read};
use crate::base::{Code, Result};
use crate::engine::{Backend, blob};

pub(super) async fn deliver(backend: &Arc<Backend>, request: Arc<Request>, reply: Reply) -> Result<Response<Body>> {
    let (head, payload) = reply.into_parts();
    let body = match payload {
        Payload::Bytes(bytes) => Body::Whole(bytes.into()),
        _ if request.method == Method::HEAD => Body::Streamed(stream::empty().boxed()),
        Payload::Blob { id, length } => {
            Body::Streamed(blob::stream(Arc::clone(backend), request.endpoint.requester(), id, length))
        }
        Payload::Csv => csv(backend, request).await?,
        Payload::NeedsWriter => return Err(Code::InternalError.because("a read that creates never reached the writer")),
    };
    Ok(Response::from_parts(head, body))
}

/// Waits for the first piece, so that a query that fails at once gets a proper error.
async fn csv(backend: &Backend, request: Arc<Request>) -> Result<Body> {
    let (sender, mut pieces) = mpsc::channel(2);
    let reading = backend.store.readers.stream(request.endpoint.requester(), move |db| {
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
