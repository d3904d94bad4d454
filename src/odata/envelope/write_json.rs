//! The reply to a JSON batch (OData JSON Format 4.01, section 19.5).

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE;
use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, HeaderValue, Response, StatusCode};
use serde::de::IgnoredAny;
use serde_json::{Map, Value, json};

use super::{Answer, Outcome};
use crate::base::Code;
use crate::base::media_type::MediaType;
use crate::odata::payload::{Body, Bounds};
use crate::odata::protocol::repeatability;

pub fn write(outcomes: Vec<Outcome>) -> Vec<u8> {
    let mut out = String::from(r#"{"responses":["#);
    let mut separator = "";
    for (group, answers) in outcomes.into_iter().map(group_and_answers) {
        for answer in answers {
            out.push_str(std::mem::replace(&mut separator, ","));
            write_answer(&mut out, group.as_deref(), answer);
        }
    }
    out.push_str("]}");
    out.into_bytes()
}

fn group_and_answers(outcome: Outcome) -> (Option<String>, Vec<Answer>) {
    match outcome {
        Outcome::Single(answer) => (None, vec![answer]),
        Outcome::ChangeSet { name, answers } => (name, answers),
        Outcome::FailedChangeSet { name, mut failure, other_ids } => {
            let mut other_ids = other_ids.into_iter();
            // Clients match responses by id, so a failure of the set as a whole goes to its first request.
            failure.id = failure.id.or_else(|| other_ids.next());
            let result = failure.response.headers().get(repeatability::RESULT).cloned();
            (name, std::iter::once(failure).chain(other_ids.map(|id| failed_dependency(id, result.clone()))).collect())
        }
    }
}

/// A repeatable group has one `result` for all its requests.
fn failed_dependency(id: String, result: Option<HeaderValue>) -> Answer {
    let message = "Another request of this atomicity group failed, so this one had no effect.";
    let body = json!({ "error": { "code": Code::FailedDependency.name(), "message": message } });
    let mut response = Response::new(Bytes::from(body.to_string()));
    *response.status_mut() = StatusCode::FAILED_DEPENDENCY;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response.headers_mut().extend(result.map(|result| (HeaderName::from_static(repeatability::RESULT), result)));
    Answer { id: Some(id), response }
}

fn write_answer(out: &mut String, group: Option<&str>, Answer { id, response }: Answer) {
    let (mut head, body) = response.into_parts();
    let body = (!body.is_empty()).then(|| embed(&body, &mut head.headers));
    out.push('{');
    for (name, value) in [("id", id.as_deref()), ("atomicityGroup", group)] {
        if let Some(value) = value {
            out.push_str(&format!(r#""{name}":{},"#, Value::from(value)));
        }
    }
    out.push_str(&format!(r#""status":{},"headers":{}"#, head.status.as_u16(), header_object(&head.headers)));
    if let Some(body) = body {
        out.push_str(r#","body":"#);
        out.push_str(&body);
    }
    out.push('}');
}

/// The body as a JSON value.
fn embed<'a>(bytes: &'a [u8], headers: &mut HeaderMap) -> Cow<'a, str> {
    let content_type = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    let readable = match content_type.map(MediaType::new) {
        // Uploaded media may only claim to be JSON, and would then break out of its response.
        Some(media_type) if media_type.is_json() => {
            str::from_utf8(bytes).ok().filter(|text| serde_json::from_str::<IgnoredAny>(text).is_ok()).map(Cow::from)
        }
        Some(media_type) if media_type.is_text() => {
            Body { content_type, bytes, bounds: Bounds { nesting: 0, values: 0 } }
                .text()
                .ok()
                .map(|text| Value::from(text).to_string().into())
        }
        Some(_) => return base64url(bytes),
        None => None,
    };
    readable.unwrap_or_else(|| {
        // Only the type tells a client to decode the string.
        headers.insert(CONTENT_TYPE, HeaderValue::from_static("application/octet-stream"));
        base64url(bytes)
    })
}

fn base64url(bytes: &[u8]) -> Cow<'static, str> {
    format!("\"{}\"", URL_SAFE.encode(bytes)).into()
}

fn header_object(headers: &HeaderMap) -> Value {
    let members = headers.keys().filter(|name| *name != CONTENT_LENGTH).map(|name| {
        let values: Vec<_> =
            headers.get_all(name).iter().map(|value| String::from_utf8_lossy(value.as_bytes())).collect();
        (name.to_string(), Value::from(values.join(", ")))
    });
    members.collect::<Map<_, _>>().into()
}
