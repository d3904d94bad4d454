//! Who may see a submission and the rows that belong to it.

use super::tables::{SubmissionContributors, Submissions};
use crate::areas::people::{Access, access_lists};
use crate::engine::model::Condition;

/// The read policy for members.
pub fn visible() -> Condition<Submissions> {
    names_caller().or(caller_reads_private())
}

pub fn names_caller() -> Condition<Submissions> {
    Submissions::Contributors.any(SubmissionContributors::PrincipalID.is_caller())
}

/// True of all the submissions to a queue on which the caller holds READ_PRIVATE_SUBMISSION.
pub fn caller_reads_private() -> Condition<Submissions> {
    Submissions::Evaluation.has(access_lists::held(Access::ReadPrivateSubmission))
}
