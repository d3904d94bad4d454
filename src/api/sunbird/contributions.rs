//! The routes that create, edit, submit, review and publish a contribution.

use serde_json::json;

use super::documents::{parse_status, show_review, show_state};
use super::envelope::Block;
use crate::api::rest::{Call, Reply};
use crate::areas::review::authoring::{self, Offer};
use crate::areas::review::error::{blank_publisher, forbidden, invalid, restricted};
use crate::areas::review::verdicts::{self, Decision, Verdict};
use crate::areas::review::{Contents, Contributions, Fields, Selector, Status, contents, programs, rounds};
use crate::base::{Error, Result};
use crate::engine::write::{Record, Transaction};

const SET_BY_SERVER: [&str; 8] = [
    "status",
    "identifier",
    "revision",
    "publishedRevision",
    "createdOn",
    "lastUpdatedOn",
    "lastPublishedOn",
    "lastPublishedBy",
];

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

    /// The contribution that the request is about.
    fn target(&self, tx: &Transaction) -> Result<Record<Contributions>> {
        let given = &self.contribution;
        let selector = Selector {
            identifiers: [self.review.id("contributionId")?, given.id("identifier")?].into_iter().flatten().collect(),
            content: given.id("contentId")?.map(|identifier| contents::named(tx, &identifier)).transpose()?,
            program: given.id("programId")?.map(|id| programs::named(tx, &id)).transpose()?,
            collection: given.id("collectionId")?,
        };
        selector.select(tx)
    }

    fn version_key(&self) -> Result<Option<String>> {
        self.content.id("versionKey")
    }

    /// The fields that the `content` block sets, if it sets none that are the server's.
    fn content_fields(&self) -> Result<Fields> {
        if let Some(field) = SET_BY_SERVER.into_iter().find(|field| self.content.fields().has(field)) {
            return Err(restricted(field));
        }
        let mut fields = self.content.0.clone();
        fields.retain(|name, _| name != "versionKey" && name != "createdBy");
        Ok(fields)
    }
}

pub(super) fn create(call: &Call) -> Result<Reply> {
    let tx = call.tx;
    let request = Request::read(call)?;
    let given = &request.contribution;
    let reused = given.id("contentId")?;
    check_creation_fields(&request, reused.is_some())?;
    let fields = request.content_fields()?;
    require_self(call, given, "userId")?;
    let user = call.user()?;
    let program = programs::named(tx, &given.id("programId")?.unwrap_or_default())?;
    let content = match reused {
        Some(identifier) => authoring::reusable_content(tx, user, &identifier)?,
        None => authoring::new_content(tx, request.content.fields().optional("createdBy")?.unwrap_or(user), fields)?,
    };
    let offer = Offer {
        contributor: user,
        name: given.fields().optional("name")?,
        user_name: given.fields().optional("userName")?,
        collection: given.id("collectionId")?,
        unit: given.id("unitId")?.or(given.id("unitid")?),
    };
    let contribution = authoring::offer(tx, &content, &program, offer)?;
    let version_key = content.to_text(Contents::VersionKey);
    Reply::ok(json!({
        "content": { "identifier": content.get(Contents::Identifier), "versionKey": version_key },
        "contribution": { "identifier": contribution.get(Contributions::Identifier) },
    }))
}

/// Refuses a request that lacks a required field, or sets one that is the server's.
fn check_creation_fields(Request { contribution, content, .. }: &Request, reuses_content: bool) -> Result<()> {
    let mut faults = contribution.lacking("contribution", &["programId", "userId"]);
    if !reuses_content {
        faults.extend(content.lacking("content", &contents::required_fields()));
    } else if !content.is_empty() {
        faults.push("Send content, or contribution.contentId to reuse one, but not both.".into());
    }
    if !faults.is_empty() {
        return Err(invalid(faults.join("\n")));
    }
    let mut set_by_server = SET_BY_SERVER.into_iter().chain(["versionKey", "round", "index"]);
    match set_by_server.find(|field| contribution.fields().has(field)) {
        Some(field) => Err(restricted(field)),
        None if content.fields().has("versionKey") => Err(restricted("versionKey")),
        None => Ok(()),
    }
}

