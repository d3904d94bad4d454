//! What follows when an import changes marks. A mark that has been edited in its file is a correction, which outranks
//! the totals and the ScoringResult that were exported beside it. Any other row of an export is restored as it was.

use super::marks;
use super::tables::{Answers, Results, ScoringResults, ScoringTasks};
use super::totals::{self, Part, TOTALS};
use crate::areas::audit::AuditEvents;
use crate::base::Result;
use crate::engine::write::{Draft, Mode, Record, Rule, Stage, Transaction, Written};

// Notes about a result.
const EXPORTED: &str = "an export brings the result's totals";
const HELD_BACK: &str = "the result's exported totals wait for its answers";
const RESCORED: &str = "the import corrects or restores a score of the result";
// Tallies of an answer.
const CORRECTED: &str = "the answer's score has been edited in its file";
const RESTORED: &str = "the answer has its exported score back, and its ScoringResult has not";

/// How far someone has moved a part of the mark in its file.
fn edit_of(tx: &Transaction, old: Option<&Record<Answers>>, new: &Draft<Answers>, part: Part) -> Result<i64> {
    let value = new.needed(part)?;
    let start = match (new.exported_copy(part), old) {
        // The copy is empty in a row that has been added to an export.
        (Some(copy), _) => copy.unwrap_or(0),
        (None, Some(old)) if old.get(part) != value && !is_from_older_export(tx, old, new, part)? => old.get(part),
        (None, _) => value,
    };
    Ok(value.saturating_sub(start))
}

/// An export from format 1 has no copies, but the trail knows each score that it can have written.
fn is_from_older_export(tx: &Transaction, old: &Record<Answers>, new: &Draft<Answers>, part: Part) -> Result<bool> {
    if !new.is_from_export() || part.name() != Answers::ActualScore.name() {
        return Ok(new.is_from_export());
    }
    let score = new.needed(part)?.to_string();
    tx.rows(AuditEvents)
        .equal(AuditEvents::ResultID, old.get(Answers::ResultID))
        .equal(AuditEvents::Entity, old.to_string().as_str())
        .equal(AuditEvents::Property, part.name())
        .filter(AuditEvents::OldValue.eq(score.as_str()).or(AuditEvents::NewValue.eq(score.as_str())))
        .exists()
}

pub(super) fn is_edited(tx: &Transaction, old: Option<&Record<Answers>>, new: &Draft<Answers>) -> Result<bool> {
    Ok(edit_of(tx, old, new, Answers::ActualScore)? != 0 || edit_of(tx, old, new, Answers::MaxScore)? != 0)
}

/// Whether the result's totals come from an export, and so count this answer as it was exported.
pub(super) fn brings_totals(tx: &Transaction, old: Option<&Record<Answers>>, answer: &Record<Answers>) -> bool {
    tx.has_noted(if old.is_some() { EXPORTED } else { HELD_BACK }, answer.get(Answers::ResultID))
}

pub(super) struct FollowEdits;

impl Rule<Results> for FollowEdits {
    const SUMMARY: &str = "Exported totals that were their answers' sum follow the marks that have been edited since.";

    /// Storing them at once would undo a correction, only to redo it, each time that its folder is imported again.
    fn before_write(&self, tx: &Transaction, old: Option<&Record<Results>>, new: &mut Draft<Results>) -> Result<()> {
        let percentage = Results::PercentageScore;
        let has_totals = new.is_given(percentage) && TOTALS.iter().all(|(total, _)| new.is_given(*total));
        let Some(stored) = old.filter(|_| new.is_from_export() && has_totals) else { return Ok(()) };
        tx.note(EXPORTED, stored.id());
        if new.changes(old, percentage) || TOTALS.iter().any(|(total, _)| new.changes(old, *total)) {
            tx.note(HELD_BACK, stored.id());
            let exported = new.to_record()?;
            tx.defer_closure(Stage::EndOfRequest, stored, move |tx, result| settle_totals(tx, result, &exported));
            TOTALS.iter().for_each(|(total, _)| new.assume(*total, stored.get(*total)));
            new.assume(percentage, stored.get(percentage));
        }
        Ok(())
    }
}

