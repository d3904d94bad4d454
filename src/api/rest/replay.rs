//! Repeatable calls: a route's reply is recorded, and given again.

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use http::StatusCode;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::{Reply, Route};
use crate::base::{Code, Result};
use crate::engine::Session;
use crate::engine::repeats::{Outcome, Repeat};
use crate::engine::write::Transaction;
use crate::odata::protocol::{Head, receive, repeatability};

/// Where replies give the ids of what a call has made.
const ID_POINTERS: [&str; 7] = [
    "/id",
    "/token",
    "/uploadId",
    "/resultFileHandleId",
    "/program_id",
    "/content/identifier",
    "/contribution/identifier",
];

/// What is kept of a reply even if its body is not.
#[derive(Serialize, Deserialize)]
struct Summary {
    status: u16,
    /// The body with nothing but its ids, if it has any.
    ids: Option<Json>,
}

/// The repeat that a call asks for. Its body is still to be covered.
pub(super) fn of_call(session: &Session, route: &Route, head: &Head) -> Result<Option<Repeat>> {
    let repeat = repeatability::of_head(head, &session.caller, session.limits)?;
    match session.caller.id {
        None if repeat.is_some() && route.writes => Err(repeatability::unsupported("A write without credentials")),
        None => Ok(None),
        Some(_) => Ok(repeat),
    }
}

/// Runs `handle`, unless the call has been answered before. Only where it `writes` is the reply recorded.
pub(super) fn once(
    repeat: Option<&Repeat>,
    tx: &Transaction,
    writes: bool,
    handle: impl FnOnce() -> Result<Reply>,
) -> Result<Reply> {
    let Some(repeat) = repeat else { return handle() };
    if let Some(earlier) = repeat.recall(tx)? {
        return Ok(restore(earlier));
    }
    let reply = handle()?;
    if writes {
        record(repeat, tx, &reply)?;
    }
    Ok(reply)
}

/// Whether this is a retry of an upload that has been stored. The checks that come before its bytes are read may
/// well refuse it now, since the first try has used up the room, so it goes to [`replay_upload`] instead.
pub(super) async fn is_stored_upload(session: &Session, route: &Route, repeat: Option<&Repeat>) -> Result<bool> {
    match repeat.filter(|_| route.admit_upload.is_some()).cloned() {
        Some(repeat) => session.read(move |tx| repeat.is_known(tx)).await,
        None => Ok(false),
    }
}

/// The bytes are only compared with the first try's.
pub(super) async fn replay_upload(
    session: &Session,
    head: &Head,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    mut repeat: Option<Repeat>,
) -> Result<Reply> {
    let chunks = receive::bounded(repeatability::covering(body, &mut repeat), &head.headers, session.limits.media)?;
    chunks.try_for_each(async |_| Ok(())).await?;
    let forgotten = || Err(Code::RepeatExpired.because("The request was forgotten while its body arrived."));
    session.read(move |tx| once(repeat.as_ref(), tx, false, forgotten)).await
}

fn record(repeat: &Repeat, tx: &Transaction, reply: &Reply) -> Result<()> {
    match reply {
        Reply::Json(status, body) => {
            repeat.record(tx, &Summary { status: status.as_u16(), ids: ids_of(body) }, &[body.to_string().as_bytes()])
        }
        Reply::Empty(status) => repeat.record(tx, &Summary { status: status.as_u16(), ids: None }, &[]),
        Reply::After(reply, _) => record(repeat, tx, reply),
        // Its write is still to come, and is recorded then.
        Reply::Prepared(_) => Ok(()),
        // The error undoes what the handler has done.
        Reply::Continued(_) | Reply::File { .. } | Reply::Redirect(_) => Err(repeatability::unsupported("This call")),
    }
}

fn ids_of(body: &Json) -> Option<Json> {
    let mut ids = Json::Null;
    for pointer in ID_POINTERS {
        if let Some(id) = body.pointer(pointer) {
            *pointer.split('/').skip(1).fold(&mut ids, |object, name| &mut object[name]) = id.clone();
        }
    }
    Some(ids).filter(Json::is_object)
}

fn restore(Outcome { summary, content }: Outcome<Summary>) -> Reply {
    let status = StatusCode::from_u16(summary.status).unwrap_or_default();
    match (content, summary.ids) {
        (Some(content), _) => {
            serde_json::from_slice(&content).map_or(Reply::Empty(status), |body| Reply::Json(status, body))
        }
        (None, Some(ids)) => Reply::Json(status, ids),
        (None, None) => Reply::Empty(StatusCode::NO_CONTENT),
    }
}
