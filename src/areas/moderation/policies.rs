//! A reviewer reads the task under review, with its answer, scores, question and rubric.

use crate::areas::people::role::{COMPLIANCE, PARTICIPANT};
use crate::areas::review::visibility::caller_reviews_latest_round;
use crate::areas::scoring::{Answers, DimensionScores, Dimensions, Questions, Rubrics, ScoringResults, ScoringTasks};
use crate::engine::model::{Declarations, Roles};

/// The other roles read all of these sets already.
const REVIEWERS: Roles = &[PARTICIPANT, COMPLIANCE];

pub(super) fn open_tasks_to_reviewers(sets: &mut Declarations) {
    let task = || ScoringTasks::Contributions.any(caller_reviews_latest_round());
    let total = || ScoringResults::ScoringTask.has(task());
    let question = || Questions::Contributions.any(caller_reviews_latest_round());
    let rubric = || Rubrics::Questions.any(question());
    sets.amend(ScoringTasks, |set| set.read_where(REVIEWERS, task()));
    sets.amend(ScoringResults, |set| set.read_where(REVIEWERS, total()));
    sets.amend(DimensionScores, |set| set.read_where(REVIEWERS, DimensionScores::ScoringResult.has(total())));
    sets.amend(Answers, |set| set.read_where(REVIEWERS, Answers::ScoringTask.has(task())));
    sets.amend(Questions, |set| set.read_where(REVIEWERS, question()));
    sets.amend(Rubrics, |set| set.read_where(REVIEWERS, rubric()));
    sets.amend(Dimensions, |set| set.read_where(REVIEWERS, Dimensions::Rubric.has(rubric())));
}
