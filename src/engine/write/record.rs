//! A whole stored row.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::Draft;
use super::statements::{StatementKind, bits, template};
use crate::base::{Code, Result};
use crate::engine::model::{Any, Col, EntitySet, Kind, Navigation, Table};
use crate::engine::{Version, address, primitive};
use crate::store::{Db, Row, Value};

/// A row of the set `S`, with a value of the declared type in each column. Cloning it is cheap.
pub struct Record<S = Any> {
    pub set: &'static EntitySet,
    /// In the order of the set's columns. The areas read them through handles.
    pub values: Arc<[Value]>,
    of: PhantomData<fn() -> S>,
}

/// A [`Record`] or a [`Draft`]: whatever a navigation can be followed from.
pub trait RowOf<S> {
    fn untyped(&self) -> Record;
}

impl<S> Clone for Record<S> {
    fn clone(&self) -> Self {
        self.as_row_of()
    }
}

impl<S> RowOf<S> for Record<S> {
    fn untyped(&self) -> Record {
        self.as_row_of()
    }
}

impl Record {
    pub(super) fn blank(set: &'static EntitySet) -> Self {
        Self { set, values: set.columns.iter().map(|_| Value::Null).collect(), of: PhantomData }
    }

    /// Takes the cells as they are, for code that only passes them on.
    pub fn read_unchecked(set: &'static EntitySet, row: &Row) -> Self {
        Self { set, values: (0..set.columns.len()).map(|index| row.cell(index).to_value()).collect(), of: PhantomData }
    }

    /// Fails on a row that was changed behind our back, so that no rule takes a wrong value for 0 or for empty text.
    pub fn read(set: &'static EntitySet, row: &Row) -> Result<Self> {
        let record = Self::read_unchecked(set, row);
        match set.columns.iter().zip(&*record.values).find(|(column, value)| !column.admits(value.cell())) {
            Some((column, _)) => {
                Err(Code::InternalError
                    .because(format!("{} of {record} holds a value that it cannot have", column.name)))
            }
            None => Ok(record),
        }
    }

    pub fn with_key(db: &Db, set: &'static EntitySet, key: &[Value]) -> Result<Option<Self>> {
        let template = template(set, StatementKind::Select { by: bits(0..set.key_length) });
        db.first(&template.with(key), |row| Self::read(set, &row))?.transpose()
    }

    pub(in crate::engine) fn set_at(&mut self, index: usize, value: Value) {
        Arc::make_mut(&mut self.values)[index] = value;
    }
}

impl<S> Record<S> {
    pub(super) fn as_row_of<T>(&self) -> Record<T> {
        Record { set: self.set, values: Arc::clone(&self.values), of: PhantomData }
    }

    pub fn key(&self) -> &[Value] {
        &self.values[..self.set.key_length]
    }

    pub fn etag(&self) -> Option<String> {
        self.values[self.set.concurrency?.column()].cell().integer().map(address::etag)
    }

    /// The id of the blob that holds its media.
    pub fn media_blob(&self) -> Option<i64> {
        self.values[self.set.media?.blob].cell().integer()
    }

    /// A blob never changes, so its id tags it.
    pub fn media_etag(&self) -> Option<String> {
        self.media_blob().map(address::etag)
    }

    pub fn address(&self, version: Version) -> String {
        address::entity(self.set, self.key().iter().map(Value::cell), version)
    }

    /// A column's value as text, unless it is null.
    pub fn text_at(&self, index: usize) -> Option<String> {
        let value = &self.values[index];
        (!value.is_null()).then(|| primitive::to_text(value.cell(), self.set.columns[index].ty))
    }

    /// The target's columns, each with the value that it has in the rows linked to this one.
    pub(in crate::engine) fn link(&self, navigation: &Navigation) -> Vec<(usize, Value)> {
        navigation.pairs().iter().map(|(near, far)| (*far, self.values[*near].clone())).collect()
    }

    /// A draft that starts as this row is.
    pub fn edit(&self) -> Draft<S> {
        Draft::starting_as(self.as_row_of())
    }
}

impl<S: Table> Record<S> {
    pub fn get<K: Kind>(&self, column: Col<S, K>) -> K::Value<'_> {
        K::read(self.values[self.set.index(column.name())].cell()).expect("a row is checked when it is read or written")
    }

    /// Any column's value as a reply would write it, unless it is null.
    pub fn to_text<K>(&self, column: Col<S, K>) -> Option<String> {
        self.text_at(self.set.index(column.name()))
    }

    pub fn differs_from<K>(&self, other: &Self, column: Col<S, K>) -> bool {
        let index = self.set.index(column.name());
        self.values[index] != other.values[index]
    }

    /// The key of a set whose key is one number.
    pub fn id(&self) -> i64
    where
        S: Table<Key = i64>,
    {
        self.values[0].cell().integer().expect("a row is checked when it is read or written")
    }
}

impl<S> fmt::Display for Record<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.address(Version::V4))
    }
}
