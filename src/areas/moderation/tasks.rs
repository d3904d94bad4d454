//! A task's moderation program, and its contributions to it.

use crate::areas::review::CONTRIBUTIONS;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub(super) const PROGRAM: &str = "ModerationProgramID";

pub(super) fn program_of(tx: &Transaction, task: &Record) -> Result<Option<i64>> {
    Ok(tx.parent(task, "Assessment")?.integer(PROGRAM))
}

/// Oldest first.
pub(super) fn contributions_of(tx: &Transaction, task: &Record) -> Result<Vec<Record>> {
    let mut all = tx.related(task, CONTRIBUTIONS)?;
    all.sort_by_key(<Record>::id);
    Ok(all)
}
