//! Takes a reviewer out of a task's moderation when they turn out to be its candidate.

use super::tasks::contributions_of;
use super::{candidates, submission};
use crate::areas::challenges::{SubmissionContributors, Submissions};
use crate::areas::review::{self, Contributions, RoundReviewers, Status};
use crate::areas::scoring::{Results, ScoringTasks};
use crate::base::Result;
use crate::engine::write::{Mode, Record, Rule, Stage, Transaction, Written};

pub(super) struct RecuseCandidate;

const SUMMARY: &str =
    "A moderator who becomes a task's candidate is taken out of its rounds, and an open one restarts.";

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

/// An approved contribution keeps its reviewers, as the record of how the mark became final.
fn recuse(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    for contribution in contributions_of(tx, task)? {
        let status = contribution.get(Contributions::Status);
        if status == Status::Approved {
            continue;
        }
        let candidates = candidates::of_task(tx, task)?;
        let mut places = tx.related(&contribution, Contributions::Reviewers)?;
        places.retain(|place| candidates.contains(&place.get(RoundReviewers::UserID)));
        places.iter().try_for_each(|place| tx.delete(place))?;
        if places.iter().all(|place| place.get(RoundReviewers::Round) != contribution.get(Contributions::Round)) {
            continue;
        }
        if status == Status::Submitted && tx.mode == Mode::Request {
            review::restart_round(tx, &contribution, &submission::left_out_of_restart(tx, task)?)?;
        } else {
            review::withdraw(tx, &contribution)?;
        }
    }
    Ok(())
}
