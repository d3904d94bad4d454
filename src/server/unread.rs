//! Requests that are answered before their bodies have been read, as a 401 or a 413 is.
//!
//! Left alone, hyper drops such a connection without notice. A client that is still sending, or that
//! tries again with credentials, then sees a reset in place of the reply.

use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use http::HeaderValue;
use http::header::CONNECTION;
use parking_lot::Mutex;

use super::pace::Pace;

/// How long a client gets to finish sending what nobody wants.
const LINGER: Duration = Duration::from_secs(10);

/// Replies at once, says that the connection will close, and keeps it open while the rest arrives.
pub(super) async fn close_gently(State(patience): State<Duration>, request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    let unread = Arc::new(Mutex::new(Some(body.into_data_stream())));
    let mut response = next.run(Request::from_parts(head, lend(Arc::clone(&unread), Pace::new(patience)))).await;
    if let Some(mut rest) = unread.lock().take() {
        response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        tokio::spawn(tokio::time::timeout(LINGER.min(patience), async move {
            while let Some(Ok(_)) = rest.next().await {}
        }));
    }
    response
}

/// A body that reads from `unread`, and empties it on reaching the end. It fails if it falls behind `pace`.
fn lend(unread: Arc<Mutex<Option<BodyDataStream>>>, mut pace: Pace) -> Body {
    Body::from_stream(stream::poll_fn(move |context| {
        let mut unread = unread.lock();
        let Some(chunks) = unread.as_mut() else { return Poll::Ready(None) };
        let attempt = chunks.poll_next_unpin(context);
        let chunk = ready!(pace.watch(context, attempt, |chunk| chunk.iter().flatten().map(Bytes::len).sum()))
            .unwrap_or_else(|slow| Some(Err(axum::Error::new(slow))));
        if chunk.is_none() {
            *unread = None;
        }
        Poll::Ready(chunk)
    }))
}
