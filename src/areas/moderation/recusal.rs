//! Takes a marker or a reviewer off a task when they turn out to be its candidate.

use std::collections::BTreeSet;

use super::own_marks::OwnMarks;
use super::tasks::contributions_of;
use super::{candidates, submission};
use crate::areas::challenges::{SubmissionContributors, Submissions};
use crate::areas::notify::{self, Notifications};
use crate::areas::people::role::system_caller;
use crate::areas::review::{self, Contributions, RoundReviewers, Status};
use crate::areas::scoring::{Results, ScoringTasks, TaskStatus};
use crate::base::Result;
use crate::engine::write::{Mode, Record, Rule, Stage, Transaction, Written};

pub(super) struct RecuseCandidate;

const SUMMARY: &str = "Whoever becomes a task's candidate leaves its rounds, and their own marking of it is discarded unless it is final.";

impl Rule<Results> for RecuseCandidate {
    const SUMMARY: &str = SUMMARY;

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &Written<Results>) -> Result<()> {
        if old.is_some() && new.changes(old, Results::UserID) {
            tx.related(new, Results::ScoringTasks)?.iter().for_each(|task| tx.defer(Stage::Commit, task, recuse));
        }
        Ok(())
    }
}

impl Rule<SubmissionContributors> for RecuseCandidate {
    const SUMMARY: &str = SUMMARY;

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<SubmissionContributors>>,
        new: &Written<SubmissionContributors>,
    ) -> Result<()> {
        if old.is_some() || new.is_nested_in(Submissions) {
            return Ok(());
        }
        let submission = tx.parent(new, SubmissionContributors::Submission)?;
        if let Some(task) = tx.first_related(&submission, Submissions::ScoringTask)? {
            tx.defer(Stage::Commit, &task, recuse);
        }
        Ok(())
    }
}

fn recuse(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    let candidates = candidates::of_task(tx, task)?;
    let mut was_moderating = false;
    let mut has_saved = false;
    for contribution in contributions_of(tx, task)? {
        let mut notices = review::notices_about(tx, &contribution)?;
        notices.retain(|notice| candidates.contains(&notice.get(Notifications::UserID)));
        notices.iter().try_for_each(|notice| notify::remove(tx, notice))?;
        let status = contribution.get(Contributions::Status);
        let is_reviewer = unseat(tx, &contribution, &candidates)?;
        let is_contributor = candidates.contains(&contribution.get(Contributions::UserID));
        has_saved |= is_contributor && matches!(status, Status::Submitted | Status::RequestChanges);
        if is_reviewer && !is_contributor && status == Status::Submitted {
            was_moderating = true;
        } else if is_reviewer || is_contributor {
            review::withdraw(tx, &contribution)?;
        }
    }
    let own_marks = OwnMarks::find(tx, task, &candidates)?;
    if task.get(ScoringTasks::Status) != TaskStatus::Scored && (has_saved || own_marks.is_some()) {
        return release(tx, task, own_marks);
    }
    if was_moderating { submission::restart_or_withdraw(tx, task) } else { Ok(()) }
}

/// Takes the candidates out of every round, and returns whether any was in the latest. An approved contribution keeps
/// its reviewers, as the record of how the mark became final.
fn unseat(tx: &Transaction, contribution: &Record<Contributions>, candidates: &BTreeSet<i64>) -> Result<bool> {
    if contribution.get(Contributions::Status) == Status::Approved {
        return Ok(false);
    }
    let mut places = tx.related(contribution, Contributions::Reviewers)?;
    places.retain(|place| candidates.contains(&place.get(RoundReviewers::UserID)));
    places.iter().try_for_each(|place| tx.delete(place))?;
    Ok(places.iter().any(|place| place.get(RoundReviewers::Round) == contribution.get(Contributions::Round)))
}

/// Frees the task for another marker. An import only withdraws the round, and keeps the rows that it has brought.
fn release(tx: &Transaction, task: &Record<ScoringTasks>, own_marks: Option<OwnMarks>) -> Result<()> {
    if tx.mode == Mode::Import {
        return submission::restart_or_withdraw(tx, task);
    }
    // Whoever linked the candidate must not count as an editor of the scores.
    tx.acting_as(&system_caller("marker is the candidate"), |tx| {
        tx.update(task, task.edit().with(ScoringTasks::Status, TaskStatus::Unscored))?;
        own_marks.map_or(Ok(()), |marks| marks.discard(tx))
    })
}
