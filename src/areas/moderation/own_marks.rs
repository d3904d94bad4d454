//! What a marker gave to an answer that later turned out to be their own. It never counts, with or without moderation.

use std::collections::BTreeSet;

use super::candidates;
use super::tasks::trail_of;
use crate::areas::audit::AuditEvents;
use crate::areas::review::error::wrong_state;
use crate::areas::review::{Contributions, Reviews, Status};
use crate::areas::scoring::{DimensionScores, ScoringResults, ScoringTasks, TaskStatus};
use crate::base::Result;
use crate::engine::model::{BaseKind, Col, Table};
use crate::engine::write::{Draft, Lookup, Mode, Record, Rule, Transaction};

/// A task's total and its parts, with the means to ask which of their values a candidate gave.
pub(super) struct OwnMarks<'a> {
    trail: Lookup<'a, AuditEvents>,
    candidates: &'a BTreeSet<i64>,
    total: Record<ScoringResults>,
    parts: Vec<Record<DimensionScores>>,
}

impl<'a> OwnMarks<'a> {
    /// `None` unless the task has a score that one of the candidates gave.
    pub fn find(
        tx: &'a Transaction,
        task: &Record<ScoringTasks>,
        candidates: &'a BTreeSet<i64>,
    ) -> Result<Option<Self>> {
        let trail = trail_of(tx, task);
        if candidates.is_empty() || !trail.clone().filter(AuditEvents::UserID.is_in(candidates.clone())).exists()? {
            return Ok(None);
        }
        let Some(total) = tx.first_related(task, ScoringTasks::ScoringResult)? else { return Ok(None) };
        let marks = Self { trail, candidates, parts: tx.related(&total, ScoringResults::DimensionScores)?, total };
        let mut has_own_score = marks.is_own(&marks.total, ScoringResults::Score)?;
        for part in &marks.parts {
            has_own_score |= marks.is_own(part, DimensionScores::Score)?;
        }
        Ok(has_own_score.then_some(marks))
    }

    fn is_own<S: Table, K>(&self, row: &Record<S>, column: Col<S, K>) -> Result<bool> {
        let of_row = self.trail.clone().equal(AuditEvents::Entity, row.to_string());
        let last = of_row.equal(AuditEvents::Property, column.name()).order_by_descending(AuditEvents::ID).first()?;
        let author = last.and_then(|event| event.get(AuditEvents::NewValue).and(event.get(AuditEvents::UserID)));
        Ok(author.is_some_and(|user| self.candidates.contains(&user)))
    }

    /// Clears the candidates' scores and comments, and keeps those of others. The trail still has them all.
    pub fn discard(&self, tx: &Transaction) -> Result<()> {
        let mut total = self.total.edit();
        self.clear_if_own(&self.total, &mut total, ScoringResults::Score)?;
        self.clear_if_own(&self.total, &mut total, ScoringResults::Comments)?;
        self.clear_if_own(&self.total, &mut total, ScoringResults::Annotated)?;
        tx.update(&self.total, total)?;
        for part in &self.parts {
            let mut cleared = part.edit();
            self.clear_if_own(part, &mut cleared, DimensionScores::Score)?;
            self.clear_if_own(part, &mut cleared, DimensionScores::Comment)?;
            tx.update(part, cleared)?;
        }
        Ok(())
    }

    fn clear_if_own<S: Table, B: BaseKind>(
        &self,
        row: &Record<S>,
        draft: &mut Draft<S>,
        column: Col<S, Option<B>>,
    ) -> Result<()> {
        if self.is_own(row, column)? {
            draft.clear(column);
        }
        Ok(())
    }
}

/// For the scores that linking the candidate did not discard: those from an upgrade, an import or a reopened task.
pub(super) struct MarkedByOthers;

impl Rule<ScoringTasks> for MarkedByOthers {
    const SUMMARY: &str = "A task is neither saved nor finalised with a score that its candidate gave.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &mut Draft<ScoringTasks>,
    ) -> Result<()> {
        let Some(task) = old.filter(|_| tx.mode == Mode::Request) else { return Ok(()) };
        match (task.get(ScoringTasks::Status), new.needed(ScoringTasks::Status)?) {
            (TaskStatus::Scored, TaskStatus::Scored) | (_, TaskStatus::Unscored | TaskStatus::Locked) => Ok(()),
            (_, TaskStatus::Saved | TaskStatus::Scored) => refuse_own_score(tx, task),
        }
    }
}

impl Rule<Reviews> for MarkedByOthers {
    const SUMMARY: &str = "No moderator approves a score that its candidate gave.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Reviews>>, new: &mut Draft<Reviews>) -> Result<()> {
        if new.changes(old, Reviews::Status)
            && new.needed(Reviews::Status)? == Status::Approved
            && let Some(task) = tx.first_related(&tx.parent(new, Reviews::Contribution)?, Contributions::ScoringTask)?
        {
            return refuse_own_score(tx, &task);
        }
        Ok(())
    }
}

fn refuse_own_score(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    if OwnMarks::find(tx, task, &candidates::of_task(tx, task)?)?.is_none() {
        return Ok(());
    }
    Err(wrong_state(format!(
        "{task} has a score that its own candidate gave. Another marker must clear its scores and mark it again."
    )))
}
