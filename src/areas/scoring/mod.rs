//! Subjective scoring: questions and their rubrics, results and their answers, and the tasks by which people score
//! them.

mod answers;
pub mod claims;
mod common_rules;
mod groups;
mod imports;
mod marks;
mod maxima;
mod own_work;
mod questions;
mod results;
mod roles;
mod rubrics;
mod tables;
mod tasks;
mod totals;
mod trail;

pub use answers::{gives_mark, has_mark};
pub use own_work::OwnWork;
pub use tables::{
    Answers, Assessments, DimensionScores, Dimensions, Groups, Questions, Results, Rubrics, ScoringResults,
    ScoringTasks, TaskStatus,
};
pub use totals::irregular_marks;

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
    sets.add(marks::scoring_results().ruled_by(imports::FollowEdits));
    sets.add(marks::dimension_scores());
    sets.add(answers::audit_logs());
    // The trail's place in `$metadata` and in an export is after the scoring sets.
    sets.add(trail::events());
    tables::link_audit_events(sets);
    sets.add_action(claims::action());
}
