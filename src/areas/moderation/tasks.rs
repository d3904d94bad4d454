//! A task's moderation program, its contributions to it, and its audit trail.

use crate::areas::audit::AuditEvents;
use crate::areas::review::Contributions;
use crate::areas::scoring::{Assessments, ScoringTasks, TaskStatus};
use crate::base::Result;
use crate::engine::write::{Lookup, Record, Transaction};

pub(super) fn program_of(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Option<i64>> {
    Ok(tx.parent(task, ScoringTasks::Assessment)?.get(Assessments::ModerationProgramID))
}

/// Oldest first.
pub(super) fn contributions_of(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Vec<Record<Contributions>>> {
    tx.related(task, ScoringTasks::Contributions)
}

pub(super) fn trail_of<'a>(tx: &'a Transaction, task: &Record<ScoringTasks>) -> Lookup<'a, AuditEvents> {
    tx.rows(AuditEvents)
        .equal(AuditEvents::ResultID, task.get(ScoringTasks::ResultID))
        .equal(AuditEvents::QuestionID, task.get(ScoringTasks::QuestionID))
}

/// Gives a Saved task back to its marker. That withdraws its round, if one is open.
pub(super) fn hand_back(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    tx.update(task, task.edit().with(ScoringTasks::Status, TaskStatus::Locked)).map(drop)
}
