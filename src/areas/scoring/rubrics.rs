//! Rubrics and their dimensions, whose maxima must agree with each other and with their questions'.

use super::{EVERY_CHANGE, STAFF, refuse_negative, stamps, touch};
use crate::areas::people::role::ADMIN;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Record, Rules, Stage, Transaction};

pub(super) const SAME_DIMENSION: &[(&str, &str)] = &[("RubricID", "RubricID"), ("Order", "Order")];

pub(super) fn rubrics() -> EntitySet {
    EntitySet::new("Rubrics", "Rubric", "How the answers to a question are scored.")
        .key([Column::int32("ID").generated()])
        .columns([Column::text("Name"), Column::text("Instructions"), Column::int16("MaxScore").required().or(0)])
        .columns([Column::text("ShowParticipant").required().or("1")])
        .columns(stamps())
        .navigations([
            Navigation::many("Dimensions", "Dimensions", &[("ID", "RubricID")]).owning(),
            Navigation::many("Questions", "Questions", &[("ID", "RubricID")]),
            Navigation::many("ScoringResults", "ScoringResults", &[("ID", "RubricID")]),
        ])
        .ruled_by(&RubricRules)
        .read_by(STAFF)
        .written_by(&[ADMIN], EVERY_CHANGE)
}

pub(super) fn dimensions() -> EntitySet {
    EntitySet::new("Dimensions", "Dimension", "The parts of a rubric, each scored on its own.")
        .key([Column::int32("ID").generated()])
        .columns([
            Column::int32("RubricID").required(),
            Column::int32("Order").required(),
            Column::text("Name"),
            Column::text("Instructions"),
        ])
        .columns([Column::int16("MaxScore").required().or(0)])
        .navigations([
            Navigation::parent("Rubric", "Rubrics", &[("RubricID", "ID")]).back("Dimensions"),
            Navigation::many("DimensionScores", "DimensionScores", SAME_DIMENSION),
        ])
        .ruled_by(&DimensionRules)
        .read_by(STAFF)
        .written_by(&[ADMIN], EVERY_CHANGE)
}

struct RubricRules;

impl Rules for RubricRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        touch(tx, old, new);
        refuse_negative(new, "MaxScore")?;
        old.filter(|_| new.changes(old, "MaxScore")).map_or(Ok(()), |rubric| reshape(tx, rubric))
    }
}

struct DimensionRules;

impl Rules for DimensionRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        refuse_negative(new, "MaxScore")?;
        let rubric = tx.parent(new, "Rubric")?;
        let siblings = tx.related(&rubric, "Dimensions")?;
        if new.get("Order").is_null() {
            let next = || siblings.iter().filter_map(|sibling| sibling.integer("Order")).max().unwrap_or(0) + 1;
            new.put("Order", old.and_then(|old| old.integer("Order")).unwrap_or_else(next));
        }
        if !["RubricID", "Order", "MaxScore"].iter().any(|column| new.changes(old, column)) {
            return Ok(());
        }
        reshape(tx, &rubric)?;
        old.map_or(Ok(()), |old| self.before_delete(tx, old))?;
        match siblings.iter().find(|sibling| sibling.get("Order") == new.get("Order") && sibling.key() != new.key()) {
            Some(holder) => {
                Err(Code::Conflict.because(format!("{holder} has that Order in {rubric} already.")).about("Order"))
            }
            None => Ok(()),
        }
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        reshape(tx, &tx.parent(old, "Rubric")?)
    }
}

/// Comes before any change to a rubric's maxima or its list of dimensions.
fn reshape(tx: &Transaction, rubric: &Record) -> Result<()> {
    if tx.first_related(rubric, "ScoringResults")?.is_some() {
        return Err(
            Code::Conflict.because(format!("{rubric} has ScoringResults, so its maxima and its dimensions are fixed."))
        );
    }
    tx.defer(Stage::Commit, rubric, |tx, rubric| {
        tx.related(rubric, "Questions")?.iter().try_for_each(|question| check_question(tx, question))
    });
    Ok(())
}

pub(super) fn check_question(tx: &Transaction, question: &Record) -> Result<()> {
    let Some(rubric) = tx.first_related(question, "Rubric")? else { return Ok(()) };
    let most = |record: &Record| record.integer("MaxScore").unwrap_or(0);
    let (whole, parts) = (most(&rubric), tx.related(&rubric, "Dimensions")?.iter().map(most).sum::<i64>());
    let problem = match most(question) {
        _ if parts != whole => format!("its dimensions' maxima add up to {parts}"),
        own if own != whole => format!("the question's is {own}"),
        _ => return Ok(()),
    };
    Err(Code::InvalidValue
        .because(format!("{rubric} cannot score {question}: its MaxScore is {whole}, and {problem}."))
        .about("MaxScore"))
}
