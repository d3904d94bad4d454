//! Subjective scoring: questions and their rubrics, results and their answers, and the tasks by
//! which people score them.

mod answers;
mod claims;
mod groups;
mod marks;
mod questions;
mod results;
mod rubrics;
mod tasks;

pub use answers::KEY as ANSWER_KEY;
pub use claims::{claim, claim_action, next_lease_end, release_ended_leases};
pub use tasks::{LOCKED, SAVED, SCORED, UNSCORED, final_score};

use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Operation};
use crate::engine::write::{Draft, Mode, Record, Transaction};

/// Those who read every row.
const STAFF: &[&str] = &[ADMIN, SCORER, REPORTER];
/// Those who read only what concerns them.
const PUBLIC: &[&str] = &[PARTICIPANT, COMPLIANCE];
const MARKERS: &[&str] = &[ADMIN, SCORER];
const EVERY_CHANGE: &[Operation] = &[Operation::Create, Operation::Update, Operation::Delete];
pub const SAME_TASK: &[(&str, &str)] = &[("QuestionID", "QuestionID"), ("ResultID", "ResultID")];
const SAME_ANSWER: &[(&str, &str)] = &[
    ("QuestionID", "QuestionID"),
    ("ResultID", "ResultID"),
    ("BlockNumber", "BlockNumber"),
    ("Occurrence", "Occurrence"),
];
const SAME_MARK: &[(&str, &str)] = &[("QuestionID", "QuestionID"), ("RubricID", "RubricID"), ("ResultID", "ResultID")];

pub fn sets() -> Vec<EntitySet> {
    vec![
        groups::set(),
        questions::assessments(),
        rubrics::rubrics(),
        rubrics::dimensions(),
        questions::questions(),
        results::set(),
        answers::answers(),
        tasks::set(),
        marks::scoring_results(),
        marks::dimension_scores(),
        answers::audit_logs(),
    ]
}

fn stamps() -> [Column; 2] {
    [Column::timestamp("CreatedDateTime"), Column::timestamp("ModifiedDateTime")]
}

fn touch(tx: &Transaction, old: Option<&Record>, new: &mut Draft) {
    if old.is_some() && tx.mode == Mode::Request {
        new.put("ModifiedDateTime", tx.context.now);
    }
}

fn refuse_negative(record: &Record, column: &str) -> Result<()> {
    match record.integer(column) {
        Some(number @ ..0) => {
            Err(Code::InvalidValue.because(format!("{column} cannot be {number}, which is negative.")).about(column))
        }
        _ => Ok(()),
    }
}
