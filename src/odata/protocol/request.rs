//! A request, parsed and checked as far as it can be without the database.

use std::borrow::Cow;
use std::sync::Arc;

use bytes::Bytes;
use http::Method;
use parking_lot::Mutex;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::{Endpoint, Head, admission, headers, negotiate};
use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result, clock, excerpt};
use crate::engine::bind::{self, Ending, Resource};
use crate::engine::execute::Cursor;
use crate::engine::model::{Model, Shortlist};
use crate::engine::syntax::{self, Options, ParserSettings, Segment};
use crate::engine::write::Content;
use crate::engine::{Context, Limits, Version, primitive};
use crate::odata::payload::{self, Bounds};

/// The tree of a longer query would take too much memory.
const LONGEST_POSTED_QUERY: usize = 1 << 20;
/// The most memory that a byte of a query takes once it is parsed and bound.
const QUERY_GROWTH: usize = 64;
/// What a batch or a posted query may hold raw, and a link may not.
const UNFIT_FOR_URL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'#')
    .add(b'`')
    .add(b'{')
    .add(b'}')
    .add(b'\\')
    .add(b'^')
    .add(b'|');

pub(super) struct Request {
    pub endpoint: Arc<Endpoint>,
    pub head: Arc<Head>,
    pub version: Version,
    /// After tunnelling. MERGE reads as PATCH.
    pub method: Method,
    pub path: String,
    pub query: String,
    pub segments: Vec<Segment>,
    pub options: Options,
    pub body: Bytes,
    pub upload: Option<Content>,
    /// What the search of the action that it invokes last found.
    pub shortlist: Mutex<Shortlist>,
    /// Its reply goes inside another, so it cannot be streamed.
    pub is_batched: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    Read,
    PostedQuery,
    Batch,
    Change,
    /// A change whose body is media.
    Upload,
}

impl Intent {
    /// The most memory that such a request's body takes, with all that is made of it.
    pub fn weigh(self, limits: &Limits, body: &[u8]) -> usize {
        let longest_query = if matches!(self, Self::PostedQuery | Self::Batch) { LONGEST_POSTED_QUERY } else { 0 };
        Bounds::of(limits).weigh(body) + body.len().min(longest_query) * QUERY_GROWTH
    }
}

impl Request {
    pub fn parse(endpoint: Arc<Endpoint>, head: Arc<Head>) -> Result<Self> {
        let version = negotiate::version(endpoint.ceiling, &head.headers)?;
        let (path, query) = (head.path.clone(), head.query.clone());
        // A next link may be longer than the URL that led to it, by its token.
        let token = query.rfind("$skiptoken=").map_or(0, |at| (query.len() - at + 20).min(Cursor::LONGEST_TOKEN));
        let most = endpoint.limits.url_length;
        if path.len() + query.len() > most + token {
            let advice = format!("The URL is longer than {most} bytes. On v4, POST the query to /$query instead.");
            return Err(Code::UrlTooLong.because(advice));
        }
        if ["isolation", "odata-isolation"].iter().any(|name| head.headers.contains_key(*name)) {
            return Err(Code::PreconditionFailed.because("Snapshot isolation across requests is not offered."));
        }
        let method = headers::method(&head)?;
        let (segments, options, body) = Default::default();
        let mut request = Self {
            endpoint,
            head,
            version,
            method,
            path,
            query,
            segments,
            options,
            body,
            upload: None,
            shortlist: Mutex::default(),
            is_batched: false,
        };
        request.segments = syntax::path(&request.path, request.parser_settings())?;
        request.parse_options()?;
        if request.segments.first() == Some(&Segment::Entity)
            && let Some(id) = request.options.id.take()
        {
            request.identify(&id)?;
        }
        Ok(request)
    }

    /// Turns a read of `$entity` into one of the entity's own address.
    fn identify(&mut self, id: &str) -> Result<()> {
        if !self.is_read() {
            return Err(self.not_allowed(&["GET", "HEAD"]));
        }
        self.path = self.below_root(id)?.to_owned();
        self.segments.splice(..1, syntax::path(&self.path, self.parser_settings())?);
        match self.resource(&self.context())? {
            Resource::Data(target) if target.ending == Ending::Entities && target.last.is_single() => Ok(()),
            _ => Err(Code::InvalidQuery.because("$id must be the address of one entity.").about("$id")),
        }
    }

