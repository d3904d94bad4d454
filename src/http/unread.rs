//! Requests that are answered before their bodies have been read, as a 401 or a 413 is.
//!
//! Left alone, hyper drops such a connection without notice. A client that is still sending, or that
//! tries again with credentials, then sees a reset in place of the reply.

use std::sync::Arc;
use std::task::{Poll, ready};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, HttpBody};
use axum::extract::Request;
use axum::middleware::Next;
use axum::response::Response;
use futures_util::{StreamExt, stream};
use http::HeaderValue;
use http::header::CONNECTION;
use parking_lot::Mutex;

/// How long a client gets to finish sending what nobody wants.
const LINGER: Duration = Duration::from_secs(10);

/// Replies at once, says that the connection will close, and keeps it open while the rest arrives.
pub(super) async fn close_gently(request: Request, next: Next) -> Response {
    if request.body().is_end_stream() {
        return next.run(request).await;
    }
    let (head, body) = request.into_parts();
    let unread = Arc::new(Mutex::new(Some(body.into_data_stream())));
    let mut response = next.run(Request::from_parts(head, lend(Arc::clone(&unread)))).await;
    if let Some(mut rest) = unread.lock().take() {
        response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        tokio::spawn(tokio::time::timeout(LINGER, async move { while let Some(Ok(_)) = rest.next().await {} }));
    }
    response
}

/// A body that reads from `unread`, and empties it on reaching the end.
fn lend(unread: Arc<Mutex<Option<BodyDataStream>>>) -> Body {
    Body::from_stream(stream::poll_fn(move |context| {
        let mut unread = unread.lock();
        let Some(chunks) = unread.as_mut() else { return Poll::Ready(None) };
        let chunk = ready!(chunks.poll_next_unpin(context));
        if chunk.is_none() {
            *unread = None;
        }
        Poll::Ready(chunk)
    }))
}
