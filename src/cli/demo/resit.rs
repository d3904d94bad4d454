//! A moderated assessment: one question, three candidates, and one score that waits for its review.

use super::script::Script;
use super::{ADMIN, PARTICIPANT, SCORER, program};
use crate::areas::scoring::SAVED;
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
        let assessment = tx.draft("Assessments").with("ID", ASSESSMENT).with("Name", "Database Fundamentals: Resit");
        tx.insert(assessment.with("Language", "en").with("ModerationProgramID", program))?;
        SCRIPTS.into_iter().try_for_each(|script| hand_in(tx, script, finished))
    })?;
    let mark = script.act(ADMIN, |tx| {
        let mark = tx.draft("ScoringResults").with("QuestionID", QUESTION).with("RubricID", RUBRIC);
        tx.insert(mark.with("ResultID", SCRIPTS[0].0))
    })?;
    script.act(ADMIN, |tx| save(tx, &mark))
}

fn hand_in(tx: &Transaction, (id, candidate, text): (i64, &str, &'static str), finished: i64) -> base::Result<()> {
    let result = tx.draft("Results").with("ID", id).with("AssessmentID", ASSESSMENT).with("ParticipantName", candidate);
    tx.insert(result.with("GroupName", "Computing Year 1").with("WhenFinished", finished))?;
    let text = Upload { content_type: Some("text/plain".into()), content: Content::Memory(text.as_bytes().into()) };
    tx.insert(tx.draft("Answers").with("QuestionID", QUESTION).with("ResultID", id).with_media(text)).map(drop)
}

fn save(tx: &Transaction, mark: &Record) -> base::Result<()> {
    for (dimension, score) in tx.related(mark, "DimensionScores")?.iter().zip(SCORES) {
        tx.update(dimension, dimension.edit().with("Score", score))?;
    }
    let total = mark.edit().with("Score", SCORES.iter().sum::<i64>());
    tx.update(mark, total.with("Comments", "Isolation is named, and not explained."))?;
    let task = tx.parent(mark, "ScoringTask")?;
    tx.update(&task, task.edit().with("Status", SAVED)).map(drop)
}
