//! Sunbird's envelope: arguments come inside `request`, and every reply has the same outer fields.

use http::{Response, StatusCode};
use serde_json::{Map, Value as Json, json};
use uuid::Uuid;

use crate::api::rest::{self, Call};
use crate::areas::review::error::invalid;
use crate::base::json::Object;
use crate::base::{Code, Error, Result, clock};
use crate::engine::primitive;
use crate::odata::protocol::{Body, Head};

pub const PREFIX: &str = "/api/";

/// An object in a request, without the nulls and empty strings that count as absent.
#[derive(Default)]
pub(super) struct Block(pub Map<String, Json>);

impl Block {
    pub fn new(object: Object) -> Self {
        let is_given = |value: &Json| !value.is_null() && value != "";
        Self(
            object
                .0
                .iter()
                .filter(|(_, value)| is_given(value))
                .map(|(name, value)| (name.clone(), value.clone()))
                .collect(),
        )
    }

    pub fn of_request(call: &Call) -> Result<Self> {
        call.body.required("request").map(Self::new)
    }

    pub fn fields(&self) -> Object<'_> {
        Object(&self.0)
    }

    /// A block that was not sent is empty.
    pub fn inner(&self, name: &str) -> Result<Self> {
        Ok(self.fields().optional(name)?.map(Self::new).unwrap_or_default())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// An id, which may have come as a number.
    pub fn id(&self, name: &str) -> Result<Option<String>> {
        self.0.get(name).map(|json| id_text(name, json)).transpose()
    }

    /// A line for each of these fields that is absent.
    pub fn lacking(&self, block: &str, names: &[&str]) -> Vec<String> {
        names
            .iter()
            .filter(|name| !self.0.contains_key(**name))
            .map(|name| format!("{block}.{name} is missing."))
            .collect()
    }
}

pub(super) fn id_text(name: &str, json: &Json) -> Result<String> {
    match json {
        Json::String(text) => Ok(text.clone()),
        Json::Number(number) => Ok(number.to_string()),
        _ => Err(invalid(format!("{name} must be text."))),
    }
}

/// `sent` is the request's body, if it was read.
pub fn wrap(head: &Head, sent: Option<Object>, outcome: Result<&Json, &Error>) -> Response<Body> {
    let in_header = head.headers.get("x-msgid").and_then(|id| id.to_str().ok());
    let in_body = || sent?.get("params")?.get("msgid")?.as_str();
    let message_id = in_header.filter(|id| !id.is_empty()).or_else(in_body).filter(|id| !id.is_empty());
    let reply = |status, response_code: &str, failure: Option<(&str, &str)>, result: &Json| {
        let (err, errmsg) = failure.unzip();
        let now = clock::now();
        let body = json!({
            "id": operation(&head.path),
            "ver": "3.0",
            "ts": primitive::time_text(now - now.rem_euclid(1000)),
            "params": {
                "resmsgid": Uuid::new_v4().to_string(),
                "msgid": message_id,
                "err": err,
                "status": if failure.is_some() { "failed" } else { "successful" },
                "errmsg": errmsg,
            },
            "responseCode": response_code,
            "result": result,
        });
        rest::respond(status, Some(&body))
    };
    let error = match outcome {
        Ok(result) => return reply(StatusCode::OK, "OK", None, result),
        Err(error) => error,
    };
    rest::refusal_as(error, |status, reason| {
        let plain = |status, response_code, err| reply(status, response_code, Some((err, reason)), &json!({}));
        match (error.label, error.code) {
            (Some(err), _) => plain(StatusCode::BAD_REQUEST, "CLIENT_ERROR", err),
            (_, Code::Unauthorized) => plain(status, "UNAUTHORIZED_ACCESS", "ERR_UNAUTHORIZED"),
            (_, Code::Forbidden) => plain(status, "UNAUTHORIZED_ACCESS", "ERR_FORBIDDEN"),
            (_, Code::NotFound) => plain(status, "RESOURCE_NOT_FOUND", "NOT_FOUND"),
            _ if status.is_server_error() => plain(status, "SERVER_ERROR", "ERR_SYSTEM_EXCEPTION"),
            _ if status == StatusCode::BAD_REQUEST => {
                let details = json!({ "messages": reason.lines().collect::<Vec<_>>() });
                reply(status, "CLIENT_ERROR", Some(("CLIENT_ERROR", "Validation Errors")), &details)
            }
            _ => plain(status, "CLIENT_ERROR", "CLIENT_ERROR"),
        }
    })
}

fn operation(path: &str) -> String {
    let name = path.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    format!("api.{}.{name}", if path.contains("/contribution/") { "contribution" } else { "program" })
}
