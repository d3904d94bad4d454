//! Between JSON values and annotations, which are typed lists of text.

use std::cmp::Ordering;
use std::sync::LazyLock;

use jiff::Timestamp;
use jsonschema::Validator;
use serde_json::{Number, Value as Json, json};

use crate::areas::files::AnnotationType;

/// A value from a schema that an annotation can hold.
#[derive(Clone)]
pub struct Derivable {
    pub json: Json,
    pub annotation: Json,
}

impl Derivable {
    pub fn new(json: &Json) -> Option<Self> {
        let items = Some(items(json)).filter(|items| !items.is_empty())?;
        let typed = |kind: AnnotationType, text: fn(&Json) -> Option<String>| {
            Some(json!({ "type": kind.stored(), "value": items.iter().map(text).collect::<Option<Vec<_>>>()? }))
        };
        let annotation = typed(AnnotationType::Boolean, |item| Some(item.as_bool()?.to_string()))
            .or_else(|| typed(AnnotationType::Long, |item| Some(item.as_i64()?.to_string())))
            .or_else(|| typed(AnnotationType::Double, |item| Some(Number::from_f64(item.as_f64()?)?.to_string())))
            .or_else(|| typed(AnnotationType::Timestamp, |item| Some(instant(item)?.as_millisecond().to_string())))
            .or_else(|| typed(AnnotationType::String, |item| item.as_str().map(str::to_owned)))?;
        Some(Self { json: json.clone(), annotation })
    }
}

/// The items of an array, or else the value alone.
pub fn items(json: &Json) -> &[Json] {
    json.as_array().map_or(std::slice::from_ref(json), Vec::as_slice)
}

pub fn is_scalar(json: &Json) -> bool {
    json.is_boolean() || json.is_number() || json.is_string()
}

/// One ascending array without duplicates, unless the scalars are of mixed types.
pub fn union(mut scalars: Vec<&Json>) -> Option<Derivable> {
    scalars.sort_by(|a, b| compare(a, b));
    scalars.dedup_by(|a, b| compare(a, b).is_eq());
    if scalars.iter().all(|item| instant(item).is_some()) {
        scalars.sort_by_cached_key(|item| instant(item));
    }
    Derivable::new(&scalars.into_iter().cloned().collect())
}

fn compare(a: &Json, b: &Json) -> Ordering {
    // Large integers can share a float, so the whole part settles a tie.
    let key = |json: &Json| {
        let float = json.as_f64();
        (json.as_bool(), float, json.as_number().and_then(Number::as_i128).or(float.map(|float| float as i128)))
    };
    (key(a), a.as_str()).partial_cmp(&(key(b), b.as_str())).unwrap_or(Ordering::Equal)
}

/// Only a full RFC 3339 date-time is one. The parser alone would also take shorter forms.
fn instant(json: &Json) -> Option<Timestamp> {
    static DATE_TIME: LazyLock<Validator> =
        LazyLock::new(|| jsonschema::draft7::new(&json!({ "format": "date-time" })).expect("a valid schema"));
    json.as_str().filter(|_| DATE_TIME.is_valid(json))?.parse().ok()
}

/// A stored annotation as a schema sees it. What JSON has no form for, such as NaN, stays text.
pub fn to_json(annotation: &Json, is_array: bool) -> Json {
    let convert = |stored: &Json| {
        let text = stored.as_str()?;
        match AnnotationType::from_stored(annotation["type"].as_str()?)? {
            AnnotationType::Boolean => Some(text.eq_ignore_ascii_case("true").into()),
            AnnotationType::Long => text.parse::<i64>().ok().map(Json::from),
            AnnotationType::Double => Number::from_f64(text.parse().ok()?).map(Json::from),
            AnnotationType::Timestamp => {
                Some(format!("{:.3}", Timestamp::from_millisecond(text.parse().ok()?).ok()?).into())
            }
            AnnotationType::String => None,
        }
    };
    let scalar = |stored: &Json| convert(stored).unwrap_or_else(|| stored.clone());
    match items(&annotation["value"]) {
        [only] if !is_array => scalar(only),
        several => several.iter().map(scalar).collect(),
    }
}
