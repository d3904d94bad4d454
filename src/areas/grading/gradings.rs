//! What the protocol must remember of a submission: what to send, how sending has gone, and what came back.

use std::time::Duration;

use serde_json::Value as Json;

use super::graders;
use crate::areas::challenges::legacy::{IN_PROGRESS, INVALID, RECEIVED, REJECTED, SCORED};
use crate::areas::challenges::{legacy, submissions};
use crate::areas::files::handles;
use crate::areas::people::as_admin;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Rules, Transaction};
use crate::store::Value;
use crate::store::outbox::{self, Item};

pub const SET: &str = "Gradings";
const FIELDS: &str = "FormFields";
/// The kind of our items in the outbox. A submission has at most one.
pub const OUTBOX_KIND: &str = "grade";
pub const DEFAULT_LANGUAGE: &str = "en";

/// What a grader has made of a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Ready { points: i64, out_of: i64 },
    Waiting { asks_to_wait: bool },
    Rejected,
    Error,
}

pub fn set() -> EntitySet {
    EntitySet::new(SET, "Grading", "A submission's dealings with its grader. Feedback is HTML that may hold scripts.")
        .key([Column::int64("SubmissionID")])
        .columns([
            Column::int32("OrdinalNumber").required(),
            Column::text("Uid").required(),
            Column::text("Language").required(),
        ])
        .columns([
            Column::int64("Points"),
            Column::int64("MaxPoints"),
            Column::text("Feedback"),
            Column::text("Failure"),
        ])
        .columns([Column::int32("Resends").required().or(0), Column::int32("Tries").required().hidden().or(0)])
        // It rests between a sending that has ended and the time to send it again.
        .columns(["IsResting", "IsRegrade", "AsksToWait"].map(|name| Column::flag(name, false).hidden()))
        .columns(["FeedbackHead", "CallbackJSON"].map(|name| Column::text(name).hidden()))
        .navigations([
            Navigation::parent("Submission", "Submissions", &[("SubmissionID", "ID")]).back("Grading"),
            Navigation::many("Fields", FIELDS, &[("SubmissionID", "SubmissionID")]).owning(),
        ])
        .ruled_by(&Unschedule)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &legacy::visible("Submission/"))
}

pub fn parts() -> EntitySet {
    EntitySet::new(FIELDS, "FormField", "The fields that go to the grader, in their order. Each is a text or a file.")
        .key([Column::int64("SubmissionID"), Column::int32("Position")])
        .columns([Column::text("Name").required(), Column::text("Value"), Column::int64("FileHandleID")])
        .navigations([Navigation::parent("Grading", SET, &[("SubmissionID", "SubmissionID")]).back("Fields")])
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &legacy::visible("Grading/Submission/"))
}

struct Unschedule;

impl Rules for Unschedule {
    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        Ok(outbox::cancel(tx.db, OUTBOX_KIND, old.number("SubmissionID"))?)
    }
}

/// Graders derive a learner's variant of an exercise from this and the [`ordinal`].
pub fn uid(mut contributors: Vec<i64>) -> String {
    contributors.sort_unstable();
    contributors.dedup();
    contributors.iter().map(i64::to_string).collect::<Vec<_>>().join("-")
}

/// The number of the learner's submission with this id, or of their next.
pub fn ordinal(tx: &Transaction, queue: i64, learner: i64, submission: Option<i64>) -> Result<i64> {
    let own = tx.rows("SubmissionContributors").equal("PrincipalID", learner).equal("EvaluationID", queue);
    let counting = own.equal("Counts", true).equal("OptOut", false);
    Ok(1 + counting.such_that("SubmissionID lt @own").given("own", submission.unwrap_or(i64::MAX)).count()?)
}

/// Fixes what must be the same each time that an accepted submission is sent.
pub fn begin(tx: &Transaction, submission: &Record, language: &str) -> Result<Record> {
    let contributors = tx.related(submission, "Contributors")?.iter().map(|row| row.number("PrincipalID")).collect();
    let number = ordinal(tx, submission.number("EvaluationID"), submission.number("UserID"), Some(submission.id()))?;
    let grading = tx.draft(SET).with("SubmissionID", submission.id()).with("OrdinalNumber", number);
    tx.insert(grading.with("Uid", uid(contributors)).with("Language", language))
}

