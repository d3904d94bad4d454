//! Gives every reply to a repeatable request its `Repeatability-Result`, whichever route or refusal it came from.

use axum::extract::Request;
use axum::middleware::Next;
use axum::response::Response;

use crate::odata::protocol::repeatability;

pub(super) async fn add_result(request: Request, next: Next) -> Response {
    let is_asked = repeatability::is_asked(request.method(), request.headers());
    let mut response = next.run(request).await;
    if is_asked {
        repeatability::add_result(&mut response);
    }
    response
}
