//! Contributions, contents and reviews as JSON.

use serde_json::{Value as Json, json};

use crate::areas::review::visibility::visible_revision;
use crate::areas::review::{CONTRIBUTIONS, contents};
use crate::areas::shapes::{Field, Shape};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub(super) fn show_contribution(tx: &Transaction, contribution: &Record) -> Result<Json> {
    let content = tx.parent(contribution, "Content")?;
    let mut shown = CONTRIBUTION.show(contribution);
    shown["contentId"] = content.string("Identifier").into();
    shown["content"] = show_content(&content, &visible_revision(tx, contribution, &content)?);
    if let Some(published) = tx.first_related(contribution, "PublishedContent")? {
        shown["publishedContent"] = show_content(&content, &published);
    }
    let reviews = tx.rows("Reviews").equal("ContributionID", contribution.id()).ordered_by("Round,Index").all()?;
    shown["reviews"] = reviews.iter().map(|review| show_review(contribution, review)).collect();
    Ok(shown)
}

pub(super) fn show_review(contribution: &Record, review: &Record) -> Json {
    let mut shown = REVIEW.show(review);
    shown["contributionId"] = contribution.string("Identifier").into();
    shown["reviewerId"] = review.text("ReviewerID").into();
    shown
}

const CONTENT: Shape = Shape(&[
    Field::Plain("identifier", "Identifier"),
    Field::Id("versionKey", "VersionKey"),
    Field::Plain("status", "Status"),
    Field::Id("createdBy", "CreatedBy"),
    Field::Plain("createdOn", "CreatedOn"),
    Field::Plain("lastUpdatedOn", "LastUpdatedOn"),
]);

pub(super) const CONTRIBUTION: Shape = Shape(&[
    Field::Plain("identifier", "Identifier"),
    Field::Plain("name", "Name"),
    Field::Id("programId", "ProgramID"),
    Field::Plain("collectionId", "CollectionID"),
    Field::Plain("unitId", "UnitID"),
    Field::Id("userId", "UserID"),
    Field::Plain("userName", "UserName"),
    Field::Plain("status", "Status"),
    Field::Plain("round", "Round"),
    Field::Plain("index", "Index"),
    Field::Plain("publishedRevision", "PublishedRevision"),
    Field::Id("lastPublishedBy", "LastPublishedBy"),
    Field::Plain("lastPublishedOn", "LastPublishedOn"),
    Field::Plain("createdOn", "CreatedOn"),
    Field::Plain("lastUpdatedOn", "LastUpdatedOn"),
]);

pub(super) const REVIEW: Shape = Shape(&[
    Field::Plain("identifier", "Identifier"),
    Field::Id("reviewerId", "ReviewerID"),
    Field::Plain("reviewerName", "ReviewerName"),
    Field::Plain("status", "Status"),
    Field::Plain("index", "Index"),
    Field::Plain("round", "Round"),
    Field::Plain("revision", "Revision"),
    Field::Plain("publishComments", "PublishComments"),
    Field::Plain("rejectComments", "RejectComments"),
    Field::Plain("requestChanges", "RequestChanges"),
    Field::Plain("createdOn", "CreatedOn"),
    Field::Plain("lastUpdatedOn", "LastUpdatedOn"),
]);

/// `revision` is one of the content's, or the content itself for the latest.
pub(super) fn show_content(content: &Record, revision: &Record) -> Json {
    let mut shown = CONTENT.show(content);
    shown["revision"] = revision.number("Revision").into();
    contents::fields(revision).into_iter().for_each(|(name, value)| shown[name] = value);
    shown
}

/// The identifiers and statuses of a contribution and its content, read again after a change.
pub(super) fn show_state(tx: &Transaction, contribution: &Record) -> Result<Json> {
    let content = tx.parent(contribution, "Content")?;
    let contribution = tx.numbered(CONTRIBUTIONS, contribution.id())?;
    Ok(json!({
        "content": {
            "identifier": content.string("Identifier"),
            "versionKey": content.text("VersionKey"),
            "status": content.string("Status"),
        },
        "contribution": { "identifier": contribution.string("Identifier"), "status": contribution.string("Status") },
    }))
}
