//! What the protocol must remember of a submission: what to send, how sending has gone, and what came back.

use std::time::Duration;

use serde_json::Value as Json;

use super::graders;
use super::tables::{FormFields, Gradings};
use crate::areas::challenges::{
    SubmissionContributors, SubmissionStatus, Submissions, contributors, submissions, visibility,
};
use crate::areas::files::handles;
use crate::areas::people::as_admin;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, SignIn, Table};
use crate::engine::write::{Draft, Record, Rule, Transaction};
use crate::store::outbox::{self, Item};

/// The kind of our items in the outbox. A submission has at most one.
pub(super) const OUTBOX_KIND: &str = "grade";
pub const DEFAULT_LANGUAGE: &str = "en";

/// What a grader has made of a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Ready { points: i64, out_of: i64 },
    Waiting { asks_to_wait: bool },
    Rejected,
    Error,
}

pub(super) fn set() -> Declaration<Gradings> {
    Gradings::declaration()
        .ruled_by(CancelSending)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, Gradings::Submission.has(visibility::visible()))
}

pub(super) fn form_fields() -> Declaration<FormFields> {
    FormFields::declaration()
        .read_by(OVERSEERS)
        .read_where(MEMBERS, FormFields::Grading.has(Gradings::Submission.has(visibility::visible())))
}

struct CancelSending;

impl Rule<Gradings> for CancelSending {
    const SUMMARY: &str = "Deleting a grading takes its submission out of the outbox.";

    fn before_delete(&self, tx: &Transaction, old: &Record<Gradings>) -> Result<()> {
        Ok(outbox::cancel(tx.db, OUTBOX_KIND, old.id())?)
    }
}

/// Graders derive a learner's variant of an exercise from this and the [`ordinal`]. The ids are in rising order.
pub(super) fn uid(contributors: &[i64]) -> String {
    contributors.iter().map(i64::to_string).collect::<Vec<_>>().join("-")
}

/// The number of the learner's submission with this id, or of their next.
pub(super) fn ordinal(tx: &Transaction, queue: i64, learner: i64, submission: Option<i64>) -> Result<i64> {
    let earlier = tx
        .rows(SubmissionContributors)
        .equal(SubmissionContributors::PrincipalID, learner)
        .equal(SubmissionContributors::EvaluationID, queue)
        .equal(SubmissionContributors::Counts, true)
        .equal(SubmissionContributors::OptOut, false)
        .filter(SubmissionContributors::SubmissionID.lt(submission.unwrap_or(i64::MAX)));
    Ok(1 + earlier.count()?)
}

/// Fixes what must be the same each time that an accepted submission is sent.
pub fn begin(tx: &Transaction, submission: &Record<Submissions>, language: &str) -> Result<Record<Gradings>> {
    let queue = submission.get(Submissions::EvaluationID);
    let number = ordinal(tx, queue, submission.get(Submissions::UserID), Some(submission.id()))?;
    let grading = tx
        .draft(Gradings)
        .with(Gradings::SubmissionID, submission.id())
        .with(Gradings::OrdinalNumber, number)
        .with(Gradings::Uid, uid(&contributors::ids(tx, submission)?))
        .with(Gradings::Language, language)
        .with(Gradings::SignInTokenID, tx.context.caller.sign_in.token)
        .with(Gradings::SignInPasswordStamp, tx.context.caller.sign_in.password_stamp);
    tx.insert(grading)
}

/// What the submitter came with. If someone else began the grading, it matches no credential of the submitter's.
pub(super) fn sign_in(grading: &Record<Gradings>) -> SignIn {
    SignIn { token: grading.get(Gradings::SignInTokenID), password_stamp: grading.get(Gradings::SignInPasswordStamp) }
}

/// A file that was submitted before its queue had a grader has no grading yet.
pub(super) fn for_regrade(tx: &Transaction, submission: &Record<Submissions>) -> Result<Record<Gradings>> {
    if !submission.get(Submissions::IsForm) {
        require_upload(tx, submission)?;
    }
    tx.first_related(submission, Submissions::Grading)?.map_or_else(|| begin(tx, submission, DEFAULT_LANGUAGE), Ok)
}

