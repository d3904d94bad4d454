//! What a change of rubric or of maximum does to the work that waits. A mark that has been given forbids it.

use super::marks;
use super::tables::{Answers, DimensionScores, Questions, Rubrics, ScoringResults, ScoringTasks, TaskStatus};
use crate::base::Result;
use crate::engine::write::{Lookup, Record, Transaction};

const ANSWERS_IN_A_PAGE: u64 = 500;

/// Whether any of these has a score, as its total or on a dimension. Opening a task gives it none.
pub(super) fn has_given_mark(opened: Lookup<ScoringResults>) -> Result<bool> {
    let has_part = ScoringResults::DimensionScores.any(DimensionScores::Score.is_not_null());
    Ok(opened.one()?.is_some() && opened.filter(ScoringResults::Score.is_not_null().or(has_part)).exists()?)
}

/// The answers that wait for a mark take their question's maximum, and their results' totals follow.
pub(super) fn update_waiting_answers(tx: &Transaction, question: &Record<Questions>) -> Result<()> {
    let Some(most) = question.get(Questions::MaxScore) else { return Ok(()) };
    let answers = tx.rows(Answers).equal(Answers::QuestionID, question.id());
    let has_no_mark = || Answers::ActualScore.eq(0).and(Answers::AnswerAuditLogs.is_empty());
    let has_open_task = Answers::ScoringTask.has(ScoringTasks::Status.is_in([
        TaskStatus::Unscored,
        TaskStatus::Locked,
        TaskStatus::Saved,
    ]));
    // An empty answer will never be marked, and stays out of whatever the marked ones are out of.
    let is_waiting = match answers.clone().filter(!has_no_mark()).exists()? {
        true => has_open_task,
        false => Answers::TimesAnswered.eq(0).or(!Answers::ScoringTask.is_absent()),
    };
    let stale = answers.filter(has_no_mark().and(is_waiting).and(Answers::MaxScore.ne(most)));
    let mut page = stale.page(0, ANSWERS_IN_A_PAGE)?;
    while let Some(last) = page.last().map(|answer| answer.get(Answers::ResultID)) {
        for answer in &page {
            tx.update(answer, answer.edit().with(Answers::MaxScore, most))?;
        }
        page = stale.clone().filter(Answers::ResultID.gt(last - 1)).page(0, ANSWERS_IN_A_PAGE)?;
    }
    Ok(())
}

/// Gives the opened tasks a score for each dimension. Their ETags move, so a page that shows the old scale cannot save.
pub(super) fn refit_opened_tasks(tx: &Transaction, rubric: &Record<Rubrics>) -> Result<()> {
    for mark in tx.related(rubric, Rubrics::ScoringResults)? {
        for part in tx.related(&mark, ScoringResults::DimensionScores)? {
            tx.update(&part, marks::with_fresh_version(tx, part.edit()))?;
        }
        marks::add_missing_dimension_scores(tx, &mark)?;
        tx.update(&mark, mark.edit())?;
    }
    Ok(())
}

/// Moves the opened tasks of a question to its new rubric, with their comments.
pub(super) fn reopen_under_new_rubric(tx: &Transaction, question: &Record<Questions>) -> Result<()> {
    for mark in tx.rows(ScoringResults).equal(ScoringResults::QuestionID, question.id()).all()? {
        let task = tx.parent(&mark, ScoringResults::ScoringTask)?;
        discard(tx, &tx.related(&mark, ScoringResults::DimensionScores)?)?;
        let cleared = mark.edit().without(ScoringResults::Comments).without(ScoringResults::Annotated);
        tx.delete(&tx.update(&mark, cleared)?)?;
        if let Some(blank) = marks::blank_mark(tx, &task) {
            let commented = blank.with(ScoringResults::Comments, mark.get(ScoringResults::Comments));
            tx.insert(commented.with(ScoringResults::Annotated, mark.get(ScoringResults::Annotated)))?;
        }
    }
    Ok(())
}

/// Each comment is cleared first, so that the trail keeps it.
pub(super) fn discard(tx: &Transaction, parts: &[Record<DimensionScores>]) -> Result<()> {
    parts.iter().try_for_each(|part| tx.delete(&tx.update(part, part.edit().without(DimensionScores::Comment))?))
}
