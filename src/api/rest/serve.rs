//! One request to a route: its body comes in, its handler runs in a transaction, and its reply goes out.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use http::header::{
    ALLOW, AUTHORIZATION, CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_SECURITY_POLICY, CONTENT_TYPE, LOCATION, ORIGIN,
    RETRY_AFTER, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
};
use http::{HeaderMap, Method, Response, StatusCode};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value as Json, json};

use super::{Call, Reply, Route, replay};
use crate::areas::people::role::{is_admin, refuse_reporter};
use crate::base::json::Object;
use crate::base::shares::Portion;
use crate::base::{Code, Error, Result};
use crate::engine::arrivals::Arrival;
use crate::engine::repeats::Repeat;
use crate::engine::write::{Content, Transaction};
use crate::engine::{Session, blob};
use crate::odata::protocol::receive::{LONGEST_QUICK_BODY, Receiver, announced_length, with_thread_for};
use crate::odata::protocol::{Body, Head, WithHeader, repeatability};
use crate::odata::{Bounds, json_value};

/// A request that has found its route.
pub struct RoutedRequest {
    /// Its caller has no id if no credentials came.
    pub session: Session,
    pub route: &'static Route,
    pub parts: Arc<RequestParts>,
    pub envelope: Option<Envelope>,
}

/// Wraps a reply or a refusal. It is given the request's body, if that has been read.
pub type Envelope = fn(&Head, Option<Object>, Result<&Json, &Error>) -> Response<Body>;

pub struct RequestParts {
    /// This tenant's `/rest` root as the caller reaches it, without a final slash.
    pub root: String,
    pub parameters: Map<String, Json>,
    pub head: Head,
}

enum RequestBody {
    /// The bytes keep the memory for the fields reserved.
    Json {
        fields: Map<String, Json>,
        bytes: Bytes,
    },
    Upload {
        content: Content,
        _arrival: Option<Arc<Arrival>>,
        _room: Option<Portion>,
    },
}

impl RequestBody {
    fn fields(&self) -> Option<Object<'_>> {
        if let Self::Json { fields, .. } = self { Some(Object(fields)) } else { None }
    }

    fn is_long(&self) -> bool {
        matches!(self, Self::Json { bytes, .. } if bytes.len() > LONGEST_QUICK_BODY)
    }
}

impl Drop for RequestBody {
    /// Freeing many values takes nearly as long as parsing them.
    fn drop(&mut self) {
        if let Self::Json { fields, bytes } = self {
            with_thread_for(bytes, || fields.clear());
        }
    }
}

pub async fn serve(request: RoutedRequest, body: impl Stream<Item = Result<Bytes>> + Unpin) -> Response<Body> {
    let (session, route) = (&request.session, request.route);
    if let Err(error) = request.admit() {
        return refuse_unread(Some(session), &request.parts.head, body, &error, request.envelope).await;
    }
    let mut received = None;
    let answer = async {
        let mut repeat = replay::of_call(session, route, &request.parts.head)?;
        if replay::is_stored_upload(session, route, repeat.as_ref()).await? {
            return replay::replay_upload(session, &request.parts.head, body, repeat).await;
        }
        let sent = Arc::new(receive(&request, repeatability::covering(body, &mut repeat)).await?);
        received = Some(Arc::clone(&sent));
        let reply = request.answer(sent, repeat).await?;
        if let Reply::After(_, work) = reply {
            // The change is made. If this fails, the work is still queued, and is finished in the background.
            while session.write(work).await.unwrap_or(false) {}
        }
        Ok::<_, Error>(reply)
    };
    let (answer, head) = (answer.await, &request.parts.head);
    let sent = received.as_deref().and_then(RequestBody::fields);
    match (answer, request.envelope) {
        (Ok(Reply::Json(_, result)), Some(wrap)) => wrap(head, sent, Ok(&result)),
        (Err(error), Some(wrap)) => wrap(head, sent, Err(&error)),
        (Ok(reply), _) => deliver(session, reply, &head.method),
        (Err(error), None) if error.code == Code::Forbidden && session.caller.id.is_none() && !route.writes => {
            refusal(&no_credentials())
        }
        (Err(error), None) => refusal(&error),
    }
}

/// Refuses a request whose body is unread. An envelope may echo a part of that, so a short one is read for it,
/// if there is a `session` whose share of memory it can take.
pub async fn refuse_unread(
    session: Option<&Session>,
    head: &Head,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    error: &Error,
    envelope: Option<Envelope>,
) -> Response<Body> {
    let Some(wrap) = envelope else { return refusal(error) };
    let sent = match session {
        Some(session) => receive_json(session, &head.headers, body, session.limits.anonymous_body).await.ok(),
        None => None,
    };
    wrap(head, sent.as_ref().and_then(RequestBody::fields), Err(error))
}

