//! A row that is about to be written, and one that just has been.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use super::{Record, RowOf, Upload};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::{Any, BaseKind, Col, EntitySet, Fallback, Fits, Kind, Present, Table, Text};
use crate::store::Value;

/// Unlike a [`Record`], it may still lack a value that its row must have.
pub struct Draft<S = Any> {
    pub(super) row: Record,
    pub(super) origin: Origin,
    pub media: Option<Upload>,
    /// What an imported row held when it was exported, in the columns of which its file has a copy.
    pub exported_copies: Vec<(usize, Value)>,
    of: PhantomData<fn() -> S>,
}

/// A row as it has just been stored, which still knows how it came.
pub struct Written<S> {
    record: Record<S>,
    origin: Origin,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// A bit for each column that has been set.
    given: u64,
    /// The set of the new entity inside whose body this one came.
    pub nested_in: Option<&'static str>,
    pub is_from_export: bool,
    pub is_replacement: bool,
}

impl Origin {
    fn gives(self, index: usize) -> bool {
        self.given & (1 << index) != 0
    }
}

impl<S> Draft<S> {
    pub(super) fn starting_as(row: Record) -> Self {
        Self { row, origin: Origin::default(), media: None, exported_copies: Vec::new(), of: PhantomData }
    }

    pub(super) fn into_draft_of<T>(self) -> Draft<T> {
        let Self { row, origin, media, exported_copies, .. } = self;
        Draft { row, origin, media, exported_copies, of: PhantomData }
    }

    /// Lends the draft as one of another type.
    pub(super) fn lend<T, R>(&mut self, borrow: impl FnOnce(&mut Draft<T>) -> R) -> R {
        let mut empty = self.row.clone();
        empty.values = Default::default();
        let mut lent = std::mem::replace(self, Self::starting_as(empty)).into_draft_of();
        let outcome = borrow(&mut lent);
        *self = lent.into_draft_of();
        outcome
    }

    pub(super) fn written<T>(&self) -> Written<T> {
        Written { record: self.row.as_row_of(), origin: self.origin }
    }

    /// Parts that are still to be given are null.
    pub fn key(&self) -> &[Value] {
        self.row.key()
    }

    pub fn with_media(self, upload: Upload) -> Self {
        Self { media: Some(upload), ..self }
    }

    /// For code that fills a row from a list of its columns. The areas use [`Self::put`].
    pub fn put_at(&mut self, index: usize, value: Value) {
        self.row.set_at(index, value);
        self.origin.given |= 1 << index;
    }

    pub fn is_given_at(&self, index: usize) -> bool {
        self.origin.gives(index)
    }

    pub fn is_from_export(&self) -> bool {
        self.origin.is_from_export
    }

    /// Whether it comes from a PUT of the whole row.
    pub fn is_replacement(&self) -> bool {
        self.origin.is_replacement
    }

    pub(super) fn assume_at(&mut self, index: usize, value: Value) {
        self.row.set_at(index, value);
        self.origin.given &= !(1 << index);
    }
}

/// For the engine, which works on any set.
impl Draft {
    pub fn new(set: &'static EntitySet) -> Self {
        Self::starting_as(Record::blank(set))
    }

    /// The row is as an export wrote it, so what it leaves null is not to be worked out.
    pub fn mark_as_exported(&mut self, is_from_export: bool) {
        self.origin.is_from_export = is_from_export;
    }
}

impl Deref for Draft {
    type Target = Record;

    fn deref(&self) -> &Record {
        &self.row
    }
}

impl<S: Table> Draft<S> {
    fn index<K>(&self, column: Col<S, K>) -> usize {
        self.row.set.index(column.name())
    }

