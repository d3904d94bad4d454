//! The list call.

use std::sync::LazyLock;

use serde_json::{Value as Json, json};

use super::envelope::{Block, id_text};
use crate::api::rest::{Call, Reply};
use crate::areas::people::role::OVERSEERS;
use crate::areas::review::contents::{FIELDS, metadata};
use crate::areas::review::fault::invalid;
use crate::areas::review::{self, Status, contributions};
use crate::areas::shapes::{Field, Shape};
use crate::base::{Result, excerpt, suggestion};
use crate::engine::write::{Lookup, Record, Transaction};
use crate::store::Value;

const DEFAULT_LIMIT: u64 = 300;
const LARGEST_LIMIT: u64 = 1_000;
const MOST_ALTERNATIVES: usize = 1_000;
const LARGEST_REPLY: usize = 64 << 20;

/// A filter's name, its test with `?` for the list of alternatives, and how to read one of those.
type Filter = (&'static str, &'static str, fn(String) -> Option<Value>);

const FILTERS: [Filter; 9] = [
    ("identifier", "Identifier in ?", as_text),
    ("programId", "ProgramID in ?", as_number),
    ("collectionId", "CollectionID in ?", as_text),
    ("unitId", "UnitID in ?", as_text),
    ("unitid", "UnitID in ?", as_text),
    ("contentId", "Content/Identifier in ?", as_text),
    ("userId", "UserID in ?", as_number),
    (
        "reviewerId",
        "Reviews/any(r:r/Round eq Round and r/LevelReviewers/any(s:s/UserID in ? and \
         (s/UserID eq r/ReviewerID or (r/ReviewerID eq null and r/Status eq 'Submitted'))))",
        as_number,
    ),
    ("status", "Status in ?", |name| Status::named(&name).map(Value::from)),
];

fn as_text(text: String) -> Option<Value> {
    Some(text.into())
}

fn as_number(text: String) -> Option<Value> {
    text.parse::<i64>().ok().map(Value::from)
}

pub(super) fn visible_rows<'a>(tx: &'a Transaction) -> Lookup<'a> {
    static VISIBLE: LazyLock<String> = LazyLock::new(|| review::visibility::visible(""));
    let rows = tx.rows(contributions::SET);
    if OVERSEERS.contains(&tx.context.caller.role) { rows } else { rows.such_that(&VISIBLE) }
}

pub(super) fn list(call: &Call) -> Result<Reply> {
    let request = Block::of_request(call)?;
    let (mut tests, mut values) = (Vec::new(), Vec::new());
    for (name, given) in &request.inner("filters")?.0 {
        let Some((_, test, read)) = FILTERS.iter().find(|(known, ..)| known == name) else {
            let hint = suggestion(name, FILTERS.map(|(known, ..)| known));
            return Err(invalid(format!("There is no filter '{}'.{hint}", excerpt(name))));
        };
        let first = values.len();
        for alternative in given.as_array().map_or(std::slice::from_ref(given), Vec::as_slice) {
            values.extend(read(id_text(name, alternative)?));
            if values.len() > MOST_ALTERNATIVES {
                return Err(invalid(format!("The filters may have {MOST_ALTERNATIVES} values between them.")));
            }
        }
        let aliases: Vec<_> = (first..values.len()).map(|number| format!("@v{number}")).collect();
        tests.push(test.replace('?', &format!("[{}]", aliases.join(","))));
    }
    let rows = tests.iter().fold(visible_rows(call.tx), |rows, test| rows.such_that(test));
    let rows =
        values.into_iter().enumerate().fold(rows, |rows, (number, value)| rows.given(&format!("v{number}"), value));

    let limit = request.fields().optional("limit")?.unwrap_or(DEFAULT_LIMIT).min(LARGEST_LIMIT);
    let offset = request.fields().optional("offset")?.unwrap_or(0);
    let (mut shown, mut size) = (Vec::new(), 0);
    for contribution in rows.clone().ordered_by("LastUpdatedOn desc,Identifier").page(offset, limit)? {
        let entry = show(call.tx, &contribution)?;
        size += entry.to_string().len();
        if size > LARGEST_REPLY {
            return Err(invalid(format!("The page is too large to send. Set limit to {} or less.", shown.len())));
        }
        shown.push(entry);
    }
    Reply::ok(json!({ "count": rows.count()?, "contributions": shown }))
}

/// A content's creator sees its latest revision, and others the one that was submitted.
fn show(tx: &Transaction, contribution: &Record) -> Result<Json> {
    let content = tx.parent(contribution, "Content")?;
    let is_creator = content.integer("CreatedBy") == tx.context.caller.id;
    let pinned = tx.first_related(contribution, "SubmittedContent")?.filter(|_| !is_creator);
    let mut shown = CONTRIBUTION.show(contribution);
    shown["contentId"] = content.string("Identifier").into();
    shown["content"] = show_content(&content, pinned.as_ref().unwrap_or(&content));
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

const UNREVISED: Shape = Shape(&[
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
    let mut shown = UNREVISED.show(content);
    shown["revision"] = revision.number("Revision").into();
    let known = FIELDS.iter().filter_map(|(field, column)| Some(((*field).to_owned(), revision.text(column)?.into())));
    known.chain(metadata(revision)).for_each(|(name, value)| shown[name] = value);
    shown
}
