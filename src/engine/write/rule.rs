//! What a set demands beyond its declaration.

use std::marker::PhantomData;
use std::panic::Location;

use super::{Draft, Record, Transaction, Written};
use crate::base::Result;
use crate::engine::model::Table;

/// Runs on every change of a row of `S`, however the change came. An error undoes the whole request.
///
/// `old` is `None` for a new row.
pub trait Rule<S: Table>: Send + Sync + 'static {
    /// One sentence, which `scorebook policies` prints.
    const SUMMARY: &str;

    fn before_write(&self, _tx: &Transaction, _old: Option<&Record<S>>, _new: &mut Draft<S>) -> Result<()> {
        Ok(())
    }

    fn after_write(&self, _tx: &Transaction, _old: Option<&Record<S>>, _new: &Written<S>) -> Result<()> {
        Ok(())
    }

    fn before_delete(&self, _tx: &Transaction, _old: &Record<S>) -> Result<()> {
        Ok(())
    }

    /// What a property takes in this row, for the refusal of a value of another type. It finishes "it must be".
    fn expectation(&self, _tx: &Transaction, _row: &Draft<S>, _property: &str) -> Result<Option<String>> {
        Ok(None)
    }

    /// For media that is closed to some who may see its entity.
    fn before_media_read(&self, _tx: &Transaction, _record: &Record<S>) -> Result<()> {
        Ok(())
    }
}

/// Creates what a navigation from `S` leads to, the first time that someone who may change it reads it.
pub trait CreateOnRead<S: Table>: Send + Sync + 'static {
    /// Whether there is anything to create for this row. It must only read.
    fn is_due(&self, tx: &Transaction, source: &Record<S>) -> Result<bool>;

    fn create(&self, tx: &Transaction, source: &Record<S>) -> Result<()>;
}

/// A [`Rule`] as the engine calls it.
pub trait AnyRule: Send + Sync {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()>;
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()>;
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()>;
    fn expectation(&self, tx: &Transaction, row: &mut Draft, property: &str) -> Result<Option<String>>;
    fn before_media_read(&self, tx: &Transaction, record: &Record) -> Result<()>;
}

/// A [`CreateOnRead`] as the engine calls it.
pub trait AnyCreateOnRead: Send + Sync {
    fn is_due(&self, tx: &Transaction, source: &Record) -> Result<bool>;
    fn create(&self, tx: &Transaction, source: &Record) -> Result<()>;
}

/// Gives the engine's rows their type on the way into an area's code.
pub struct Typed<S, R>(R, PhantomData<S>);

impl<S, R> Typed<S, R> {
    pub fn new(inner: R) -> Self {
        Self(inner, PhantomData)
    }
}

impl<S: Table, R: Rule<S>> AnyRule for Typed<S, R> {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        new.lend(|new| self.0.before_write(tx, old.map(Record::as_row_of).as_ref(), new))
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        self.0.after_write(tx, old.map(Record::as_row_of).as_ref(), &new.written())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        self.0.before_delete(tx, &old.as_row_of())
    }

    fn expectation(&self, tx: &Transaction, row: &mut Draft, property: &str) -> Result<Option<String>> {
        row.lend(|row| self.0.expectation(tx, row, property))
    }

    fn before_media_read(&self, tx: &Transaction, record: &Record) -> Result<()> {
        self.0.before_media_read(tx, &record.as_row_of())
    }
}

impl<S: Table, R: CreateOnRead<S>> AnyCreateOnRead for Typed<S, R> {
    fn is_due(&self, tx: &Transaction, source: &Record) -> Result<bool> {
        self.0.is_due(tx, &source.as_row_of())
    }

    fn create(&self, tx: &Transaction, source: &Record) -> Result<()> {
        tx.as_consequence(|| self.0.create(tx, &source.as_row_of()))
    }
}

pub struct AttachedRule {
    pub summary: &'static str,
    pub origin: &'static Location<'static>,
    pub rule: Box<dyn AnyRule>,
}

/// A set's own rules, and then those that other areas have added.
#[derive(Default)]
pub struct RuleList(pub Vec<AttachedRule>);

impl RuleList {
    /// Calls each in turn, until one fails.
    pub fn run(&self, tx: &Transaction, mut call: impl FnMut(&dyn AnyRule) -> Result<()>) -> Result<()> {
        tx.as_consequence(|| self.0.iter().try_for_each(|attached| call(&*attached.rule)))
    }
}
