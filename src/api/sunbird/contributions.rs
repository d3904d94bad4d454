//! The calls that change a contribution: who may make each, and what it answers.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::envelope::Block;
use super::listing;
use crate::api::rest::{Call, Reply};
use crate::areas::people::users;
use crate::areas::review::contents::{self, Fields};
use crate::areas::review::contributions::{self, of_both};
use crate::areas::review::fault::{
    blank_publisher, forbidden, invalid, missing_key, restricted, stale_key, wrong_state,
};
use crate::areas::review::rows::save;
use crate::areas::review::verdicts::{self, Verdict};
use crate::areas::review::{Status, programs, rounds};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::write::{Record, Transaction};

/// The blocks of a request.
struct Request {
    contribution: Block,
    content: Block,
    review: Block,
}

impl Request {
    fn read(call: &Call) -> Result<Self> {
        let request = Block::of_request(call)?;
        let [contribution, content, review] = ["contribution", "content", "review"].map(|name| request.inner(name));
        Ok(Self { contribution: contribution?, content: content?, review: review? })
    }

    /// The contribution, which the caller may see, and its content.
    fn target(&self, tx: &Transaction) -> Result<(Record, Record)> {
        let contribution = select(tx, &self.contribution, &self.review)?;
        if !listing::visible_rows(tx).equal("ID", contribution.id()).exists()? {
            return Err(forbidden(format!("{} has no part in that contribution.", tx.context.caller.name)));
        }
        let content = tx.parent(&contribution, "Content")?;
        Ok((contribution, content))
    }
}

/// Passes if the block lacks the field.
fn require_self(call: &Call, block: &Block, field: &str) -> Result<()> {
    let user = call.user()?.to_string();
    match block.id(field)? {
        Some(named) if named != user => Err(forbidden(format!("{field} must be your own user id, which is {user}."))),
        _ => Ok(()),
    }
}

fn require_authored(content: &Record) -> Result<()> {
    match content.flag("IsGenerated") {
        true => Err(forbidden("The server keeps this content, which holds a task's scores. Change the task instead.")),
        false => Ok(()),
    }
}

fn require_creator(call: &Call, content: &Record) -> Result<()> {
    match content.number("CreatedBy") == call.user()? {
        true => require_authored(content),
        false => Err(forbidden("Only its creator edits or reuses a content.")),
    }
}

pub(super) fn create(call: &Call) -> Result<Reply> {
    let (tx, Request { contribution: given, content: fields, .. }) = (call.tx, Request::read(call)?);
    let reused = given.id("contentId")?;
    let mut faults = given.lacking("contribution", &["programId", "userId"]);
    match reused {
        None => faults.extend(fields.lacking("content", &contents::REQUIRED)),
        Some(_) if fields.is_empty() => {}
        Some(_) => faults.push("Send content, or contribution.contentId to reuse one, but not both.".into()),
    }
    if !faults.is_empty() {
        return Err(invalid(faults.join("\n")));
    }
    let mut server_set = SET_BY_SERVER.into_iter().chain(["versionKey", "round", "index"]);
    if let Some(field) = server_set.find(|field| given.fields().has(field)) {
        return Err(restricted(field));
    } else if fields.fields().has("versionKey") {
        return Err(restricted("versionKey"));
    }
    let new_fields = fields_of(&fields)?;
    require_self(call, &given, "userId")?;
    let program = programs::named(tx, &given.id("programId")?.unwrap_or_default())?;
    let content = match reused {
        Some(identifier) => {
            contents::named(tx, &identifier).and_then(|old| require_creator(call, &old).map(|()| old))?
        }
        None => contents::create(tx, creator(call, &fields)?, new_fields, false)?,
    };
    let draft = tx
        .draft(contributions::SET)
        .with("ProgramID", program.id())
        .with("UserID", call.user()?)
        .with("Name", given.fields().optional::<&str>("name")?)
        .with("UserName", given.fields().optional::<&str>("userName")?)
        .with("CollectionID", given.id("collectionId")?)
        .with("UnitID", given.id("unitId")?.or(given.id("unitid")?));
    let contribution = contributions::create(tx, &content, draft)?;
    Reply::ok(json!({
        "content": { "identifier": content.string("Identifier"), "versionKey": content.text("VersionKey") },
        "contribution": { "identifier": contribution.string("Identifier") },
    }))
}

