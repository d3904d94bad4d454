//! Queues that people mark: a submission becomes a scoring task, and the task's final score becomes its own.

mod access;
mod tables;
mod tasks;

use crate::areas::challenges::Submissions;
use crate::areas::scoring::{Answers, Results, ScoringTasks};
use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    tables::link_queues_and_scoring(sets);
    sets.amend(Submissions, |set| set.ruled_by(tasks::CreateTask));
    sets.amend(ScoringTasks, |set| set.ruled_by(tasks::CopyScore));
    sets.amend(Answers, |set| set.ruled_by(tasks::CopyScore));
    sets.amend(Results, |set| set.ruled_by(tasks::UnlinkSubmission));
    access::exclude_contributors(sets);
    access::exclude_outsiders(sets);
}
