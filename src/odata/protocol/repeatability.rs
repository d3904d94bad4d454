//! The headers of OASIS Repeatable Requests 1.0, for the OData roots and the REST routes alike.

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};

use super::Head;
use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result, clock};
use crate::engine::Limits;
use crate::engine::model::Caller;
use crate::engine::repeats::{self, Repeat};

pub const RESULT: &str = "repeatability-result";
const REQUEST_ID: &str = "Repeatability-Request-ID";
const FIRST_SENT: &str = "Repeatability-First-Sent";
const CLIENT_ID: &str = "Repeatability-Client-ID";
const LONGEST_ID: usize = 255;
/// The headers that decide what a write does or answers. Proxies and clients vary the others from try to try.
const COMPARED: [&str; 9] = [
    "accept",
    "if-match",
    "if-none-match",
    "prefer",
    "x-http-method",
    "odata-version",
    "odata-maxversion",
    "dataserviceversion",
    "maxdataserviceversion",
];

/// What a request's headers call it.
#[derive(PartialEq, Eq)]
pub(super) struct Identity {
    id: String,
    client: Option<String>,
    first_sent: i64,
}

impl Identity {
    /// `None` if the request does not ask to be repeatable.
    pub fn of(method: &Method, headers: &HeaderMap, limits: &Limits) -> Result<Option<Self>> {
        if !is_asked(method, headers) {
            return Ok(None);
        }
        let (Some(id), Some(first_sent)) = (single(headers, REQUEST_ID)?, single(headers, FIRST_SENT)?) else {
            return Err(Code::InvalidRepeat.because(format!("Send {REQUEST_ID} and {FIRST_SENT} together.")));
        };
        let first_sent = imf_fixdate(first_sent).ok_or_else(|| {
            Code::InvalidRepeat.because(format!("{FIRST_SENT} must be a date like Tue, 26 Mar 2019 16:06:51 GMT."))
        })?;
        let client = single(headers, CLIENT_ID)?.map(normalise);
        repeats::check_first_sent(first_sent, clock::now(), limits)?;
        Ok(Some(Self { id: normalise(id), client, first_sent }))
    }

    /// It covers nothing of the request yet but when it was first sent.
    pub fn repeat(&self, owner: &str) -> Repeat {
        let mut repeat = Repeat::new(owner, &self.id, self.client.as_deref(), self.first_sent);
        repeat.cover(self.first_sent.to_be_bytes());
        repeat
    }
}

/// The standard has the headers ignored on a GET or a HEAD.
pub fn is_asked(method: &Method, headers: &HeaderMap) -> bool {
    !method.is_safe() && has_headers(headers)
}

pub fn has_headers(headers: &HeaderMap) -> bool {
    headers.contains_key(REQUEST_ID) || headers.contains_key(FIRST_SENT)
}

/// A repeat that covers the head of a user's request, if that asks for one. The body is still to be covered.
pub fn of_head(head: &Head, caller: &Caller, limits: &Limits) -> Result<Option<Repeat>> {
    of_head_for(&owner(caller), head, limits)
}

pub fn of_head_for(owner: &str, head: &Head, limits: &Limits) -> Result<Option<Repeat>> {
    Ok(Identity::of(&head.method, &head.headers, limits)?.map(|identity| {
        let mut repeat = identity.repeat(owner);
        cover_head(&mut repeat, &head.method, &format!("{}?{}", head.path, head.query), &head.headers);
        repeat
    }))
}

pub(super) fn cover_head(repeat: &mut Repeat, method: &Method, url: &str, headers: &HeaderMap) {
    repeat.cover(method.as_str());
    repeat.cover(url);
    // A multipart form's boundary may be drawn afresh for each try.
    let content_type = headers.get(CONTENT_TYPE).and_then(|sent| sent.to_str().ok()).unwrap_or_default();
    repeat.cover(MediaType::new(content_type).essence);
    for name in COMPARED {
        repeat.cover(name);
        headers.get_all(name).iter().for_each(|value| repeat.cover(value));
    }
}

/// The same body, which `repeat` covers as it goes by.
pub fn covering(
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    repeat: &mut Option<Repeat>,
) -> impl Stream<Item = Result<Bytes>> + Unpin {
    body.inspect_ok(move |chunk| repeat.iter_mut().for_each(|repeat| repeat.cover_chunk(chunk)))
}

/// Whose records a user's requests are.
pub(super) fn owner(caller: &Caller) -> String {
    format!("user {}", caller.id.unwrap_or_default())
}

/// For a write that cannot be done just once. `what` starts the message.
pub fn unsupported(what: &str) -> Error {
    Code::NotRepeatable.because(format!("{what} cannot be a repeatable request. Send it without {REQUEST_ID}."))
}

pub fn refuse_if_asked(method: &Method, headers: &HeaderMap, limits: &Limits, what: &str) -> Result<()> {
    Identity::of(method, headers, limits)?.map_or(Ok(()), |_| Err(unsupported(what)))
}

/// The result header of an error's reply, if the error is about repeatability itself.
pub fn rejection(error: &Error) -> Option<&'static str> {
    matches!(error.code, Code::InvalidRepeat | Code::RepeatExpired | Code::NotRepeatable).then_some("rejected")
}

/// Gives its result to the reply of a request that asked to be repeatable, unless it has been rejected.
pub fn add_result<T>(response: &mut Response<T>) {
    // These are given without a look at the records, so they say nothing of an earlier try.
    let is_unseen = matches!(response.status(), StatusCode::UNAUTHORIZED | StatusCode::FAILED_DEPENDENCY);
    let result = if is_unseen { "rejected" } else { "accepted" };
    response.headers_mut().entry(RESULT).or_insert(HeaderValue::from_static(result));
}

/// A UUID's case does not count. Any other id is taken as it is.
pub(super) fn normalise(id: &str) -> String {
    uuid::Uuid::try_parse(id).map_or_else(|_| id.to_owned(), |uuid| uuid.to_string())
}

fn single<'a>(headers: &'a HeaderMap, name: &str) -> Result<Option<&'a str>> {
    let mut values = headers.get_all(name).iter();
    let Some(value) = values.next() else { return Ok(None) };
    let text = value.to_str().ok().filter(|text| (1..=LONGEST_ID).contains(&text.len()) && values.next().is_none());
    let fault = || Code::InvalidRepeat.because(format!("Send {name} once, with 1 to {LONGEST_ID} ASCII characters."));
    text.map(Some).ok_or_else(fault)
}

/// The parser takes other forms too, so the date must also print as it came.
fn imf_fixdate(text: &str) -> Option<i64> {
    let time = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
    let printed = jiff::fmt::rfc2822::DateTimePrinter::new().timestamp_to_rfc9110_string(&time).ok()?;
    (printed == text).then(|| time.as_millisecond())
}
