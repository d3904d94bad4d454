//! Answers, the tasks that unscored ones get, and the log of their scores.

use sea_query::{Expr, Func};

use super::{PUBLIC, SAME_ANSWER, STAFF, refuse_negative, results};
use crate::areas::audit;
use crate::areas::people::role::ADMIN;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Navigation, Operation, Writable};
use crate::engine::write::{Draft, Mode, Record, Rules, Transaction};

pub const KEY: &[&str] = &["QuestionID", "ResultID", "BlockNumber", "Occurrence"];
const PREVIEW_LENGTH: usize = 200;

fn key() -> [Column; 4] {
    [
        Column::int64("QuestionID"),
        Column::int32("ResultID"),
        Column::int16("BlockNumber").or(1),
        Column::int16("Occurrence").or(1),
    ]
}

pub(super) fn answers() -> EntitySet {
    EntitySet::new("Answers", "Answer", "What a participant answered. The media is the full text or file.")
        .key(key())
        .columns([Column::int16("QuestionNumber").required(), Column::int16("TimesAnswered").required().or(1)])
        .columns([Column::int32("MaxScore").required(), Column::int32("ActualScore").required()])
        .columns([Column::text("AnswerTruncated").writable(Writable::OnCreate)])
        .media_previewed_in("AnswerTruncated", PREVIEW_LENGTH)
        .navigations([
            Navigation::parent("Question", "Questions", &[("QuestionID", "ID")]).back("Answers"),
            Navigation::parent("Result", "Results", &[("ResultID", "ID")]).back("Answers"),
            Navigation::one("ScoringTask", "ScoringTasks", SAME_ANSWER),
            Navigation::many("AnswerAuditLogs", "AnswerAuditLogs", SAME_ANSWER).owning(),
        ])
        .ruled_by(&AnswerRules)
        .read_by(STAFF)
        .read_where(PUBLIC, "Result/UserID eq @me")
        .written_by(&[ADMIN], &[Operation::Create, Operation::Update])
}

pub(super) fn audit_logs() -> EntitySet {
    EntitySet::new("AnswerAuditLogs", "AnswerAuditLog", "Each score that an answer has been given.")
        .key([Column::int32("ID").generated()])
        .columns(key().map(Column::required))
        .columns([Column::int32("RevisionNumber").required().or(1), Column::text("AdministratorName")])
        .columns([Column::int32("ActualScoreOld").required(), Column::int32("ActualScoreNew").required()])
        .columns([Column::text("Comment"), Column::timestamp("TimeStampUtc")])
        .navigations([Navigation::parent("Answer", "Answers", SAME_ANSWER).back("AnswerAuditLogs")])
        .read_by(STAFF)
}

struct AnswerRules;

impl Rules for AnswerRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        refuse_negative(new, "MaxScore")?;
        if old.is_some() {
            return Ok(());
        }
        if new.get("MaxScore").is_null() {
            new.put("MaxScore", tx.parent(new, "Question")?.integer("MaxScore").unwrap_or(0));
        }
        if new.get("QuestionNumber").is_null() {
            let last =
                results::over_answers(tx, &tx.parent(new, "Result")?, Func::max(Expr::col("QuestionNumber")).into())?;
            new.put("QuestionNumber", last + 1);
        }
        if new.get("ActualScore").is_null() {
            // A task is keyed by question and result alone.
            if tx.find(tx.context.model.set("ScoringTasks"), &new.key()[..2])?.is_some() {
                let question = new.integer("QuestionID").unwrap_or_default();
                let message = format!(
                    "Question {question} is unscored twice in one result. Only one of its answers can wait for a score."
                );
                return Err(Code::InvalidValue.because(message).about("QuestionID"));
            }
            new.assume("ActualScore", 0);
        }
        Ok(())
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        audit::record(tx, old, new, "ActualScore")?;
        if old.is_none() && !new.is_given("ActualScore") {
            tx.insert(tx.draft("ScoringTasks").with_those_of(new, KEY))?;
        }
        match (tx.mode, old) {
            (Mode::Import, Some(_)) => {}
            (Mode::Import, None) if new.is_exact => {}
            (Mode::Import, None) => results::fill_totals_later(tx, &tx.parent(new, "Result")?),
            // The totals that came with the result count this answer already.
            (Mode::Request, None) if new.nested_in == Some("Results") => {}
            (Mode::Request, None) => results::follow_answer(tx, None, new)?,
            (Mode::Request, Some(before)) if new.changes(old, "ActualScore") => book(tx, before, new)?,
            (Mode::Request, Some(_)) if new.changes(old, "MaxScore") => results::follow_answer(tx, old, new)?,
            (Mode::Request, Some(_)) => {}
        }
        Ok(())
    }
}

/// Gives an answer its final score, which is logged even if it is the score that it had.
pub(super) fn award(tx: &Transaction, answer: &Record, score: i64) -> Result<()> {
    if answer.integer("ActualScore") == Some(score) {
        return book(tx, answer, answer);
    }
    tx.update(answer, answer.edit().with("ActualScore", score)).map(drop)
}

fn book(tx: &Transaction, old: &Record, new: &Record) -> Result<()> {
    results::follow_answer(tx, Some(old), new)?;
    let earlier = tx.related(new, "AnswerAuditLogs")?;
    let entry = tx
        .draft("AnswerAuditLogs")
        .with_those_of(new, KEY)
        .with(
            "RevisionNumber",
            earlier.iter().filter_map(|entry| entry.integer("RevisionNumber")).max().unwrap_or(0) + 1,
        )
        .with("AdministratorName", tx.context.caller.name.as_str())
        .with("ActualScoreOld", old.integer("ActualScore"))
        .with("ActualScoreNew", new.integer("ActualScore"));
    tx.insert(entry).map(drop)
}