pub fn no_credentials() -> Error {
    Code::Unauthorized.because("Send credentials: HTTP Basic, or a bearer token.")
}

async fn receive(request: &RoutedRequest, body: impl Stream<Item = Result<Bytes>> + Unpin) -> Result<RequestBody> {
    let (headers, Session { limits, caller, .. }) = (&request.parts.head.headers, &request.session);
    if let Some(admit) = request.route.admit_upload {
        return receive_upload(request, body, admit).await;
    }
    if caller.id.is_some() {
        return receive_json(&request.session, headers, body, limits.body).await;
    }
    receive_json(&request.session, headers, body, limits.anonymous_body).await.map_err(|error| match error.code {
        Code::TooLarge => Code::TooLarge.because(format!("{error} Sign in to send more.")),
        _ => error,
    })
}

async fn receive_json(
    session: &Session,
    headers: &HeaderMap,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    limit: usize,
) -> Result<RequestBody> {
    let (bounds, limit) = (Bounds::of(session.limits), limit.min(session.limits.body));
    let bytes = Receiver::of(session).gather(body, headers, limit, |body| bounds.weigh(body)).await?;
    let fields = with_thread_for(&bytes, || {
        let is_blank = bytes.trim_ascii().is_empty();
        match if is_blank { Json::Null } else { json_value(content_type(headers), &bytes, bounds)? } {
            Json::Object(fields) => Ok(fields),
            Json::Null => Ok(Map::new()),
            _ => Err(Code::InvalidBody.because("The body must be a JSON object.")),
        }
    })?;
    Ok(RequestBody::Json { fields, bytes })
}

async fn receive_upload(
    request: &RoutedRequest,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
    admit: fn(&Call) -> Result<u64>,
) -> Result<RequestBody> {
    let Session { backend, limits, .. } = &request.session;
    let headers = &request.parts.head.headers;
    let receiver = Receiver::of(&request.session);
    let most = request.ask(admit).await?.min(limits.media);
    let Some(allowance) = request.route.allowance else {
        let content = receiver.spool(body, headers, most).await?;
        let room = request.room_to_parse(&content).await?;
        return Ok(RequestBody::Upload { content, _arrival: None, _room: room });
    };
    let arrival = backend.arrivals.begin(request.ask(allowance).await?);
    // A body that is longer than `most` is refused for that instead.
    arrival.check_fits_alone(announced_length(headers).filter(|length| *length <= most).unwrap_or(0))?;
    let mut content = receiver.spool(arrival.meter(body), headers, most).await?;
    backend.stage_files(receiver.requester, vec![&mut content]).await?;
    Ok(RequestBody::Upload { content, _arrival: Some(arrival), _room: None })
}

fn content_type(headers: &HeaderMap) -> Option<&str> {
    headers.get(CONTENT_TYPE)?.to_str().ok()
}

impl RoutedRequest {
    async fn answer(&self, sent: Arc<RequestBody>, repeat: Option<Repeat>) -> Result<Reply> {
        let (session, route, parts) = (&self.session, self.route, Arc::clone(&self.parts));
        let for_handler = repeat.clone();
        let is_long = sent.is_long();
        let run = move |tx: &Transaction| {
            replay::once(for_handler.as_ref(), tx, route.writes, || parts.run(tx, &sent, route.handle))
        };
        let reply = match route.writes {
            true => session.write(run).await,
            false if is_long => {
                session.read_long(move |tx| tx.db.within(tx.context.limits.query_time, || run(tx))).await
            }
            false => session.read(run).await,
        };
        match reply? {
            Reply::Prepared(prepare) => {
                let keep = prepare(session.clone()).await?;
                session.write(move |tx| replay::once(repeat.as_ref(), tx, true, || keep(tx))).await
            }
            Reply::Continued(rest) => rest(session.clone()).await,
            reply => Ok(reply),
        }
    }

    /// Puts a question about the call before its body has been read.
    async fn ask<T: Send + 'static>(&self, question: fn(&Call) -> Result<T>) -> Result<T> {
        let parts = Arc::clone(&self.parts);
        let unread = RequestBody::Json { fields: Map::new(), bytes: Bytes::new() };
        self.session.read(move |tx| parts.run(tx, &unread, question)).await
    }

    /// Reserves the memory that the handler needs, if it parses its upload.
    async fn room_to_parse(&self, content: &Content) -> Result<Option<Portion>> {
        let Some(weigh) = self.route.weigh_upload else { return Ok(None) };
        let (session, parts) = (&self.session, Arc::clone(&self.parts));
        let sent = RequestBody::Upload { content: content.clone(), _arrival: None, _room: None };
        let weight = session.read_long(move |tx| parts.run(tx, &sent, weigh)).await?;
        session.backend.body_memory.for_parsing(session.requester, weight as usize).await.map(Some)
    }

    fn admit(&self) -> Result<()> {
        let (head, Session { limits, caller, .. }) = (&self.parts.head, &self.session);
        if head.path.len() + head.query.len() > limits.url_length {
            return Err(Code::UrlTooLong.because(format!("The URL is longer than {} bytes.", limits.url_length)));
        }
        if caller.id.is_none() && !self.route.is_open {
            return Err(no_credentials());
        }
        if self.route.writes {
            refuse_reporter(caller)?;
        }
        refuse_forgery(head)
    }
}

