//! Adding events.

use serde_json::{Map, Value as Json};

use super::tables::AuditEvents;
use crate::base::Result;
use crate::engine::model::{Col, Column, Table, Writable};
use crate::engine::write::{Draft, Record, Rule, TEXT, Transaction, Written};

// The `Property` of an event that is about a whole row.
const CREATED: &str = "Created";
const DELETED: &str = "Deleted";
const PURGED: &str = "Purged";

/// A set whose changes go into the trail.
pub trait Audited: Table {
    /// The ids of the question and of the result that a row belongs to, by which its events are found.
    fn question_and_result(row: &Record<Self>) -> (Option<i64>, Option<i64>);

    /// Whether a change of this property only follows from another, which has an event of its own.
    fn is_derived(_row: &Written<Self>, _property: &str) -> bool {
        false
    }

    /// Whether the event of a row's deletion keeps this property's last value.
    fn outlives_row(_property: &str) -> bool {
        true
    }
}

pub struct RecordChanges;

impl<S: Audited> Rule<S> for RecordChanges {
    const SUMMARY: &str = "Each change of a property or of the media is audited.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &Written<S>) -> Result<()> {
        let Some(old) = old else { return Ok(()) };
        for (index, column) in writable_properties(new) {
            if old.values[index] != new.values[index] && !S::is_derived(new, column.name) {
                record(tx, new, column.name, old.text_at(index), new.text_at(index))?;
            }
        }
        if old.media_blob() != new.media_blob() {
            // More people read the trail than may open the media, so it keeps only the preview that they all see.
            let preview = |row: &Record<S>| row.text_at(row.set.media?.preview?.0);
            record(tx, new, TEXT, preview(old), preview(new))?;
        }
        Ok(())
    }
}

pub struct RecordLifetime;

impl<S: Audited> Rule<S> for RecordLifetime {
    const SUMMARY: &str = "Creating or deleting a row is audited.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &Written<S>) -> Result<()> {
        if old.is_none() { record_creation(tx, new, None) } else { Ok(()) }
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<S>) -> Result<()> {
        let kept = writable_properties(old).filter(|(_, column)| S::outlives_row(column.name));
        let last_values: Map<_, _> =
            kept.filter_map(|(index, column)| Some((column.name.to_owned(), old.text_at(index)?.into()))).collect();
        record(tx, old, DELETED, Some(Json::Object(last_values).to_string()), None)
    }
}

/// Adds an event if an update has changed the column.
pub fn record_change<S: Audited, K>(
    tx: &Transaction,
    old: Option<&Record<S>>,
    new: &Record<S>,
    column: Col<S, K>,
) -> Result<()> {
    let Some(old) = old.filter(|old| old.differs_from(new, column)) else { return Ok(()) };
    record(tx, new, column.name(), old.to_text(column), new.to_text(column))
}

/// A row from an export adds no event, since the export has its trail too.
pub fn record_creation<S: Audited>(tx: &Transaction, new: &Written<S>, value: Option<String>) -> Result<()> {
    if new.is_from_export() { Ok(()) } else { record(tx, new, CREATED, None, value) }
}

/// Records what a new row holds as changes from null, unless it is from an export.
pub fn record_first_values<S: Audited>(tx: &Transaction, new: &Written<S>) -> Result<()> {
    let mut filled =
        writable_properties(new).filter(|(index, _)| !new.values[*index].is_null() && !new.is_from_export());
    filled.try_for_each(|(index, column)| record(tx, new, column.name, None, new.text_at(index)))
}

/// Keeps the row's address, and nothing that it held. The event has no `ResultID`, so no later purge removes it.
pub fn record_purge<S: Table<Key = i64>>(tx: &Transaction, _: S, id: i64) -> Result<()> {
    tx.insert(event(tx, S::NAME, format!("{}({id})", S::NAME), PURGED)).map(drop)
}

fn writable_properties<S>(row: &Record<S>) -> impl Iterator<Item = (usize, &'static Column)> + use<S> {
    row.set.properties().filter(|(_, column)| column.writable == Writable::Always)
}

fn record<S: Audited>(
    tx: &Transaction,
    row: &Record<S>,
    property: &str,
    old_value: Option<String>,
    new_value: Option<String>,
) -> Result<()> {
    let (question, result) = S::question_and_result(row);
    let event = event(tx, S::NAME, row.to_string(), property)
        .with(AuditEvents::OldValue, old_value)
        .with(AuditEvents::NewValue, new_value)
        .with(AuditEvents::QuestionID, question)
        .with(AuditEvents::ResultID, result);
    tx.insert(event).map(drop)
}

fn event(tx: &Transaction, set: &str, address: String, property: &str) -> Draft<AuditEvents> {
    tx.draft(AuditEvents)
        .with(AuditEvents::UserID, tx.context.caller.id)
        .with(AuditEvents::UserName, tx.context.caller.name.as_str())
        .with(AuditEvents::EntitySet, set)
        .with(AuditEvents::Entity, address)
        .with(AuditEvents::Property, property)
}
