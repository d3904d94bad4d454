//! Keeps a submission and its scoring task in step.

use crate::areas::challenges::{Evaluations, SubmissionStatus, Submissions};
use crate::areas::files::FileHandles;
use crate::areas::people::{Teams, as_admin, name_of};
use crate::areas::scoring::{self, Answers, Results, ScoringTasks, TaskStatus};
use crate::base::{Code, Result};
use crate::engine::write::{Content, Draft, Mode, Record, Rule, Transaction, Upload, Written};

pub(super) fn submission_of(tx: &Transaction, result: i64) -> Result<Option<Record<Submissions>>> {
    tx.rows(Submissions).equal(Submissions::ResultID, result).one()
}

pub(super) struct CreateTask;

impl Rule<Submissions> for CreateTask {
    const SUMMARY: &str = "In a queue that people mark, a submitted file becomes the one answer of a new result, \
        which is deleted with the submission.";

    /// If the acceptance rule goes on to refuse the submission, all of this is rolled back with it.
    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &mut Draft<Submissions>,
    ) -> Result<()> {
        if old.is_some() {
            return Ok(());
        }
        let queue = tx.parent(new, Submissions::Evaluation)?;
        let marked_as = queue.get(Evaluations::QuestionID).zip(queue.get(Evaluations::AssessmentID));
        let Some((question, assessment)) = marked_as else { return Ok(()) };
        let upload = submitted_upload(tx, new)?;
        let submitter = new.needed(Submissions::UserID)?;
        let entrant = match tx.first_related(new, Submissions::Team)? {
            Some(team) => team.get(Teams::Name).to_owned(),
            None => name_of(tx, submitter)?,
        };
        let result = tx.insert(
            tx.draft(Results)
                .with(Results::AssessmentID, assessment)
                .with(Results::UserID, submitter)
                .with(Results::ParticipantName, entrant)
                .with(Results::WhenFinished, tx.context.now),
        )?;
        let answer = tx.draft(Answers).with(Answers::QuestionID, question).with(Answers::ResultID, result.id());
        tx.insert(answer.nested_in(Results).with_media(upload))?;
        new.put(Submissions::QuestionID, question);
        new.put(Submissions::ResultID, result.id());
        Ok(())
    }

    /// Without its submission, the answer would be open to every scorer.
    fn before_delete(&self, tx: &Transaction, old: &Record<Submissions>) -> Result<()> {
        let Some(result) = old.get(Submissions::ResultID) else { return Ok(()) };
        as_admin(tx, |tx| tx.delete(&tx.get(Results, result)?))
    }
}

/// The submitted file's bytes, shared and not copied. A link has none.
fn submitted_upload(tx: &Transaction, submission: &Draft<Submissions>) -> Result<Upload> {
    let file = submission.get(Submissions::FileHandleID).map(|id| tx.get(FileHandles, id)).transpose()?;
    let upload = file.and_then(|file| {
        let content = Content::Shared(file.get(FileHandles::BlobID)?);
        Some(Upload { content_type: file.to_text(FileHandles::ContentType), content })
    });
    upload
        .ok_or_else(|| Code::InvalidValue.because("People mark this queue, so it takes only files that were uploaded."))
}

pub(super) struct CopyScore;

impl Rule<ScoringTasks> for CopyScore {
    const SUMMARY: &str =
        "When a submission's task is scored, the submission takes that score, and is SCORED unless it was ruled out.";

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ScoringTasks>>,
        new: &Written<ScoringTasks>,
    ) -> Result<()> {
        if tx.mode == Mode::Request
            && new.changes(old, ScoringTasks::Status)
            && new.get(ScoringTasks::Status) == TaskStatus::Scored
            && let Some(submission) = tx.first_related(new, ScoringTasks::Submission)?
            && let answer = tx.parent(new, ScoringTasks::Answer)?
            && scoring::has_mark(tx, &answer)?
        {
            copy_score(tx, &answer, &submission, SubmissionStatus::Scored)?;
        }
        Ok(())
    }
}

impl Rule<Answers> for CopyScore {
    const SUMMARY: &str = "A correction of a scored submission's answer reaches the submission.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<Answers>>, new: &Written<Answers>) -> Result<()> {
        if scoring::gives_mark(tx, old, new)
            && let Some(task) = tx.first_related(new, Answers::ScoringTask)?
            && let Some(submission) = tx.first_related(&task, ScoringTasks::Submission)?
        {
            match submission.get(Submissions::Score) {
                Some(_) => copy_score(tx, new, &submission, submission.get(Submissions::Status))?,
                None if task.get(ScoringTasks::Status) == TaskStatus::Scored => {
                    copy_score(tx, new, &submission, SubmissionStatus::Scored)?;
                }
                None => {}
            }
        }
        Ok(())
    }
}

/// A submission that an organiser has ruled out keeps its status.
fn copy_score(
    tx: &Transaction,
    answer: &Record<Answers>,
    submission: &Record<Submissions>,
    status: SubmissionStatus,
) -> Result<()> {
    let status = match submission.get(Submissions::Status) {
        ruled_out @ (SubmissionStatus::Invalid | SubmissionStatus::Rejected) => ruled_out,
        _ => status,
    };
    let score = answer.get(Answers::ActualScore) as f64;
    if (submission.get(Submissions::Status), submission.get(Submissions::Score)) == (status, Some(score)) {
        return Ok(());
    }
    let scored = submission.edit().with(Submissions::Status, status).with(Submissions::Score, score);
    as_admin(tx, |tx| tx.update(submission, scored)).map(drop)
}

pub(super) struct UnlinkSubmission;

impl Rule<Results> for UnlinkSubmission {
    const SUMMARY: &str = "Deleting a result unlinks its submission, since an import could give the id to another.";

    fn before_delete(&self, tx: &Transaction, old: &Record<Results>) -> Result<()> {
        let Some(submission) = submission_of(tx, old.id())? else { return Ok(()) };
        let unlinked = submission.edit().without(Submissions::QuestionID).without(Submissions::ResultID);
        tx.update(&submission, unlinked).map(drop)
    }
}
