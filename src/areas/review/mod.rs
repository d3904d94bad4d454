//! Review in levels: contributors offer content to a program, and its reviewers judge it round by round.

pub mod contents;
pub mod contributions;
pub mod fault;
pub mod programs;
pub mod rounds;
pub mod status;
pub mod verdicts;

pub use contents::{Fields, pinned_metadata};
pub use contributions::{SET as CONTRIBUTIONS, generate, regenerate};
pub use rounds::{REVIEWS_NOW, notices_about, start_round, withdraw};
pub use status::Status;

use crate::base::Result;
use crate::engine::model::{Column, Declarations, Exposure};
use crate::engine::write::{Draft, Record, Transaction};

pub fn declare(sets: &mut Declarations) {
    let own = [programs::sets(), contents::sets(), vec![contributions::set()], rounds::sets()];
    sets.add(own.into_iter().flatten().map(|set| set.exposed(Exposure::Served)));
}

fn stamps() -> [Column; 2] {
    [Column::timestamp("CreatedOn"), Column::timestamp("LastUpdatedOn")]
}

pub fn save(tx: &Transaction, old: &Record, changed: Draft) -> Result<Record> {
    tx.update(old, changed.with("LastUpdatedOn", tx.context.now))
}

/// Stores a new row whose `Identifier` is a prefix and its id.
fn insert_identified(tx: &Transaction, draft: Draft, prefix: &str) -> Result<Record> {
    let id = tx.next_id(draft.set)?;
    tx.insert(draft.with("ID", id).with("Identifier", format!("{prefix}{id}")))
}
