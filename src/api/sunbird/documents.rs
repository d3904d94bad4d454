//! Contributions, contents and reviews as JSON.

use serde_json::{Value as Json, json};

use crate::areas::review::{ContentRevisions, Contents, Contributions, Reviews, Status, contents, visibility};
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const CONTRIBUTION: Mapping<Contributions> = Mapping(&[
    field::plain("identifier", Contributions::Identifier),
    field::plain("name", Contributions::Name),
    field::id("programId", Contributions::ProgramID),
    field::plain("collectionId", Contributions::CollectionID),
    field::plain("unitId", Contributions::UnitID),
    field::id("userId", Contributions::UserID),
    field::plain("userName", Contributions::UserName),
    field::plain("status", Contributions::Status),
    field::plain("round", Contributions::Round),
    field::plain("index", Contributions::Index),
    field::plain("publishedRevision", Contributions::PublishedRevision),
    field::id("lastPublishedBy", Contributions::LastPublishedBy),
    field::plain("lastPublishedOn", Contributions::LastPublishedOn),
    field::plain("createdOn", Contributions::CreatedOn),
    field::plain("lastUpdatedOn", Contributions::LastUpdatedOn),
]);

/// The fields that are the same in every revision.
const CONTENT: Mapping<Contents> = Mapping(&[
    field::plain("identifier", Contents::Identifier),
    field::id("versionKey", Contents::VersionKey),
    field::plain("status", Contents::Status),
    field::id("createdBy", Contents::CreatedBy),
    field::plain("createdOn", Contents::CreatedOn),
    field::plain("lastUpdatedOn", Contents::LastUpdatedOn),
]);

const REVIEW: Mapping<Reviews> = Mapping(&[
    field::plain("identifier", Reviews::Identifier),
    field::id("reviewerId", Reviews::ReviewerID),
    field::plain("reviewerName", Reviews::ReviewerName),
    field::plain("status", Reviews::Status),
    field::plain("index", Reviews::Index),
    field::plain("round", Reviews::Round),
    field::plain("revision", Reviews::Revision),
    field::plain("publishComments", Reviews::PublishComments),
    field::plain("rejectComments", Reviews::RejectComments),
    field::plain("requestChanges", Reviews::RequestChanges),
    field::plain("createdOn", Reviews::CreatedOn),
    field::plain("lastUpdatedOn", Reviews::LastUpdatedOn),
]);

/// In any letter case, and with the misspelling that Sunbird's clients send.
pub(super) fn parse_status(name: &str) -> Option<Status> {
    if name.eq_ignore_ascii_case("submited") {
        return Some(Status::Submitted);
    }
    Status::ALL.iter().copied().find(|status| status.stored().eq_ignore_ascii_case(name))
}

pub(super) fn show_contribution(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Json> {
    let content = tx.parent(contribution, Contributions::Content)?;
    let mut shown = CONTRIBUTION.show(tx, contribution)?;
    shown["contentId"] = content.get(Contents::Identifier).into();
    shown["content"] = show_content(tx, &content, &visibility::shown_revision(tx, contribution, &content)?)?;
    if let Some(published) = visibility::published_revision(tx, contribution)? {
        shown["publishedContent"] = show_content(tx, &content, &published)?;
    }
    let reviews = visibility::shown_reviews(tx, contribution)?;
    shown["reviews"] = reviews.iter().map(|review| show_review(tx, contribution, review)).collect::<Result<_>>()?;
    if content.get(Contents::IsGenerated) {
        let show = |review| show_review(tx, &tx.parent(review, Reviews::Contribution)?, review);
        shown["earlierReviews"] =
            visibility::earlier_reviews(tx, contribution)?.iter().map(show).collect::<Result<_>>()?;
    }
    Ok(shown)
}

fn show_content(tx: &Transaction, content: &Record<Contents>, revision: &Record<ContentRevisions>) -> Result<Json> {
    let mut shown = CONTENT.show(tx, content)?;
    shown["revision"] = revision.get(ContentRevisions::Revision).into();
    contents::fields(revision).into_iter().for_each(|(name, value)| shown[name] = value);
    Ok(shown)
}

pub(super) fn show_review(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    review: &Record<Reviews>,
) -> Result<Json> {
    let mut shown = REVIEW.show(tx, review)?;
    shown["contributionId"] = contribution.get(Contributions::Identifier).into();
    // Unlike the other fields, it is there even when it is null.
    shown["reviewerId"] = review.to_text(Reviews::ReviewerID).into();
    Ok(shown)
}

/// The identifiers and statuses of a contribution and its content, read again after a change.
pub(super) fn show_state(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Json> {
    let content = tx.parent(contribution, Contributions::Content)?;
    let contribution = tx.get(Contributions, contribution.id())?;
    Ok(json!({
        "content": {
            "identifier": content.get(Contents::Identifier),
            "versionKey": content.to_text(Contents::VersionKey),
            "status": content.get(Contents::Status).stored(),
        },
        "contribution": {
            "identifier": contribution.get(Contributions::Identifier),
            "status": contribution.get(Contributions::Status).stored(),
        },
    }))
}
