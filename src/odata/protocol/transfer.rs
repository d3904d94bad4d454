//! Replies on their way out, none of them held whole if it may be large.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{StreamExt, stream};
use http::{Method, Response};
use tokio::sync::mpsc;

use super::receive::holding;
use super::reply::{Payload, Reply};
use super::request::Request;
use super::{Body, read};
use crate::base::shares::Portion;
use crate::base::{Code, Result};
use crate::engine::{Backend, BodyMemory, blob};

/// The memory that is reserved for a reply until its client has read it.
#[derive(Clone, Default)]
pub(super) struct ReplyRoom(Vec<Arc<Portion>>);

impl ReplyRoom {
    /// If there is no room, a read is refused. A change has been made by now, so its reply goes out all the same.
    pub fn take(&mut self, backend: &Backend, request: &Request, bytes: usize, is_read: bool) -> Result<()> {
        match backend.body_memory.for_reply(request.endpoint.requester(), bytes) {
            Ok(room) => self.0.push(Arc::new(room)),
            Err(error) if is_read => return Err(error),
            Err(_) => {}
        }
        Ok(())
    }
}

pub(super) async fn deliver(backend: &Arc<Backend>, request: Arc<Request>, reply: Reply) -> Result<Response<Body>> {
    let (mut head, payload) = reply.into_parts();
    let body = match payload {
        Payload::Bytes(bytes) if bytes.len() <= BodyMemory::SMALL_REPLY => Body::Whole(bytes.into()),
        Payload::Bytes(bytes) => {
            let mut room: ReplyRoom = head.extensions.remove().unwrap_or_default();
            if room.0.is_empty() {
                room.take(backend, &request, bytes.len(), request.is_read())?;
            }
            Body::Whole(holding(bytes, room))
        }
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
