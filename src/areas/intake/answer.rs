//! Storing one answer, unless it is there.

use super::assessment::{Attempt, Question};
use super::error::invalid;
use super::report::Report;
use super::text::media_equals;
use crate::areas::scoring::{Answers, Questions, Results, ScoringTasks};
use crate::base::{Result, excerpt};
use crate::engine::write::{Record, Transaction, Upload};

/// Returns whether anything changed.
pub fn put(
    tx: &Transaction,
    question: &Question,
    attempt: &Attempt,
    text: String,
    report: &mut Report,
) -> Result<bool> {
    let draft = tx.draft(Answers).with(Answers::QuestionID, question.record.id());
    let mut draft = draft.with(Answers::ResultID, attempt.id);
    if !question.is_new
        && !attempt.is_new
        && let Some(stored) = find(tx, question, attempt)?
    {
        return reconcile(tx, &stored, text, report);
    }
    if text.is_empty() {
        // It counts towards the result's maximum, and there is nothing for a person to score.
        draft = draft.with(Answers::ActualScore, 0).with(Answers::TimesAnswered, 0);
        report.empty_answers += 1;
    } else {
        report.added.tasks += 1;
    }
    let max_score = question.record.get(Questions::MaxScore).unwrap_or(0);
    let draft = draft.with(Answers::QuestionNumber, question.number).with(Answers::MaxScore, max_score);
    let draft = draft.with_media(Upload::text(text));
    if attempt.is_new {
        // A new result adds up its answers once, at the end. It is nobody's own, so no write policy can refuse them.
        tx.as_consequence(|| tx.insert(draft.nested_in(Results)))?;
    } else {
        tx.insert(draft)?;
    }
    report.added.answers += 1;
    Ok(true)
}

fn find(tx: &Transaction, question: &Question, attempt: &Attempt) -> Result<Option<Record<Answers>>> {
    tx.rows(Answers).equal(Answers::QuestionID, question.record.id()).equal(Answers::ResultID, attempt.id).one()
}

/// Fills in a stored answer that is empty. Any other must match the sheet.
fn reconcile(tx: &Transaction, stored: &Record<Answers>, text: String, report: &mut Report) -> Result<bool> {
    if media_equals(tx, stored, &text)? {
        report.unchanged_answers += 1;
        return Ok(false);
    }
    let is_untouched_blank = stored.get(Answers::TimesAnswered) == 0
        && stored.get(Answers::ActualScore) == 0
        && media_equals(tx, stored, "")?
        && tx.first_related(stored, Answers::ScoringTask)?.is_none();
    if !is_untouched_blank {
        let start = excerpt(stored.get(Answers::AnswerTruncated).unwrap_or_default()).replace(char::is_control, " ");
        return Err(invalid(format!(
            "This differs from the stored {stored}, '{start}', which intake never overwrites. If it is another \
             sitting, give another --assessment."
        )));
    }
    tx.update(stored, stored.edit().with(Answers::TimesAnswered, 1).with_media(Upload::text(text)))?;
    let task = tx
        .draft(ScoringTasks)
        .with(ScoringTasks::QuestionID, stored.get(Answers::QuestionID))
        .with(ScoringTasks::ResultID, stored.get(Answers::ResultID))
        .with(ScoringTasks::BlockNumber, stored.get(Answers::BlockNumber))
        .with(ScoringTasks::Occurrence, stored.get(Answers::Occurrence));
    tx.insert(task)?;
    report.filled_answers += 1;
    report.added.tasks += 1;
    Ok(true)
}
