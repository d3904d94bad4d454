//! Queues and their access lists.

use serde_json::{Map, Value as Json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::access_lists;
use crate::api::synapse::files::entities;
use crate::areas::challenges::{Evaluations, queues, statuses};
use crate::areas::people::Access;
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::base::json::Object;
use crate::engine::write::{Draft, Record, Transaction};

const QUEUE: Mapping<Evaluations> = Mapping(&[
    field::id("id", Evaluations::ID),
    field::etag(),
    field::plain("name", Evaluations::Name),
    field::plain("description", Evaluations::Description),
    field::id("ownerId", Evaluations::OwnerID),
    field::plain("createdOn", Evaluations::CreatedOn),
    field::entity_id("contentSource", Evaluations::ContentSource),
    field::plain("submissionInstructionsMessage", Evaluations::SubmissionInstructionsMessage),
    field::plain("submissionReceiptMessage", Evaluations::SubmissionReceiptMessage),
    field::plain("higherIsBetter", Evaluations::HigherIsBetter),
    field::plain("leaderboardVisible", Evaluations::LeaderboardVisible),
    field::id("questionId", Evaluations::QuestionID),
    field::id("assessmentId", Evaluations::AssessmentID),
]);

const QUOTA: Mapping<Evaluations> = Mapping(&[
    field::plain("submissionLimit", Evaluations::SubmissionLimit),
    field::plain("firstRoundStart", Evaluations::FirstRoundStart),
    field::plain("roundDurationMillis", Evaluations::RoundDurationMillis),
    field::plain("numberOfRounds", Evaluations::NumberOfRounds),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation", create),
        Route::get("/repo/v1/evaluation/{id}", read).open(),
        Route::get("/repo/v1/entity/{id}/evaluation", of_project).open(),
        Route::put("/repo/v1/evaluation/{id}", update),
        Route::delete("/repo/v1/evaluation/{id}", delete),
        Route::get("/repo/v1/evaluation/{id}/acl", read_access_list).open(),
        Route::put("/repo/v1/evaluation/acl", replace_access_list),
    ]
}

/// The queue in the path, if the caller holds `access` on it.
pub(super) fn queue_in_path(call: &Call, access: Access) -> Result<Record<Evaluations>> {
    queues::permitted(call.tx, call.path.required("id")?, access)
}

fn show(tx: &Transaction, queue: &Record<Evaluations>) -> Result<Json> {
    let mut json = QUEUE.show(tx, queue)?;
    if queues::has_quota(queue) {
        json["quota"] = QUOTA.show(tx, queue)?;
    }
    let disallowed = queues::opt_out_disallowed(queue);
    if !disallowed.is_empty() {
        json["optOutDisallowed"] = disallowed.iter().map(|status| status.stored()).collect();
    }
    Ok(json)
}

/// Reads `quota` and `optOutDisallowed`, which are more than one value each. What the body leaves out is cleared.
fn with_nested(mut draft: Draft<Evaluations>, body: Object) -> Result<Draft<Evaluations>> {
    draft.assume(Evaluations::SubmissionLimit, None::<i64>);
    draft.assume(Evaluations::FirstRoundStart, None::<i64>);
    draft.assume(Evaluations::RoundDurationMillis, None::<i64>);
    draft.assume(Evaluations::NumberOfRounds, None::<i64>);
    let no_quota = Map::new();
    let mut draft = QUOTA.fill(draft, body.optional("quota")?.unwrap_or(Object(&no_quota)))?;
    let disallowed = body.list("optOutDisallowed")?.into_iter().map(statuses::parse).collect::<Result<Vec<_>>>()?;
    queues::disallow_opt_out(&mut draft, &disallowed);
    Ok(draft)
}

fn create(call: &Call) -> Result<Reply> {
    let draft = with_nested(QUEUE.fill(call.tx.draft(Evaluations), call.body)?, call.body)?;
    Reply::created(show(call.tx, &call.tx.insert(draft)?)?)
}

fn read(call: &Call) -> Result<Reply> {
    Reply::ok(show(call.tx, &queue_in_path(call, Access::Read)?)?)
}

fn update(call: &Call) -> Result<Reply> {
    let old = queue_in_path(call, Access::Update)?;
    let new = with_nested(QUEUE.revise(&old, call.body)?, call.body)?;
    Reply::ok(show(call.tx, &queues::replace(call.tx, &old, new)?)?)
}

fn delete(call: &Call) -> Result<Reply> {
    call.tx.delete(&queue_in_path(call, Access::Delete)?).and(Reply::DONE)
}

fn of_project(call: &Call) -> Result<Reply> {
    call.page(&queues::of_project(call.tx, &entities::in_path(call)?), |queue| show(call.tx, queue))
}

fn read_access_list(call: &Call) -> Result<Reply> {
    let queue = queue_in_path(call, Access::Read)?;
    Reply::ok(access_lists::show(call.tx, &queue, queue.id().to_string())?)
}

fn replace_access_list(call: &Call) -> Result<Reply> {
    let queue = call.tx.get(Evaluations, call.body.required("id")?)?;
    access_lists::replace(call.tx, &queue, call.body)?;
    Reply::ok(access_lists::show(call.tx, &queue, queue.id().to_string())?)
}
