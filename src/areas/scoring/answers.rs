//! Answers, the tasks that unscored ones get, and the log of their scores.

use super::common_rules::{NotNegative, Scale};
use super::imports::{self, FollowEdits};
use super::roles::{ADMINS, NOT_STAFF, STAFF};
use super::tables::{AnswerAuditLogs, Answers, Questions, Results, ScoringTasks};
use super::trail::{self, KeepSameMedia};
use super::{marks, own_work, results, totals};
use crate::areas::audit::{self, RecordChanges};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Mode, Record, Rule, Transaction, Written};

const PREVIEW_LENGTH: usize = 200;

pub(super) fn answers() -> Declaration<Answers> {
    own_work::candidate()
        .on_answers(Answers::declaration())
        .importable()
        .media_previewed_in(Answers::AnswerTruncated, PREVIEW_LENGTH)
        .ruled_by(NotNegative(Answers::MaxScore))
        .ruled_by(Defaults)
        .ruled_by(WithinMaximum)
        .ruled_by(KeepSameMedia)
        .ruled_by(RecordChanges)
        .ruled_by(Consequences)
        .ruled_by(FollowEdits)
        .read_by(STAFF)
        .read_where(NOT_STAFF, Answers::Result.has(results::is_callers()))
        .written_by(ADMINS, &[Operation::Create, Operation::Update])
}

pub(super) fn audit_logs() -> Declaration<AnswerAuditLogs> {
    AnswerAuditLogs::declaration().importable().read_by(STAFF)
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

struct WithinMaximum;

impl Rule<Answers> for WithinMaximum {
    const SUMMARY: &str = "A score does not pass its maximum. An answer that has a task scores 0 or more, and its \
        maximum is that of its question's rubric.";

    fn before_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &mut Draft<Answers>) -> Result<()> {
        // An import keeps the rows that it adds or restores as they are.
        if !changes_mark(old, new) || (tx.mode == Mode::Import && !imports::is_edited(tx, old, new)?) {
            return Ok(());
        }
        let score = new.needed(Answers::ActualScore)?;
        let most = new.needed(Answers::MaxScore)?;
        let has_task = match old {
            Some(old) => tx.first_related(old, Answers::ScoringTask)?.is_some(),
            None => !new.is_given(Answers::ActualScore),
        };
        if has_task && new.changes(old, Answers::MaxScore) {
            check_fits_rubric(&tx.parent(new, Answers::Question)?, most)?;
        }
        // What was scored elsewhere may have lost marks for a wrong choice, or have no known maximum.
        if has_task || (most > 0 && score > most) {
            Scale::new(most, new).check(Answers::ActualScore.name(), score)?;
        }
        Ok(())
    }

    fn expectation(&self, _: &Transaction, answer: &Draft<Answers>, property: &str) -> Result<Option<String>> {
        let most = answer.get(Answers::MaxScore).filter(|most| *most > 0 && property == Answers::ActualScore.name());
        Ok(most.map(|most| Scale::new(most, "the answer").expectation()))
    }
}

fn changes_mark(old: Option<&Record<Answers>>, new: &Draft<Answers>) -> bool {
    new.changes(old, Answers::ActualScore) || new.changes(old, Answers::MaxScore)
}

fn check_fits_rubric(question: &Record<Questions>, most: i64) -> Result<()> {
    match question.get(Questions::RubricID).and(question.get(Questions::MaxScore)) {
        Some(own) if own != most => {
            let problem = format!("MaxScore must be {own}, which the rubric of {question} is out of, not {most}.");
            Err(Code::InvalidValue.because(problem).about(Answers::MaxScore.name()))
        }
        _ => Ok(()),
    }
}

struct Consequences;

impl Rule<Answers> for Consequences {
    const SUMMARY: &str = "An answer with no score gets a task. A score that is set is logged, moves the result's \
        totals, and becomes the score of the task's ScoringResult.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
        let Some(before) = old else { return follow_new_answer(tx, new) };
        let is_marked = gives_mark(tx, old, new);
        if is_marked || new.changes(old, Answers::MaxScore) {
            move_totals(tx, old, new)?;
        }
        if is_marked && tx.mode == Mode::Request {
            log_score(tx, before, new)?;
            marks::follow_correction(tx, new)?;
        }
        Ok(())
    }
}

/// Whether an update marks the answer. A request may do so with the score that it shows already, such as the 0 of
/// one that waits.
pub fn gives_mark(tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> bool {
    let is_stated = tx.mode == Mode::Request && new.is_singled_out(Answers::ActualScore);
    old.is_some() && (is_stated || new.changes(old, Answers::ActualScore))
}

fn follow_new_answer(tx: &Transaction, new: &Written<Answers>) -> Result<()> {
    let has_score = new.is_given(Answers::ActualScore);
    if !trail::is_new_result(tx, new.get(Answers::ResultID)) {
        audit::record_creation(tx, new, new.to_text(Answers::ActualScore).filter(|_| has_score))?;
    }
    if !has_score {
        tx.insert(task_for(tx, new))?;
    }
    // The totals that came with a result count its answers already.
    if new.is_nested_in(Results) { Ok(()) } else { move_totals(tx, None, new) }
}

fn move_totals(tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
    match tx.mode {
        Mode::Request => totals::follow_answer(tx, old, new),
        Mode::Import if imports::brings_totals(tx, old, new) => Ok(()),
        Mode::Import => totals::follow_imported_answer(tx, old, new),
    }
}

fn task_for(tx: &Transaction, answer: &Record<Answers>) -> Draft<ScoringTasks> {
    tx.draft(ScoringTasks)
        .with(ScoringTasks::QuestionID, answer.get(Answers::QuestionID))
        .with(ScoringTasks::ResultID, answer.get(Answers::ResultID))
        .with(ScoringTasks::BlockNumber, answer.get(Answers::BlockNumber))
        .with(ScoringTasks::Occurrence, answer.get(Answers::Occurrence))
}

/// Whether an answer has been given a score. One that waits reads 0, as one that was given 0 does.
pub fn has_mark(tx: &Transaction, answer: &Record<Answers>) -> Result<bool> {
    Ok(answer.get(Answers::ActualScore) != 0 || tx.first_related(answer, Answers::AnswerAuditLogs)?.is_some())
}

/// Gives an answer its final score and the maximum that it is out of. It is logged even if it is the score that it had.
pub(super) fn award(tx: &Transaction, answer: &Record<Answers>, score: i64, most: i64) -> Result<()> {
    tx.update(answer, answer.edit().with(Answers::ActualScore, score).with(Answers::MaxScore, most)).map(drop)
}

fn log_score(tx: &Transaction, old: &Record<Answers>, new: &Record<Answers>) -> Result<()> {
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
