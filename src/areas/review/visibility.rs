//! Who may read a contribution, its rounds and its content. Work that was never submitted is for its authors alone.

use super::tables::{ContentRevisions, Contents, Contributions, LevelReviewers, Programs, Reviews, RoundReviewers};
use crate::base::{Code, Result};
use crate::engine::model::Condition;
use crate::engine::write::{Record, Transaction};

pub(super) fn contributions() -> Condition<Contributions> {
    caller_reads_every_round().or(Contributions::Reviewers.any(is_caller()))
}

pub(super) fn round_reviewers() -> Condition<RoundReviewers> {
    RoundReviewers::Contribution.has(caller_reads_every_round()).or(RoundReviewers::RoundReviewers.any(is_caller()))
}

pub(super) fn reviews() -> Condition<Reviews> {
    Reviews::Contribution
        .has(caller_reads_every_round())
        .or(Reviews::RoundReviewers.any(is_caller()))
        .or(Reviews::Successor.has(Contributions::UserID.is_caller()))
}

/// A content's row holds its latest revision, so an edit hides it from reviewers until that is submitted too.
pub(super) fn contents() -> Condition<Contents> {
    caller_is_author().or(Contents::Reviewers.any(caller_reads_round()))
}

pub(super) fn revisions() -> Condition<ContentRevisions> {
    ContentRevisions::Content.has(caller_is_author()).or(ContentRevisions::Reviewers.any(caller_reads_round()))
}

pub fn caller_reviews_latest_round() -> Condition<Contributions> {
    Contributions::LatestReviewers.any(is_caller())
}

pub(super) fn caller_reviews_program() -> Condition<Contributions> {
    Contributions::Program.has(Programs::Reviewers.any(LevelReviewers::UserID.is_caller()))
}

fn is_caller() -> Condition<RoundReviewers> {
    RoundReviewers::UserID.is_caller()
}

fn caller_is_author() -> Condition<Contents> {
    Contents::CreatedBy.is_caller().or(Contents::Contributions.any(Contributions::UserID.is_caller()))
}

/// A program's reviewers read all that authors have submitted to it. Generated content is not open to them in this way.
fn is_open_to_caller_by_program() -> Condition<Contributions> {
    let is_authored = Contributions::Content.has(Contents::IsGenerated.eq(false));
    caller_reviews_program().and(Contributions::Round.gt(0)).and(is_authored)
}

fn caller_reads_every_round() -> Condition<Contributions> {
    Contributions::UserID
        .is_caller()
        .or(Contributions::Content.has(Contents::CreatedBy.is_caller()))
        .or(is_open_to_caller_by_program())
}

/// True of at least one reviewer of each round that the caller reads without being an author.
fn caller_reads_round() -> Condition<RoundReviewers> {
    is_caller().or(RoundReviewers::Contribution.has(is_open_to_caller_by_program()))
}

/// A content's creator is shown its latest revision. Others are shown the last submitted one that they may read, and
/// before any submission, the latest.
pub fn shown_revision(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    content: &Record<Contents>,
) -> Result<Record<ContentRevisions>> {
    let latest = content.get(Contents::Revision);
    let revision = if tx.context.caller.id == Some(content.get(Contents::CreatedBy)) {
        tx.find(ContentRevisions, (content.id(), latest))?
    } else {
        tx.rows(ContentRevisions)
            .visible()
            .equal(ContentRevisions::ContentID, content.id())
            .filter(ContentRevisions::Revision.le(contribution.get(Contributions::Revision).unwrap_or(latest)))
            .order_by_descending(ContentRevisions::Revision)
            .first()?
    };
    revision.ok_or_else(|| Code::InternalError.because(format!("{content} has no revision to show")))
}

/// `None` if nothing is published, or the caller may not read what is.
pub fn published_revision(
    tx: &Transaction,
    contribution: &Record<Contributions>,
) -> Result<Option<Record<ContentRevisions>>> {
    let Some(published) = contribution.get(Contributions::PublishedRevision) else { return Ok(None) };
    let of_content =
        tx.rows(ContentRevisions).equal(ContentRevisions::ContentID, contribution.get(Contributions::ContentID));
    of_content.equal(ContentRevisions::Revision, published).visible().one()
}

/// Of every round that the caller may read, by round and then by level.
pub fn shown_reviews(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Record<Reviews>>> {
    let reviews = tx.rows(Reviews).visible().equal(Reviews::ContributionID, contribution.id());
    reviews.order_by(Reviews::Round).order_by(Reviews::Index).all()
}

/// The requests for changes that a contribution has inherited, as far as the caller may read them.
pub fn earlier_reviews(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Record<Reviews>>> {
    tx.rows(Reviews).visible().equal(Reviews::SuccessorID, contribution.id()).all()
}
