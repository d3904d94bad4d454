//! A reviewer reads the task under review, with its answer, question and rubric, and its scores as submitted.
//! A candidate reads nothing of its moderation.

use super::candidates;
use crate::areas::people::role::{ALL_BUT_ADMINS, COMPLIANCE, PARTICIPANT};
use crate::areas::review::visibility::caller_reviews_latest_round;
use crate::areas::review::{ContentRevisions, Contents, Contributions, Reviews, RoundReviewers, Status};
use crate::areas::scoring::{
    Answers, DimensionScores, Dimensions, Questions, Rubrics, ScoringResults, ScoringTasks, TaskStatus,
};
use crate::engine::model::{Condition, Declarations, Roles};

/// The other roles read all of these sets already.
const REVIEWERS: Roles = &[PARTICIPANT, COMPLIANCE];

pub(super) fn open_tasks_to_reviewers(sets: &mut Declarations) {
    let task = || ScoringTasks::Contributions.any(caller_reviews_task());
    let total =
        || ScoringResults::ScoringTask.has(ScoringTasks::Contributions.any(caller_reviews_task().and(has_no_draft())));
    let question = || Questions::Contributions.any(caller_reviews_task());
    let rubric = || Rubrics::Questions.any(question());
    sets.amend(ScoringTasks, |set| set.read_where(REVIEWERS, task()));
    sets.amend(ScoringResults, |set| set.read_where(REVIEWERS, total()));
    sets.amend(DimensionScores, |set| set.read_where(REVIEWERS, DimensionScores::ScoringResult.has(total())));
    sets.amend(Answers, |set| set.read_where(REVIEWERS, Answers::ScoringTask.has(task())));
    sets.amend(Questions, |set| set.read_where(REVIEWERS, question()));
    sets.amend(Rubrics, |set| set.read_where(REVIEWERS, rubric()));
    sets.amend(Dimensions, |set| set.read_where(REVIEWERS, Dimensions::Rubric.has(rubric())));
}

/// A round holds a copy of the scores and comments, which the scoring sets keep from their candidate.
pub(super) fn close_rounds_to_candidates(sets: &mut Declarations) {
    let own = || Contributions::ScoringTask.has(candidates::include_caller());
    let content = || Contents::Contributions.any(own());
    sets.amend(Contributions, |set| set.read_only_where(ALL_BUT_ADMINS, !own()));
    sets.amend(Contents, |set| set.read_only_where(ALL_BUT_ADMINS, !content()));
    sets.amend(ContentRevisions, |set| set.read_only_where(ALL_BUT_ADMINS, !ContentRevisions::Content.has(content())));
    sets.amend(Reviews, |set| set.read_only_where(ALL_BUT_ADMINS, !Reviews::Contribution.has(own())));
    sets.amend(RoundReviewers, |set| set.read_only_where(ALL_BUT_ADMINS, !RoundReviewers::Contribution.has(own())));
}

/// The caller is a reviewer of the last round that the task has had.
fn caller_reviews_task() -> Condition<Contributions> {
    caller_reviews_latest_round().and(Contributions::IsSuperseded.eq(false))
}

/// A task's scores are a draft unless they are in review or final. A round keeps its own copy of what was submitted.
fn has_no_draft() -> Condition<Contributions> {
    let is_final = Contributions::ScoringTask.has(ScoringTasks::Status.eq(TaskStatus::Scored));
    Contributions::Status.eq(Status::Submitted).or(Contributions::Status.eq(Status::Approved).and(is_final))
}
