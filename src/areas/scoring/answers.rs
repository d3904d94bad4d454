//! Answers, the tasks that unscored ones get, and the log of their scores.

use super::common_rules::NotNegative;
use super::results;
use super::roles::{ADMINS, NOT_STAFF, STAFF};
use super::tables::{AnswerAuditLogs, Answers, Questions, Results, ScoringTasks};
use crate::areas::audit::{self, Audited};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Mode, Record, Rule, Transaction, Written};

const PREVIEW_LENGTH: usize = 200;

pub(super) fn answers() -> Declaration<Answers> {
    Answers::declaration()
        .importable()
        .media_previewed_in(Answers::AnswerTruncated, PREVIEW_LENGTH)
        .ruled_by(NotNegative(Answers::MaxScore))
        .ruled_by(Defaults)
        .ruled_by(Consequences)
        .read_by(STAFF)
        .read_where(NOT_STAFF, Answers::Result.has(results::is_callers()))
        .written_by(ADMINS, &[Operation::Create, Operation::Update])
}

pub(super) fn audit_logs() -> Declaration<AnswerAuditLogs> {
    AnswerAuditLogs::declaration().importable().read_by(STAFF)
}

impl Audited for Answers {
    fn question_and_result(answer: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (Some(answer.get(Self::QuestionID)), Some(answer.get(Self::ResultID)))
    }
}

struct Defaults;

impl Rule<Answers> for Defaults {
    const SUMMARY: &str =
        "A new answer takes its question's maximum and the next number. One for each question may lack a score.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &mut Draft<Answers>) -> Result<()> {
        if old.is_some() {
            return Ok(());
        }
        if new.get(Answers::MaxScore).is_none() {
            new.put(Answers::MaxScore, tx.parent(new, Answers::Question)?.get(Questions::MaxScore).unwrap_or(0));
        }
        if new.get(Answers::QuestionNumber).is_none() {
            let last = tx.max_over(&tx.parent(new, Answers::Result)?, Results::Answers, Answers::QuestionNumber)?;
            new.put(Answers::QuestionNumber, last.unwrap_or(0) + 1);
        }
        if new.get(Answers::ActualScore).is_none() {
            // A task is keyed by question and result alone.
            let question = new.needed(Answers::QuestionID)?;
            if tx.find(ScoringTasks, (question, new.needed(Answers::ResultID)?))?.is_some() {
                let message = format!(
                    "Question {question} is unscored twice in one result. Only one of its answers can wait for a score."
                );
                return Err(Code::InvalidValue.because(message).about(Answers::QuestionID.name()));
            }
            new.assume(Answers::ActualScore, 0);
        }
        Ok(())
    }
}

struct Consequences;

impl Rule<Answers> for Consequences {
    const SUMMARY: &str =
        "An answer with no score gets a task. A change of score is audited and logged, and moves the result's totals.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
        audit::record_change(tx, old, new, Answers::ActualScore)?;
        if old.is_none() && !new.is_given(Answers::ActualScore) {
            tx.insert(task_for(tx, new))?;
        }
        match (tx.mode, old) {
            (Mode::Import, Some(_)) => {}
            (Mode::Import, None) if new.is_from_export() => {}
            (Mode::Import, None) => results::fill_totals_later(tx, &tx.parent(new, Answers::Result)?),
            // The totals that came with the result count this answer already.
            (Mode::Request, None) if new.is_nested_in(Results) => {}
            (Mode::Request, None) => results::follow_answer(tx, None, new)?,
            (Mode::Request, Some(before)) if new.changes(old, Answers::ActualScore) => log_score(tx, before, new)?,
            (Mode::Request, Some(_)) if new.changes(old, Answers::MaxScore) => results::follow_answer(tx, old, new)?,
            (Mode::Request, Some(_)) => {}
        }
        Ok(())
    }
}

fn task_for(tx: &Transaction, answer: &Record<Answers>) -> Draft<ScoringTasks> {
    tx.draft(ScoringTasks)
        .with(ScoringTasks::QuestionID, answer.get(Answers::QuestionID))
        .with(ScoringTasks::ResultID, answer.get(Answers::ResultID))
        .with(ScoringTasks::BlockNumber, answer.get(Answers::BlockNumber))
        .with(ScoringTasks::Occurrence, answer.get(Answers::Occurrence))
}

/// Gives an answer its final score, which is logged even if it is the score that it had.
pub(super) fn award(tx: &Transaction, answer: &Record<Answers>, score: i64) -> Result<()> {
    if answer.get(Answers::ActualScore) == score {
        return log_score(tx, answer, answer);
    }
    tx.update(answer, answer.edit().with(Answers::ActualScore, score)).map(drop)
}

/// Also moves the result's totals.
fn log_score(tx: &Transaction, old: &Record<Answers>, new: &Record<Answers>) -> Result<()> {
    results::follow_answer(tx, Some(old), new)?;
    let last_revision = tx.max_over(new, Answers::AnswerAuditLogs, AnswerAuditLogs::RevisionNumber)?;
    let entry = tx
        .draft(AnswerAuditLogs)
        .with(AnswerAuditLogs::QuestionID, new.get(Answers::QuestionID))
        .with(AnswerAuditLogs::ResultID, new.get(Answers::ResultID))
        .with(AnswerAuditLogs::BlockNumber, new.get(Answers::BlockNumber))
        .with(AnswerAuditLogs::Occurrence, new.get(Answers::Occurrence))
        .with(AnswerAuditLogs::RevisionNumber, last_revision.unwrap_or(0) + 1)
        .with(AnswerAuditLogs::AdministratorName, tx.context.caller.name.as_str())
        .with(AnswerAuditLogs::ActualScoreOld, old.get(Answers::ActualScore))
        .with(AnswerAuditLogs::ActualScoreNew, new.get(Answers::ActualScore));
    tx.insert(entry).map(drop)
}
