//! The replies that operations give, each with its status.

use serde_json::{Value as Json, json};

use super::schemas::{self, BodyKind};
use super::{content, reference};
use crate::engine::model::{EntitySet, Type};

pub type Response = (&'static str, Json);

pub fn shared() -> Json {
    let number = schemas::primitive(Type::Int64);
    json!({
        "error": { "description": "The request failed.", "content": content("application/json", schemas::error()) },
        "count": { "description": "How many match.", "content": content("text/plain", number) },
    })
}

pub fn error() -> Response {
    ("default", reference("responses", "error"))
}

pub fn count() -> Response {
    ("200", reference("responses", "count"))
}

pub fn ok(description: &str, content: Json) -> Response {
    ("200", json!({ "description": description, "content": content }))
}

pub fn no_content(description: &str) -> Response {
    ("204", json!({ "description": description }))
}

pub fn collection(set: &EntitySet) -> Response {
    let mut formats = content("application/json", BodyKind::Collection.of(set));
    formats["text/csv"] = json!({ "schema": schemas::primitive(Type::String) });
    ok("One page of entities.", formats)
}

pub fn entity(set: &EntitySet) -> Response {
    tagged(set, ok("The entity.", content("application/json", BodyKind::Entity.of(set))))
}

pub fn created(set: &EntitySet) -> Response {
    let (_, mut response) = entity(set);
    response["headers"]["Location"] = header("The URL of the new entity.");
    ("201", response)
}

pub fn updated(set: &EntitySet) -> Response {
    tagged(set, no_content("The change is saved."))
}

fn tagged(set: &EntitySet, (status, mut response): Response) -> Response {
    if set.concurrency.is_some() {
        response["headers"]["ETag"] = header("What to send as If-Match.");
    }
    (status, response)
}

fn header(description: &str) -> Json {
    json!({ "description": description, "schema": schemas::primitive(Type::String) })
}