/// Any site can make a browser post a form, and the browser adds the Basic credentials that it has kept.
pub fn refuse_forgery(Head { method, headers, .. }: &Head) -> Result<()> {
    let is_basic = headers.get(AUTHORIZATION).is_some_and(|sent| sent.as_bytes().starts_with(b"Basic"));
    let is_json = content_type(headers).is_some_and(|sent| sent.starts_with("application/json"));
    if method == Method::POST && headers.contains_key(ORIGIN) && is_basic && !is_json {
        return Err(Code::Forbidden.because("From a web page, send JSON or use a bearer token."));
    }
    Ok(())
}

impl RequestParts {
    fn run<T>(&self, tx: &Transaction, sent: &RequestBody, handle: fn(&Call) -> Result<T>) -> Result<T> {
        let nothing = Map::new();
        let pairs = url::form_urlencoded::parse(self.head.query.as_bytes()).filter(|(_, value)| !value.is_empty());
        let query = pairs.map(|(name, value)| (name.into_owned(), value.into())).collect();
        let call = Call {
            tx,
            path: Object(&self.parameters),
            query: Object(&query),
            query_text: &self.head.query,
            body: sent.fields().unwrap_or(Object(&nothing)),
            upload: if let RequestBody::Upload { content, .. } = sent { Some(content) } else { None },
            content_type: content_type(&self.head.headers),
            root: &self.root,
        };
        if self.head.method == Method::DELETE && is_admin(tx) {
            tx.db.use_reserve()?;
        }
        handle(&call)
    }
}

pub fn respond(status: StatusCode, body: Option<&Json>) -> Response<Body> {
    let mut response = Response::new(Body::Whole(body.map(Json::to_string).unwrap_or_default().into()));
    *response.status_mut() = status;
    response.with(CONTENT_TYPE, body.map(|_| "application/json"))
}

fn deliver(session: &Session, reply: Reply, method: &Method) -> Response<Body> {
    match reply {
        Reply::Json(status, body) => respond(status, Some(&body)),
        Reply::After(reply, _) => deliver(session, *reply, method),
        Reply::Prepared(_) | Reply::Continued(_) => {
            refusal(&Code::InternalError.because("a reply was continued twice"))
        }
        Reply::Empty(status) => respond(status, None),
        Reply::Redirect(url) => respond(StatusCode::TEMPORARY_REDIRECT, None).with(LOCATION, Some(url)),
        Reply::File { blob, length, content_type, name } => {
            let body = match *method {
                Method::HEAD => Body::Streamed(futures_util::stream::empty().boxed()),
                _ => Body::Streamed(blob::stream(Arc::clone(&session.backend), session.requester, blob, length)),
            };
            Response::new(body)
                .with(CONTENT_TYPE, Some(content_type))
                .with(CONTENT_LENGTH, Some(length.to_string()))
                .with(CONTENT_DISPOSITION, Some(disposition(&name)))
                .with(X_CONTENT_TYPE_OPTIONS, Some("nosniff"))
                .with(CONTENT_SECURITY_POLICY, Some("sandbox; default-src 'none'"))
        }
    }
}

/// Names the file twice, since curl reads only the plain form. Neither form can name a folder.
fn disposition(name: &str) -> String {
    const UNFIT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    let name = name.replace(|letter: char| letter.is_control() || "/\\".contains(letter), "_");
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric() && !" .-()".contains(letter), "_");
    format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{}", utf8_percent_encode(&name, UNFIT))
}

pub fn refusal(error: &Error) -> Response<Body> {
    refusal_as(error, |status, reason| respond(status, Some(&json!({ "reason": reason }))))
}

/// For a face whose errors have a body of their own.
pub fn refusal_as(error: &Error, render: impl FnOnce(StatusCode, &str) -> Response<Body>) -> Response<Body> {
    let mut reason = error.message.as_str();
    if error.code == Code::InternalError {
        tracing::error!(cause = reason, "a request failed");
        reason = "The server failed. Its log has the cause.";
    }
    let status = StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let is_passing = matches!(status, StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS);
    render(status, reason)
        .with(repeatability::RESULT, repeatability::rejection(error))
        .with(ALLOW, error.allow.as_ref())
        .with(RETRY_AFTER, is_passing.then_some("1"))
        .with(WWW_AUTHENTICATE, (error.code == Code::Unauthorized).then_some("Basic realm=\"Scorebook\""))
}