/// A file that was submitted before its queue had a grader has no grading yet.
pub fn for_regrade(tx: &Transaction, submission: &Record) -> Result<Record> {
    if !submission.flag("IsForm") {
        require_upload(tx, submission)?;
    }
    tx.first_related(submission, "Grading")?.map_or_else(|| begin(tx, submission, DEFAULT_LANGUAGE), Ok)
}

pub fn require_upload(tx: &Transaction, submission: &Record) -> Result<()> {
    if submissions::file(tx, &submission.typed())?.is_none_or(|file| handles::is_link(&file)) {
        return Err(Code::InvalidValue.because("This queue has a grader, so it takes only files that were uploaded."));
    }
    Ok(())
}

pub fn field(tx: &Transaction, grading: &Record, position: usize, name: &str) -> Draft {
    tx.draft(FIELDS).with_those_of(grading, &["SubmissionID"]).with("Position", position as i64).with("Name", name)
}

/// Replaces whatever was planned, so the outcome of an attempt that is still on its way will be dropped.
pub fn schedule(tx: &Transaction, grading: &Record, delay: Duration) -> Result<Item> {
    let submission = grading.number("SubmissionID");
    let lane = lane(tx, grading)?;
    outbox::cancel(tx.db, OUTBOX_KIND, submission)?;
    Ok(outbox::add(tx.db, OUTBOX_KIND, submission, &lane, tx.context.now + delay.as_millis() as i64)?)
}

/// The host of the submission's grader.
pub(super) fn lane(tx: &Transaction, grading: &Record) -> Result<String> {
    let submission = tx.parent(grading, "Submission")?;
    graders::host(&graders::of(tx, &tx.parent(&submission, "Evaluation")?)?)
}

/// It keeps one while a regrade waits.
pub(super) fn has_score(submission: &Record) -> bool {
    !submission.get("Score").is_null()
}

pub fn is_waiting(submission: &Record) -> bool {
    [RECEIVED, IN_PROGRESS].contains(&submission.string("Status"))
}

/// The exercise's maximum times the share of the points, rounded with halves to even.
fn grade(max_points: i64, points: i64, out_of: i64) -> i64 {
    if out_of == 0 {
        return 0;
    }
    let (scaled, out_of) = (i128::from(max_points) * i128::from(points), i128::from(out_of));
    let (whole, twice_the_rest) = (scaled / out_of, scaled % out_of * 2);
    (whole + i128::from(twice_the_rest > out_of || (twice_the_rest == out_of && whole % 2 == 1))) as i64
}

/// Stores a verdict, with whatever else `changes` holds.
pub fn record(tx: &Transaction, grading: &Record, changes: Draft, verdict: Verdict, max_points: i64) -> Result<()> {
    let submission = tx.parent(grading, "Submission")?;
    let mut changes =
        changes.with("Failure", Value::Null).with("AsksToWait", verdict == Verdict::Waiting { asks_to_wait: true });
    let (status, raw) = match verdict {
        Verdict::Ready { points, out_of } => (SCORED, Some((points, out_of))),
        Verdict::Waiting { .. } => (IN_PROGRESS, None),
        Verdict::Rejected => (REJECTED, None),
        Verdict::Error => (INVALID, None),
    };
    let mut judged = submission.edit().with("Status", status);
    // While a regrade waits, the earlier grade is kept in case no other comes.
    if status != IN_PROGRESS {
        changes =
            changes.with("Points", raw.map(|(points, _)| points)).with("MaxPoints", raw.map(|(_, out_of)| out_of));
        judged.put(
            "Score",
            raw.map_or(Value::Null, |(points, out_of)| Value::Real(grade(max_points, points, out_of) as f64)),
        );
        outbox::cancel(tx.db, OUTBOX_KIND, submission.id())?;
    }
    tx.update(grading, changes)?;
    as_admin(tx, |tx| tx.update(&submission, judged)).map(drop)
}

pub fn grade_of(submission: &Record) -> Option<f64> {
    submission.get("Score").cell().real().filter(|_| submission.string("Status") == SCORED)
}

/// The fields of the last callback, if there has been one.
pub fn last_callback(grading: &Record) -> Option<Json> {
    grading.text("CallbackJSON").map(|fields| serde_json::from_str(&fields).unwrap_or_default())
}
