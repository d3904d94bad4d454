//! A value in a request's body, as its column's type.

use super::Scalar;
use crate::base::calendar::STORABLE;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::{Column, Type};
use crate::engine::primitive;
use crate::engine::routines::time::whole_millis;
use crate::store::Value;

/// A time keeps any fraction of a millisecond, so that it compares exactly.
pub fn value_of(column: &Column, given: &Scalar) -> Result<Value> {
    let ty = column.ty;
    let value = match given {
        Scalar::Null => Some(Value::Null),
        Scalar::Boolean(truth) => (ty == Type::Boolean).then(|| (*truth).into()),
        Scalar::Number(digits) => primitive::from_text(digits, ty).filter(|_| ty.is_number()),
        Scalar::String(text) | Scalar::Untyped(text) if ty == Type::String => Some(text.as_str().into()),
        Scalar::String(text) if ty == Type::DateTime && text.starts_with("/Date(") => verbose_time(text),
        Scalar::String(_) if ty == Type::Boolean => None,
        Scalar::String(text) => primitive::from_text(text, ty),
        Scalar::Untyped(text) => primitive::from_text(text.trim(), ty),
    };
    let in_range =
        |value: &Value| ty != Type::DateTime || whole_millis(value.cell()).is_none_or(|time| STORABLE.contains(&time));
    value.filter(in_range).ok_or_else(|| mismatch(column, given))
}

/// Text from outside OData, as a value that the column can hold.
pub fn parse(column: &Column, text: &str) -> Result<Value> {
    Ok(storable(column, value_of(column, &Scalar::Untyped(text.to_owned()))?))
}

/// Drops what is finer than a column holds.
pub fn storable(column: &Column, value: Value) -> Value {
    if matches!(column.ty, Type::DateTime | Type::TimeOfDay | Type::Duration) {
        whole_millis(value.cell()).into()
    } else {
        value
    }
}

/// `/Date(ms)/`, perhaps with a zone. The milliseconds are in UTC whatever the zone.
fn verbose_time(text: &str) -> Option<Value> {
    let inside = text.strip_prefix("/Date(")?.strip_suffix(")/")?;
    let (millis, zone) = inside.split_at(inside.rfind(['+', '-']).filter(|at| *at > 0).unwrap_or(inside.len()));
    (zone.is_empty() || zone.parse::<i16>().is_ok()).then_some(Value::Integer(millis.parse().ok()?))
}

fn mismatch(column: &Column, given: &Scalar) -> Error {
    let is_fraction = matches!(given, Scalar::Number(text) | Scalar::String(text) | Scalar::Untyped(text)
        if text.trim().parse::<f64>().is_ok_and(|number| number.fract().abs() > 0.0));
    let wanted = match column.ty {
        Type::Int16 | Type::Int32 | Type::Int64 if is_fraction => "a whole number",
        Type::Int16 => "a whole number from -32768 to 32767",
        Type::Int32 => "a whole number from -2147483648 to 2147483647",
        Type::Int64 => "a whole number of at most 64 bits",
        Type::Decimal | Type::Double => "a number",
        Type::Boolean => "true or false",
        Type::String => "text in quotes",
        Type::DateTime => "a time such as 2026-05-31T09:30:00Z",
        other => other.edm_name(crate::engine::Version::V4),
    };
    unwanted(column, wanted, given)
}

/// `wanted` finishes the sentence "it must be".
pub(super) fn unwanted(column: &Column, wanted: &str, given: &Scalar) -> Error {
    let found = match given {
        Scalar::Null => "null".to_owned(),
        Scalar::Boolean(truth) => truth.to_string(),
        Scalar::Number(digits) => excerpt(digits),
        Scalar::String(text) | Scalar::Untyped(text) => format!("'{}'", excerpt(text)),
    };
    Code::InvalidValue.because(format!("{} must be {wanted}, not {found}.", column.name)).about(column.name)
}
