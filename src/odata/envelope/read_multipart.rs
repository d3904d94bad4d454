//! The requests of a `multipart/mixed` batch.

use std::collections::HashSet;

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderMap, Method};

use super::mime::{split, take_headers, take_line};
use super::{Limits, Part, Unit, quote, within};
use crate::base::media_type::MediaType;
use crate::base::{Code, Result, excerpt};
use crate::engine::Version;
use crate::odata::payload::{Body, Budget, invalid, most_values};
use crate::odata::protocol::repeatability;

pub fn read(media_type: MediaType, body: &Bytes, version: Version, limits: Limits) -> Result<Vec<Unit>> {
    let budget = (most_values(body) > limits.bounds.values).then(|| Budget::new(limits.bounds));
    let mut reader = Reader { batch: body, version, limits, requests: 0, ids: HashSet::new(), budget };
    let sections = split(media_type, body, limits)?.into_iter().enumerate();
    sections
        .map(|(index, section)| reader.unit(section).map_err(|error| within("part", index, "batch", error)))
        .collect()
}

struct Reader<'a> {
    batch: &'a Bytes,
    version: Version,
    limits: Limits,
    requests: usize,
    ids: HashSet<String>,
    /// For the values in all the bodies, unless the batch is plainly within it.
    budget: Option<Budget>,
}

impl Reader<'_> {
    fn unit(&mut self, mut section: &[u8]) -> Result<Unit> {
        let mime_headers = take_mime_headers(&mut section)?;
        let Some(media_type) = multipart_type(&mime_headers) else {
            return self.part(&mime_headers, section).map(Unit::Single);
        };
        // Before v4, an id means something only inside its change set, so the next set may use it again.
        let outer_ids = self.version.is_legacy().then(|| std::mem::take(&mut self.ids));
        let sections = split(media_type, section, self.limits)?.into_iter().enumerate();
        let parts = sections
            .map(|(index, section)| self.change(section).map_err(|error| within("part", index, "change set", error)))
            .collect::<Result<_>>()?;
        if let Some(ids) = outer_ids {
            self.ids = ids;
        }
        Ok(Unit::ChangeSet { name: None, parts })
    }

    fn change(&mut self, mut section: &[u8]) -> Result<Part> {
        let mime_headers = take_mime_headers(&mut section)?;
        if multipart_type(&mime_headers).is_some() {
            return Err(invalid("A change set cannot hold another change set."));
        }
        let part = self.part(&mime_headers, section)?;
        if matches!(part.method, Method::GET | Method::HEAD) {
            return Err(invalid(format!("A change set cannot hold a {} request. Move it outside.", part.method)));
        }
        Ok(part)
    }

    fn part(&mut self, mime_headers: &HeaderMap, message: &[u8]) -> Result<Part> {
        self.requests += 1;
        self.limits.check_requests(self.requests)?;
        check_holds_request(mime_headers)?;
        let mut rest = message.trim_ascii_start();
        let (method, url) = request_line(take_line(&mut rest))?;
        let headers = take_headers(&mut rest)?;
        let id = content_id(mime_headers)?.or(content_id(&headers)?);
        if let Some(id) = id.as_ref().filter(|id| !self.ids.insert(id.to_string())) {
            return Err(invalid(format!("The Content-ID '{}' is used more than once.", excerpt(id))));
        }
        let body = self.batch.slice_ref(request_body(&headers, rest)?);
        if let Some(budget) = &self.budget {
            let content_type = headers.get(CONTENT_TYPE).and_then(|sent| sent.to_str().ok());
            Body { content_type, bytes: &body, bounds: self.limits.bounds }.count_values(budget)?;
        }
        Ok(Part { id, method, url, headers, body, depends_on: Vec::new() }.with_true_length())
    }
}

fn take_mime_headers(section: &mut &[u8]) -> Result<HeaderMap> {
    let headers = take_headers(section)?;
    // Passing over them would leave a client believing that it can retry.
    if repeatability::has_headers(&headers) {
        return Err(
            Code::InvalidRepeat.because("Put the Repeatability headers on the requests, after their first line.")
        );
    }
    Ok(headers)
}

fn multipart_type(headers: &HeaderMap) -> Option<MediaType<'_>> {
    MediaType::of(headers).filter(|media_type| media_type.is("multipart/mixed"))
}

fn check_holds_request(mime_headers: &HeaderMap) -> Result<()> {
    if !MediaType::of(mime_headers).is_some_and(|media_type| media_type.is("application/http")) {
        return Err(invalid("A request's part needs the header 'Content-Type: application/http'."));
    }
    let encoding = mime_headers.get("content-transfer-encoding").map_or(&b"binary"[..], |value| value.as_bytes());
    if !["binary", "8bit", "7bit"].iter().any(|plain| encoding.eq_ignore_ascii_case(plain.as_bytes())) {
        return Err(invalid(format!("Content-Transfer-Encoding must be binary, not '{}'.", quote(encoding))));
    }
    Ok(())
}

fn request_line(line: &[u8]) -> Result<(Method, String)> {
    let parse = || {
        // Split at the outer spaces only: some clients leave those in a query unencoded.
        let (method, rest) = str::from_utf8(line).ok()?.trim_ascii_end().split_once(' ')?;
        let (url, protocol) = rest.rsplit_once(' ')?;
        let is_valid = matches!(protocol, "HTTP/1.1" | "HTTP/1.0") && !url.contains(['\r', '\0']);
        Some((Method::from_bytes(method.as_bytes()).ok().filter(|_| is_valid)?, url.trim_ascii().to_owned()))
    };
    parse().ok_or_else(|| invalid(format!("'{}' is not a request line, such as 'GET Groups HTTP/1.1'.", quote(line))))
}

fn content_id(headers: &HeaderMap) -> Result<Option<String>> {
    let id = headers.get("content-id").filter(|id| !id.is_empty()).map(|id| String::from_utf8(id.as_bytes().to_vec()));
    id.transpose().map_err(|_| invalid("The Content-ID is not valid UTF-8."))
}

/// `content` is all that stands between the headers and the boundary's line end.
fn request_body<'a>(headers: &HeaderMap, content: &'a [u8]) -> Result<&'a [u8]> {
    let is_blank = |bytes: &[u8]| bytes.trim_ascii().is_empty();
    let Some(declared) = headers.get(CONTENT_LENGTH) else {
        let is_opaque = MediaType::of(headers).is_some_and(|media_type| !media_type.is_json() && !media_type.is_xml());
        return Ok(if is_blank(content) && !is_opaque { &[] } else { content });
    };
    let length: usize = declared.to_str().ok().and_then(|digits| digits.parse().ok()).ok_or_else(|| {
        invalid(format!("The Content-Length '{}' is not a number of bytes.", quote(declared.as_bytes())))
    })?;
    let fit = |content: &'a [u8]| match content.split_at_checked(length) {
        Some((body, padding)) => is_blank(padding).then_some(body),
        // WCF Data Services counts the line end that MIME gives to the boundary.
        None => (length - content.len() <= "\r\n".len()).then_some(content),
    };
    fit(content).or_else(|| fit(content.trim_ascii_start())).ok_or_else(|| {
        invalid(format!("Content-Length is {length}, but {} bytes come before the boundary.", content.len()))
    })
}
