//! The scores that a marker gives: a total, and one for each dimension of the rubric.

use super::common_rules::{BoundedText, Scale};
use super::roles::{MARKERS, STAFF};
use super::tables::{Answers, DimensionScores, Dimensions, Rubrics, ScoringResults, ScoringTasks};
use super::{own_work, trail};
use crate::areas::audit::{self, Audited, RecordChanges};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{CreateOnRead, Draft, Record, RowOf, Rule, Stage, Transaction, Written};

pub(super) fn scoring_results() -> Declaration<ScoringResults> {
    own_work::candidate()
        .on_scoring_results(ScoringResults::declaration())
        .importable()
        .stamped_by(ScoringResults::ModifiedDateTime)
        .ruled_by(BoundedText)
        .ruled_by(RecordChanges)
        .ruled_by(RecordFirstValues)
        .ruled_by(TotalScore)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

pub(super) fn dimension_scores() -> Declaration<DimensionScores> {
    own_work::candidate()
        .on_dimension_scores(DimensionScores::declaration())
        .importable()
        .versioned()
        .ruled_by(BoundedText)
        .ruled_by(RecordChanges)
        .ruled_by(RecordFirstValues)
        .ruled_by(DimensionScore)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

struct RecordFirstValues;

impl<S: Audited> Rule<S> for RecordFirstValues {
    const SUMMARY: &str = "What a new row holds is audited, unless its result is new too.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &Written<S>) -> Result<()> {
        let (_, result) = S::question_and_result(new);
        if old.is_some() || result.is_some_and(|id| trail::is_new_result(tx, id)) {
            return Ok(());
        }
        audit::record_first_values(tx, new)
    }
}

/// Gives a task its blank scores, as Questionmark does when a marker first reads them.
pub(super) struct OpenForScoring;

impl CreateOnRead<ScoringTasks> for OpenForScoring {
    fn is_due(&self, tx: &Transaction, task: &Record<ScoringTasks>) -> Result<bool> {
        Ok(task.get(ScoringTasks::RubricID).is_some() && tx.first_related(task, ScoringTasks::ScoringResult)?.is_none())
    }

    fn create(&self, tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
        blank_mark(tx, task).map(|mark| tx.insert(mark)).transpose()?;
        tx.reach(Stage::EndOfRequest)
    }
}

/// A task whose question has no rubric has none.
pub(super) fn blank_mark(tx: &Transaction, task: &Record<ScoringTasks>) -> Option<Draft<ScoringResults>> {
    let mark = tx
        .draft(ScoringResults)
        .with(ScoringResults::QuestionID, task.get(ScoringTasks::QuestionID))
        .with(ScoringResults::ResultID, task.get(ScoringTasks::ResultID))
        .with(ScoringResults::RubricID, task.get(ScoringTasks::RubricID)?);
    Some(mark)
}

/// Keeps the answer's task from bringing the old score back when it is next finalised, and opens it if nobody has.
/// The dimensions keep their scores, since the total need not be their sum.
pub(super) fn follow_correction(tx: &Transaction, answer: &Record<Answers>) -> Result<()> {
    let Some(task) = tx.first_related(answer, Answers::ScoringTask)? else { return Ok(()) };
    let score = score_by_rubric(tx, &task, answer)?;
    let mark = match (tx.first_related(&task, ScoringTasks::ScoringResult)?, blank_mark(tx, &task)) {
        (Some(mark), _) => mark,
        (None, Some(blank)) if score.is_some() => tx.insert(blank)?,
        (None, _) => return Ok(()),
    };
    if mark.get(ScoringResults::Score) != score {
        tx.update(&mark, mark.edit().with(ScoringResults::Score, score))?;
    }
    Ok(())
}

/// The answer's score, if its rubric could have given it. 9 out of 20 is no score by a rubric of 10.
pub(super) fn score_by_rubric(
    tx: &Transaction,
    task: &Record<ScoringTasks>,
    answer: &Record<Answers>,
) -> Result<Option<i64>> {
    let Some(rubric) = task.get(ScoringTasks::RubricID) else { return Ok(None) };
    let (score, most) = (answer.get(Answers::ActualScore), tx.get(Rubrics, rubric)?.get(Rubrics::MaxScore));
    Ok((answer.get(Answers::MaxScore) == most && (0..=most).contains(&score)).then_some(score))
}

struct TotalScore;

impl Rule<ScoringResults> for TotalScore {
    const SUMMARY: &str = "A score is within its question's rubric, and has a part for each dimension.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringResults>>,
        new: &mut Draft<ScoringResults>,
    ) -> Result<()> {
        if old.is_none()
            && tx.parent(new, ScoringResults::ScoringTask)?.get(ScoringTasks::RubricID)
                != new.get(ScoringResults::RubricID)
        {
            let message = format!("{new} names a rubric that is not its question's.");
            return Err(Code::InvalidValue.because(message).about(ScoringResults::RubricID.name()));
        }
        let Some(score) = new.get(ScoringResults::Score).filter(|_| new.changes(old, ScoringResults::Score)) else {
            return Ok(());
        };
        scale_of_total(tx, new)?.check(ScoringResults::Score.name(), score)
    }

    fn expectation(&self, tx: &Transaction, mark: &Draft<ScoringResults>, property: &str) -> Result<Option<String>> {
        (property == ScoringResults::Score.name()).then(|| Ok(scale_of_total(tx, mark)?.expectation())).transpose()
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
        Ok(())
    }
}

fn scale_of_total(tx: &Transaction, mark: &Draft<ScoringResults>) -> Result<Scale> {
    let rubric = tx.parent(mark, ScoringResults::Rubric)?;
    Ok(Scale::new(rubric.get(Rubrics::MaxScore), rubric))
}

pub(super) fn add_missing_dimension_scores(tx: &Transaction, mark: &Record<ScoringResults>) -> Result<()> {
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
            tx.insert(with_fresh_version(tx, part))?;
        }
    }
    Ok(())
}

/// Another criterion may have had this key before, so the version starts from the clock, far past any that it reached.
pub(super) fn with_fresh_version(tx: &Transaction, mut part: Draft<DimensionScores>) -> Draft<DimensionScores> {
    if let Some(version) = part.untyped().set.concurrency {
        part.put_at(version.column(), tx.context.now.saturating_mul(1_000).into());
    }
    part
}

struct DimensionScore;

impl Rule<DimensionScores> for DimensionScore {
    const SUMMARY: &str = "A score is within its dimension's maximum.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<DimensionScores>>,
        new: &mut Draft<DimensionScores>,
    ) -> Result<()> {
        let Some(score) = new.get(DimensionScores::Score).filter(|_| new.changes(old, DimensionScores::Score)) else {
            return Ok(());
        };
        scale_of_part(tx, new)?.check(DimensionScores::Score.name(), score)
    }

    fn expectation(&self, tx: &Transaction, part: &Draft<DimensionScores>, property: &str) -> Result<Option<String>> {
        (property == DimensionScores::Score.name()).then(|| Ok(scale_of_part(tx, part)?.expectation())).transpose()
    }
}

fn scale_of_part(tx: &Transaction, part: &Draft<DimensionScores>) -> Result<Scale> {
    let dimension = tx.parent(part, DimensionScores::Dimension)?;
    Ok(Scale::new(dimension.get(Dimensions::MaxScore), dimension))
}
