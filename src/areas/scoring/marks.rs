//! The scores that a marker gives: a total, and one for each dimension of the rubric.

use super::rubrics::SAME_DIMENSION;
use super::{MARKERS, SAME_MARK, SAME_TASK, STAFF, stamps};
use crate::areas::audit;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation, OnRead, Operation};
use crate::engine::write::{Draft, Record, Rules, Stage, Transaction};

pub(super) fn scoring_results() -> EntitySet {
    EntitySet::new(
        "ScoringResults",
        "ScoringResult",
        "A task's score. It is made when its task's ScoringResult is first read.",
    )
    .key([Column::int64("QuestionID"), Column::int32("RubricID"), Column::int32("ResultID")])
    .columns([Column::int32("Score"), Column::text("Comments"), Column::text("Annotated")])
    .columns(stamps())
    .stamped_by("ModifiedDateTime")
    .navigations([
        Navigation::parent("ScoringTask", "ScoringTasks", SAME_TASK).back("ScoringResult"),
        Navigation::parent("Rubric", "Rubrics", &[("RubricID", "ID")]).back("ScoringResults"),
        Navigation::many("DimensionScores", "DimensionScores", SAME_MARK).owning(),
    ])
    .ruled_by(&TotalRules)
    .read_by(STAFF)
    .written_by(MARKERS, &[Operation::Update])
}

pub(super) fn dimension_scores() -> EntitySet {
    EntitySet::new("DimensionScores", "DimensionScore", "A task's score on one dimension of its rubric.")
        .key([
            Column::int64("QuestionID"),
            Column::int32("RubricID"),
            Column::int32("ResultID"),
            Column::int32("Order"),
        ])
        .columns([Column::int16("Score"), Column::text("Comment")])
        .versioned()
        .navigations([
            Navigation::parent("ScoringResult", "ScoringResults", SAME_MARK).back("DimensionScores"),
            Navigation::parent("Dimension", "Dimensions", SAME_DIMENSION).back("DimensionScores"),
            Navigation::parent("Rubric", "Rubrics", &[("RubricID", "ID")]),
        ])
        .ruled_by(&DimensionRules)
        .read_by(STAFF)
        .written_by(MARKERS, &[Operation::Update])
}

pub(super) const OPEN_FOR_SCORING: OnRead = OnRead {
    is_due: |tx, task| Ok(tx.first_related(task, "ScoringResult")?.is_none() && rubric_id(tx, task)?.is_some()),
    create: |tx, task| {
        let mark = tx.draft("ScoringResults").with_those_of(task, &["QuestionID", "ResultID"]);
        tx.insert(mark.with("RubricID", rubric_id(tx, task)?))?;
        tx.reach(Stage::EndOfRequest)
    },
};

fn rubric_id(tx: &Transaction, task: &Record) -> Result<Option<i64>> {
    Ok(tx.parent(task, "Question")?.integer("RubricID"))
}

struct TotalRules;

impl Rules for TotalRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if old.is_none() && rubric_id(tx, &tx.parent(new, "ScoringTask")?)? != new.integer("RubricID") {
            return Err(Code::InvalidValue
                .because(format!("{} names a rubric that is not its question's.", **new))
                .about("RubricID"));
        }
        check_score(tx, old, new, "Rubric")
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_none() {
            // An import may be about to bring them.
            tx.defer(Stage::EndOfRequest, new, add_missing_dimension_scores);
        }
        audit::record(tx, old, new, "Score")
    }
}

fn add_missing_dimension_scores(tx: &Transaction, mark: &Record) -> Result<()> {
    let present = tx.related(mark, "DimensionScores")?;
    for dimension in tx.related(&tx.parent(mark, "Rubric")?, "Dimensions")? {
        if present.iter().all(|score| score.get("Order") != dimension.get("Order")) {
            let score = tx.draft("DimensionScores").with_those_of(mark, &["QuestionID", "RubricID", "ResultID"]);
            tx.insert(score.with_those_of(&dimension, &["Order"]))?;
        }
    }
    Ok(())
}

struct DimensionRules;

impl Rules for DimensionRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        check_score(tx, old, new, "Dimension")
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        audit::record(tx, old, new, "Score")
    }
}

/// `scale` is the navigation to what has the maximum.
fn check_score(tx: &Transaction, old: Option<&Record>, new: &Draft, scale: &str) -> Result<()> {
    let Some(score) = new.integer("Score").filter(|_| new.changes(old, "Score")) else { return Ok(()) };
    let scale = tx.parent(new, scale)?;
    let most = scale.integer("MaxScore").unwrap_or(0);
    if (0..=most).contains(&score) {
        return Ok(());
    }
    Err(Code::InvalidValue
        .because(format!("Score must be from 0 to {most}, the MaxScore of {scale}, and not {score}."))
        .about("Score"))
}
