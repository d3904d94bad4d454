//! A task's moderation program, and its contributions to it.

use crate::areas::review::Contributions;
use crate::areas::scoring::{Assessments, ScoringTasks};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub(super) fn program_of(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Option<i64>> {
    Ok(tx.parent(task, ScoringTasks::Assessment)?.get(Assessments::ModerationProgramID))
}

/// Oldest first.
pub(super) fn contributions_of(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Vec<Record<Contributions>>> {
    tx.related(task, ScoringTasks::Contributions)
}
