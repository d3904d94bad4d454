//! The routes that make, read, change and delete queues and their access lists.

use serde_json::{Map, Value as Json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities;
use crate::areas::challenges::queues::{self, FOR_MARKING, SET};
use crate::areas::challenges::statuses;
use crate::areas::people::grants::{self, DELETE, READ, UPDATE};
use crate::areas::people::is_admin;
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::Result;
use crate::base::json::Object;
use crate::engine::write::{Draft, Record, Transaction};

const QUEUE: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Plain("name", "Name"),
    Plain("description", "Description"),
    Id("ownerId", "OwnerID"),
    Plain("createdOn", "CreatedOn"),
    Entity("contentSource", "ContentSource"),
    Plain("submissionInstructionsMessage", "SubmissionInstructionsMessage"),
    Plain("submissionReceiptMessage", "SubmissionReceiptMessage"),
    Plain("higherIsBetter", "HigherIsBetter"),
    Plain("leaderboardVisible", "LeaderboardVisible"),
    Id("questionId", "QuestionID"),
    Id("assessmentId", "AssessmentID"),
]);

const QUOTA: Shape = Shape(&[
    Plain("submissionLimit", "SubmissionLimit"),
    Plain("firstRoundStart", "FirstRoundStart"),
    Plain("roundDurationMillis", "RoundDurationMillis"),
    Plain("numberOfRounds", "NumberOfRounds"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation", |call| {
            let draft = with_nested(QUEUE.fill(call.tx.draft(SET), call.body)?, call.body)?;
            Reply::created(show(&call.tx.insert(draft)?))
        }),
        Route::get("/repo/v1/evaluation/{id}", |call| Reply::ok(show(&permitted(call, READ)?))).open(),
        Route::get("/repo/v1/entity/{id}/evaluation", of_project).open(),
        Route::put("/repo/v1/evaluation/{id}", update),
        Route::delete("/repo/v1/evaluation/{id}", |call| call.tx.delete(&permitted(call, DELETE)?).and(Reply::DONE)),
        Route::get("/repo/v1/evaluation/{id}/acl", |call| access_list(call.tx, &permitted(call, READ)?)).open(),
        Route::put("/repo/v1/evaluation/acl", |call| {
            let queue = call.tx.numbered(SET, call.body.required("id")?)?;
            grants::replace(call.tx, &queue, call.body, &[READ])?;
            access_list(call.tx, &queue)
        }),
    ]
}

fn show(queue: &Record) -> Json {
    let mut json = QUEUE.show(queue);
    if queues::has_quota(queue) {
        json["quota"] = QUOTA.show(queue);
    }
    if !queue.get("OptOutDisallowed").is_null() {
        json["optOutDisallowed"] = queue.string("OptOutDisallowed").split(',').collect();
    }
    json
}

fn with_nested(mut draft: Draft, body: Object) -> Result<Draft> {
    let nothing = Map::new();
    queues::QUOTA.iter().for_each(|column| draft.assume(column, None::<i64>));
    let draft = QUOTA.fill(draft, body.optional("quota")?.unwrap_or(Object(&nothing)))?;
    let mut listed = Vec::new();
    for status in body.list::<&str>("optOutDisallowed")? {
        statuses::check(status)?;
        if !listed.contains(&status) {
            listed.push(status);
        }
    }
    Ok(draft.with("OptOutDisallowed", (!listed.is_empty()).then(|| listed.join(","))))
}

fn update(call: &Call) -> Result<Reply> {
    let old = permitted(call, UPDATE)?;
    let mut draft = with_nested(QUEUE.revise(&old, call.body)?, call.body)?;
    // An organiser's client may drop the fields that it does not know.
    if !is_admin(call.tx) && FOR_MARKING.iter().all(|column| draft.get(column).is_null()) {
        draft = draft.with_those_of(&old, &FOR_MARKING);
    }
    Reply::ok(show(&call.tx.update(&old, draft)?))
}

fn of_project(call: &Call) -> Result<Reply> {
    let readable = if grants::holds_everywhere(call.tx, READ) { "true".into() } else { grants::held("", READ) };
    let queues = call.tx.rows(SET).equal("ContentSource", entities::in_path(call)?.id()).such_that(&readable);
    call.page(&queues, |queue| Ok(show(queue)))
}

fn access_list(tx: &Transaction, queue: &Record) -> Result<Reply> {
    Reply::ok(grants::show(tx, queue, queue.id().to_string())?)
}

/// The queue in the path, if the caller holds `access` on it.
pub(super) fn permitted(call: &Call, access: &str) -> Result<Record> {
    let queue = call.record(SET, "id")?;
    grants::require(call.tx, &queue, access).map(|()| queue)
}
