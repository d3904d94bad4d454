//! A moderated assessment: one question, three candidates, and one score that waits for its review.

use super::script::Script;
use super::{ADMIN, PARTICIPANT, SCORER, program};
use crate::areas::scoring::{Answers, Assessments, DimensionScores, Results, ScoringResults, ScoringTasks, TaskStatus};
use crate::base;
use crate::cli::Result;
use crate::engine::write::{Content, Record, Transaction, Upload};

const ASSESSMENT: i64 = 4_810_273_365_104;
/// The fixtures' essay on transactions, and its rubric.
const QUESTION: i64 = 61_937_405_528_713;
const RUBRIC: i64 = 1_102_098_589;
const FINISHED: &str = "2026-10-28T10:00:00Z";

/// A result's id, the candidate, and their answer.
const SCRIPTS: [(i64, &str, &str); 3] = [
    (
        1_385_113_301,
        "Candidate 31408",
        "The debit and the credit happen together or not at all, so a crash between them is rolled back. \
         Transfers are isolated from each other. A commit is first written to a log on disk, which is \
         replayed after a power cut.",
    ),
    (1_385_113_302, "Candidate 31755", "A transaction is all or nothing, and what it commits is kept."),
    (
        1_385_113_303,
        "Candidate 32096",
        "Two transfers could read the same balance and both spend it, so the first locks the row until it ends. \
         If it stops after the debit, the debit is undone.",
    ),
];

/// For the first of [`SCRIPTS`], by dimension.
const SCORES: [i64; 3] = [2, 1, 2];

pub(super) fn stage(script: &Script) -> Result {
    let program = program::open(script, "Resit moderation", &[("Second marking", &[SCORER, PARTICIPANT])])?;
    let program: i64 = program.as_str().unwrap_or_default().parse()?;
    let finished = FINISHED.parse::<jiff::Timestamp>()?.as_millisecond();
    script.act(ADMIN, |tx| {
        let assessment = tx
            .draft(Assessments)
            .with(Assessments::ID, ASSESSMENT)
            .with(Assessments::Name, "Database Fundamentals: Resit")
            .with(Assessments::Language, "en")
            .with(Assessments::ModerationProgramID, program);
        tx.insert(assessment)?;
        SCRIPTS.into_iter().try_for_each(|script| hand_in(tx, script, finished))
    })?;
    let mark = script.act(ADMIN, |tx| {
        let mark = tx
            .draft(ScoringResults)
            .with(ScoringResults::QuestionID, QUESTION)
            .with(ScoringResults::RubricID, RUBRIC)
            .with(ScoringResults::ResultID, SCRIPTS[0].0);
        tx.insert(mark)
    })?;
    script.act(ADMIN, |tx| save(tx, &mark))
}

fn hand_in(tx: &Transaction, (id, candidate, text): (i64, &str, &'static str), finished: i64) -> base::Result<()> {
    let result = tx
        .draft(Results)
        .with(Results::ID, id)
        .with(Results::AssessmentID, ASSESSMENT)
        .with(Results::ParticipantName, candidate)
        .with(Results::GroupName, "Computing Year 1")
        .with(Results::WhenFinished, finished);
    tx.insert(result)?;
    let text = Upload { content_type: Some("text/plain".into()), content: Content::Memory(text.as_bytes().into()) };
    let answer = tx.draft(Answers).with(Answers::QuestionID, QUESTION).with(Answers::ResultID, id);
    tx.insert(answer.with_media(text)).map(drop)
}

fn save(tx: &Transaction, mark: &Record<ScoringResults>) -> base::Result<()> {
    for (dimension, score) in tx.related(mark, ScoringResults::DimensionScores)?.iter().zip(SCORES) {
        tx.update(dimension, dimension.edit().with(DimensionScores::Score, score))?;
    }
    let total = mark.edit().with(ScoringResults::Score, SCORES.iter().sum::<i64>());
    tx.update(mark, total.with(ScoringResults::Comments, "Isolation is named, and not explained."))?;
    let task = tx.parent(mark, ScoringResults::ScoringTask)?;
    tx.update(&task, task.edit().with(ScoringTasks::Status, TaskStatus::Saved)).map(drop)
}
