//! The people whose answer a task is about. They take no part in its moderation.

use std::collections::BTreeSet;

use crate::areas::challenges::{contributors, visibility};
use crate::areas::scoring::{Results, ScoringTasks};
use crate::base::Result;
use crate::engine::model::Condition;
use crate::engine::write::{Record, Transaction};

/// The result's user, and if the answer is a submission, everyone who is named on it.
pub(super) fn of_task(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<BTreeSet<i64>> {
    let mut candidates = BTreeSet::from_iter(tx.parent(task, ScoringTasks::Result)?.get(Results::UserID));
    if let Some(submission) = tx.first_related(task, ScoringTasks::Submission)? {
        candidates.extend(contributors::ids(tx, &submission)?);
    }
    Ok(candidates)
}

/// The caller is one of those that [`of_task`] returns.
pub(super) fn include_caller() -> Condition<ScoringTasks> {
    ScoringTasks::Result.has(Results::UserID.is_caller()).or(ScoringTasks::Submission.has(visibility::names_caller()))
}
