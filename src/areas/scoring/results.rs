//! Results, and the totals that follow their answers.

use sea_query::{Expr, ExprTrait, Func, Query};

use super::{EVERY_CHANGE, PUBLIC, STAFF};
use crate::areas::audit;
use crate::areas::people::role::ADMIN;
use crate::base::Result;
use crate::engine::model::{Column, EntitySet, Navigation};
use crate::engine::write::{Draft, Mode, Record, Rules, Stage, Transaction};
use crate::store::Statement;

const FINISHED: i64 = 2;
/// Each total, and the column of the answers that it adds up.
const TOTALS: [(&str, &str); 2] = [("MaxScore", "MaxScore"), ("TotalScore", "ActualScore")];
const AUDITED: [&str; 3] = ["Status", "TotalScore", "PercentageScore"];

pub(super) fn set() -> EntitySet {
    EntitySet::new("Results", "Result", "One participant's attempt at an assessment.")
        .key([Column::int32("ID").generated()])
        .columns([Column::int64("AssessmentID").required()])
        .columns(["ParticipantName", "ParticipantDetails", "FirstName", "LastName", "GroupName"].map(Column::text))
        .columns([
            Column::int16("Status").or(FINISHED),
            Column::int32("MaxScore"),
            Column::int32("TotalScore"),
            Column::int16("PercentageScore"),
        ])
        .columns([Column::text("ScoreBandTitle"), Column::time("WhenStarted"), Column::time("WhenFinished")])
        .columns([Column::int32("TimeTaken"), Column::int64("UserID")])
        .navigations([
            Navigation::parent("Assessment", "Assessments", &[("AssessmentID", "ID")]).back("Results"),
            Navigation::many("Answers", "Answers", &[("ID", "ResultID")]).owning(),
            Navigation::many("ScoringTasks", "ScoringTasks", &[("ID", "ResultID")]).owning(),
        ])
        .ruled_by(&Totals)
        .read_by(STAFF)
        .read_where(PUBLIC, "UserID eq @me")
        .written_by(&[ADMIN], EVERY_CHANGE)
}

struct Totals;

impl Rules for Totals {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let is_settled =
            new.is_given("PercentageScore") && (tx.mode == Mode::Import || !new.get("PercentageScore").is_null());
        if !is_settled && TOTALS.iter().any(|(total, _)| new.changes(old, total)) {
            new.assume("PercentageScore", percentage(new));
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        // An import may bring the answers later, and they will fill the totals then.
        if old.is_none() && tx.mode == Mode::Request {
            fill_totals_later(tx, new);
        }
        // What follows from an answer is assumed rather than given, and is in the trail as that answer's change.
        let by_hand = |column: &&str| new.is_given(column) || new.get(column).is_null();
        AUDITED.into_iter().filter(by_hand).try_for_each(|column| audit::record(tx, old, new, column))
    }
}

/// Halves go away from zero.
fn percentage(result: &Record) -> Option<i64> {
    let (total, most) = (result.integer("TotalScore")?, result.integer("MaxScore").filter(|most| *most > 0)?);
    let rounded =
        total.signum() * ((total.saturating_abs().saturating_mul(200).saturating_add(most)) / most.saturating_mul(2));
    Some(rounded.clamp(i16::MIN.into(), i16::MAX.into()))
}

pub(super) fn fill_totals_later(tx: &Transaction, result: &Record) {
    if TOTALS.iter().any(|(total, _)| result.get(total).is_null()) {
        tx.defer(Stage::EndOfRequest, result, |tx, result| {
            let mut filled = result.edit();
            if !result.get("PercentageScore").is_null() {
                filled.put("PercentageScore", result.get("PercentageScore").clone());
            }
            for (total, part) in TOTALS.into_iter().filter(|(total, _)| result.get(total).is_null()) {
                filled.assume(total, over_answers(tx, result, Func::sum(Expr::col(part)).into())?);
            }
            tx.update(result, filled).map(drop)
        });
    }
}

/// Moves a result's totals by the difference that one stored answer has made.
pub(super) fn follow_answer(tx: &Transaction, old: Option<&Record>, answer: &Record) -> Result<()> {
    let result = tx.parent(answer, "Result")?;
    let mut moved = result.edit();
    for (total, part) in TOTALS {
        let share = |answer: &Record| answer.integer(part).unwrap_or(0);
        let sum = match result.integer(total) {
            Some(sum) => sum + share(answer) - old.map_or(0, share),
            None => over_answers(tx, &result, Func::sum(Expr::col(part)).into())?,
        };
        moved.assume(total, sum);
    }
    moved.assume("PercentageScore", percentage(&moved));
    tx.update(&result, moved).map(drop)
}

/// An aggregate of a result's answers, or zero if it has none.
pub(super) fn over_answers(tx: &Transaction, result: &Record, aggregate: Expr) -> Result<i64> {
    let query = Query::select()
        .expr(aggregate)
        .from("Answers")
        .and_where(Expr::col("ResultID").eq(result.integer("ID")))
        .take();
    Ok(tx.db.integer(&Statement::new(&query))?.unwrap_or(0))
}
