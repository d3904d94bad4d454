//! Scoring tasks: their status, and finalising.

use super::marks::OpenForScoring;
use super::roles::{MARKERS, STAFF};
use super::tables::{Answers, Rubrics, ScoringResults, ScoringTasks, TaskStatus};
use super::{answers, own_work};
use crate::areas::audit::RecordChanges;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Mode, Record, Rule, Transaction, Written};

pub(super) fn set() -> Declaration<ScoringTasks> {
    own_work::candidate()
        .on_tasks(ScoringTasks::declaration())
        .importable()
        .versioned()
        .searched_through(ScoringTasks::Answer)
        .creating_on_read(ScoringTasks::ScoringResult, OpenForScoring)
        .ruled_by(RecordChanges)
        .ruled_by(Workflow)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

struct Workflow;

impl Rule<ScoringTasks> for Workflow {
    const SUMMARY: &str = "A change of status ends any lease. Reaching Scored gives the answer its score.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &mut Draft<ScoringTasks>,
    ) -> Result<()> {
        if old.is_none() {
            if new.is_null(ScoringTasks::Status) {
                new.put(ScoringTasks::Status, TaskStatus::Unscored);
            }
            if new.is_null(ScoringTasks::BlockNumber) || new.is_null(ScoringTasks::Occurrence) {
                attach_to_answer(tx, new)?;
            }
        }
        if new.get(ScoringTasks::Status).is_none() {
            let message = "Status must be 0 (Unscored), 1 (Locked), 2 (Saved) or 3 (Scored).";
            return Err(Code::InvalidValue.because(message).about(ScoringTasks::Status.name()));
        }
        // Only a claim gives a lease, and a status set by hand ends it.
        if new.is_given(ScoringTasks::Status) && !new.is_given(ScoringTasks::LeaseEnds) {
            new.clear(ScoringTasks::LeaseEnds);
        }
        Ok(())
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &Written<ScoringTasks>,
    ) -> Result<()> {
        if tx.mode == Mode::Request
            && new.changes(old, ScoringTasks::Status)
            && new.get(ScoringTasks::Status) == TaskStatus::Scored
            && let Some(mark) = tx.first_related(new, ScoringTasks::ScoringResult)?
            && let Some(score) = mark.get(ScoringResults::Score)
        {
            let most = tx.parent(&mark, ScoringResults::Rubric)?.get(Rubrics::MaxScore);
            answers::award(tx, &tx.parent(new, ScoringTasks::Answer)?, score, most)?;
        }
        Ok(())
    }
}

/// For an imported task that does not say which of its question's answers it is for.
fn attach_to_answer(tx: &Transaction, task: &mut Draft<ScoringTasks>) -> Result<()> {
    let mut answers = tx
        .rows(Answers)
        .equal(Answers::QuestionID, task.get(ScoringTasks::QuestionID))
        .equal(Answers::ResultID, task.get(ScoringTasks::ResultID));
    let parts = [(ScoringTasks::BlockNumber, Answers::BlockNumber), (ScoringTasks::Occurrence, Answers::Occurrence)];
    for (given, column) in parts.into_iter().filter_map(|(own, column)| Some((task.get(own)?, column))) {
        answers = answers.equal(column, given);
    }
    let answer = answers.one()?.ok_or_else(|| Code::InvalidValue.because(format!("{task} has no answer to score.")))?;
    parts.into_iter().for_each(|(own, column)| task.put(own, answer.get(column)));
    Ok(())
}
