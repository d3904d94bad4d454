//! An answer that is a submitted file is only for those whom its queue lets in.

use super::tasks::submission_of;
use crate::areas::challenges::{Submissions, submissions, visibility};
use crate::areas::people::role::SCORER;
use crate::areas::people::{Access, access_lists, is_admin};
use crate::areas::scoring::{Answers, ScoringTasks, claims};
use crate::base::Result;
use crate::engine::write::{Record, Rule, Transaction};
use crate::store::Value;

/// A claim skips the tasks whose answer the caller could not open.
pub fn claim(tx: &Transaction, arguments: &[Value]) -> Result<Option<Record>> {
    let submission = ScoringTasks::Submission;
    let openable = || submission.is_absent().or(submission.has(visibility::caller_reads_private()));
    claims::claim(tx, arguments, (!is_admin(tx)).then(openable))
}

pub(super) struct GuardSubmittedFile;

impl Rule<Answers> for GuardSubmittedFile {
    const SUMMARY: &str = "To read a submitted file, a scorer needs READ_PRIVATE_SUBMISSION on its queue, \
        and anyone else the right to download the submission.";

    fn before_media_read(&self, tx: &Transaction, answer: &Record<Answers>) -> Result<()> {
        let submission = submission_of(tx, answer.get(Answers::ResultID))?
            .filter(|submission| submission.get(Submissions::QuestionID) == Some(answer.get(Answers::QuestionID)));
        let Some(submission) = submission else { return Ok(()) };
        if tx.context.caller.role == SCORER {
            access_lists::require(tx, &tx.parent(&submission, Submissions::Evaluation)?, Access::ReadPrivateSubmission)
        } else {
            submissions::permit_download(tx, &submission)
        }
    }
}
