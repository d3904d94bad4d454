//! From a row to a document and back. What a client may set follows from the set's declaration.

use serde_json::{Map, Value as Json};

use super::field::{Content, Field, Notation};
use super::values::{EntityId, check_etag, etag, time_text};
use crate::base::json::{Object, missing};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Fallback, Table, Type, Writable};
use crate::engine::write::{Draft, Record, RowOf, Transaction};
use crate::store::Value;

pub struct Mapping<S: 'static>(pub &'static [Field<S>]);

/// A field that has a column, with what the model says of that.
struct Bound {
    name: &'static str,
    notation: Notation,
    index: usize,
    column: &'static Column,
}

impl Bound {
    fn read(&self, body: Object) -> Result<Value> {
        match self.notation {
            Notation::EntityId => Ok(body.optional::<EntityId>(self.name)?.map(|id| id.0).into()),
            Notation::Plain | Notation::Id => body.value(self.name, self.column.ty),
        }
    }
}

impl<S: Table> Mapping<S> {
    fn columns(&self, set: &'static EntitySet) -> impl Iterator<Item = Bound> {
        self.0.iter().filter_map(move |field| {
            let Content::Column(column, notation) = field.content else { return None };
            let index = set.index(column);
            Some(Bound { name: field.name, notation, index, column: &set.columns[index] })
        })
    }

    /// The document for a reply. Nulls are left out, and so is what is masked to the caller.
    pub fn show(&self, tx: &Transaction, record: &Record<S>) -> Result<Json> {
        Ok(self.show_unmasked(&tx.masked(record)?))
    }

    /// The document for the server's own use, which is the same whoever the caller is.
    pub fn show_unmasked(&self, record: &Record<S>) -> Json {
        let value = |field: &Field<S>| match field.content {
            Content::ETag => Some(etag(record).into()),
            Content::Column(column, notation) => {
                let index = record.set.index(column);
                to_json(&record.values[index], record.set.columns[index].ty, notation)
            }
        };
        self.0.iter().filter_map(|field| Some((field.name.to_owned(), value(field)?))).collect::<Map<_, _>>().into()
    }

    /// Fills a new row with the fields that a client may give.
    pub fn fill(&self, mut draft: Draft<S>, body: Object) -> Result<Draft<S>> {
        for field in self.columns(draft.untyped().set) {
            let Column { writable, nullable, fallback, .. } = field.column;
            if matches!(writable, Writable::Always | Writable::OnCreate) && !draft.is_given_at(field.index) {
                match field.read(body)? {
                    Value::Null if !nullable && *fallback == Fallback::Nothing => return Err(missing(field.name)),
                    Value::Null => {}
                    value => draft.put_at(field.index, value),
                }
            }
        }
        Ok(draft)
    }

    /// A PUT. An absent field is cleared, unless it is fixed, has a default or came after format 1.
    pub fn revise(&self, old: &Record<S>, body: Object) -> Result<Draft<S>> {
        let mut draft = old.edit();
        for field in self.columns(old.set) {
            let Column { nullable, fallback, is_v4_only, .. } = field.column;
            let writable = if field.index < old.set.key_length { Writable::OnCreate } else { field.column.writable };
            if !matches!(writable, Writable::Always | Writable::OnCreate) {
                continue;
            }
            match (field.read(body)?, writable) {
                (Value::Null, Writable::OnCreate) => {}
                (value, Writable::OnCreate) if value != old.values[field.index] => {
                    return Err(Code::InvalidValue.because(format!("{} cannot be changed.", field.name)));
                }
                (_, Writable::OnCreate) => {}
                (Value::Null, _) if *fallback != Fallback::Nothing || *is_v4_only => {}
                (Value::Null, _) if !nullable => return Err(missing(field.name)),
                (value, _) => draft.put_at(field.index, value),
            }
        }
        if self.0.iter().any(|field| matches!(field.content, Content::ETag)) {
            check_etag(old, body)?;
        }
        Ok(draft)
    }
}

fn to_json(value: &Value, ty: Type, notation: Notation) -> Option<Json> {
    Some(match (value, ty, notation) {
        (Value::Null | Value::Bytes(_), ..) => return None,
        (Value::Integer(id), _, Notation::Id) => id.to_string().into(),
        (Value::Integer(id), _, Notation::EntityId) => EntityId(*id).to_string().into(),
        (Value::Integer(number), Type::Boolean, _) => (*number == 1).into(),
        (Value::Integer(millis), Type::DateTime, _) => time_text(*millis).into(),
        (Value::Integer(number), ..) => (*number).into(),
        (Value::Real(number), ..) => (*number).into(),
        (Value::Text(text), ..) => text.as_str().into(),
    })
}
