//! How ids, times, tags and type names are written in a document.

use std::fmt;

use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use crate::base::calendar::Civil;
use crate::base::json::{Input, Object, read};
use crate::base::{Code, Result};
use crate::engine::model::{Column, Type};
use crate::engine::write::{self, Record};
use crate::store::Value;

/// Differs between rows as well as between versions, so that one row's tag never passes for another's.
pub fn etag<S>(record: &Record<S>) -> String {
    let digest = Sha256::digest(format!("{record}{}", record.etag().unwrap_or_default()));
    digest[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn check_etag<S>(record: &Record<S>, body: Object) -> Result<()> {
    if body.required::<&str>("etag")? == etag(record) {
        return Ok(());
    }
    let name = record.set.type_name;
    Err(Code::PreconditionFailed.because(format!("The {name} has changed since that etag was read. Read it again.")))
}

/// Always with three decimals.
pub fn time_text(millis: i64) -> String {
    let Civil { year, month, day, hour, minute, second, millisecond } = Civil::at(millis);
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{millisecond:03}Z")
}

impl Object<'_> {
    /// As a column of this type would store it.
    pub fn value(self, name: &'static str, ty: Type) -> Result<Value> {
        match (self.get(name), ty) {
            (None, _) => Ok(Value::Null),
            (Some(json), Type::String) => read::<&str>(name, json).map(Value::from),
            (Some(json), Type::Boolean) => read::<bool>(name, json).map(Value::from),
            (Some(Json::String(text)), _) => write::parse(&Column::new(name, ty), text),
            (Some(json), _) => write::parse(&Column::new(name, ty), &json.to_string()),
        }
    }
}

/// An entity's id, which is written with `syn` before it.
#[derive(Clone, Copy)]
pub struct EntityId(pub i64);

impl Input<'_> for EntityId {
    const WANTED: &'static str = "an entity's id, such as syn12";

    fn read(json: &Json) -> Option<Self> {
        let prefixed = || json.as_str()?.to_ascii_lowercase().strip_prefix("syn")?.parse().ok();
        i64::read(json).or_else(prefixed).map(Self)
    }
}

impl fmt::Display for EntityId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "syn{}", self.0)
    }
}

/// The full name that Synapse clients know a type by.
pub fn concrete_type(name: &str) -> String {
    format!("org.sagebionetworks.repo.model.{name}")
}
