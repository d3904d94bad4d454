//! The rules that keep a task and its contribution in step.

use super::own_marks::MarkedByOthers;
use super::recusal::RecuseCandidate;
use super::submission;
use super::tasks::{contributions_of, program_of};
use crate::areas::challenges::SubmissionContributors;
use crate::areas::people::{as_admin, is_admin};
use crate::areas::review::{self, Contributions, Reviews, Status, endings};
use crate::areas::scoring::{Answers, Assessments, DimensionScores, Results, ScoringResults, ScoringTasks, TaskStatus};
use crate::base::{Code, Result};
use crate::engine::model::Declarations;
use crate::engine::write::{Draft, Mode, Record, Rule, Stage, Transaction, Written};

pub(super) fn attach(sets: &mut Declarations) {
    sets.amend(Assessments, |set| set.ruled_by(ProgramExists));
    sets.amend(ScoringTasks, |set| set.ruled_by(FollowTaskStatus).ruled_by(MarkedByOthers));
    sets.amend(ScoringResults, |set| set.ruled_by(FollowScores));
    sets.amend(DimensionScores, |set| set.ruled_by(FollowScores));
    sets.amend(Answers, |set| set.ruled_by(FollowAnswer));
    sets.amend(Contributions, |set| set.ruled_by(ApplyOutcome));
    sets.amend(Reviews, |set| set.ruled_by(ReviewerCanOpen).ruled_by(MarkedByOthers));
    sets.amend(Results, |set| set.ruled_by(RecuseCandidate));
    sets.amend(SubmissionContributors, |set| set.ruled_by(RecuseCandidate));
}

struct ProgramExists;

impl Rule<Assessments> for ProgramExists {
    const SUMMARY: &str = "A request may name only a moderation program that exists.";

    /// An import may come before its programs. Until they exist, none of its tasks gets past Saved.
    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Assessments>>,
        new: &mut Draft<Assessments>,
    ) -> Result<()> {
        let program = Assessments::ModerationProgramID;
        if tx.mode == Mode::Request && new.changes(old, program) && !new.is_null(program) {
            tx.parent(new, Assessments::ModerationProgram)?;
        }
        Ok(())
    }
}

struct FollowTaskStatus;

impl Rule<ScoringTasks> for FollowTaskStatus {
    const SUMMARY: &str =
        "Under moderation, Saved starts a round, a later change withdraws it, and only an admin sets or leaves Scored.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &mut Draft<ScoringTasks>,
    ) -> Result<()> {
        let Some(old) = old else { return Ok(()) };
        match (old.get(ScoringTasks::Status), new.needed(ScoringTasks::Status)?) {
            (TaskStatus::Scored, TaskStatus::Scored) => Ok(()),
            (TaskStatus::Scored, _) => require_admin_if_moderated(tx, old, "reopen it"),
            (_, TaskStatus::Scored) => {
                require_admin_if_moderated(tx, old, "set Status 3. Set Status 2 to have it reviewed")
            }
            _ => Ok(()),
        }
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &Written<ScoringTasks>,
    ) -> Result<()> {
        if old.is_none() {
            return Ok(());
        }
        let status = new.get(ScoringTasks::Status);
        if new.changes(old, ScoringTasks::Status)
            && let Some(latest) = contributions_of(tx, new)?.last()
            && task_status_after(latest) != Some(status)
        {
            match (latest.get(Contributions::Status), status) {
                // The task is final, so nobody will answer the request.
                (Status::RequestChanges, TaskStatus::Scored) => endings::close(tx, latest)?,
                _ => review::withdraw(tx, latest)?,
            };
        }
        if status == TaskStatus::Saved {
            tx.defer(Stage::Commit, new, submission::follow_save);
        }
        Ok(())
    }

    /// The contents of its contributions hold its scores and comments, so they go with it.
    fn before_delete(&self, tx: &Transaction, old: &Record<ScoringTasks>) -> Result<()> {
        for contribution in contributions_of(tx, old)? {
            tx.delete(&tx.parent(&contribution, Contributions::Content)?)?;
        }
        Ok(())
    }
}

struct FollowScores;

