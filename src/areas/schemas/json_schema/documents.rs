//! Schema documents as they were registered: their checks, and where a `$ref` leads.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use percent_encoding::percent_decode_str;
use serde_json::Value as Json;

use super::fault::{self, refuse};
use crate::areas::files::annotations::REQUIREMENT_IDS;
use crate::base::{Result, excerpt};

const MOST_BYTES: usize = 256 << 10;
const MOST_BYTES_IN_ALL: usize = 1 << 20;
const DEEPEST_JSON: usize = 64;
const MISSPELT: &str = "_accessRequirmentIds";

/// How a keyword holds subschemas.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    /// One, or an array of them.
    Direct,
    Named,
}

pub fn holds(keyword: &str) -> Option<Holds> {
    match keyword {
        "allOf" | "anyOf" | "oneOf" | "not" | "if" | "then" | "else" => Some(Holds::Direct),
        "items" | "additionalItems" | "contains" | "additionalProperties" | "propertyNames" => Some(Holds::Direct),
        "properties" | "patternProperties" | "dependencies" | "definitions" => Some(Holds::Named),
        _ => None,
    }
}

/// The other registered `$id`s that the schema's `$ref`s name, sorted.
pub fn references(schema: &Json) -> Result<Vec<String>> {
    measure(schema)?;
    let document = Document::read(schema)?;
    let named: BTreeSet<&str> = document.references.iter().filter_map(|to| document.split(to).0).collect();
    Ok(named.into_iter().map(str::to_owned).collect())
}

struct Document<'a> {
    root: &'a Json,
    references: Vec<&'a str>,
    /// Subschemas with an `$id` such as `#name`, by that name.
    anchors: HashMap<&'a str, &'a Json>,
}

impl<'a> Document<'a> {
    fn read(root: &'a Json) -> Result<Self> {
        let mut document = Self { root, references: Vec::new(), anchors: HashMap::new() };
        let (mut pending, mut seen) = (vec![root], HashSet::new());
        while let Some(schema) = pending.pop() {
            let Some(keywords) = schema.as_object().filter(|_| seen.insert(std::ptr::from_ref(schema))) else {
                continue;
            };
            if let Some(anchor) = schema["$id"].as_str().and_then(|id| id.strip_prefix('#')) {
                document.anchors.insert(anchor, schema);
            }
            if let Some(reference) = keywords.get("$ref") {
                let reference = reference.as_str().ok_or_else(|| refuse("A $ref must be a string.".into()))?;
                document.references.push(reference);
                // A pointer makes a subschema of any place, such as one under `$defs`.
                if let (None, fragment) = document.split(reference) {
                    pending.extend(document.find(fragment));
                }
            }
            for (keyword, value) in keywords {
                match (holds(keyword), value) {
                    (Some(Holds::Named), Json::Object(named)) => pending.extend(named.values()),
                    (Some(Holds::Direct), Json::Array(members)) => pending.extend(members),
                    (Some(Holds::Direct), _) => pending.push(value),
                    _ => {}
                }
            }
        }
        Ok(document)
    }

    /// The document that a reference names, unless it is this one, and its fragment.
    fn split<'r>(&self, reference: &'r str) -> (Option<&'r str>, &'r str) {
        let (id, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        (Some(id).filter(|id| !id.is_empty() && self.root["$id"] != **id), fragment)
    }

    fn find(&self, fragment: &str) -> Option<&'a Json> {
        let fragment = percent_decode_str(fragment).decode_utf8().ok()?;
        let found = self.root.pointer(&fragment).or_else(|| self.anchors.get(&*fragment).copied());
        found.filter(|schema| schema.is_object() || schema.is_boolean())
    }
}

/// A subschema, and where it was written.
pub struct Place<'a> {
    pub document: &'a str,
    pub fragment: String,
    pub schema: &'a Json,
}

pub struct Documents<'a> {
    by_id: BTreeMap<&'a str, Document<'a>>,
    pub guards: bool,
}

impl<'a> Documents<'a> {
    pub fn check(given: &'a BTreeMap<String, Json>) -> Result<Self> {
        let mut documents = Self { by_id: BTreeMap::new(), guards: false };
        let mut bytes = 0;
        for (id, schema) in given {
            bytes += measure(schema)?;
            if bytes > MOST_BYTES_IN_ALL {
                return Err(refuse(format!(
                    "A schema and those that it refers to may have at most {MOST_BYTES_IN_ALL} bytes in all."
                )));
            }
            jsonschema::draft7::meta::validate(schema).map_err(|error| {
                let (place, why) = (excerpt(error.instance_path().as_str()), fault::message(&error));
                refuse(format!("'{}' is not a valid draft-07 schema at #{place}: {why}.", excerpt(id)))
            })?;
            documents.guards |= has_requirement_ids(schema)?;
            documents.by_id.insert(id, Document::read(schema)?);
        }
        for (id, document) in &documents.by_id {
            for reference in &document.references {
                documents.resolve(id, reference)?;
            }
        }
        Ok(documents)
    }

    /// Where `reference` leads from the document `from`.
    pub fn resolve(&self, from: &str, reference: &str) -> Result<Place<'a>> {
        let find = || {
            let (id, fragment) = self.by_id.get(from)?.split(reference);
            let (id, document) = self.by_id.get_key_value(id.unwrap_or(from))?;
            Some(Place { document: id, fragment: fragment.to_owned(), schema: document.find(fragment)? })
        };
        find().ok_or_else(|| {
            let (reference, from) = (excerpt(reference), excerpt(from));
            refuse(format!("The $ref '{reference}' in '{from}' names no registered schema, nor a subschema of one."))
        })
    }
}

/// The size of a document that is within the limits.
fn measure(schema: &Json) -> Result<usize> {
    if is_deeper(schema, DEEPEST_JSON) {
        return Err(refuse(format!("A schema's JSON may be nested at most {DEEPEST_JSON} deep.")));
    }
    let bytes = schema.to_string().len();
    if bytes > MOST_BYTES {
        return Err(refuse(format!("A schema may have at most {MOST_BYTES} bytes.")));
    }
    Ok(bytes)
}

fn is_deeper(json: &Json, depth: usize) -> bool {
    match json {
        Json::Array(items) => depth == 0 || items.iter().any(|item| is_deeper(item, depth - 1)),
        Json::Object(members) => depth == 0 || members.values().any(|member| is_deeper(member, depth - 1)),
        _ => false,
    }
}

/// Refuses near misses of the name. Looks through all the JSON, since a `$ref` can make a subschema of any of it.
fn has_requirement_ids(json: &Json) -> Result<bool> {
    let any = |found: bool, inner| Ok(has_requirement_ids(inner)? || found);
    match json {
        Json::Array(items) => items.iter().try_fold(false, any),
        Json::Object(members) => {
            let required = json["required"].as_array().into_iter().flatten().filter_map(Json::as_str);
            members.keys().map(String::as_str).chain(required).try_for_each(check_spelling)?;
            members.values().try_fold(json["properties"].get(REQUIREMENT_IDS).is_some(), any)
        }
        _ => Ok(false),
    }
}

fn check_spelling(name: &str) -> Result<()> {
    if name != REQUIREMENT_IDS && [REQUIREMENT_IDS, MISSPELT].iter().any(|near| near.eq_ignore_ascii_case(name)) {
        return Err(refuse(format!("'{name}' would protect nothing. The key is spelt {REQUIREMENT_IDS}.")));
    }
    Ok(())
}
