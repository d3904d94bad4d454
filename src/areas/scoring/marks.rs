//! The scores that a marker gives: a total, and one for each dimension of the rubric.

use super::roles::{MARKERS, STAFF};
use super::tables::{DimensionScores, Dimensions, Questions, Rubrics, ScoringResults, ScoringTasks};
use crate::areas::audit::{self, Audited};
use crate::base::{Code, Result};
use crate::engine::model::{Col, Declaration, Int16, Operation, Table};
use crate::engine::write::{CreateOnRead, Draft, Record, Rule, Stage, Transaction, Written};

pub(super) fn scoring_results() -> Declaration<ScoringResults> {
    ScoringResults::declaration()
        .importable()
        .stamped_by(ScoringResults::ModifiedDateTime)
        .ruled_by(TotalScore)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

pub(super) fn dimension_scores() -> Declaration<DimensionScores> {
    DimensionScores::declaration()
        .importable()
        .versioned()
        .ruled_by(DimensionScore)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

impl Audited for ScoringResults {
    fn question_and_result(mark: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (Some(mark.get(Self::QuestionID)), Some(mark.get(Self::ResultID)))
    }
}

impl Audited for DimensionScores {
    fn question_and_result(part: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (Some(part.get(Self::QuestionID)), Some(part.get(Self::ResultID)))
    }
}

/// Gives a task its blank scores, as Questionmark does when a marker first reads them.
pub(super) struct OpenForScoring;

impl CreateOnRead<ScoringTasks> for OpenForScoring {
    fn is_due(&self, tx: &Transaction, task: &Record<ScoringTasks>) -> Result<bool> {
        Ok(tx.first_related(task, ScoringTasks::ScoringResult)?.is_none() && rubric_id(tx, task)?.is_some())
    }

    fn create(&self, tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
        let Some(rubric) = rubric_id(tx, task)? else { return Ok(()) };
        let mark = tx
            .draft(ScoringResults)
            .with(ScoringResults::QuestionID, task.get(ScoringTasks::QuestionID))
            .with(ScoringResults::ResultID, task.get(ScoringTasks::ResultID))
            .with(ScoringResults::RubricID, rubric);
        tx.insert(mark)?;
        tx.reach(Stage::EndOfRequest)
    }
}

fn rubric_id(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Option<i64>> {
    Ok(tx.parent(task, ScoringTasks::Question)?.get(Questions::RubricID))
}

struct TotalScore;

impl Rule<ScoringResults> for TotalScore {
    const SUMMARY: &str = "A score is within its question's rubric, has a part for each dimension, and is audited.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringResults>>,
        new: &mut Draft<ScoringResults>,
    ) -> Result<()> {
        if old.is_none()
            && rubric_id(tx, &tx.parent(new, ScoringResults::ScoringTask)?)? != new.get(ScoringResults::RubricID)
        {
            let message = format!("{new} names a rubric that is not its question's.");
            return Err(Code::InvalidValue.because(message).about(ScoringResults::RubricID.name()));
        }
        let Some(score) = new.get(ScoringResults::Score).filter(|_| new.changes(old, ScoringResults::Score)) else {
            return Ok(());
        };
        check_score(score, &tx.parent(new, ScoringResults::Rubric)?, Rubrics::MaxScore)
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringResults>>,
        new: &Written<ScoringResults>,
    ) -> Result<()> {
        if old.is_none() {
            // An import may be about to bring them.
            tx.defer(Stage::EndOfRequest, new, add_missing_dimension_scores);
        }
        audit::record_change(tx, old, new, ScoringResults::Score)
    }
}

fn add_missing_dimension_scores(tx: &Transaction, mark: &Record<ScoringResults>) -> Result<()> {
    let present = tx.related(mark, ScoringResults::DimensionScores)?;
    for dimension in tx.related(&tx.parent(mark, ScoringResults::Rubric)?, Rubrics::Dimensions)? {
        let order = dimension.get(Dimensions::Order);
        if present.iter().all(|part| part.get(DimensionScores::Order) != order) {
            let part = tx
                .draft(DimensionScores)
                .with(DimensionScores::QuestionID, mark.get(ScoringResults::QuestionID))
                .with(DimensionScores::RubricID, mark.get(ScoringResults::RubricID))
                .with(DimensionScores::ResultID, mark.get(ScoringResults::ResultID))
                .with(DimensionScores::Order, order);
            tx.insert(part)?;
        }
    }
    Ok(())
}

struct DimensionScore;

impl Rule<DimensionScores> for DimensionScore {
    const SUMMARY: &str = "A score is within its dimension's maximum, and is audited.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<DimensionScores>>,
        new: &mut Draft<DimensionScores>,
    ) -> Result<()> {
        let Some(score) = new.get(DimensionScores::Score).filter(|_| new.changes(old, DimensionScores::Score)) else {
            return Ok(());
        };
        check_score(score, &tx.parent(new, DimensionScores::Dimension)?, Dimensions::MaxScore)
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<DimensionScores>>,
        new: &Written<DimensionScores>,
    ) -> Result<()> {
        audit::record_change(tx, old, new, DimensionScores::Score)
    }
}

/// `scale` is the rubric or the dimension.
fn check_score<S: Table>(score: i64, scale: &Record<S>, maximum: Col<S, Int16>) -> Result<()> {
    let most = scale.get(maximum);
    if (0..=most).contains(&score) {
        return Ok(());
    }
    let message = format!("Score must be from 0 to {most}, the MaxScore of {scale}, and not {score}.");
    Err(Code::InvalidValue.because(message).about(ScoringResults::Score.name()))
}
