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

use super::{Call, Object, Reply, Route};
use crate::access::role::REPORTER;
use crate::odata::model::{Caller, Model};
use crate::odata::protocol::{Backend, Body, Head, WithHeader, transfer};
use crate::odata::write::{Content, Mode, Stage, Transaction};
use crate::odata::{Code, Context, Error, Limits, Result, Site, Version, calendar, json_value};
use crate::store::Db;

/// Parsing more could hold up the other requests on its thread.
const LONGEST_QUICK_BODY: usize = 64 << 10;

/// A request that has found its route.
pub struct Visit {
    pub model: &'static Model,
    pub limits: &'static Limits,
    pub site: &'static Site,
    /// This tenant's `/rest` root as the caller reaches it, without a final slash.
    pub root: String,
    /// Has no id if no credentials came.
    pub caller: Caller,
    pub route: &'static Route,
    pub parameters: Map<String, Json>,
    pub head: Head,
}

enum Sent {
    Json(Map<String, Json>),
    Upload(Content),
}

pub async fn serve(
    backend: &Arc<Backend>,
    visit: Visit,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
) -> Response<Body> {
    let visit = Arc::new(visit);
    let answer = async {
        visit.admit()?;
        let sent = receive(backend, &visit, body).await?;
        let running = Arc::clone(&visit);
        let run = move |db: &Db| running.run(db, &sent, running.route.handle);
        match visit.route.writes {
            true => backend.store.writer.write(run).await,
            false => backend.store.readers.read(run).await,
        }
    };
    match answer.await {
        Ok(reply) => deliver(backend, reply, &visit.head.method),
        Err(error) => {
            let is_stranger = error.code == Code::Forbidden && visit.caller.id.is_none() && !visit.route.writes;
            refusal(&if is_stranger { no_credentials() } else { error })
        }
    }
}

fn no_credentials() -> Error {
    Code::Unauthorized.because("Send credentials: HTTP Basic, or a bearer token.")
}

async fn receive(
    backend: &Backend,
    visit: &Arc<Visit>,
    body: impl Stream<Item = Result<Bytes>> + Unpin,
) -> Result<Sent> {
    let (headers, limits) = (&visit.head.headers, visit.limits);
    if let Some(admit) = visit.route.admit_upload {
        let asking = Arc::clone(visit);
        let most = backend.store.readers.read(move |db| asking.run(db, &Sent::Json(Map::new()), admit)).await?;
        return transfer::spool(body, headers, most.min(limits.media), &backend.spool).await.map(Sent::Upload);
    }
    let bytes = transfer::gather(body, headers, limits.body).await?;
    let parse = || json_value(content_type(headers), &bytes, limits.nesting);
    let json = match bytes.trim_ascii().len() {
        0 => Json::Null,
        1..LONGEST_QUICK_BODY => parse()?,
        _ => tokio::task::block_in_place(parse)?,
    };
    match json {
        Json::Object(fields) => Ok(Sent::Json(fields)),
        Json::Null => Ok(Sent::Json(Map::new())),
        _ => Err(Code::InvalidBody.because("The body must be a JSON object.")),
    }
}

fn content_type(headers: &HeaderMap) -> Option<&str> {
    headers.get(CONTENT_TYPE)?.to_str().ok()
}

impl Visit {
    fn admit(&self) -> Result<()> {
        let Head { method, path, query, headers } = &self.head;
        if path.len() + query.len() > self.limits.url_length {
            return Err(Code::UrlTooLong.because(format!("The URL is longer than {} bytes.", self.limits.url_length)));
        }
        if self.caller.id.is_none() && !self.route.is_open {
            return Err(no_credentials());
        }
        if self.caller.role == REPORTER && self.route.writes {
            return Err(Code::Forbidden.because("A reporter only reads."));
        }
        // Any site can make a browser post a form, and the browser adds the Basic credentials that it has kept.
        let is_basic = headers.get(AUTHORIZATION).is_some_and(|sent| sent.as_bytes().starts_with(b"Basic"));
        let is_json = content_type(headers).is_some_and(|sent| sent.starts_with("application/json"));
        if method == Method::POST && headers.contains_key(ORIGIN) && is_basic && !is_json {
            return Err(Code::Forbidden.because("From a web page, send JSON or use a bearer token."));
        }
        Ok(())
    }

    fn run<T>(&self, db: &Db, sent: &Sent, handle: fn(&Call) -> Result<T>) -> Result<T> {
        let Self { model, limits, site, caller, .. } = self;
        let context = Context { model, caller, version: Version::V401, limits, site, now: calendar::now() };
        let (tx, nothing) = (Transaction::new(db, context, Mode::Request), Map::new());
        let pairs = url::form_urlencoded::parse(self.head.query.as_bytes()).filter(|(_, value)| !value.is_empty());
        let query = pairs.map(|(name, value)| (name.into_owned(), value.into())).collect();
        let call = Call {
            tx: &tx,
            path: Object(&self.parameters),
            query: Object(&query),
            body: Object(if let Sent::Json(fields) = sent { fields } else { &nothing }),
            upload: if let Sent::Upload(content) = sent { Some(content) } else { None },
            content_type: content_type(&self.head.headers),
            root: &self.root,
        };
        let outcome = if self.route.writes { handle(&call) } else { db.within(limits.query_time, || handle(&call)) }?;
        tx.reach(Stage::Commit)?;
        Ok(outcome)
    }
}

fn respond(status: StatusCode, body: Option<&Json>) -> Response<Body> {
    let mut response = Response::new(Body::Whole(body.map(Json::to_string).unwrap_or_default().into()));
    *response.status_mut() = status;
    response.with(CONTENT_TYPE, body.map(|_| "application/json"))
}

fn deliver(backend: &Arc<Backend>, reply: Reply, method: &Method) -> Response<Body> {
    match reply {
        Reply::Json(status, body) => respond(status, Some(&body)),
        Reply::Empty(status) => respond(status, None),
        Reply::Redirect(url) => respond(StatusCode::TEMPORARY_REDIRECT, None).with(LOCATION, Some(url)),
        Reply::File { blob, length, content_type, name } => {
            let body = match *method {
                Method::HEAD => Body::Streamed(futures_util::stream::empty().boxed()),
                _ => transfer::blob(Arc::clone(backend), blob, length),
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
    let mut reason = error.message.as_str();
    if error.code == Code::InternalError {
        tracing::error!(cause = reason, "a request failed");
        reason = "The server failed. Its log has the cause.";
    }
    let status = StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let is_passing = matches!(status, StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS);
    respond(status, Some(&json!({ "reason": reason })))
        .with(ALLOW, error.allow.as_ref())
        .with(RETRY_AFTER, is_passing.then_some("1"))
        .with(WWW_AUTHENTICATE, (error.code == Code::Unauthorized).then_some("Basic realm=\"Scorebook\""))
}
