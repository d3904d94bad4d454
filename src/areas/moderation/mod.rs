//! Moderation: a Saved task's scores go through a program's levels, and the outcome moves the task.

mod actions;
mod candidates;
mod editors;
mod own_marks;
mod policies;
mod recusal;
mod rules;
mod submission;
mod tables;
mod tasks;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    tables::link_scoring_to_review(sets);
    rules::attach(sets);
    policies::open_tasks_to_reviewers(sets);
    policies::close_rounds_to_candidates(sets);
    actions::declare(sets);
}
