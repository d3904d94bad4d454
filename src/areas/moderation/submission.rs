//! Submits a Saved task's scores for review, and again whenever they change.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::tasks::{contributions_of, hand_back, program_of};
use super::{candidates, editors};
use crate::areas::people::is_admin;
use crate::areas::review::{self, Contributions, Fields, ProgramStatus, Programs, Status, endings};
use crate::areas::scoring::{DimensionScores, ScoringResults, ScoringTasks, TaskStatus};
use crate::base::{Code, Result};
use crate::engine::write::{Mode, Record, Transaction};

const SCORES: &str = "scores";

/// What becomes of a change for which no round can start.
#[derive(PartialEq)]
enum WithoutRound {
    IsRefused,
    Stands,
}

pub(super) fn follow_save(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    keep_in_review(tx, task, WithoutRound::IsRefused)
}

/// An admin must always be able to correct a mark.
pub(super) fn follow_edit(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    keep_in_review(tx, task, if is_admin(tx) { WithoutRound::Stands } else { WithoutRound::IsRefused })
}

fn keep_in_review(tx: &Transaction, task: &Record<ScoringTasks>, change: WithoutRound) -> Result<()> {
    let program = program_of(tx, task)?;
    let mut earlier = contributions_of(tx, task)?;
    if task.get(ScoringTasks::Status) != TaskStatus::Saved || (program.is_none() && earlier.is_empty()) {
        return Ok(());
    }
    let scores = scores_of(tx, task)?;
    let open = earlier.last().filter(|latest| latest.get(Contributions::Status) == Status::Submitted).cloned();
    if let Some(open) = &open {
        if has_submitted(tx, open, &scores)? {
            return Ok(());
        }
        earlier.pop();
        earlier.push(review::withdraw(tx, open)?);
    }
    let (Some(program), Some(user), Mode::Request) = (program, tx.context.caller.id, tx.mode) else { return Ok(()) };
    let editors = editors::of_task(tx, task, &earlier)?;
    let mut left_out = &editors.users | &candidates::of_task(tx, task)?;
    // An edit during a round keeps the contribution, whose contributor stays the user who saved the task.
    let can_continue = |latest: &Record<Contributions>| {
        !matches!(latest.get(Contributions::Status), Status::Rejected | Status::Closed)
            && latest.get(Contributions::ProgramID) == program
            && (open.is_some() || latest.get(Contributions::UserID) == user)
    };
    let continued = earlier.last().filter(|latest| can_continue(latest));
    left_out.insert(continued.map_or(user, |latest| latest.get(Contributions::UserID)));
    if change == WithoutRound::Stands && !can_start_round(tx, program, &left_out)? {
        return hand_back(tx, task);
    }
    let contribution = match earlier.pop() {
        Some(latest) if can_continue(&latest) => {
            if !has_submitted(tx, &latest, &scores)? {
                review::regenerate(tx, &latest, content(task, scores))?;
            }
            latest
        }
        previous => {
            let draft = tx
                .draft(Contributions)
                .with(Contributions::ProgramID, program)
                .with(Contributions::UserID, user)
                .with(Contributions::QuestionID, task.get(ScoringTasks::QuestionID))
                .with(Contributions::ResultID, task.get(ScoringTasks::ResultID));
            let fresh = review::generate(tx, draft, content(task, scores))?;
            previous.map_or(Ok(()), |previous| supersede(tx, previous, &fresh))?;
            fresh
        }
    };
    let submitted = review::start_round(tx, &contribution, &left_out)?;
    tx.update(&submitted, submitted.edit().with(Contributions::TrailMark, editors.last_event)).map(drop)
}

fn can_start_round(tx: &Transaction, program: i64, left_out: &BTreeSet<i64>) -> Result<bool> {
    let live = tx.find(Programs, program)?.filter(|program| program.get(Programs::Status) == ProgramStatus::Live);
    live.map_or(Ok(false), |program| review::has_reviewers(tx, &program, left_out))
}

