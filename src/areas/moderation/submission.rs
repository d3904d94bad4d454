//! Keeps a Saved task's open round about the scores that the task has now.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::editors;
use super::tasks::{contributions_of, program_of};
use crate::areas::review::{self, CONTRIBUTIONS, Fields, Status};
use crate::areas::scoring::SAVED;
use crate::base::{Code, Result};
use crate::engine::write::{Mode, Record, Transaction};

const SCORES: &str = "scores";

pub(super) fn keep_in_review(tx: &Transaction, task: &Record) -> Result<()> {
    let (program, mut earlier) = (program_of(tx, task)?, contributions_of(tx, task)?);
    if task.number("Status") != SAVED || (program.is_none() && earlier.is_empty()) {
        return Ok(());
    }
    let scores = scores_of(tx, task)?;
    let open = earlier.last().filter(|latest| Status::of(latest) == Status::Submitted).cloned();
    if let Some(open) = &open {
        if is_about(tx, open, &scores)? {
            return Ok(());
        }
        earlier.pop();
        earlier.push(review::withdraw(tx, open)?);
    }
    let (Some(program), Some(user), Mode::Request) = (program, tx.context.caller.id, tx.mode) else { return Ok(()) };
    let (mut interested, mark) = editors::of_task(tx, task, &earlier)?;
    interested.insert(user);
    // An edit leaves the contribution with whoever saved the task.
    let goes_on = |latest: &Record| {
        Status::of(latest) != Status::Rejected
            && latest.number("ProgramID") == program
            && (open.is_some() || latest.number("UserID") == user)
    };
    let contribution = match earlier.pop().filter(goes_on) {
        Some(latest) if is_about(tx, &latest, &scores)? => latest,
        Some(latest) => review::regenerate(tx, &latest, content(task, scores)).map(|()| latest)?,
        None => {
            let draft = tx.draft(CONTRIBUTIONS).with("ProgramID", program).with("UserID", user);
            review::generate(tx, draft.with_those_of(task, &["QuestionID", "ResultID"]), content(task, scores))?
        }
    };
    let submitted = review::start_round(tx, &contribution, &interested)?;
    tx.update(&submitted, submitted.edit().with(editors::MARK, mark)).map(drop)
}

/// Every known way to change scores ends their round. This catches any other.
pub(super) fn require_reviewed_scores(tx: &Transaction, task: &Record, contribution: &Record) -> Result<()> {
    if Status::of(contribution) != Status::Approved || is_about(tx, contribution, &scores_of(tx, task)?)? {
        return Ok(());
    }
    Err(Code::Conflict.because(format!("The scores of {task} are not those that were submitted. Save it again.")))
}

fn is_about(tx: &Transaction, contribution: &Record, scores: &Json) -> Result<bool> {
    Ok(review::pinned_metadata(tx, contribution)?.get(SCORES) == Some(scores))
}

/// It does not name the participant, whom a rubric may hide.
fn content(task: &Record, scores: Json) -> Fields {
    let name = format!("Scores for question {} of result {}", task.number("QuestionID"), task.number("ResultID"));
    let fields = [
        ("name", name.into()),
        ("mimeType", "application/json".into()),
        ("primaryCategory", "Scores".into()),
        (SCORES, scores),
    ];
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// The same for a task that was never opened as for one that has no marks yet.
fn scores_of(tx: &Transaction, task: &Record) -> Result<Json> {
    let mark = tx.first_related(task, "ScoringResult")?;
    let mut parts = mark.as_ref().map(|mark| tx.related(mark, "DimensionScores")).transpose()?.unwrap_or_default();
    parts.retain(|part| !part.get("Score").is_null() || !part.get("Comment").is_null());
    parts.sort_by_key(|part| part.number("Order"));
    let dimension = |part: &Record| json!({ "order": part.number("Order"), "score": part.integer("Score"), "comment": part.text("Comment") });
    let text = |column| mark.as_ref().and_then(|mark| mark.text(column));
    Ok(json!({
        "score": mark.as_ref().and_then(|mark| mark.integer("Score")),
        "comments": text("Comments"),
        // It is a copy of the whole answer, and may be larger than a content can be.
        "annotatedSha256": text("Annotated").map(|html| STANDARD.encode(Sha256::digest(html))),
        "dimensions": parts.iter().map(dimension).collect::<Vec<_>>(),
    }))
}