const FOLLOW_SCORES: &str =
    "Under moderation, editing a Saved task's scores restarts its round, and only an admin edits a Scored task's.";

impl Rule<ScoringResults> for FollowScores {
    const SUMMARY: &str = FOLLOW_SCORES;

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringResults>>,
        new: &Written<ScoringResults>,
    ) -> Result<()> {
        follow_scores(tx, old.is_none(), (new.get(ScoringResults::QuestionID), new.get(ScoringResults::ResultID)))
    }
}

impl Rule<DimensionScores> for FollowScores {
    const SUMMARY: &str = FOLLOW_SCORES;

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<DimensionScores>>,
        new: &Written<DimensionScores>,
    ) -> Result<()> {
        follow_scores(tx, old.is_none(), (new.get(DimensionScores::QuestionID), new.get(DimensionScores::ResultID)))
    }
}

fn follow_scores(tx: &Transaction, is_new: bool, task_key: (i64, i64)) -> Result<()> {
    // Opening a task creates blank scores, which must not be submitted. An import may bring real ones.
    if is_new && tx.mode == Mode::Request {
        return Ok(());
    }
    let Some(task) = tx.find(ScoringTasks, task_key)? else { return Ok(()) };
    match task.get(ScoringTasks::Status) {
        TaskStatus::Scored => require_admin_if_moderated(tx, &task, "edit its final scores")?,
        TaskStatus::Saved => tx.defer(Stage::Commit, &task, submission::follow_edit),
        TaskStatus::Unscored | TaskStatus::Locked => {}
    }
    Ok(())
}

struct FollowAnswer;

impl Rule<Answers> for FollowAnswer {
    const SUMMARY: &str = "Replacing the text or file of an answer restarts its open round of moderation.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
        if old.is_some_and(|old| old.media_blob() != new.media_blob())
            && let Some(task) = tx.first_related(new, Answers::ScoringTask)?
        {
            tx.defer(Stage::Commit, &task, submission::restart_or_withdraw);
        }
        Ok(())
    }
}

struct ReviewerCanOpen;

impl Rule<Reviews> for ReviewerCanOpen {
    const SUMMARY: &str = "A moderator gives no verdict on an answer that they may not open.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Reviews>>, new: &mut Draft<Reviews>) -> Result<()> {
        if new.changes(old, Reviews::Status)
            && matches!(new.needed(Reviews::Status)?, Status::Approved | Status::Rejected | Status::RequestChanges)
            && let Some(task) = tx.first_related(&tx.parent(new, Reviews::Contribution)?, Contributions::ScoringTask)?
        {
            return tx.permit_media_read(&tx.parent(&task, ScoringTasks::Answer)?);
        }
        Ok(())
    }
}

struct ApplyOutcome;

impl Rule<Contributions> for ApplyOutcome {
    const SUMMARY: &str =
        "A moderated task becomes Scored if approved, Locked if changes are asked for, and Unscored if rejected.";

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Contributions>>,
        new: &Written<Contributions>,
    ) -> Result<()> {
        if let Some(status) = task_status_after(new).filter(|_| new.changes(old, Contributions::Status))
            && let Some(task) = tx.first_related(new, Contributions::ScoringTask)?
        {
            submission::require_reviewed_scores(tx, &task, new)?;
            as_admin(tx, |tx| tx.update(&task, task.edit().with(ScoringTasks::Status, status)))?;
        }
        Ok(())
    }
}

/// The status that a contribution's outcome gives its task, once there is an outcome.
fn task_status_after(contribution: &Record<Contributions>) -> Option<TaskStatus> {
    match contribution.get(Contributions::Status) {
        Status::Approved => Some(TaskStatus::Scored),
        Status::RequestChanges => Some(TaskStatus::Locked),
        Status::Rejected => Some(TaskStatus::Unscored),
        _ => None,
    }
}

/// `action` finishes the sentence "only an admin may".
fn require_admin_if_moderated(tx: &Transaction, task: &Record<ScoringTasks>, action: &str) -> Result<()> {
    if is_admin(tx) || program_of(tx, task)?.is_none() {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("{task} is moderated, so only an admin may {action}.")))
}
