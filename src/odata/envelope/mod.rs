//! The framing of `$batch`: requests out of a body and responses into one. Nothing here runs them.

mod mime;
mod read_json;
mod read_multipart;
#[cfg(test)]
mod tests;
mod write_json;
mod write_multipart;

use bytes::Bytes;
use http::header::CONTENT_LENGTH;
use http::{HeaderMap, HeaderName, HeaderValue};

use super::payload::{Bounds, invalid};
use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Version;

#[derive(Debug)]
pub struct Part {
    pub id: Option<String>,
    pub method: http::Method,
    /// As written: absolute, an absolute path, relative, or starting with `$id`. It may hold raw spaces.
    pub url: String,
    pub headers: HeaderMap,
    pub body: Bytes,
    /// Ids of parts or atomicity groups.
    pub depends_on: Vec<String>,
}

#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "most units are single, so a box would save nothing")]
pub enum Unit {
    Single(Part),
    ChangeSet { name: Option<String>, parts: Vec<Part> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Framing {
    Multipart,
    Json,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub max_requests: usize,
    pub bounds: Bounds,
}

#[derive(Debug)]
pub struct Answer {
    pub id: Option<String>,
    pub response: http::Response<Bytes>,
}

#[derive(Debug)]
pub enum Outcome {
    Single(Answer),
    ChangeSet {
        name: Option<String>,
        answers: Vec<Answer>,
    },
    /// One error for the whole set. In JSON the other ids get 424.
    FailedChangeSet {
        name: Option<String>,
        failure: Answer,
        other_ids: Vec<String>,
    },
}

pub fn read(
    content_type: Option<&str>,
    body: &Bytes,
    version: Version,
    limits: Limits,
) -> Result<(Framing, Vec<Unit>)> {
    match content_type.map(MediaType::new) {
        Some(media_type) if media_type.is("multipart/mixed") => {
            Ok((Framing::Multipart, read_multipart::read(media_type, body, version, limits)?))
        }
        Some(media_type) if media_type.is("application/json") && !version.is_legacy() => {
            Ok((Framing::Json, read_json::read(content_type, body, limits)?))
        }
        _ => {
            let or_json = if version.is_legacy() { "" } else { " or application/json" };
            Err(Code::UnsupportedMediaType.because(format!("A batch needs the Content-Type multipart/mixed{or_json}.")))
        }
    }
}

/// The content type and the body.
pub fn write(framing: Framing, version: Version, outcomes: Vec<Outcome>) -> (String, Vec<u8>) {
    match framing {
        Framing::Multipart => write_multipart::write(version, outcomes),
        Framing::Json => ("application/json".to_owned(), write_json::write(outcomes)),
    }
}

impl Limits {
    fn check_requests(self, count: usize) -> Result<()> {
        if count > self.max_requests {
            return Err(Code::TooLarge.because(format!("A batch may hold at most {} requests.", self.max_requests)));
        }
        Ok(())
    }
}

impl Part {
    /// Framing may have changed the length that the client declared.
    fn with_true_length(mut self) -> Self {
        if let Some(length) = self.headers.get_mut(CONTENT_LENGTH) {
            *length = self.body.len().into();
        }
        self
    }
}

const MAX_HEADERS: usize = 100;
/// Most proxies allow a whole request no more.
pub const LONGEST_HEADER: usize = 8 << 10;

fn add_header(headers: &mut HeaderMap, name: &[u8], value: &[u8]) -> Result<()> {
    if value.len() > LONGEST_HEADER {
        return Err(
            Code::TooLarge.because(format!("The header '{}' is longer than {LONGEST_HEADER} bytes.", quote(name)))
        );
    }
    let (Ok(name), Ok(value)) = (HeaderName::from_bytes(name), HeaderValue::from_bytes(value.trim_ascii())) else {
        return Err(invalid(format!("The header '{}' has a character that is not allowed.", quote(name))));
    };
    if headers.len() >= MAX_HEADERS || headers.try_append(name, value).is_err() {
        return Err(Code::TooLarge.because(format!("There are more than {MAX_HEADERS} headers.")));
    }
    Ok(())
}

fn quote(bytes: &[u8]) -> String {
    excerpt(&String::from_utf8_lossy(bytes))
}

/// Says where in the batch an error arose. `index` counts from 0, the message from 1.
fn within(noun: &str, index: usize, whole: &str, error: Error) -> Error {
    Error { message: format!("In {noun} {} of the {whole}: {}", index + 1, error.message), ..error }
}