fn creator(call: &Call, content: &Block) -> Result<i64> {
    let Some(id) = content.fields().optional("createdBy")? else { return call.user() };
    let user = users::with_id(call.tx.db, id)?;
    user.map(|user| user.id).ok_or_else(|| invalid(format!("content.createdBy is {id}, and no user has that id.")))
}

pub(super) fn update(call: &Call) -> Result<Reply> {
    let (tx, request) = (call.tx, Request::read(call)?);
    let status = match request.review.fields().optional::<&str>("status")? {
        Some(name) => Some(Status::named(name).ok_or_else(unknown_status)?),
        None if !request.review.is_empty() => return Err(invalid("review.status is missing.")),
        None if request.content.is_empty() => return Err(invalid("Send content, review, or both.")),
        None => None,
    };
    let verdict = status.filter(|status| *status != Status::Submitted);
    let verdict = verdict.map(|status| Verdict::read(status, &request.review)).transpose()?;
    let edits = fields_of(&request.content)?;

    let (mut contribution, content) = request.target(tx)?;
    if request.content.id("createdBy")?.is_some_and(|named| Some(named) != content.text("CreatedBy")) {
        return Err(restricted("createdBy"));
    }
    if !edits.is_empty() {
        require_creator(call, &content)?;
    }
    if !request.content.is_empty() && !request.content.fields().has("versionKey") {
        return Err(missing_key());
    }
    check_key(&content, &request.content)?;
    if !edits.is_empty() {
        contents::edit(tx, &content, edits)?;
        contribution = save(tx, &contribution, contribution.edit())?;
    }
    match verdict {
        Some(verdict) => {
            require_self(call, &request.review, "reviewerId")?;
            let review = verdicts::decide(tx, &contribution, call.user()?, &verdict)?;
            let mut result = standing(tx, &contribution)?;
            result["review"] = listing::show_review(&contribution, &review);
            Reply::ok(result)
        }
        None if status.is_some() => {
            require_contributor(call, &contribution, &content).and_then(|()| hand_in(tx, &contribution))
        }
        None => Reply::ok(standing(tx, &contribution)?),
    }
}

pub(super) fn submit(call: &Call) -> Result<Reply> {
    let request = Request::read(call)?;
    if request.content.0.keys().any(|field| field != "versionKey") {
        return Err(invalid("This call edits nothing, so content may hold only versionKey. Use update."));
    }
    let (contribution, content) = request.target(call.tx)?;
    require_contributor(call, &contribution, &content)?;
    check_key(&content, &request.content)?;
    hand_in(call.tx, &contribution)
}

fn require_contributor(call: &Call, contribution: &Record, content: &Record) -> Result<()> {
    match contribution.number("UserID") == call.user()? {
        true => require_authored(content),
        false => Err(forbidden("Only its contributor submits a contribution.")),
    }
}

fn hand_in(tx: &Transaction, contribution: &Record) -> Result<Reply> {
    let content = tx.parent(contribution, "Content")?;
    match Status::of(contribution) {
        Status::Draft | Status::RequestChanges => {}
        Status::Live if content.get("Revision") != contribution.get("Revision") => {}
        Status::Live => return Err(wrong_state("This revision is Live already. Edit the content first.")),
        status => return Err(wrong_state(format!("The contribution is {}, and cannot be submitted.", status.name()))),
    }
    programs::require_live(&tx.parent(contribution, "Program")?)?;
    if content.get("ArtifactUrl").is_null() && content.get("Body").is_null() {
        return Err(invalid("The content needs an artifactUrl or a body before it can be reviewed."));
    }
    let submitted = rounds::start_round(tx, contribution, &BTreeSet::new())?;
    let mut result = standing(tx, &submitted)?;
    let reviews = rounds::latest_reviews(tx, &submitted)?;
    result["reviews"] = reviews.iter().map(|review| listing::show_review(&submitted, review)).collect();
    Reply::ok(result)
}

pub(super) fn publish(call: &Call) -> Result<Reply> {
    let (tx, request) = (call.tx, Request::read(call)?);
    if request.content.id("lastPublishedBy")?.is_none_or(|named| named.trim().is_empty()) {
        return Err(blank_publisher());
    }
    let (contribution, content) = request.target(tx)?;
    require_self(call, &request.content, "lastPublishedBy")?;
    verdicts::require_publisher(tx, &contribution, call.user()?)?;
    require_authored(&content)?;
    if Status::of(&contribution) != Status::Live {
        check_key(&content, &request.content)?;
        verdicts::publish(tx, &contribution, call.user()?)?;
    }
    Reply::ok(standing(tx, &contribution)?)
}