    /// `None` while the column is null, or holds something that is not among its enumeration's values.
    pub fn get<K: Kind>(&self, column: Col<S, K>) -> Option<Present<'_, K>> {
        K::Base::from_cell(self.row.values[self.index(column)].cell())
    }

    /// The outer `None` is for a file that has no copy of the column, and the inner for a copy that is empty.
    pub fn exported_copy<K: Kind>(&self, column: Col<S, K>) -> Option<Option<Present<'_, K>>> {
        let (_, copy) = self.exported_copies.iter().find(|(index, _)| *index == self.index(column))?;
        Some(K::Base::from_cell(copy.cell()))
    }

    pub fn is_null<K>(&self, column: Col<S, K>) -> bool {
        self.row.values[self.index(column)].is_null()
    }

    /// A value that the row cannot do without. The error is the one that storing it would give.
    pub fn needed<K: Kind>(&self, column: Col<S, K>) -> Result<Present<'_, K>> {
        self.get(column).ok_or_else(|| unfit_value(&self.row, self.index(column)))
    }

    /// What the column holds, as text, even if that is not among its enumeration's values.
    pub fn to_text<K>(&self, column: Col<S, K>) -> Option<String> {
        self.row.text_at(self.index(column))
    }

    pub fn put<K>(&mut self, column: Col<S, K>, value: impl Fits<K>) {
        self.put_at(self.index(column), value.into());
    }

    pub fn with<K>(mut self, column: Col<S, K>, value: impl Fits<K>) -> Self {
        self.put(column, value);
        self
    }

    pub fn clear<B: BaseKind>(&mut self, column: Col<S, Option<B>>) {
        self.put_at(self.index(column), Value::Null);
    }

    pub fn without<B: BaseKind>(mut self, column: Col<S, Option<B>>) -> Self {
        self.clear(column);
        self
    }

    /// Sets a column that goes on counting as not given.
    pub fn assume<K>(&mut self, column: Col<S, K>, value: impl Fits<K>) {
        self.assume_at(self.index(column), value.into());
    }

    /// Whether the request or a rule has set the column, even to the value that it had.
    pub fn is_given<K>(&self, column: Col<S, K>) -> bool {
        self.origin.gives(self.index(column))
    }

    /// Whether the row is new, or the column differs from `old`'s.
    pub fn changes<K>(&self, old: Option<&Record<S>>, column: Col<S, K>) -> bool {
        differs(old, &self.row.values, self.index(column))
    }

    /// Marks the row as part of a new row of `parent`, as a deep insert does.
    pub fn nested_in<P: Table>(mut self, _parent: P) -> Self {
        self.origin.nested_in = Some(P::NAME);
        self
    }

    pub fn is_nested_in<P: Table>(&self, _parent: P) -> bool {
        self.origin.nested_in == Some(P::NAME)
    }

    /// Refuses a text of more than `most` characters, and a blank one where there must be a value.
    pub fn check_text<K: Kind<Base = Text>>(&self, column: Col<S, K>, most: usize) -> Result<()> {
        let text = self.get(column).unwrap_or_default();
        let problem = if text.chars().nth(most).is_some() {
            format!("may have at most {most} characters")
        } else if text.trim().is_empty() && !K::IS_NULLABLE {
            "cannot be blank".to_owned()
        } else {
            return Ok(());
        };
        Err(Code::InvalidValue.because(format!("{} of {} {problem}.", column.name(), S::NAME)).about(column.name()))
    }

    /// The row that this would be, with no rule run and nothing stored.
    pub fn to_record(&self) -> Result<Record<S>> {
        check_values(&self.row).map(|()| self.row.as_row_of())
    }
}

impl<S> RowOf<S> for Draft<S> {
    fn untyped(&self) -> Record {
        self.row.clone()
    }
}

impl<S> fmt::Display for Draft<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.row.fmt(formatter)
    }
}

impl<S: Table> Written<S> {
    pub fn is_given<K>(&self, column: Col<S, K>) -> bool {
        self.origin.gives(self.set.index(column.name()))
    }

    /// Whether the column was set on purpose, even to the value that it had. A PUT must send it in any case.
    pub fn is_singled_out<K>(&self, column: Col<S, K>) -> bool {
        self.is_given(column) && !self.origin.is_replacement
    }

    pub fn changes<K>(&self, old: Option<&Record<S>>, column: Col<S, K>) -> bool {
        differs(old, &self.values, self.set.index(column.name()))
    }

    pub fn is_nested_in<P: Table>(&self, _parent: P) -> bool {
        self.origin.nested_in == Some(P::NAME)
    }

    /// Whether the row is as an export wrote it, so that what it leaves null is not to be worked out.
    pub fn is_from_export(&self) -> bool {
        self.origin.is_from_export
    }
}

impl<S> Deref for Written<S> {
    type Target = Record<S>;

    fn deref(&self) -> &Record<S> {
        &self.record
    }
}

impl<S> RowOf<S> for Written<S> {
    fn untyped(&self) -> Record {
        self.record.untyped()
    }
}

fn differs<S>(old: Option<&Record<S>>, values: &[Value], index: usize) -> bool {
    old.is_none_or(|old| old.values[index] != values[index])
}

/// Fails unless each column can hold its value.
pub(super) fn check_values(row: &Record) -> Result<()> {
    let is_fit = |index: &usize| match (&row.set.columns[*index], &row.values[*index]) {
        (column, Value::Null) if column.fallback == Fallback::Assigned => true,
        (column, Value::Integer(number)) if !column.ty.holds(*number) => false,
        (column, value) => column.admits(value.cell()),
    };
    (0..row.values.len()).find(|index| !is_fit(index)).map_or(Ok(()), |index| Err(unfit_value(row, index)))
}

fn unfit_value(row: &Record, index: usize) -> Error {
    let column = row.set.columns[index].name;
    let problem =
        row.text_at(index).map_or("needs a value".to_owned(), |text| format!("cannot hold {}", excerpt(&text)));
    Code::InvalidValue.because(format!("{column} of {} {problem}.", row.set.name)).about(column)
}
