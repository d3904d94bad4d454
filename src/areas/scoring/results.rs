//! Results, and the totals that follow their answers.

use super::roles::{ADMINS, NOT_STAFF, STAFF};
use super::tables::{Answers, Results};
use crate::areas::audit::{self, Audited};
use crate::base::Result;
use crate::engine::model::{BaseKind, Col, Condition, Declaration, Int32, Operation, Table};
use crate::engine::write::{Draft, Mode, Record, Rule, Stage, Transaction, Written};

type Total = Col<Results, Option<Int32>>;

/// Each total, and the column of the answers that it adds up.
const TOTALS: [(Total, Col<Answers, Int32>); 2] =
    [(Results::MaxScore, Answers::MaxScore), (Results::TotalScore, Answers::ActualScore)];

pub(super) fn set() -> Declaration<Results> {
    Results::declaration()
        .importable()
        .ruled_by(Totals)
        .read_by(STAFF)
        .read_where(NOT_STAFF, is_callers())
        .written_by(ADMINS, Operation::ALL)
}

pub(super) fn is_callers() -> Condition<Results> {
    Results::UserID.is_caller()
}

impl Audited for Results {
    fn question_and_result(result: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (None, Some(result.id()))
    }
}

struct Totals;

impl Rule<Results> for Totals {
    const SUMMARY: &str =
        "Totals that are not given follow the answers, the percentage follows them, and direct changes are audited.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &mut Draft<Results>) -> Result<()> {
        let is_settled = new.is_given(Results::PercentageScore)
            && (tx.mode == Mode::Import || new.get(Results::PercentageScore).is_some());
        if !is_settled && TOTALS.iter().any(|(total, _)| new.changes(old, *total)) {
            new.assume(Results::PercentageScore, percentage(new));
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &Written<Results>) -> Result<()> {
        // An import may bring the answers later, and they will fill the totals then.
        if old.is_none() && tx.mode == Mode::Request {
            fill_totals_later(tx, new);
        }
        audit_direct_change(tx, old, new, Results::Status)?;
        audit_direct_change(tx, old, new, Results::TotalScore)?;
        audit_direct_change(tx, old, new, Results::PercentageScore)
    }
}

/// What follows from an answer is assumed rather than given, and is in the trail as that answer's change.
fn audit_direct_change<B: BaseKind>(
    tx: &Transaction,
    old: Option<&Record<Results>>,
    new: &Written<Results>,
    column: Col<Results, Option<B>>,
) -> Result<()> {
    if new.is_given(column) || new.get(column).is_none() { audit::record_change(tx, old, new, column) } else { Ok(()) }
}

/// Halves go away from zero.
fn percentage(result: &Draft<Results>) -> Option<i64> {
    let total = result.get(Results::TotalScore)?;
    let most = result.get(Results::MaxScore).filter(|most| *most > 0)?;
    let rounded =
        total.signum() * ((total.saturating_abs().saturating_mul(200).saturating_add(most)) / most.saturating_mul(2));
    Some(rounded.clamp(i16::MIN.into(), i16::MAX.into()))
}

fn sum_of_answers(tx: &Transaction, result: &Record<Results>, part: Col<Answers, Int32>) -> Result<i64> {
    Ok(tx.sum_over(result, Results::Answers, part)?.unwrap_or(0))
}

pub(super) fn fill_totals_later(tx: &Transaction, result: &Record<Results>) {
    if TOTALS.iter().any(|(total, _)| result.get(*total).is_none()) {
        tx.defer(Stage::EndOfRequest, result, fill_totals);
    }
}

fn fill_totals(tx: &Transaction, result: &Record<Results>) -> Result<()> {
    let mut filled = result.edit();
    if let Some(given) = result.get(Results::PercentageScore) {
        filled.put(Results::PercentageScore, given);
    }
    for (total, part) in TOTALS.into_iter().filter(|(total, _)| result.get(*total).is_none()) {
        filled.assume(total, sum_of_answers(tx, result, part)?);
    }
    tx.update(result, filled).map(drop)
}

/// Moves a result's totals by the difference that one stored answer has made.
pub(super) fn follow_answer(tx: &Transaction, old: Option<&Record<Answers>>, answer: &Record<Answers>) -> Result<()> {
    let result = tx.parent(answer, Answers::Result)?;
    let mut moved = result.edit();
    for (total, part) in TOTALS {
        let sum = match result.get(total) {
            Some(sum) => sum + answer.get(part) - old.map_or(0, |old| old.get(part)),
            None => sum_of_answers(tx, &result, part)?,
        };
        moved.assume(total, sum);
    }
    moved.assume(Results::PercentageScore, percentage(&moved));
    tx.update(&result, moved).map(drop)
}
