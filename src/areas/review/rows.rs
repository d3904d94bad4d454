//! What the area's rows have in common: timestamps and identifiers.

use crate::base::Result;
use crate::engine::model::Column;
use crate::engine::write::{Draft, Record, Transaction};

pub(super) fn stamps() -> [Column; 2] {
    [Column::timestamp("CreatedOn"), Column::timestamp("LastUpdatedOn")]
}

pub fn save(tx: &Transaction, old: &Record, changed: Draft) -> Result<Record> {
    tx.update(old, changed.with("LastUpdatedOn", tx.context.now))
}

/// Stores a new row whose `Identifier` is a prefix and its id.
pub(super) fn insert_identified(tx: &Transaction, draft: Draft, prefix: &str) -> Result<Record> {
    let id = tx.next_id(draft.set)?;
    tx.insert(draft.with("ID", id).with("Identifier", format!("{prefix}{id}")))
}
