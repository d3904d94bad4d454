//! The audit trail: who changed which value, and when.

use crate::areas::people::role::{OVERSEERS, SCORER};
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Navigation, Type};
use crate::engine::write::{Draft, Record, Transaction};

const SET: &str = "AuditEvents";

pub fn set() -> EntitySet {
    EntitySet::new(SET, "AuditEvent", "Every change of a status or a score, with who made it and when.")
        .key([Column::new("ID", Type::Int64).assigned()])
        .columns([
            Column::timestamp("TimeStampUtc"),
            Column::new("UserID", Type::Int64),
            Column::new("UserName", Type::String).required(),
            Column::new("EntitySet", Type::String).required(),
            Column::new("Entity", Type::String).required(),
            Column::new("Property", Type::String).required(),
            Column::new("OldValue", Type::String),
            Column::new("NewValue", Type::String),
            Column::new("QuestionID", Type::Int64),
            Column::new("ResultID", Type::Int32),
        ])
        .navigations([Navigation::one(
            "ScoringTask",
            "ScoringTasks",
            &[("QuestionID", "QuestionID"), ("ResultID", "ResultID")],
        )])
        .read_by(OVERSEERS)
        // A submission's score is for those whom its queue lets in.
        .read_where(&[SCORER], "EntitySet ne 'Submissions'")
}

/// Adds an event if an update changed `property`.
pub fn record(tx: &Transaction, old: Option<&Record>, new: &Record, property: &str) -> Result<()> {
    let Some(old) = old.filter(|old| old.get(property) != new.get(property)) else { return Ok(()) };
    let mut event = event(tx, new, property).with("OldValue", old.text(property)).with("NewValue", new.text(property));
    for column in ["QuestionID", "ResultID"].into_iter().filter(|column| new.set.find_column(column).is_some()) {
        event.put(column, new.get(column).clone());
    }
    if new.set.name == "Results" {
        event.put("ResultID", new.get("ID").clone());
    }
    tx.insert(event).map(drop)
}

/// Keeps the result's address, and nothing that it held. With no `ResultID`, no later purge removes the event.
pub fn record_purge(tx: &Transaction, result: &Record) -> Result<()> {
    tx.insert(event(tx, result, "Purged")).map(drop)
}

fn event(tx: &Transaction, about: &Record, property: &str) -> Draft {
    let caller = tx.context.caller;
    tx.draft(SET)
        .with("UserID", caller.id)
        .with("UserName", caller.name.as_str())
        .with("EntitySet", about.set.name)
        .with("Entity", about.to_string())
        .with("Property", property)
}
