//! The requests of a JSON batch (OData JSON Format 4.01, section 19.1).

use std::collections::HashSet;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_PAD_INDIFFERENT;
use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{HeaderMap, Method};

use super::{Limits, Part, Unit, add_header, within};
use crate::base::media_type::MediaType;
use crate::base::{Code, Result, excerpt, suggestion};
use crate::odata::payload::json_tree::{self, Node};
use crate::odata::payload::{Body, Bounds, Budget, invalid};

const REQUEST_MEMBERS: &[&str] = &["id", "method", "url", "atomicityGroup", "dependsOn", "if", "headers", "body"];
const METHODS: [Method; 5] = [Method::GET, Method::POST, Method::PATCH, Method::PUT, Method::DELETE];
/// The batch, its array and a request, which do not count against the nesting of a body.
const LEVELS_ABOVE_BODY: usize = 3;

pub fn read(content_type: Option<&str>, bytes: &[u8], limits: Limits) -> Result<Vec<Unit>> {
    let bounds = Bounds { nesting: limits.bounds.nesting.saturating_add(LEVELS_ABOVE_BODY), ..limits.bounds };
    let text = Body { content_type, bytes, bounds }.text()?;
    let root = json_tree::parse(&text, &Budget::new(bounds))?;
    check_members(&root, "A batch", &["requests"])?;
    let requests = root.get("requests").and_then(Node::as_array);
    let requests = requests.ok_or_else(|| invalid("A JSON batch needs an array named 'requests'."))?;
    limits.check_requests(requests.len())?;
    let mut batch = Batch::default();
    for (index, request) in requests.iter().enumerate() {
        batch.add(request).map_err(|error| within("request", index, "batch", error))?;
    }
    Ok(batch.units)
}

#[derive(Default)]
struct Batch<'a> {
    units: Vec<Unit>,
    /// Ids and groups share one set of names.
    names: HashSet<&'a str>,
}

impl<'a> Batch<'a> {
    fn add(&mut self, request: &'a Node) -> Result<()> {
        check_members(request, "A request", REQUEST_MEMBERS)?;
        if request.get("if").is_some() {
            return Err(Code::NotImplemented.because("'if' is not implemented."));
        }
        let id = required(request, "id")?;
        let group = optional(request, "atomicityGroup")?;
        if id.is_empty() || group == Some("") {
            return Err(invalid("An id or atomicity group cannot be empty."));
        }
        let method = read_method(required(request, "method")?)?;
        let url = required(request, "url")?.to_owned();
        let depends_on = self.dependencies(request, group)?;
        let mut headers = read_headers(request)?;
        let body = match request.get("body") {
            None => Bytes::new(),
            Some(_) if matches!(method, Method::GET | Method::DELETE) => {
                return Err(invalid(format!("A {method} request cannot have a body.")));
            }
            Some(body) => read_body(body, &mut headers)?,
        };
        if !self.names.insert(id) {
            return Err(invalid(format!("The id '{}' is already that of a request or group.", excerpt(id))));
        }
        self.place(Part { id: Some(id.to_owned()), method, url, headers, body, depends_on }.with_true_length(), group)
    }

    fn place(&mut self, part: Part, group: Option<&'a str>) -> Result<()> {
        match (group, self.units.last_mut()) {
            (None, _) => self.units.push(Unit::Single(part)),
            (Some(_), Some(Unit::ChangeSet { name, parts })) if name.as_deref() == group => parts.push(part),
            (Some(group), _) if self.names.insert(group) => {
                self.units.push(Unit::ChangeSet { name: Some(group.to_owned()), parts: vec![part] });
            }
            (Some(group), _) => {
                return Err(invalid(format!(
                    "The requests of atomicity group '{}' must be adjacent, and none may have its name as an id.",
                    excerpt(group)
                )));
            }
        }
        Ok(())
    }

    fn dependencies(&self, request: &Node, own_group: Option<&str>) -> Result<Vec<String>> {
        let Some(list) = request.get("dependsOn") else { return Ok(Vec::new()) };
        let malformed = || invalid("'dependsOn' must be an array of strings.");
        let earlier_name = |item: &Node| match item.as_str().ok_or_else(malformed)? {
            name if self.names.contains(name) && own_group != Some(name) => Ok(name.to_owned()),
            name => {
                Err(invalid(format!("'dependsOn' names '{}', which is no earlier request or group.", excerpt(name))))
            }
        };
        list.as_array().ok_or_else(malformed)?.iter().map(earlier_name).collect()
    }
}

/// A misspelt `atomicityGroup` must not quietly cost a client its transaction.
fn check_members(object: &Node, what: &str, known: &[&str]) -> Result<()> {
    match object.distinct_members(what)?.iter().find(|(name, _)| !name.contains('@') && !known.contains(&&**name)) {
        Some((name, _)) => Err(invalid(format!(
            "{what} has no member '{}'.{}",
            excerpt(name),
            suggestion(name, known.iter().copied())
        ))),
        None => Ok(()),
    }
}

fn optional<'a>(request: &'a Node, name: &str) -> Result<Option<&'a str>> {
    request
        .get(name)
        .map(|value| value.as_str().ok_or_else(|| invalid(format!("'{name}' must be a string."))))
        .transpose()
}

fn required<'a>(request: &'a Node, name: &str) -> Result<&'a str> {
    optional(request, name)?.ok_or_else(|| invalid(format!("'{name}' is missing.")))
}

fn read_method(name: &str) -> Result<Method> {
    let method = METHODS.into_iter().find(|method| method.as_str().eq_ignore_ascii_case(name));
    method.ok_or_else(|| invalid(format!("'method' must be get, post, patch, put or delete, not '{}'.", excerpt(name))))
}

fn read_headers(request: &Node) -> Result<HeaderMap> {
    let mut headers = HeaderMap::new();
    let Some(object) = request.get("headers") else { return Ok(headers) };
    for (name, value) in object.distinct_members("'headers'")? {
        let value =
            value.as_str().ok_or_else(|| invalid(format!("The header '{}' must be a string.", excerpt(name))))?;
        add_header(&mut headers, name.as_bytes(), value.as_bytes())?;
    }
    Ok(headers)
}

fn read_body(body: &Node, headers: &mut HeaderMap) -> Result<Bytes> {
    let media_type = MediaType::of(headers).unwrap_or(MediaType::new("application/json"));
    let bytes = if media_type.is_json() {
        body.source
    } else {
        let malformed = |form| invalid(format!("A body of type '{}' must be {form}.", excerpt(media_type.essence)));
        let text = body.as_str().ok_or_else(|| malformed("a string"))?;
        if !media_type.is_text() {
            return URL_SAFE_PAD_INDIFFERENT.decode(text).map(Bytes::from).map_err(|_| malformed("in base64url"));
        }
        text
    };
    // The text is UTF-8 by now, whatever charset the request names.
    let is_mislabelled = media_type.parameter("charset").is_some_and(|charset| !charset.eq_ignore_ascii_case("utf-8"));
    if is_mislabelled || !headers.contains_key(CONTENT_TYPE) {
        let label = format!("{}{}", media_type.essence, if is_mislabelled { ";charset=utf-8" } else { "" });
        headers.remove(CONTENT_TYPE);
        add_header(headers, b"content-type", label.as_bytes())?;
    }
    Ok(Bytes::copy_from_slice(bytes.as_bytes()))
}
