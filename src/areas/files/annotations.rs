//! The annotations that users store on an entity or a submission.

use serde_json::{Map, Value as Json, json};

use super::tables::{AnnotationType, Entities};
use crate::areas::people::by_caller;
use crate::areas::shapes::{self, EntityId};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

const MOST_KEYS: usize = 100;
const MOST_VALUES: usize = 100;
const LONGEST_KEY: usize = 256;
const LONGEST_VALUE: usize = 10_000;
/// Each submission holds a copy, and a page holds a hundred submissions.
const MOST_BYTES: usize = 1 << 20;
/// The key whose values are the ids of access requirements. Only a schema can derive it.
pub const REQUIREMENT_IDS: &str = "_accessRequirementIds";
/// Its usual misspelling is refused too, since it would protect nothing.
const RESERVED: [&str; 2] = [REQUIREMENT_IDS, "_accessRequirmentIds"];

pub fn show(entity: &Record<Entities>) -> Json {
    show_as(EntityId(entity.id()).to_string(), entity, entity.get(Entities::AnnotationsJSON))
}

pub fn stored(entity: &Record<Entities>) -> Map<String, Json> {
    parse(entity.get(Entities::AnnotationsJSON))
}

fn parse(stored: Option<&str>) -> Map<String, Json> {
    stored.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default()
}

/// The annotations of any row. `stored` is what [`storable`] gave for it.
pub fn show_as<S>(id: String, record: &Record<S>, stored: Option<&str>) -> Json {
    json!({ "id": id, "etag": shapes::etag(record), "annotations": parse(stored) })
}

/// Checks a body's `annotations`, and gives them as they are stored, with every value as text.
pub fn storable(body: Object) -> Result<Option<String>> {
    let Some(given) = body.optional::<Object>("annotations")?.filter(|given| !given.0.is_empty()) else {
        return Ok(None);
    };
    if given.0.len() > MOST_KEYS {
        return Err(Code::InvalidValue.because(format!("There may be at most {MOST_KEYS} annotations.")));
    }
    let mut stored = Map::new();
    for key in given.0.keys().filter(|key| given.has(key)) {
        let annotation = check_key(key).and_then(|()| annotation(given.required(key)?));
        let named = |error| Code::InvalidValue.because(format!("Annotation '{}': {error}", excerpt(key)));
        stored.insert(key.clone(), annotation.map_err(named)?);
    }
    let stored = Json::from(stored).to_string();
    if stored.len() > MOST_BYTES {
        return Err(Code::InvalidValue.because(format!("The annotations may have at most {MOST_BYTES} bytes in all.")));
    }
    Ok(Some(stored))
}

pub fn check_key(key: &str) -> Result<()> {
    let is_fit = |byte: u8| byte.is_ascii_alphanumeric() || b"_.".contains(&byte);
    if !(1..=LONGEST_KEY).contains(&key.len()) || !key.bytes().all(is_fit) {
        return Err(Code::InvalidValue.because(format!("a key has 1 to {LONGEST_KEY} letters, digits, '_' or '.'.")));
    }
    if RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(key)) {
        return Err(
            Code::InvalidValue.because(format!("the key is reserved. Only a schema can derive {REQUIREMENT_IDS}."))
        );
    }
    Ok(())
}

fn annotation(given: Object) -> Result<Json> {
    let kind = given.required("type")?;
    let values: &[Json] = given.required("value")?;
    let unknown = || Code::InvalidValue.because("type must be STRING, LONG, DOUBLE, BOOLEAN or TIMESTAMP_MS.");
    let kind = AnnotationType::from_stored(kind).ok_or_else(unknown)?;
    let fits = |text: &str| match kind {
        AnnotationType::String => text.chars().nth(LONGEST_VALUE).is_none(),
        AnnotationType::Long | AnnotationType::Timestamp => text.parse::<i64>().is_ok(),
        AnnotationType::Double => text.parse::<f64>().is_ok(),
        AnnotationType::Boolean => ["true", "false"].iter().any(|name| name.eq_ignore_ascii_case(text)),
    };
    if values.len() > MOST_VALUES {
        return Err(Code::InvalidValue.because(format!("there may be at most {MOST_VALUES} values.")));
    }
    let text_of = |value: &Json| {
        let text = match value {
            Json::String(text) => Some(text.clone()),
            Json::Number(_) | Json::Bool(_) => Some(value.to_string()),
            _ => None,
        };
        let refuse =
            || format!("{} is not a {kind} of at most {LONGEST_VALUE} characters.", excerpt(&value.to_string()));
        text.filter(|text| fits(text)).ok_or_else(|| Code::InvalidValue.because(refuse()))
    };
    Ok(json!({ "type": kind.stored(), "value": values.iter().map(text_of).collect::<Result<Vec<_>>>()? }))
}

/// `annotations` is what [`storable`] gave.
pub fn replace(tx: &Transaction, entity: &Record<Entities>, annotations: Option<String>) -> Result<Record<Entities>> {
    tx.update(entity, by_caller(tx, entity.edit().with(Entities::AnnotationsJSON, annotations))?)
}
