//! Changing a submission's status and score.

use super::tables::{SubmissionStatus, Submissions};
use crate::areas::audit::{self, Audited};
use crate::areas::people::{Access, access_lists};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Draft, Record, Rule, Transaction, Written};

pub fn parse(name: &str) -> Result<SubmissionStatus> {
    SubmissionStatus::from_stored(name).ok_or_else(|| {
        let known: Vec<_> = SubmissionStatus::ALL.iter().map(|status| status.stored()).collect();
        let problem = format!("A status is one of {}, not '{}'.", known.join(", "), excerpt(name));
        Code::InvalidValue.because(problem).about(Submissions::Status.name())
    })
}

pub fn permit_update(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    let queue = tx.parent(submission, Submissions::Evaluation)?;
    access_lists::require(tx, &queue, Access::UpdateSubmission)?;
    access_lists::require(tx, &queue, Access::ReadPrivateSubmission)
}

impl Audited for Submissions {
    fn question_and_result(submission: &Record<Self>) -> (Option<i64>, Option<i64>) {
        (submission.get(Self::QuestionID), submission.get(Self::ResultID))
    }
}

pub(super) struct ChangedByOrganiser;

impl Rule<Submissions> for ChangedByOrganiser {
    const SUMMARY: &str = "A change needs UPDATE_SUBMISSION and READ_PRIVATE_SUBMISSION on the queue, and is audited. \
        An invalid or rejected submission counts against no limit.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &mut Draft<Submissions>,
    ) -> Result<()> {
        let Some(old) = old else { return Ok(()) };
        permit_update(tx, old)?;
        let status = parse(&new.to_text(Submissions::Status).unwrap_or_default())?;
        if new.get(Submissions::Score).is_some_and(|score| !score.is_finite()) {
            return Err(Code::InvalidValue.because("Score must be a finite number.").about(Submissions::Score.name()));
        }
        new.put(Submissions::Counts, !matches!(status, SubmissionStatus::Invalid | SubmissionStatus::Rejected));
        new.put(Submissions::StatusVersion, old.get(Submissions::StatusVersion) + 1);
        Ok(())
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &Written<Submissions>,
    ) -> Result<()> {
        audit::record_change(tx, old, new, Submissions::Status)?;
        audit::record_change(tx, old, new, Submissions::Score)
    }
}