    pub fn parser_settings(&self) -> ParserSettings {
        ParserSettings { version: self.version, max_nesting: self.endpoint.limits.nesting }
    }

    fn parse_options(&mut self) -> Result<()> {
        self.options = syntax::options(&self.query, self.parser_settings())?;
        if let Some(syntax) = self.options.unsupported.first() {
            return Err(syntax.into());
        }
        if self.options.schema_version.as_ref().is_some_and(|version| version != "*") {
            return Err(Code::NotFound.because("The schema has no versions. Leave $schemaversion out."));
        }
        self.options.custom.iter().try_for_each(|(name, _)| refuse_near_miss(name))?;
        if self.version.is_legacy() {
            bind::legacy::nest(&mut self.options, self.endpoint.limits.expand_depth)?;
        }
        Ok(())
    }

    /// Turns a POST to `$query` into the read that it stands for.
    pub fn with_query_from_body(mut self) -> Result<Self> {
        if self.method != Method::POST || self.segments.pop_if(|last| *last == Segment::Query).is_none() {
            return Ok(self);
        }
        let is_fit = |sent: MediaType| sent.is("text/plain") || sent.is("application/x-www-form-urlencoded");
        if !MediaType::of(&self.head.headers).is_none_or(is_fit) {
            return Err(Code::UnsupportedMediaType.because("Send the query options as text/plain."));
        }
        if self.body.len() > LONGEST_POSTED_QUERY {
            return Err(
                Code::TooLarge.because(format!("A posted query may have at most {LONGEST_POSTED_QUERY} bytes."))
            );
        }
        let posted = self.payload().text()?;
        self.query = [self.query.as_str(), posted.trim()].join("&").trim_matches('&').to_owned();
        self.path.truncate(self.path.trim_end_matches('/').rfind('/').unwrap_or(0));
        self.method = Method::GET;
        self.parse_options()?;
        Ok(self)
    }

    /// Refuses what it can before the body is read.
    pub fn intent(&self) -> Result<Intent> {
        match (self.segments.last(), &self.method) {
            (Some(Segment::Query), &Method::POST) => Ok(Intent::PostedQuery),
            (Some(Segment::Query), _) => Err(self.not_allowed(&["POST"])),
            _ if self.is_read() => Ok(Intent::Read),
            _ => admission::admit(self, &self.resource(&self.context())?),
        }
    }

    pub fn is_read(&self) -> bool {
        matches!(self.method, Method::GET | Method::HEAD)
    }

