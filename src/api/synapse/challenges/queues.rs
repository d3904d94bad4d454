//! The routes that make, read, change and delete queues and their access lists.

use serde_json::{Map, Value as Json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities;
use crate::areas::challenges::queues::{self, SET};
use crate::areas::people::grants::{self, DELETE, READ, UPDATE};
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::Result;
use crate::base::json::Object;
use crate::engine::write::{Draft, Record, RowOf, Transaction};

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
        Route::get("/repo/v1/evaluation/{id}", |call| Reply::ok(show(&queue_in_path(call, READ)?))).open(),
        Route::get("/repo/v1/entity/{id}/evaluation", of_project).open(),
        Route::put("/repo/v1/evaluation/{id}", update),
        Route::delete("/repo/v1/evaluation/{id}", |call| {
            call.tx.delete(&queue_in_path(call, DELETE)?).and(Reply::DONE)
        }),
        Route::get("/repo/v1/evaluation/{id}/acl", |call| access_list(call.tx, &queue_in_path(call, READ)?)).open(),
        Route::put("/repo/v1/evaluation/acl", |call| {
            let queue = call.tx.numbered(SET, call.body.required("id")?)?;
            grants::replace(call.tx, &queue, call.body, &queues::FOR_SIGNED_IN)?;
            access_list(call.tx, &queue)
        }),
    ]
}

fn show(queue: &Record) -> Json {
    let mut json = QUEUE.show(queue);
    if queues::has_quota(queue) {
        json["quota"] = QUOTA.show(queue);
    }
    let disallowed = queues::opt_out_disallowed(queue);
    if !disallowed.is_empty() {
        json["optOutDisallowed"] = disallowed.into();
    }
    json
}

fn with_nested(mut draft: Draft, body: Object) -> Result<Draft> {
    let nothing = Map::new();
    queues::QUOTA.iter().for_each(|column| draft.assume(column, None::<i64>));
    let mut draft = QUOTA.fill(draft, body.optional("quota")?.unwrap_or(Object(&nothing)))?;
    queues::disallow_opt_out(&mut draft, &body.list::<&str>("optOutDisallowed")?)?;
    Ok(draft)
}

fn update(call: &Call) -> Result<Reply> {
    let old = queue_in_path(call, UPDATE)?;
    let new = with_nested(QUEUE.revise(&old, call.body)?, call.body)?;
    Reply::ok(show(&queues::replace(call.tx, &old, new)?))
}

fn of_project(call: &Call) -> Result<Reply> {
    call.page(&queues::of_project(call.tx, &entities::in_path(call)?.untyped()), |queue| Ok(show(queue)))
}

fn access_list(tx: &Transaction, queue: &Record) -> Result<Reply> {
    Reply::ok(grants::show(tx, queue, queue.id().to_string())?)
}

/// The queue in the path, if the caller holds `access` on it.
pub(super) fn queue_in_path(call: &Call, access: &str) -> Result<Record> {
    queues::permitted(call.tx, call.path.required("id")?, access)
}