/// How the contribution and its content stand now.
fn standing(tx: &Transaction, contribution: &Record) -> Result<Json> {
    let (content, contribution) =
        (tx.parent(contribution, "Content")?, tx.numbered(contributions::SET, contribution.id())?);
    Ok(json!({
        "content": {
            "identifier": content.string("Identifier"),
            "versionKey": content.text("VersionKey"),
            "status": content.string("Status"),
        },
        "contribution": { "identifier": contribution.string("Identifier"), "status": contribution.string("Status") },
    }))
}

pub(super) const SET_BY_SERVER: [&str; 8] = [
    "status",
    "identifier",
    "revision",
    "publishedRevision",
    "createdOn",
    "lastUpdatedOn",
    "lastPublishedOn",
    "lastPublishedBy",
];

/// The fields that a request's `content` block sets, if it sets none that are the server's.
pub(super) fn fields_of(block: &Block) -> Result<Fields> {
    if let Some(field) = SET_BY_SERVER.into_iter().find(|field| block.0.contains_key(*field)) {
        return Err(restricted(field));
    }
    let mut fields = block.0.clone();
    fields.retain(|name, _| name != "versionKey" && name != "createdBy");
    Ok(fields)
}

/// Passes if the block has no key.
pub(super) fn check_key(content: &Record, block: &Block) -> Result<()> {
    match block.id("versionKey")? {
        Some(key) if key != content.number("VersionKey").to_string() => Err(stale_key()),
        _ => Ok(()),
    }
}

/// The one contribution that all the selectors in a request agree on.
pub(super) fn select(tx: &Transaction, selector: &Block, review: &Block) -> Result<Record> {
    let identifiers = [review.id("contributionId")?, selector.id("identifier")?];
    let content = selector.id("contentId")?.map(|identifier| contents::named(tx, &identifier)).transpose()?;
    let program = selector.id("programId")?.map(|id| programs::named(tx, &id)).transpose()?;
    let collection = selector.id("collectionId")?;
    let agrees = |found: &Record| {
        identifiers.iter().flatten().all(|identifier| found.string("Identifier") == identifier)
            && content.as_ref().is_none_or(|content| content.id() == found.number("ContentID"))
            && program.as_ref().is_none_or(|program| program.id() == found.number("ProgramID"))
            && collection.as_ref().is_none_or(|collection| found.string("CollectionID") == collection)
    };
    if let Some(identifier) = identifiers.iter().flatten().next() {
        let found = tx.find_by(contributions::SET, &[("Identifier", &identifier.as_str().into())])?;
        let unknown = || Code::NotFound.because(format!("There is no contribution '{}'.", excerpt(identifier)));
        let disagreement = || invalid(format!("The request's other selectors do not all name {identifier}."));
        return Some(found.ok_or_else(unknown)?).filter(agrees).ok_or_else(disagreement);
    }
    let Some((content, program)) = content.as_ref().zip(program.as_ref()) else {
        return Err(invalid("Name the contribution by its identifier, or by contentId and programId."));
    };
    let mut matching = of_both(tx, content, program)?.into_iter().filter(agrees);
    match (matching.next(), matching.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(Code::NotFound.because("That content has no such contribution to that program.")),
        _ => Err(invalid("That content is in that program more than once. Add collectionId, or use identifier.")),
    }
}

impl<'a> Verdict<'a> {
    fn read(status: Status, review: &'a Block) -> Result<Self> {
        let text =
            |name| review.fields().optional::<&str>(name).map(|text| text.filter(|text| !text.trim().is_empty()));
        let (field, column) = match status {
            Status::Approved => ("publishComments", "PublishComments"),
            Status::Rejected => ("rejectComments", "RejectComments"),
            Status::RequestChanges => ("requestChanges", "RequestChanges"),
            _ => return Err(unknown_status()),
        };
        let comment = text(field)?.or(text("publishComments")?);
        if comment.is_none() && status != Status::Approved {
            return Err(invalid(format!("review.{field} is missing. {} needs a reason.", status.name())));
        }
        Ok(Self { status, comment: (column, comment), reviewer_name: text("reviewerName")? })
    }
}

pub(super) fn unknown_status() -> Error {
    invalid("review.status must be Approved, Rejected, RequestChanges or Submitted.")
}
