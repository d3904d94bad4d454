//! Tunnelled methods, preferences and preconditions.

use http::header::{AsHeaderName, IF_MATCH, IF_NONE_MATCH};
use http::{HeaderMap, HeaderName, Method};

use super::Head;
use crate::base::{Code, Result, excerpt};

pub(super) fn text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<&str> {
    str::from_utf8(headers.get(name)?.as_bytes()).ok()
}

/// The comma-separated items of every header with this name.
pub(super) fn items(headers: &HeaderMap, name: impl AsHeaderName) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(name).into_iter().map(|line| line.to_str().unwrap_or("?"));
    lines.flat_map(|line| line.split(',')).map(str::trim).filter(|item| !item.is_empty())
}

pub(super) fn method(head: &Head) -> Result<Method> {
    let tunnelled = text(&head.headers, "x-http-method").or_else(|| text(&head.headers, "x-http-method-override"));
    match (&head.method, tunnelled.map(|name| name.trim().to_ascii_uppercase()).as_deref()) {
        (method, None) if method == "MERGE" => Ok(Method::PATCH),
        (method, None) => Ok(method.clone()),
        (&Method::POST, Some("MERGE" | "PATCH")) => Ok(Method::PATCH),
        (&Method::POST, Some("PUT")) => Ok(Method::PUT),
        (&Method::POST, Some("DELETE")) => Ok(Method::DELETE),
        (&Method::POST, Some("POST")) => Ok(Method::POST),
        (_, Some(other)) => Err(Code::InvalidHeader.because(format!(
            "X-HTTP-Method can turn a POST into a PUT, PATCH, MERGE or DELETE, but not a {} into a {}.",
            excerpt(head.method.as_str()),
            excerpt(other)
        ))),
    }
}

/// A preference's name as the client wrote it, with or without `odata.`, and its value.
pub(super) fn preference<'a>(headers: &'a HeaderMap, wanted: &str) -> Option<(&'a str, &'a str)> {
    items(headers, "prefer").find_map(|item| {
        let item = item.split(';').next()?;
        let (name, value) = item.split_once('=').unwrap_or((item, ""));
        let name = name.trim();
        let bare = name
            .split_at_checked(6)
            .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("odata."))
            .map_or(name, |(_, bare)| bare);
        bare.eq_ignore_ascii_case(wanted).then(|| (name, value.trim().trim_matches('"')))
    })
}

/// Whether the client wants the entity back, and the preference that says so.
pub(super) fn wants_content(headers: &HeaderMap) -> Option<(bool, &'static str)> {
    match preference(headers, "return").map(|(_, value)| value.to_ascii_lowercase()).as_deref() {
        Some("representation") => Some((true, "return=representation")),
        Some("minimal") => Some((false, "return=minimal")),
        _ if preference(headers, "return-content").is_some() => Some((true, "return-content")),
        _ => preference(headers, "return-no-content").map(|_| (false, "return-no-content")),
    }
}

/// What is at an address now.
#[derive(Clone, Copy)]
pub(super) enum State<'a> {
    Absent,
    /// With its ETag, if it has one.
    Present(Option<&'a str>),
}

/// The weak comparison, which OData uses for `If-Match` too.
fn is_tag_of(sent: &str, current: Option<&str>) -> bool {
    sent == "*" || current.is_some_and(|tag| tag.trim_start_matches("W/") == sent.trim_start_matches("W/"))
}

/// `None` without the header.
fn matches(headers: &HeaderMap, name: HeaderName, state: State) -> Option<bool> {
    headers.contains_key(&name).then(|| match state {
        State::Absent => false,
        State::Present(etag) => items(headers, &name).any(|sent| is_tag_of(sent, etag)),
    })
}

/// Returns whether there was an `If-Match` to check.
pub(super) fn check_if_match(headers: &HeaderMap, state: State) -> Result<bool> {
    match matches(headers, IF_MATCH, state) {
        Some(false) => {
            Err(Code::PreconditionFailed.because("If-Match does not hold the current ETag. Read the entity again."))
        }
        held => Ok(held.is_some()),
    }
}

/// Only a body that is labelled 4.01 makes its ETag a precondition. In any other it is an echo.
pub(super) fn check_tag_in_body(headers: &HeaderMap, sent: Option<&str>, current: Option<&str>) -> Result<()> {
    let is_binding = text(headers, "odata-version").is_some_and(|version| version.starts_with("4.01"));
    match sent {
        Some(sent) if is_binding && !is_tag_of(sent, current) => {
            Err(Code::PreconditionFailed.because("The ETag in the body is not the current one. Read the entity again."))
        }
        _ => Ok(()),
    }
}

pub(super) fn is_unchanged(headers: &HeaderMap, state: State) -> bool {
    matches(headers, IF_NONE_MATCH, state) == Some(true)
}

/// Returns whether there was an `If-Match` to check.
pub(super) fn check_before_change(headers: &HeaderMap, state: State) -> Result<bool> {
    if is_unchanged(headers, state) {
        return Err(Code::PreconditionFailed.because("The entity exists, and If-None-Match asks that it should not."));
    }
    check_if_match(headers, state)
}
