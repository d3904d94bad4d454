//! Moderation: a Saved task's scores go through a program's levels, and the outcome moves the task.

mod editors;
mod submission;

use crate::areas::people::role::{COMPLIANCE, PARTICIPANT};
use crate::areas::people::{as_admin, is_admin};
use crate::areas::review::{self, CONTRIBUTIONS, REVIEWS_NOW, Status};
use crate::areas::scoring::{LOCKED, SAME_TASK, SAVED, SCORED, UNSCORED};
use crate::base::{Code, Result};
use crate::engine::model::{Column, Declarations, Navigation};
use crate::engine::write::{Draft, Mode, Record, Rules, Stage, Transaction};

const PROGRAM: &str = "ModerationProgramID";

/// Each set that a reviewer reads, and the way from its rows to the contributions that open them.
const SHOWN_TO_REVIEWERS: [(&str, &str); 7] = [
    ("ScoringTasks", "?"),
    ("ScoringResults", "ScoringTask/?"),
    ("DimensionScores", "ScoringResult/ScoringTask/?"),
    ("Answers", "ScoringTask/?"),
    ("Questions", "?"),
    ("Rubrics", "Questions/any(q:q/?)"),
    ("Dimensions", "Rubric/Questions/any(q:q/?)"),
];

pub fn declare(sets: &mut Declarations) {
    let of = |pairs| Navigation::many(CONTRIBUTIONS, CONTRIBUTIONS, pairs);
    sets.amend("Assessments", |set| {
        let program = Navigation::one("ModerationProgram", "Programs", &[(PROGRAM, "ID")]);
        set.columns([Column::int64(PROGRAM)]).navigations([program.referring().back("Assessments")]).ruled_by(&Choice)
    });
    sets.amend("Programs", |set| set.navigations([Navigation::many("Assessments", "Assessments", &[("ID", PROGRAM)])]));
    sets.amend(CONTRIBUTIONS, |set| {
        set.columns([Column::int64("QuestionID"), Column::int32("ResultID"), Column::int64(editors::MARK).hidden()])
            .navigations([
                Navigation::one("ScoringTask", "ScoringTasks", SAME_TASK).back(CONTRIBUTIONS),
                Navigation::one("Question", "Questions", &[("QuestionID", "ID")]).back(CONTRIBUTIONS),
            ])
            .ruled_by(&Outcome)
    });
    sets.amend("Questions", |set| set.navigations([of(&[("ID", "QuestionID")])]));
    sets.amend("ScoringTasks", |set| set.navigations([of(SAME_TASK)]).ruled_by(&Move));
    for marks in ["ScoringResults", "DimensionScores"] {
        sets.amend(marks, |set| set.ruled_by(&Edit));
    }
    for (name, way) in SHOWN_TO_REVIEWERS {
        let policy = way.replace('?', &format!("{CONTRIBUTIONS}/any(c:{REVIEWS_NOW})"));
        sets.amend(name, |set| set.read_where(&[PARTICIPANT, COMPLIANCE], &policy));
    }
}

fn program_of(tx: &Transaction, task: &Record) -> Result<Option<i64>> {
    Ok(tx.parent(task, "Assessment")?.integer(PROGRAM))
}

/// Oldest first.
fn contributions_of(tx: &Transaction, task: &Record) -> Result<Vec<Record>> {
    let mut all = tx.related(task, CONTRIBUTIONS)?;
    all.sort_by_key(Record::id);
    Ok(all)
}

/// `deed` finishes the sentence "only an admin may".
fn reserve_for_admin(tx: &Transaction, task: &Record, deed: &str) -> Result<()> {
    if is_admin(tx) || program_of(tx, task)?.is_none() {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("{task} is moderated, so only an admin may {deed}.")))
}

struct Choice;

impl Rules for Choice {
    /// An import may come before its programs. Until they exist, no score of its gets past Saved.
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        if tx.mode == Mode::Request && new.changes(old, PROGRAM) && !new.get(PROGRAM).is_null() {
            tx.parent(new, "ModerationProgram")?;
        }
        Ok(())
    }
}

/// Follows a task's status.
struct Move;

impl Rules for Move {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        match old.map(|old| [old.number("Status"), new.number("Status")]) {
            Some([SCORED, SCORED]) => Ok(()),
            Some([SCORED, _]) => reserve_for_admin(tx, new, "reopen it"),
            Some([_, SCORED]) => reserve_for_admin(tx, new, "set Status 3. Set Status 2 to have it reviewed"),
            _ => Ok(()),
        }
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_none() {
            return Ok(());
        }
        if new.changes(old, "Status")
            && let Some(latest) = contributions_of(tx, new)?.last()
            && status_after(latest) != new.integer("Status")
        {
            review::withdraw(tx, latest)?;
        }
        if new.number("Status") == SAVED {
            tx.defer(Stage::Commit, new, submission::keep_in_review);
        }
        Ok(())
    }

    /// The contents hold the task's scores and comments.
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        contributions_of(tx, old)?.iter().try_for_each(|contribution| tx.delete(&tx.parent(contribution, "Content")?))
    }
}

/// Follows a task's total and its dimensions' scores.
struct Edit;

impl Rules for Edit {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        // A read makes blank marks, and must not submit them. An import may bring real ones.
        if old.is_none() && tx.mode == Mode::Request {
            return Ok(());
        }
        let key = ["QuestionID", "ResultID"].map(|column| new.get(column).clone());
        match tx.find(tx.context.model.set("ScoringTasks"), &key)? {
            Some(task) if task.number("Status") == SCORED => reserve_for_admin(tx, &task, "edit its final scores")?,
            Some(task) if task.number("Status") == SAVED => tx.defer(Stage::Commit, &task, submission::keep_in_review),
            _ => {}
        }
        Ok(())
    }
}

/// Where a contribution's outcome puts its task.
fn status_after(contribution: &Record) -> Option<i64> {
    match Status::of(contribution) {
        Status::Approved => Some(SCORED),
        Status::RequestChanges => Some(LOCKED),
        Status::Rejected => Some(UNSCORED),
        _ => None,
    }
}

struct Outcome;

impl Rules for Outcome {
    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if let Some(status) = status_after(new).filter(|_| new.changes(old, "Status"))
            && let Some(task) = tx.first_related(new, "ScoringTask")?
        {
            submission::require_reviewed_scores(tx, &task, new)?;
            as_admin(tx, |tx| tx.update(&task, task.edit().with("Status", status)))?;
        }
        Ok(())
    }
}
