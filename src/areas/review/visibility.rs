//! Who may see a contribution, and which revision of its content.

use super::tables::{ContentRevisions, Contents, Contributions, LevelReviewers, Programs, RoundReviewers};
use crate::base::{Code, Result};
use crate::engine::model::Condition;
use crate::engine::write::{Record, Transaction};

/// The caller is its contributor, a reviewer of its program or of one of its rounds, or its content's creator.
pub(super) fn concerns_caller() -> Condition<Contributions> {
    Contributions::UserID
        .is_caller()
        .or(Contributions::Program.has(Programs::Reviewers.any(LevelReviewers::UserID.is_caller())))
        .or(Contributions::Reviewers.any(RoundReviewers::UserID.is_caller()))
        .or(Contributions::Content.has(Contents::CreatedBy.is_caller()))
}

pub fn caller_reviews_latest_round() -> Condition<Contributions> {
    Contributions::Reviewers.any_with(RoundReviewers::Round, Contributions::Round, RoundReviewers::UserID.is_caller())
}

/// A content's creator sees its latest revision. Others see the one that was submitted, if there is one.
pub fn visible_revision(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    content: &Record<Contents>,
) -> Result<Record<ContentRevisions>> {
    let is_creator = tx.context.caller.id == Some(content.get(Contents::CreatedBy));
    let submitted = contribution.get(Contributions::Revision).filter(|_| !is_creator);
    let number = submitted.unwrap_or(content.get(Contents::Revision));
    let revision = tx.find(ContentRevisions, (content.id(), number))?;
    revision.ok_or_else(|| Code::InternalError.because(format!("{content} lacks its revision {number}")))
}