/// Voids the verdicts of the task's open round, if it has one. An import starts no round, and leaves the task Saved.
pub(super) fn restart_or_withdraw(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<()> {
    let latest = contributions_of(tx, task)?.pop();
    let Some(open) = latest.filter(|latest| latest.get(Contributions::Status) == Status::Submitted) else {
        return Ok(());
    };
    if tx.mode == Mode::Import {
        return review::withdraw(tx, &open).map(drop);
    }
    let mut left_out = left_out_of_restart(tx, task)?;
    left_out.insert(open.get(Contributions::UserID));
    if !review::has_reviewers(tx, &tx.parent(&open, Contributions::Program)?, &left_out)? {
        return hand_back(tx, task);
    }
    review::restart_round(tx, &open, &left_out).map(drop)
}

/// A contribution that had reached its outcome keeps it. Any other is closed.
fn supersede(tx: &Transaction, previous: Record<Contributions>, successor: &Record<Contributions>) -> Result<()> {
    let previous = match previous.get(Contributions::Status) {
        Status::Approved | Status::Rejected => previous,
        _ => endings::hand_over(tx, &previous, successor)?,
    };
    tx.update(&previous, previous.edit().with(Contributions::IsSuperseded, true)).map(drop)
}

/// A restart must let in nobody whom the round left out, so every editor since the last rejection counts.
pub(super) fn left_out_of_restart(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<BTreeSet<i64>> {
    let mut rejected = contributions_of(tx, task)?;
    rejected.retain(|contribution| contribution.get(Contributions::Status) == Status::Rejected);
    Ok(&editors::of_task(tx, task, &rejected)?.users | &candidates::of_task(tx, task)?)
}

/// A safety net: every known way to change scores withdraws their round already.
pub(super) fn require_reviewed_scores(
    tx: &Transaction,
    task: &Record<ScoringTasks>,
    contribution: &Record<Contributions>,
) -> Result<()> {
    if contribution.get(Contributions::Status) != Status::Approved
        || has_submitted(tx, contribution, &scores_of(tx, task)?)?
    {
        return Ok(());
    }
    Err(Code::Conflict.because(format!("The scores of {task} are not those that were submitted. Save it again.")))
}

fn has_submitted(tx: &Transaction, contribution: &Record<Contributions>, scores: &Json) -> Result<bool> {
    Ok(review::submitted_metadata(tx, contribution)?.get(SCORES) == Some(scores))
}

/// The content does not name the participant, since a rubric may hide who that is.
fn content(task: &Record<ScoringTasks>, scores: Json) -> Fields {
    let question = task.get(ScoringTasks::QuestionID);
    let result = task.get(ScoringTasks::ResultID);
    let name = format!("Scores for question {question} of result {result}");
    let fields = [
        ("name", name.into()),
        ("mimeType", "application/json".into()),
        ("primaryCategory", "Scores".into()),
        (SCORES, scores),
    ];
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// A task that was never opened gives the same JSON as one whose scores are blank.
fn scores_of(tx: &Transaction, task: &Record<ScoringTasks>) -> Result<Json> {
    let total = tx.first_related(task, ScoringTasks::ScoringResult)?;
    let total = total.as_ref();
    let dimensions = total.map(|total| tx.related(total, ScoringResults::DimensionScores)).transpose()?;
    let dimension = |row: &Record<DimensionScores>| {
        let score = row.get(DimensionScores::Score);
        let comment = row.get(DimensionScores::Comment);
        let is_blank = score.is_none() && comment.is_none();
        (!is_blank).then(|| json!({ "order": row.get(DimensionScores::Order), "score": score, "comment": comment }))
    };
    let annotated = total.and_then(|total| total.get(ScoringResults::Annotated));
    Ok(json!({
        "score": total.and_then(|total| total.get(ScoringResults::Score)),
        "comments": total.and_then(|total| total.get(ScoringResults::Comments)),
        // It is a copy of the whole answer, and may be larger than a content can be.
        "annotatedSha256": annotated.map(|html| STANDARD.encode(Sha256::digest(html))),
        "dimensions": dimensions.iter().flatten().filter_map(dimension).collect::<Vec<_>>(),
    }))
}
