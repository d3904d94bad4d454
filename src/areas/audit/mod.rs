//! The audit trail: who changed which value, and when.

use crate::areas::people::role::{ADMIN, REPORTER, SCORER};
use crate::base::Result;
use crate::engine::model::{Col, Declarations, Int32, Int64, Table, Text, Time, entity_set};
use crate::engine::write::{Draft, Record, Transaction};

entity_set! {
    /// It has no foreign keys, since an event outlives the row that it is about.
    pub AuditEvents of AuditEvent: "Every change of a status or a score, with who made it and when." {
        key { ID: Int64 = assigned() }
        columns {
            TimeStampUtc: Time = or_now(),
            UserID: Option<Int64>,
            UserName: Text,
            EntitySet: Text,
            Entity: Text,
            Property: Text,
            OldValue: Option<Text>,
            NewValue: Option<Text>,
            QuestionID: Option<Int64>,
            ResultID: Option<Int32>,
        }
    }
}

/// A set whose changes go into the trail.
pub trait Audited: Table {
    /// The ids of the question and of the result that a row belongs to, by which its events are found.
    fn question_and_result(row: &Record<Self>) -> (Option<i64>, Option<i64>);
}

pub fn declare(sets: &mut Declarations) {
    sets.add(
        AuditEvents::declaration()
            .importable()
            .read_by(&[ADMIN, REPORTER, SCORER])
            // A submission's score is for those whom its queue lets in.
            .read_only_where(&[SCORER], AuditEvents::EntitySet.ne("Submissions")),
    );
}

/// Adds an event if an update has changed the column.
pub fn record_change<S: Audited, K>(
    tx: &Transaction,
    old: Option<&Record<S>>,
    new: &Record<S>,
    column: Col<S, K>,
) -> Result<()> {
    let Some(old) = old.filter(|old| old.differs_from(new, column)) else { return Ok(()) };
    let (question, result) = S::question_and_result(new);
    let event = event(tx, new, column.name())
        .with(AuditEvents::OldValue, old.to_text(column))
        .with(AuditEvents::NewValue, new.to_text(column))
        .with(AuditEvents::QuestionID, question)
        .with(AuditEvents::ResultID, result);
    tx.insert(event).map(drop)
}

/// Keeps the row's address, and nothing that it held. The event has no `ResultID`, so no later purge removes it.
pub fn record_purge<S>(tx: &Transaction, purged: &Record<S>) -> Result<()> {
    tx.insert(event(tx, purged, "Purged")).map(drop)
}

fn event<S>(tx: &Transaction, about: &Record<S>, property: &str) -> Draft<AuditEvents> {
    tx.draft(AuditEvents)
        .with(AuditEvents::UserID, tx.context.caller.id)
        .with(AuditEvents::UserName, tx.context.caller.name.as_str())
        .with(AuditEvents::EntitySet, about.set.name)
        .with(AuditEvents::Entity, about.to_string())
        .with(AuditEvents::Property, property)
}
