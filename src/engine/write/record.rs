//! A whole row, and a row that is about to be written.

use std::fmt;
use std::ops::Deref;

use super::Upload;
use super::statements::{Shape, mask, template};
use crate::base::{Code, Result};
use crate::engine::model::{EntitySet, Navigation};
use crate::engine::{Version, address, primitive};
use crate::store::{Db, Row, Value};

/// Has a value for each of its set's columns.
#[derive(Clone)]
pub struct Record {
    pub set: &'static EntitySet,
    pub values: Vec<Value>,
}

pub struct Draft {
    pub(super) record: Record,
    /// A bit for each column that has been set.
    given: u64,
    pub media: Option<Upload>,
    /// The set of the new entity inside whose body this one came.
    pub nested_in: Option<&'static str>,
    /// The row is as an export wrote it, so what it leaves null is not to be worked out.
    pub is_exact: bool,
}

impl Record {
    pub fn read(set: &'static EntitySet, row: &Row) -> Self {
        Self { set, values: row.values() }
    }

    pub fn with_key(db: &Db, set: &'static EntitySet, key: &[Value]) -> Result<Option<Self>> {
        let template = template(set, Shape::Select { by: mask(0..set.key_length) });
        Ok(db.first(&template.with(key), |row| Self::read(set, &row))?)
    }

    pub fn get(&self, column: &str) -> &Value {
        &self.values[self.set.index(column)]
    }

    pub fn integer(&self, column: &str) -> Option<i64> {
        self.get(column).cell().integer()
    }

    /// An integer column that is never null.
    pub fn number(&self, column: &str) -> i64 {
        self.integer(column).unwrap_or_default()
    }

    /// An integer that a client must have given.
    pub fn needed(&self, column: &str) -> Result<i64> {
        let missing =
            || Code::InvalidValue.because(format!("{column} of {} needs a value.", self.set.name)).about(column);
        self.integer(column).ok_or_else(missing)
    }

    pub fn id(&self) -> i64 {
        self.number("ID")
    }

    pub fn flag(&self, column: &str) -> bool {
        self.integer(column) == Some(1)
    }

    /// A text column, which is empty if it is null.
    pub fn string(&self, column: &str) -> &str {
        self.get(column).cell().text().unwrap_or_default()
    }

    /// Refuses a text of more than `most` characters, and a blank one where there must be a value.
    pub fn check_text(&self, column: &str, most: usize) -> Result<()> {
        let text = self.string(column);
        let problem = if text.chars().nth(most).is_some() {
            format!("may have at most {most} characters")
        } else if text.trim().is_empty() && !self.set.columns[self.set.index(column)].nullable {
            "cannot be blank".to_owned()
        } else {
            return Ok(());
        };
        Err(Code::InvalidValue.because(format!("{column} of {} {problem}.", self.set.name)).about(column))
    }

    /// Any column's value as text, unless it is null.
    pub fn text(&self, column: &str) -> Option<String> {
        let index = self.set.index(column);
        let value = &self.values[index];
        (!value.is_null()).then(|| primitive::to_text(value.cell(), self.set.columns[index].ty))
    }

    pub fn key(&self) -> &[Value] {
        &self.values[..self.set.key_length]
    }

    pub fn etag(&self) -> Option<String> {
        self.values[self.set.concurrency?.column()].cell().integer().map(address::etag)
    }

    /// A blob never changes, so its id tags it.
    pub fn media_etag(&self) -> Option<String> {
        self.values[self.set.media?.blob].cell().integer().map(address::etag)
    }

    pub fn address(&self, version: Version) -> String {
        address::entity(self.set, self.key().iter().map(Value::cell), version)
    }

    /// The target's columns, each with the value that it has in the rows linked to this one.
    pub fn link(&self, navigation: &Navigation) -> Vec<(usize, Value)> {
        navigation.pairs().iter().map(|(near, far)| (*far, self.values[*near].clone())).collect()
    }

    pub fn edit(&self) -> Draft {
        Draft { record: self.clone(), given: 0, media: None, nested_in: None, is_exact: false }
    }
}

impl fmt::Display for Record {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.address(Version::V4))
    }
}

impl Draft {
    pub fn new(set: &'static EntitySet) -> Self {
        Self {
            record: Record { set, values: vec![Value::Null; set.columns.len()] },
            given: 0,
            media: None,
            nested_in: None,
            is_exact: false,
        }
    }

    pub fn put(&mut self, column: &str, value: impl Into<Value>) {
        self.put_at(self.set.index(column), value.into());
    }

    /// Sets a column that goes on counting as not given.
    pub fn assume(&mut self, column: &str, value: impl Into<Value>) {
        let index = self.set.index(column);
        self.record.values[index] = value.into();
        self.given &= !(1 << index);
    }

    pub fn with(mut self, column: &str, value: impl Into<Value>) -> Self {
        self.put(column, value);
        self
    }

    /// Takes these columns from a row of another set.
    pub fn with_those_of(self, other: &Record, columns: &[&str]) -> Self {
        columns.iter().fold(self, |draft, column| draft.with(column, other.get(column).clone()))
    }

    pub fn with_media(self, upload: Upload) -> Self {
        Self { media: Some(upload), ..self }
    }

    pub fn is_given(&self, column: &str) -> bool {
        self.is_given_at(self.set.index(column))
    }

    /// Whether the column is new, or differs from `old`'s.
    pub fn changes(&self, old: Option<&Record>, column: &str) -> bool {
        old.is_none_or(|old| old.get(column) != self.get(column))
    }

    pub fn put_at(&mut self, index: usize, value: Value) {
        self.record.values[index] = value;
        self.given |= 1 << index;
    }

    pub fn is_given_at(&self, index: usize) -> bool {
        self.given & (1 << index) != 0
    }
}

impl Deref for Draft {
    type Target = Record;

    fn deref(&self) -> &Record {
        &self.record
    }
}
