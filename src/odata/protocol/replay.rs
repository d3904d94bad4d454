//! Repeatable OData writes: a request's or a change set's replies are recorded, and given again.

use http::header::{CONTENT_TYPE, LOCATION};
use http::{HeaderName, Response, StatusCode};
use serde::{Deserialize, Serialize};

use super::repeatability::{self, Identity};
use super::reply::{Payload, Reply, Returned, WithHeader};
use super::{Endpoint, Head, headers};
use crate::base::{Code, Result};
use crate::engine::repeats::{Outcome, Repeat};
use crate::engine::write::Transaction;
use crate::odata::envelope::Part;

/// A reply without its body.
#[derive(Serialize, Deserialize)]
struct ReplyHead {
    status: u16,
    headers: Vec<(String, String)>,
    body_length: usize,
    is_from_action: bool,
    returned: Option<String>,
}

/// The repeat that a request outside a batch asks for. Its body is still to be covered.
pub(super) fn of_request(endpoint: &Endpoint, head: &Head) -> Result<Option<Repeat>> {
    let repeat = repeatability::of_head(head, &endpoint.caller, endpoint.limits)?;
    // The path is the same below each root.
    Ok(repeat.map(|repeat| repeat.covering(endpoint.ceiling.number())))
}

/// The repeat that a batch's single request or change set asks for. It is repeated whole or not at all.
pub(super) fn of_parts(endpoint: &Endpoint, parts: &[Part]) -> Result<Option<Repeat>> {
    let changes = parts.iter().filter(|part| !part.method.is_safe());
    let identities = changes.map(|part| Identity::of(&part.method, &part.headers, endpoint.limits));
    let mut identities = identities.collect::<Result<Vec<_>>>()?;
    identities.dedup();
    let mut repeat = match identities.as_slice() {
        [] | [None] => return Ok(None),
        [Some(identity)] => identity.repeat(&repeatability::owner(&endpoint.caller)),
        _ => {
            return Err(
                Code::InvalidRepeat.because("Give every request of a change set the same Repeatability headers.")
            );
        }
    };
    repeat.cover(format!("batch {}", endpoint.ceiling.number()));
    for part in parts {
        repeatability::cover_head(&mut repeat, &part.method, &part.url, &part.headers);
        repeat.cover(&part.body);
    }
    Ok(Some(repeat))
}

/// The replies of an earlier run, in order.
pub(super) fn recall(repeat: &Repeat, tx: &Transaction) -> Result<Option<Vec<Reply>>> {
    let Some(Outcome { summary, content }) = repeat.recall::<Vec<ReplyHead>>(tx)? else { return Ok(None) };
    let mut bodies = content.as_deref();
    let restore = |head: ReplyHead| {
        let body = bodies.as_mut().and_then(|bodies| bodies.split_off(..head.body_length));
        head.with_body(body)
    };
    Ok(Some(summary.into_iter().map(restore).collect()))
}

/// `replies` has each one's head and body.
pub(super) fn record<'a, T: 'a>(
    repeat: &Repeat,
    tx: &Transaction,
    replies: impl IntoIterator<Item = (&'a Response<T>, &'a [u8])>,
) -> Result<()> {
    let (heads, bodies): (Vec<_>, Vec<_>) =
        replies.into_iter().map(|(reply, body)| (ReplyHead::of(reply, body.len()), body)).unzip();
    repeat.record(tx, &heads, &bodies)
}

/// Answers a request outside a batch by `respond`, unless it has been answered before.
pub(super) fn once(
    repeat: Option<&Repeat>,
    tx: &Transaction,
    respond: impl FnOnce() -> Result<Reply>,
) -> Result<Reply> {
    let Some(repeat) = repeat else { return respond() };
    if let Some(earlier) = recall(repeat, tx)?.and_then(|mut replies| replies.pop()) {
        return Ok(earlier);
    }
    let reply = respond()?;
    let Payload::Bytes(body) = reply.body() else { return Err(repeatability::unsupported("A streamed reply")) };
    record(repeat, tx, [(&reply, &body[..])])?;
    Ok(reply)
}

impl ReplyHead {
    fn of<T>(reply: &Response<T>, body_length: usize) -> Self {
        let headers = reply.headers().iter();
        let headers = headers.map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into()));
        let returned = reply.extensions().get::<Returned>();
        Self {
            status: reply.status().as_u16(),
            headers: headers.collect(),
            body_length,
            is_from_action: returned.is_some(),
            returned: returned.and_then(|Returned(entity)| entity.clone()),
        }
    }

    /// A reply whose body was not kept becomes a 204, which still has its ETag and names any new entity.
    fn with_body(self, body: Option<&[u8]>) -> Reply {
        let mut reply = Response::new(Payload::Bytes(body.unwrap_or_default().to_vec()));
        *reply.status_mut() = StatusCode::from_u16(self.status).unwrap_or_default();
        let headers = self.headers.into_iter();
        reply
            .headers_mut()
            .extend(headers.filter_map(|(name, value)| name.parse::<HeaderName>().ok().zip(value.parse().ok())));
        if self.is_from_action {
            reply.extensions_mut().insert(Returned(self.returned));
        }
        if body.is_some() || self.body_length == 0 {
            return reply;
        }
        *reply.status_mut() = StatusCode::NO_CONTENT;
        reply.headers_mut().remove(CONTENT_TYPE);
        reply.headers_mut().remove("preference-applied");
        let entity = headers::text(reply.headers(), LOCATION).map(str::to_owned);
        let name = if reply.headers().contains_key("odata-version") { "odata-entityid" } else { "dataserviceid" };
        reply.with(name, entity)
    }
}
