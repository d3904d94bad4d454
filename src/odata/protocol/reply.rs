//! Building responses, refusals among them.

use bytes::Bytes;
use http::header::{ALLOW, CONTENT_LANGUAGE, CONTENT_TYPE, IntoHeaderName, RETRY_AFTER, WWW_AUTHENTICATE};
use http::{HeaderValue, Response, StatusCode};

use super::negotiate::{self, Offer, Subject};
use super::request::Request;
use super::{Head, headers, repeatability};
use crate::base::{Code, Error, Result};
use crate::engine::Version;
use crate::engine::model::Model;
use crate::engine::syntax::{self, ParserSettings};
use crate::odata::format::{Format, Style, Writer};

pub(super) type Reply = Response<Payload>;

pub(super) enum Payload {
    Bytes(Vec<u8>),
    /// To be sent a chunk at a time.
    Blob {
        id: i64,
        length: u64,
    },
    /// To be streamed by [`super::read::csv`].
    Csv,
    /// The read must first create what it reads.
    NeedsWriter,
}

/// Goes with an action's reply: the address of the entity that it returned, if any.
#[derive(Clone)]
pub(super) struct Returned(pub Option<String>);

pub trait WithHeader {
    /// A value that no header can hold is left out.
    fn with(self, name: impl IntoHeaderName, value: Option<impl AsRef<str>>) -> Self;
}

impl<T> WithHeader for Response<T> {
    fn with(mut self, name: impl IntoHeaderName, value: Option<impl AsRef<str>>) -> Self {
        if let Some(value) = value.and_then(|value| HeaderValue::from_str(value.as_ref()).ok()) {
            self.headers_mut().append(name, value);
        }
        self
    }
}

pub(super) fn labelled<T>(
    version: Version,
    status: StatusCode,
    content_type: Option<&'static str>,
    body: T,
) -> Response<T> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    let name = if version.is_legacy() { "dataserviceversion" } else { "odata-version" };
    response.headers_mut().insert(name, HeaderValue::from_static(version.number()));
    response.headers_mut().extend(content_type.map(|value| (CONTENT_TYPE, HeaderValue::from_static(value))));
    response
}

impl Request {
    pub fn format(&self, subject: Subject) -> Result<Format> {
        let (ceiling, format) = (self.endpoint.ceiling, self.options.format.as_deref());
        Offer { ceiling, version: self.version, headers: &self.head.headers, format }.choose(subject)
    }

    pub fn only_format(&self, content_type: &str) -> Result<()> {
        negotiate::only_format(self.options.format.as_deref(), content_type)
    }

    pub fn writer(&self, format: Format, page_size: u64, now: i64) -> Writer<'_> {
        Writer::new(Style {
            format,
            version: self.version,
            model: self.model(),
            root: &self.endpoint.url,
            page_size,
            now,
        })
    }

    /// The page size, and the preference that set it.
    pub fn page_size(&self) -> (u64, Option<String>) {
        let limits = self.endpoint.limits;
        let preferred = headers::preference(&self.head.headers, "maxpagesize").and_then(|(name, size)| {
            let size = size.parse::<u64>().ok().filter(|size| *size > 0)?.min(limits.largest_page_size);
            Some((size, Some(format!("{name}={size}"))))
        });
        preferred.unwrap_or((if self.version.is_legacy() { limits.legacy_page_size } else { limits.page_size }, None))
    }

    pub fn reply(&self, status: StatusCode, content_type: Option<&'static str>, payload: Payload) -> Reply {
        labelled(self.version, status, content_type, payload)
    }

    pub fn ok(&self, format: Format, subject: Subject, body: Vec<u8>) -> Reply {
        self.reply(StatusCode::OK, Some(negotiate::content_type(format, self.version, subject)), Payload::Bytes(body))
    }

    pub fn empty(&self, status: StatusCode) -> Reply {
        self.reply(status, None, Payload::Bytes(Vec::new()))
    }
}

/// An error in the version and format that the request asked for, as far as that can be told.
pub fn refusal(model: &'static Model, ceiling: Version, head: &Head, error: &Error) -> Response<Bytes> {
    if error.code == Code::InternalError {
        tracing::error!(method = %head.method, path = head.path, cause = error.message, "a request failed");
    }
    let lowest = if ceiling.is_legacy() { Version::V2 } else { Version::V4 };
    let version = negotiate::version(ceiling, &head.headers).unwrap_or(lowest);
    let asked = head.query.split('&').find(|pair| syntax::system_option(pair, version) == Some("$format"));
    let asked = asked.and_then(|pair| syntax::options(pair, ParserSettings { version, max_nesting: 1 }).ok()?.format);
    let offer = Offer { ceiling, version, headers: &head.headers, format: asked.as_deref() };
    let format = offer.choose(Subject::Document).unwrap_or_else(|_| offer.default(Subject::Document)).without_atom();

    let body = Writer::new(Style { format, version, model, root: "", page_size: 0, now: 0 }).error(error);
    let status = StatusCode::from_u16(error.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    let is_passing = matches!(status, StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS);
    labelled(version, status, Some(negotiate::content_type(format, version, Subject::Document)), Bytes::from(body))
        .with(CONTENT_LANGUAGE, Some("en-US"))
        .with(repeatability::RESULT, repeatability::rejection(error))
        .with(ALLOW, error.allow.as_ref())
        .with(RETRY_AFTER, is_passing.then_some("1"))
        .with(WWW_AUTHENTICATE, (error.code == Code::Unauthorized).then_some("Basic realm=\"Scorebook\""))
}

impl Format {
    /// For what Atom has no form for, and so is plain XML.
    pub(super) fn without_atom(self) -> Self {
        if self == Self::Atom { Self::Xml } else { self }
    }
}
