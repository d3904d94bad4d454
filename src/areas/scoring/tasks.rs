//! Scoring tasks: their status, and finalising.

use super::{MARKERS, SAME_ANSWER, SAME_TASK, STAFF, answers, marks};
use crate::areas::audit;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation, Operation, Writable};
use crate::engine::write::{Draft, Mode, Record, Rules, Transaction};
use crate::store::Value;

pub const UNSCORED: i64 = 0;
pub const LOCKED: i64 = 1;
pub const SAVED: i64 = 2;
pub const SCORED: i64 = 3;

const OF_RESULT: &[(&str, &str)] =
    &[("AssessmentID", "AssessmentID"), ("GroupName", "GroupName"), ("WhenFinished", "WhenFinished")];

pub(super) fn set() -> EntitySet {
    let description = "Answers that a person must score. Status is 0 Unscored, 1 Locked, 2 Saved or 3 Scored.";
    EntitySet::new("ScoringTasks", "ScoringTask", description)
        .key([Column::int64("QuestionID"), Column::int32("ResultID")])
        .columns([Column::int32("Status").required()])
        .columns(
            ["BlockNumber", "Occurrence"]
                .map(|name| Column::int16(name).required().hidden().writable(Writable::OnImport)),
        )
        .columns([Column::int64("AssessmentID").required().hidden(), Column::text("GroupName").hidden()])
        .columns(["WhenFinished", "LeaseEnds"].map(|name| Column::time(name).hidden()))
        .versioned()
        .navigations([
            Navigation::parent("Question", "Questions", &[("QuestionID", "ID")]),
            Navigation::parent("Result", "Results", &[("ResultID", "ID")]).back("ScoringTasks").copying(OF_RESULT),
            Navigation::one("Group", "Groups", &[("GroupName", "Name")]).back("ScoringTasks"),
            Navigation::parent("Assessment", "Assessments", &[("AssessmentID", "ID")]),
            Navigation::many("Answer", "Answers", SAME_ANSWER).referring().back("ScoringTask"),
            Navigation::many("ScoringResult", "ScoringResults", SAME_TASK).owning().on_read(marks::OPEN_FOR_SCORING),
            Navigation::many("AuditEvents", "AuditEvents", SAME_TASK).back("ScoringTask"),
        ])
        .searched_through("Answer")
        .ruled_by(&Workflow)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

struct Workflow;

impl Rules for Workflow {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if old.is_none() {
            if new.get("Status").is_null() {
                new.put("Status", UNSCORED);
            }
            if new.get("BlockNumber").is_null() || new.get("Occurrence").is_null() {
                attach_to_answer(tx, new)?;
            }
        }
        if !new.integer("Status").is_some_and(|status| (UNSCORED..=SCORED).contains(&status)) {
            return Err(Code::InvalidValue
                .because("Status must be 0 (Unscored), 1 (Locked), 2 (Saved) or 3 (Scored).")
                .about("Status"));
        }
        // Only a claim gives a lease, and a status set by hand ends it.
        if new.is_given("Status") && !new.is_given("LeaseEnds") {
            new.put("LeaseEnds", Value::Null);
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        audit::record(tx, old, new, "Status")?;
        final_score(tx, old, new)?.map_or(Ok(()), |score| answers::award(tx, &tx.parent(new, "Answer")?, score))
    }
}

/// The score that a change of a task makes final, if it makes one so.
pub fn final_score(tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<Option<i64>> {
    if tx.mode == Mode::Request && new.changes(old, "Status") && new.integer("Status") == Some(SCORED) {
        return Ok(tx.first_related(new, "ScoringResult")?.and_then(|mark| mark.integer("Score")));
    }
    Ok(None)
}

fn attach_to_answer(tx: &Transaction, task: &mut Draft) -> Result<()> {
    let known = SAME_ANSWER.iter().map(|(column, _)| (*column, task.get(column))).enumerate();
    let known: Vec<_> = known
        .filter(|(index, (_, value))| *index < SAME_TASK.len() || !value.is_null())
        .map(|(_, pair)| pair)
        .collect();
    let answer = tx.find_by("Answers", &known)?;
    let answer = answer.ok_or_else(|| Code::InvalidValue.because(format!("{} has no answer to score.", **task)))?;
    ["BlockNumber", "Occurrence"].iter().for_each(|column| task.put(column, answer.get(column).clone()));
    Ok(())
}
