//! The URLs and tags that name entities.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::model::{Column, EntitySet, Type};
use super::{Version, primitive};
use crate::store::Cell;

pub const IN_KEY: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'\'');

/// An entity's address below the root.
pub fn entity<'a>(set: &EntitySet, values: impl Iterator<Item = Cell<'a>>, version: Version) -> String {
    format!("{}{}", set.name, key(set.key_columns().iter().zip(values), version))
}

pub fn key<'a, 'b>(parts: impl Iterator<Item = (&'a Column, Cell<'b>)>, version: Version) -> String {
    let parts: Vec<_> = parts.map(|(column, value)| (column.name, literal(value, column.ty, version))).collect();
    match parts.as_slice() {
        [(_, value)] => format!("({value})"),
        _ => format!("({})", parts.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(",")),
    }
}

fn literal(value: Cell, ty: Type, version: Version) -> String {
    let text = primitive::to_text(value, ty);
    match (ty, version.is_legacy()) {
        (Type::String, _) => format!("'{}'", utf8_percent_encode(&text.replace('\'', "''"), IN_KEY)),
        (Type::Int64, true) => text + "L",
        (Type::DateTime, true) => format!("datetime'{text}'"),
        (Type::Guid, true) => format!("guid'{text}'"),
        _ => text,
    }
}

pub fn etag(tag: i64) -> String {
    format!("W/\"{tag}\"")
}