    /// The model as this request's version shows it.
    pub fn model(&self) -> &'static Model {
        self.endpoint.model.for_version(self.version)
    }

    pub fn context(&self) -> Context<'_> {
        let Endpoint { limits, site, caller, .. } = &*self.endpoint;
        Context { model: self.model(), caller, version: self.version, limits, site, now: clock::now() }
    }

    pub fn resource<'a>(&'a self, context: &Context) -> Result<Resource<'a>> {
        bind::resource(context, &self.segments, &self.options)
    }

    pub fn payload(&self) -> payload::Body<'_> {
        let content_type = headers::text(&self.head.headers, http::header::CONTENT_TYPE);
        payload::Body { content_type, bytes: &self.body, bounds: Bounds::of(self.endpoint.limits) }
    }

    pub fn not_allowed(&self, allowed: &[&str]) -> Error {
        let allow = allowed.join(", ");
        let message = format!("{} does not apply to this address, which takes {allow}.", excerpt(self.method.as_str()));
        Error { allow: Some(allow.into()), ..Code::MethodNotAllowed.because(message) }
    }

    /// Fails if the request has a system option that is not among `applicable`.
    pub fn only_options(&self, applicable: &[&str], subject: &str) -> Result<()> {
        let options = &self.options;
        let given = [
            ("$filter", options.filter.is_some()),
            ("$search", options.search.is_some()),
            ("$orderby", !options.order_by.is_empty()),
            ("$skip", options.skip.is_some()),
            ("$top", options.top.is_some()),
            ("$count", options.count.is_some()),
            ("$select", !options.select.is_empty()),
            ("$expand", !options.expand.is_empty()),
            ("$compute", !options.compute.is_empty()),
            ("$apply", !options.apply.is_empty()),
            ("$levels", options.levels.is_some()),
            ("$skiptoken", options.skip_token.is_some()),
            ("$id", options.id.is_some()),
        ];
        let Some((name, _)) = given.iter().find(|(name, given)| *given && !applicable.contains(name)) else {
            return Ok(());
        };
        let name = if *name == "$count" && self.version.is_legacy() { "$inlinecount" } else { name };
        Err(Code::InvalidQuery.because(format!("{name} does not apply to {subject}.")).about(name))
    }

    /// The part of a URL, absolute or not, that follows the root.
    pub fn below_root<'a>(&self, url: &'a str) -> Result<&'a str> {
        let is_absolute =
            url.split_once("://").is_some_and(|(scheme, _)| scheme.bytes().all(|byte| byte.is_ascii_alphabetic()));
        if !is_absolute && !url.starts_with('/') {
            return Ok(url);
        }
        let mut roots = [&self.endpoint.url].into_iter().chain(&self.endpoint.local_url);
        let below = roots.find_map(|root| {
            let (origin, path) = root.split_at(root.match_indices('/').nth(2)?.0);
            let (start, rest) = url.split_at_checked(if is_absolute { origin.len() } else { 0 })?;
            (!is_absolute || start.eq_ignore_ascii_case(origin)).then(|| rest.strip_prefix(path))?
        });
        below.ok_or_else(|| self.outside_root(url))
    }

    /// As [`Self::below_root`], but a URL that starts with `../` climbs from this request's own.
    pub fn resolve<'a>(&self, url: &'a str) -> Result<Cow<'a, str>> {
        if !url.starts_with("../") {
            return self.below_root(url).map(Cow::from);
        }
        let (mut folders, mut rest) = (self.path.split('/').collect::<Vec<_>>(), url);
        folders.pop();
        while let Some(after) = rest.strip_prefix("../") {
            folders.pop().ok_or_else(|| self.outside_root(url))?;
            rest = after;
        }
        folders.push(rest);
        Ok(folders.join("/").into())
    }

    fn outside_root(&self, url: &str) -> Error {
        Code::InvalidValue.because(format!("'{}' is not under {}.", excerpt(url), self.endpoint.url))
    }

    /// This request again, for the rows after `cursor`.
    pub fn next_link(&self, cursor: &Cursor, sent: u64, now: Option<i64>) -> Result<String> {
        let is_replaced =
            |pair| matches!(syntax::system_option(pair, self.version), Some("$skip" | "$top" | "$skiptoken"));
        let mut link = format!("{}?", utf8_percent_encode(&self.path, UNFIT_FOR_URL));
        for pair in self.query.split('&').filter(|pair| !pair.is_empty() && !is_replaced(pair)) {
            link.extend(utf8_percent_encode(pair, UNFIT_FOR_URL).chain(["&"]));
        }
        link.extend(now.map(|now| format!("@{}={}&", bind::pin::NOW, primitive::time_text(now))));
        if link.len() > self.endpoint.limits.url_length + 2 {
            let advice =
                "The result needs a next link, which this query is too long for. Use $top and $skip, or $format=csv.";
            return Err(Code::TooComplex.because(advice));
        }
        let top = self.options.top.map(|top| format!("$top={}&", top - sent)).unwrap_or_default();
        Ok(format!("{}{link}{top}$skiptoken={}", self.endpoint.url, cursor.token()))
    }
}

/// OData lets a client add options of its own, but a misspelt system option must not pass for one.
fn refuse_near_miss(name: &str) -> Result<()> {
    const SYSTEM: [&str; 13] = [
        "filter",
        "orderby",
        "select",
        "expand",
        "top",
        "skip",
        "count",
        "inlinecount",
        "search",
        "apply",
        "compute",
        "format",
        "skiptoken",
    ];
    let plain = excerpt(name).trim().to_lowercase();
    match SYSTEM.iter().find(|system| strsim::damerau_levenshtein(&plain, system) <= usize::from(system.len() > 4)) {
        Some(system) => {
            Err(Code::InvalidQuery.because(format!("There is no option '{plain}'. Did you mean '${system}'?")))
        }
        None => Ok(()),
    }
}
