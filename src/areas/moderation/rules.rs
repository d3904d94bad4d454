//! The rules that keep a task and its contribution in step.

use super::tasks::{PROGRAM, contributions_of, program_of};

use super::submission;
use crate::areas::people::{as_admin, is_admin};
use crate::areas::review::{self, Status};
use crate::areas::scoring::{LOCKED, SAVED, SCORED, UNSCORED};
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Mode, Record, Rules, Stage, Transaction};

/// `deed` finishes the sentence "only an admin may".
fn reserve_for_admin(tx: &Transaction, task: &Record, deed: &str) -> Result<()> {
    if is_admin(tx) || program_of(tx, task)?.is_none() {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("{task} is moderated, so only an admin may {deed}.")))
}

pub(super) struct Choice;

impl Rules for Choice {
    /// An import may come before its programs. Until they exist, no score of its gets past Saved.
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if tx.mode == Mode::Request && new.changes(old, PROGRAM) && !new.get(PROGRAM).is_null() {
            tx.parent(new, "ModerationProgram")?;
        }
        Ok(())
    }
}

/// Follows a task's status.
pub(super) struct Move;

impl Rules for Move {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        match old.map(|old| [old.number("Status"), new.number("Status")]) {
            Some([SCORED, SCORED]) => Ok(()),
            Some([SCORED, _]) => reserve_for_admin(tx, new, "reopen it"),
            Some([_, SCORED]) => reserve_for_admin(tx, new, "set Status 3. Set Status 2 to have it reviewed"),
            _ => Ok(()),
        }
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_none() {
            return Ok(());
        }
        if new.changes(old, "Status")
            && let Some(latest) = contributions_of(tx, new)?.last()
            && status_after(latest) != new.integer("Status")
        {
            review::withdraw(tx, latest)?;
        }
        if new.number("Status") == SAVED {
            tx.defer(Stage::Commit, new, submission::keep_in_review);
        }
        Ok(())
    }

    /// The contents hold the task's scores and comments.
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        contributions_of(tx, old)?.iter().try_for_each(|contribution| tx.delete(&tx.parent(contribution, "Content")?))
    }
}

/// Follows a task's total and its dimensions' scores.
pub(super) struct Edit;

impl Rules for Edit {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        // A read makes blank marks, and must not submit them. An import may bring real ones.
        if old.is_none() && tx.mode == Mode::Request {
            return Ok(());
        }
        let key = ["QuestionID", "ResultID"].map(|column| new.get(column).clone());
        match tx.find(tx.context.model.set("ScoringTasks"), &key)? {
            Some(task) if task.number("Status") == SCORED => reserve_for_admin(tx, &task, "edit its final scores")?,
            Some(task) if task.number("Status") == SAVED => tx.defer(Stage::Commit, &task, submission::keep_in_review),
            _ => {}
        }
        Ok(())
    }
}

/// Where a contribution's outcome puts its task.
fn status_after(contribution: &Record) -> Option<i64> {
    match Status::of(contribution) {
        Status::Approved => Some(SCORED),
        Status::RequestChanges => Some(LOCKED),
        Status::Rejected => Some(UNSCORED),
        _ => None,
    }
}

pub(super) struct Outcome;

impl Rules for Outcome {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if let Some(status) = status_after(new).filter(|_| new.changes(old, "Status"))
            && let Some(task) = tx.first_related(new, "ScoringTask")?
        {
            submission::require_reviewed_scores(tx, &task, new)?;
            as_admin(tx, |tx| tx.update(&task, task.edit().with("Status", status)))?;
        }
        Ok(())
    }
}