pub fn require_upload(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    if submissions::file(tx, submission)?.is_none_or(|file| handles::is_link(&file)) {
        return Err(Code::InvalidValue.because("This queue has a grader, so it takes only files that were uploaded."));
    }
    Ok(())
}

/// Replaces whatever was planned, so the outcome of an attempt that is still on its way will be dropped.
pub fn schedule(tx: &Transaction, grading: &Record<Gradings>, delay: Duration) -> Result<Item> {
    let submission = grading.id();
    let lane = lane(tx, grading)?;
    outbox::cancel(tx.db, OUTBOX_KIND, submission)?;
    Ok(outbox::add(tx.db, OUTBOX_KIND, submission, &lane, tx.context.now + delay.as_millis() as i64)?)
}

/// The host of the submission's grader.
pub(super) fn lane(tx: &Transaction, grading: &Record<Gradings>) -> Result<String> {
    let submission = tx.parent(grading, Gradings::Submission)?;
    graders::host(&graders::of(tx, &tx.parent(&submission, Submissions::Evaluation)?)?)
}

/// A submission keeps its score while a regrade waits, though its status is no longer Scored.
pub(super) fn has_score(submission: &Record<Submissions>) -> bool {
    submission.get(Submissions::Score).is_some()
}

pub(super) fn is_waiting(submission: &Record<Submissions>) -> bool {
    matches!(submission.get(Submissions::Status), SubmissionStatus::Received | SubmissionStatus::InProgress)
}

/// The exercise's maximum times the share of the points, rounded with halves to even.
fn grade(max_points: i64, points: i64, out_of: i64) -> i64 {
    if out_of == 0 {
        return 0;
    }
    let scaled = i128::from(max_points) * i128::from(points);
    let out_of = i128::from(out_of);
    let (whole, twice_the_rest) = (scaled / out_of, scaled % out_of * 2);
    (whole + i128::from(twice_the_rest > out_of || (twice_the_rest == out_of && whole % 2 == 1))) as i64
}

/// Stores a verdict, with whatever else `changes` holds.
pub(super) fn record(
    tx: &Transaction,
    grading: &Record<Gradings>,
    changes: Draft<Gradings>,
    verdict: Verdict,
    max_points: i64,
) -> Result<()> {
    let submission = tx.parent(grading, Gradings::Submission)?;
    let mut changes = changes
        .without(Gradings::Failure)
        .with(Gradings::AsksToWait, verdict == Verdict::Waiting { asks_to_wait: true });
    let (status, raw) = match verdict {
        Verdict::Ready { points, out_of } => (SubmissionStatus::Scored, Some((points, out_of))),
        Verdict::Waiting { .. } => (SubmissionStatus::InProgress, None),
        Verdict::Rejected => (SubmissionStatus::Rejected, None),
        Verdict::Error => (SubmissionStatus::Invalid, None),
    };
    let mut scored = submission.edit().with(Submissions::Status, status);
    // While a regrade waits, the earlier grade is kept in case no other comes.
    if status != SubmissionStatus::InProgress {
        changes.put(Gradings::Points, raw.map(|(points, _)| points));
        changes.put(Gradings::MaxPoints, raw.map(|(_, out_of)| out_of));
        scored.put(Submissions::Score, raw.map(|(points, out_of)| grade(max_points, points, out_of) as f64));
        outbox::cancel(tx.db, OUTBOX_KIND, submission.id())?;
    }
    tx.update(grading, changes)?;
    as_admin(tx, |tx| tx.update(&submission, scored)).map(drop)
}

pub fn grade_of(submission: &Record<Submissions>) -> Option<f64> {
    submission.get(Submissions::Score).filter(|_| submission.get(Submissions::Status) == SubmissionStatus::Scored)
}

/// The fields of the last callback, if there has been one.
pub fn last_callback(grading: &Record<Gradings>) -> Option<Json> {
    grading.get(Gradings::CallbackJSON).map(|fields| serde_json::from_str(fields).unwrap_or_default())
}