/// Gives a result the totals of `source`, but adds up again each that was the sum before the marks were edited.
fn settle_totals(tx: &Transaction, result: &Record<Results>, source: &Record<Results>) -> Result<()> {
    let mut settled = result.edit().with(Results::PercentageScore, source.get(Results::PercentageScore));
    TOTALS.iter().for_each(|(total, _)| settled.put(*total, source.get(*total)));
    for (total, part) in TOTALS {
        let Some(edit) = tx.take_tally(part.name(), result.key()) else { continue };
        let sum = totals::sum_of_answers(tx, result, part)?;
        // Whoever edited the mark may have mended its total too, and not the percentage.
        if source.get(total).is_some_and(|given| [sum.saturating_sub(edit), sum].contains(&given)) {
            settled.assume(total, sum);
            settled.assume(Results::PercentageScore, totals::percentage(&settled));
        }
    }
    tx.update(result, settled).map(drop)
}

impl Rule<Answers> for FollowEdits {
    const SUMMARY: &str = "A score that an import changes becomes that of the task's ScoringResult, unless the import \
        restores both.";

    /// Edits are noted here, since a row that an earlier import has stored is not written again.
    fn before_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &mut Draft<Answers>) -> Result<()> {
        for (_, part) in TOTALS.into_iter().filter(|_| tx.mode == Mode::Import) {
            let edit = edit_of(tx, old, new, part)?;
            if edit == 0 {
                continue;
            }
            let result = tx.parent(new, Answers::Result)?;
            tx.tally(part.name(), result.key(), edit);
            tx.defer(Stage::EndOfRequest, &result, |tx, result| settle_totals(tx, result, result));
            if part.name() == Answers::ActualScore.name() {
                tx.note(RESCORED, result.id());
                tx.tally(CORRECTED, new.key(), 1);
            }
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
        if tx.mode == Mode::Request || old.is_none() || !new.changes(old, Answers::ActualScore) {
            return Ok(());
        }
        if tx.has_tally(CORRECTED, new.key()) {
            return marks::follow_correction(tx, new);
        }
        tx.note(RESCORED, new.get(Answers::ResultID));
        tx.tally(RESTORED, new.key(), 1);
        tx.defer(Stage::EndOfRequest, new, follow_restored_score);
        Ok(())
    }
}

/// A ScoringResult that did not come with the answer holds a later score, which finalising would bring back.
fn follow_restored_score(tx: &Transaction, answer: &Record<Answers>) -> Result<()> {
    if tx.has_tally(RESTORED, answer.key())
        && let Some(task) = tx.first_related(answer, Answers::ScoringTask)?
        && let Some(mark) = tx.first_related(&task, ScoringTasks::ScoringResult)?
        && mark.get(ScoringResults::Score).is_some()
    {
        marks::follow_correction(tx, answer)?;
    }
    Ok(())
}

impl Rule<ScoringResults> for FollowEdits {
    const SUMMARY: &str = "An exported score gives way to its answer's, if that has been edited since.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringResults>>,
        new: &mut Draft<ScoringResults>,
    ) -> Result<()> {
        if !new.is_given(ScoringResults::Score) || !tx.has_noted(RESCORED, new.needed(ScoringResults::ResultID)?) {
            return Ok(());
        }
        let task = tx.parent(new, ScoringResults::ScoringTask)?;
        let answer = tx.parent(&task, ScoringTasks::Answer)?;
        tx.take_tally(RESTORED, answer.key());
        if new.is_from_export() && tx.has_tally(CORRECTED, answer.key()) {
            new.put(ScoringResults::Score, marks::score_by_rubric(tx, &task, &answer)?);
            // The exported stamp would let a page that shows the exported score save it again.
            if let Some(old) = old {
                new.put(ScoringResults::ModifiedDateTime, old.get(ScoringResults::ModifiedDateTime));
            }
        }
        Ok(())
    }
}
