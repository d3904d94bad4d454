//! Subjective scoring: questions and their rubrics, results and their answers, and the tasks by which people score
//! them.

mod answers;
pub mod claims;
mod common_rules;
mod groups;
mod marks;
mod questions;
mod results;
mod roles;
mod rubrics;
mod tables;
mod tasks;

pub use tables::{
    Answers, Assessments, DimensionScores, Dimensions, Groups, Questions, Results, Rubrics, ScoringResults,
    ScoringTasks, TaskStatus,
};
pub use tasks::final_score;

use crate::areas::audit;
use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add(groups::set());
    sets.add(questions::assessments());
    sets.add(rubrics::rubrics());
    sets.add(rubrics::dimensions());
    sets.add(questions::questions());
    sets.add(results::set());
    sets.add(answers::answers());
    sets.add(tasks::set());
    sets.add(marks::scoring_results());
    sets.add(marks::dimension_scores());
    sets.add(answers::audit_logs());
    // The trail's place in `$metadata` and in an export is after the scoring sets.
    audit::declare(sets);
    tables::link_audit_events(sets);
}
