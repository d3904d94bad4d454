//! For the areas that do not use typed handles yet.
#![allow(dead_code)]

use super::tables::SubmissionStatus;
use crate::areas::people::grants::{READ_PRIVATE_SUBMISSION, held};

pub const RECEIVED: &str = SubmissionStatus::Received.stored();
pub const IN_PROGRESS: &str = SubmissionStatus::InProgress.stored();
pub const SCORED: &str = SubmissionStatus::Scored.stored();
pub const INVALID: &str = SubmissionStatus::Invalid.stored();
pub const REJECTED: &str = SubmissionStatus::Rejected.stored();

pub fn visible(path: &str) -> String {
    let reads_private = held(&format!("{path}Evaluation/"), READ_PRIVATE_SUBMISSION);
    format!("{path}Contributors/any(c:c/PrincipalID eq @me) or {reads_private}")
}
