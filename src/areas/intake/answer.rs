//! Storing one answer, unless it is there.

use super::error::refusal;
use super::paper::{Attempt, Question};
use super::report::Report;
use super::text::holds;
use crate::areas::scoring::ANSWER_KEY as KEY;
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
    let mut draft = tx.draft("Answers").with("QuestionID", question.record.id()).with("ResultID", attempt.id);
    let both = ["QuestionID", "ResultID"].map(|column| (column, draft.get(column)));
    if !question.is_new
        && !attempt.is_new
        && let Some(stored) = tx.find_by("Answers", &both)?
    {
        return reconcile(tx, &stored, text, report);
    }
    if text.is_empty() {
        // It counts towards the result's maximum, and there is nothing for a person to score.
        draft = draft.with("ActualScore", 0).with("TimesAnswered", 0);
        report.empty_answers += 1;
    } else {
        report.added.tasks += 1;
    }
    // A new result adds up its answers once, at the end.
    *draft.nested_in_by_name() = attempt.is_new.then_some("Results");
    let draft = draft.with("QuestionNumber", question.number).with("MaxScore", question.record.number("MaxScore"));
    tx.insert(draft.with_media(Upload::text(text)))?;
    report.added.answers += 1;
    Ok(true)
}

fn reconcile(tx: &Transaction, stored: &Record, text: String, report: &mut Report) -> Result<bool> {
    if holds(tx, stored, &text)? {
        report.unchanged_answers += 1;
        return Ok(false);
    }
    let is_untouched_blank = stored.number("TimesAnswered") == 0
        && stored.number("ActualScore") == 0
        && holds(tx, stored, "")?
        && tx.first_related(stored, "ScoringTask")?.is_none();
    if !is_untouched_blank {
        let start = excerpt(stored.string("AnswerTruncated")).replace(char::is_control, " ");
        return Err(refusal(format!(
            "This differs from the stored {stored}, '{start}', which intake never overwrites. If it is another \
             sitting, give another --assessment."
        )));
    }
    tx.update(stored, stored.edit().with("TimesAnswered", 1).with_media(Upload::text(text)))?;
    tx.insert(tx.draft("ScoringTasks").with_those_of(stored, KEY))?;
    report.filled_answers += 1;
    report.added.tasks += 1;
    Ok(true)
}
