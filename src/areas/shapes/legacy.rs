//! For the areas that do not use typed handles yet.
#![allow(dead_code)]

use serde_json::{Map, Value as Json};

use super::values::{EntityId, check_etag, etag, time_text};
use crate::base::json::{Object, missing};
use crate::base::{Code, Result};
use crate::engine::model::{Column, Fallback, Type, Writable};
use crate::engine::write::{Draft, Record};
use crate::store::Value;

pub struct Shape(pub &'static [Field]);

/// Each has a name in JSON, and then a column.
#[derive(Clone, Copy)]
pub enum Field {
    Plain(&'static str, &'static str),
    /// A number that is written as text.
    Id(&'static str, &'static str),
    Entity(&'static str, &'static str),
    ETag,
}

impl Field {
    fn names(self) -> Option<(&'static str, &'static str)> {
        match self {
            Self::Plain(name, column) | Self::Id(name, column) | Self::Entity(name, column) => Some((name, column)),
            Self::ETag => None,
        }
    }

    fn show(self, record: &Record) -> Option<(String, Json)> {
        let Some((name, column)) = self.names() else { return Some(("etag".into(), etag(record).into())) };
        let json = match (self, record.get(column), declared(record, column).ty) {
            (_, Value::Null | Value::Bytes(_), _) => return None,
            (Self::Id(..), Value::Integer(id), _) => id.to_string().into(),
            (Self::Entity(..), Value::Integer(id), _) => EntityId(*id).to_string().into(),
            (_, Value::Integer(number), Type::Boolean) => (*number == 1).into(),
            (_, Value::Integer(millis), Type::DateTime) => time_text(*millis).into(),
            (_, Value::Integer(number), _) => (*number).into(),
            (_, Value::Real(number), _) => (*number).into(),
            (_, Value::Text(text), _) => text.as_str().into(),
        };
        Some((name.into(), json))
    }

    fn read(self, name: &'static str, column: &Column, body: Object) -> Result<Value> {
        match self {
            Self::Entity(..) => Ok(body.optional::<EntityId>(name)?.map(|id| id.0).into()),
            _ => body.value(name, column.ty),
        }
    }
}

impl Shape {
    /// Nulls are left out.
    pub fn show(&self, record: &Record) -> Json {
        self.0.iter().filter_map(|field| field.show(record)).collect::<Map<_, _>>().into()
    }

    /// Fills a new row with the fields that a client may give.
    pub fn fill(&self, mut draft: Draft, body: Object) -> Result<Draft> {
        for (field, (name, column)) in self.0.iter().filter_map(|field| Some((field, field.names()?))) {
            let declared = declared(&draft, column);
            let is_taken = matches!(declared.writable, Writable::Always | Writable::OnCreate);
            if is_taken && !draft.is_given(column) {
                match field.read(name, declared, body)? {
                    Value::Null if !declared.nullable && declared.fallback == Fallback::Nothing => Err(missing(name))?,
                    Value::Null => {}
                    value => draft.put(column, value),
                }
            }
        }
        Ok(draft)
    }

    /// A PUT. An absent field is cleared, unless it is fixed or has a default: then it stays as it is.
    pub fn revise(&self, old: &Record, body: Object) -> Result<Draft> {
        let mut draft = old.edit();
        for (field, (name, column)) in self.0.iter().filter_map(|field| Some((field, field.names()?))) {
            let declared = declared(old, column);
            let writable = if column == "ID" { Writable::OnCreate } else { declared.writable };
            if !matches!(writable, Writable::Always | Writable::OnCreate) {
                continue;
            }
            match (field.read(name, declared, body)?, writable) {
                (Value::Null, Writable::OnCreate) => {}
                (value, Writable::OnCreate) if value != *old.get(column) => {
                    return Err(Code::InvalidValue.because(format!("{name} cannot be changed.")));
                }
                (Value::Null, _) if declared.fallback != Fallback::Nothing => {}
                (Value::Null, _) if !declared.nullable => return Err(missing(name)),
                (value, _) => draft.put(column, value),
            }
        }
        if self.0.iter().any(|field| matches!(field, Field::ETag)) {
            check_etag(old, body)?;
        }
        Ok(draft)
    }
}

fn declared(record: &Record, column: &str) -> &'static Column {
    &record.set.columns[record.set.index(column)]
}