/// Edits the content, then submits it or gives a verdict. A request may do either or both.
pub(super) fn update(call: &Call) -> Result<Reply> {
    let tx = call.tx;
    let request = Request::read(call)?;
    let status = match request.review.fields().optional::<&str>("status")? {
        Some(name) => Some(parse_status(name).ok_or_else(unknown_status)?),
        None if !request.review.is_empty() => return Err(invalid("review.status is missing.")),
        None if request.content.is_empty() => return Err(invalid("Send content, review, or both.")),
        None => None,
    };
    let verdict = status.filter(|status| *status != Status::Submitted);
    let verdict = verdict.map(|status| read_verdict(status, &request.review)).transpose()?;
    let fields = request.content_fields()?;

    let mut contribution = request.target(tx)?;
    let user = call.user()?;
    if let Some(creator) = request.content.id("createdBy")?
        && creator != tx.parent(&contribution, Contributions::Content)?.get(Contents::CreatedBy).to_string()
    {
        return Err(restricted("createdBy"));
    }
    if !request.content.is_empty() {
        contribution = authoring::edit(tx, contribution, user, request.version_key(), fields)?;
    }
    match verdict {
        Some(verdict) => {
            require_self(call, &request.review, "reviewerId")?;
            let review = verdicts::decide(tx, &contribution, user, &verdict)?;
            let mut result = show_state(tx, &contribution)?;
            result["review"] = show_review(tx, &contribution, &review)?;
            Reply::ok(result)
        }
        // The edit has checked the version key, and may have replaced it.
        None if status.is_some() => reply_submitted(tx, &authoring::submit(tx, &contribution, user, Ok(None))?),
        None => Reply::ok(show_state(tx, &contribution)?),
    }
}

pub(super) fn submit(call: &Call) -> Result<Reply> {
    let request = Request::read(call)?;
    if request.content.0.keys().any(|field| field != "versionKey") {
        return Err(invalid("This call edits nothing, so content may hold only versionKey. Use update."));
    }
    let contribution = request.target(call.tx)?;
    reply_submitted(call.tx, &authoring::submit(call.tx, &contribution, call.user()?, request.version_key())?)
}

pub(super) fn publish(call: &Call) -> Result<Reply> {
    let request = Request::read(call)?;
    if request.content.id("lastPublishedBy")?.is_none_or(|named| named.trim().is_empty()) {
        return Err(blank_publisher());
    }
    let contribution = request.target(call.tx)?;
    require_self(call, &request.content, "lastPublishedBy")?;
    let round = request.contribution.fields().optional("round");
    verdicts::publish(call.tx, &contribution, call.user()?, request.version_key(), round)?;
    Reply::ok(show_state(call.tx, &contribution)?)
}

fn reply_submitted(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Reply> {
    let mut result = show_state(tx, contribution)?;
    let reviews = rounds::latest_reviews(tx, contribution)?;
    result["reviews"] = reviews.iter().map(|review| show_review(tx, contribution, review)).collect::<Result<_>>()?;
    Reply::ok(result)
}

fn read_verdict(status: Status, review: &Block) -> Result<Verdict<'_>> {
    let text = |name| review.fields().optional::<&str>(name).map(|text| text.filter(|text| !text.trim().is_empty()));
    // publishComments stands in for a reason that is not in its own field.
    let reason = |field| {
        let reason = text(field)?.or(text("publishComments")?);
        reason.ok_or_else(|| invalid(format!("review.{field} is missing. {status} needs a reason.")))
    };
    let decision = match status {
        Status::Approved => Decision::Approve(text("publishComments")?),
        Status::Rejected => Decision::Reject(reason("rejectComments")?),
        Status::RequestChanges => Decision::RequestChanges(reason("requestChanges")?),
        _ => return Err(unknown_status()),
    };
    Ok(Verdict {
        decision,
        reviewer_name: text("reviewerName")?,
        round: review.fields().optional("round")?,
        level: review.fields().optional("index")?,
    })
}

fn unknown_status() -> Error {
    invalid("review.status must be Approved, Rejected, RequestChanges or Submitted.")
}

/// Sunbird's requests repeat the caller's id. Passes if the block lacks the field.
fn require_self(call: &Call, block: &Block, field: &str) -> Result<()> {
    let user = call.user()?.to_string();
    match block.id(field)? {
        Some(named) if named != user => Err(forbidden(format!("{field} must be your own user id, which is {user}."))),
        _ => Ok(()),
    }
}
