//! A result's totals, which follow its answers.

use super::tables::{Answers, Results};
use super::trail;
use crate::base::Result;
use crate::engine::model::{Col, Int32};
use crate::engine::write::{Draft, Mode, Record, Rule, Stage, Transaction, Written};

type Total = Col<Results, Option<Int32>>;
pub(super) type Part = Col<Answers, Int32>;

/// Each total, and the column of the answers that it adds up.
pub(super) const TOTALS: [(Total, Part); 2] =
    [(Results::MaxScore, Answers::MaxScore), (Results::TotalScore, Answers::ActualScore)];

pub(super) struct Totals;

impl Rule<Results> for Totals {
    const SUMMARY: &str = "Totals that are not given follow the answers, and the percentage follows them.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &mut Draft<Results>) -> Result<()> {
        if let Some(old) = old.filter(|_| new.is_replacement()) {
            add_up_omitted(tx, old, new)?;
        }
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
            fill_later(tx, new);
        }
        Ok(())
    }
}

/// They count as given, so that the trail shows it when they replace totals that were set by hand.
fn add_up_omitted(tx: &Transaction, old: &Record<Results>, new: &mut Draft<Results>) -> Result<()> {
    for (total, part) in TOTALS {
        if !new.is_given(total) {
            new.put(total, sum_of_answers(tx, old, part)?);
        }
    }
    if !new.is_given(Results::PercentageScore) {
        new.put(Results::PercentageScore, percentage(new));
    }
    Ok(())
}

/// Halves go away from zero.
pub(super) fn percentage(result: &Draft<Results>) -> Option<i64> {
    let total = result.get(Results::TotalScore)?;
    let most = result.get(Results::MaxScore).filter(|most| *most > 0)?;
    let rounded =
        total.signum() * ((total.saturating_abs().saturating_mul(200).saturating_add(most)) / most.saturating_mul(2));
    Some(rounded.clamp(i16::MIN.into(), i16::MAX.into()))
}

pub(super) fn sum_of_answers(tx: &Transaction, result: &Record<Results>, part: Part) -> Result<i64> {
    Ok(tx.sum_over(result, Results::Answers, part)?.unwrap_or(0))
}

fn difference(old: Option<&Record<Answers>>, answer: &Record<Answers>, part: Part) -> i64 {
    answer.get(part) - old.map_or(0, |old| old.get(part))
}

fn fill_later(tx: &Transaction, result: &Record<Results>) {
    if TOTALS.iter().any(|(total, _)| result.get(*total).is_none()) {
        tx.defer(Stage::EndOfRequest, result, fill);
    }
}

fn fill(tx: &Transaction, result: &Record<Results>) -> Result<()> {
    let mut filled = result.edit();
    if let Some(given) = result.get(Results::PercentageScore) {
        filled.put(Results::PercentageScore, given);
    }
    add_up(tx, result, filled, |total| result.get(total).is_none())
}

fn add_up(
    tx: &Transaction,
    result: &Record<Results>,
    mut draft: Draft<Results>,
    is_due: impl Fn(Total) -> bool,
) -> Result<()> {
    for (total, part) in TOTALS.into_iter().filter(|(total, _)| is_due(*total)) {
        draft.assume(total, sum_of_answers(tx, result, part)?);
    }
    tx.update(result, draft).map(drop)
}

/// Moves a result's totals by the difference that one stored answer has made.
pub(super) fn follow_answer(tx: &Transaction, old: Option<&Record<Answers>>, answer: &Record<Answers>) -> Result<()> {
    let result = tx.parent(answer, Answers::Result)?;
    let mut moved = result.edit();
    for (total, part) in TOTALS {
        let sum = match result.get(total) {
            Some(sum) => sum + difference(old, answer, part),
            None => sum_of_answers(tx, &result, part)?,
        };
        moved.assume(total, sum);
    }
    moved.assume(Results::PercentageScore, percentage(&moved));
    tx.update(&result, moved).map(drop)
}

/// A total that was its answers' sum when the import reached them is added up again at the end. Any other was
/// supplied, by this import or before it, and may count these answers already.
pub(super) fn follow_imported_answer(
    tx: &Transaction,
    old: Option<&Record<Answers>>,
    answer: &Written<Answers>,
) -> Result<()> {
    let id = answer.get(Answers::ResultID);
    if !tx.note("the import has reached the result's answers", id) {
        return Ok(());
    }
    let result = tx.parent(answer, Answers::Result)?;
    if !answer.is_from_export() {
        fill_later(tx, &result);
    }
    for (total, part) in TOTALS.into_iter().filter(|_| !trail::is_new_result(tx, id)) {
        if result.get(total) == Some(sum_of_answers(tx, &result, part)? - difference(old, answer, part)) {
            tx.note(total.name(), id);
            tx.defer(Stage::EndOfRequest, &result, add_up_noted);
        }
    }
    Ok(())
}

fn add_up_noted(tx: &Transaction, result: &Record<Results>) -> Result<()> {
    add_up(tx, result, result.edit(), |total| tx.has_noted(total.name(), result.id()))
}

/// A sentence for each kind of value that an import or a backup may hold, and that marking would not give.
pub fn irregular_marks(tx: &Transaction) -> Result<Vec<String>> {
    let is_too_high = Answers::MaxScore.gt(0).and(Answers::ActualScore.exceeds(Answers::MaxScore));
    let counts = [
        ("Answers whose ActualScore is above their MaxScore", tx.rows(Answers).filter(is_too_high).count()?),
        (
            "Results whose TotalScore is not the sum of their answers",
            tx.count_unlike_sum(Results::TotalScore, Results::Answers, Answers::ActualScore)?,
        ),
    ];
    let found = counts.into_iter().filter(|(_, count)| *count > 0);
    Ok(found.map(|(kind, count)| format!("{kind}: {count}. They are kept as they are.")).collect())
}
