//! Assessments and questions.

use super::common_rules::{BoundedText, ModifiedAt, NotNegative};
use super::roles::{ADMINS, STAFF};
use super::tables::{Assessments, Questions, Rubrics, ScoringResults};
use super::trail::KeepSameMedia;
use super::{maxima, rubrics};
use crate::areas::audit::{RecordChanges, RecordLifetime};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Record, Rule, Stage, Transaction, Written};

pub(super) fn assessments() -> Declaration<Assessments> {
    Assessments::declaration()
        .importable()
        .ruled_by(BoundedText)
        .ruled_by(RecordLifetime)
        .ruled_by(RecordChanges)
        .ruled_by(ModifiedAt(Assessments::ModifiedDateTime))
        .read_by(STAFF)
        .written_by(ADMINS, Operation::ALL)
}

pub(super) fn questions() -> Declaration<Questions> {
    Questions::declaration()
        .importable()
        .media_or(Questions::Description)
        .ruled_by(BoundedText)
        .ruled_by(RecordLifetime)
        .ruled_by(RecordChanges)
        .ruled_by(KeepSameMedia)
        .ruled_by(ModifiedAt(Questions::ModifiedDateTime))
        .ruled_by(NotNegative(Questions::MaxScore))
        .ruled_by(FittingRubric)
        .read_by(STAFF)
        .written_by(ADMINS, Operation::ALL)
}

struct FittingRubric;

impl Rule<Questions> for FittingRubric {
    const SUMMARY: &str = "A question's maximum is its rubric's, and waiting answers follow it. \
        The rubric is fixed once a mark has been given.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Questions>>,
        new: &mut Draft<Questions>,
    ) -> Result<()> {
        if let Some(old) = old
            && new.changes(Some(old), Questions::RubricID)
            && maxima::has_given_mark(tx.rows(ScoringResults).equal(ScoringResults::QuestionID, old.id()))?
        {
            let message = format!("Answers to {old} have been given marks, so its rubric is fixed.");
            return Err(Code::Conflict.because(message).about(Questions::RubricID.name()));
        }
        if new.get(Questions::RubricID).is_some() {
            let rubric = tx.parent(new, Questions::Rubric)?;
            if new.get(Questions::MaxScore).is_none() {
                new.put(Questions::MaxScore, rubric.get(Rubrics::MaxScore));
            }
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Questions>>, new: &Written<Questions>) -> Result<()> {
        if new.get(Questions::RubricID).is_some() {
            tx.defer(Stage::Commit, new, rubrics::check_maxima);
        }
        let changes = |column| old.is_some() && new.changes(old, column);
        if changes(Questions::RubricID) {
            maxima::reopen_under_new_rubric(tx, new)?;
        }
        if changes(Questions::RubricID) || changes(Questions::MaxScore) {
            tx.defer(Stage::Commit, new, maxima::update_waiting_answers);
        }
        Ok(())
    }
}
