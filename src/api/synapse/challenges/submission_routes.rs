//! The routes that make, list, download and delete submissions.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::listings::{Listing, of_queue, own};
use super::{contributor_routes, status_routes};
use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::handles;
use crate::areas::challenges::contributors;
use crate::areas::challenges::submissions::{self, SET};
use crate::areas::people::grants::{self, DELETE_SUBMISSION, READ_PRIVATE_SUBMISSION};
use crate::areas::shapes::Field::{Entity, Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Stage, Transaction};

const SUBMISSION: Shape = Shape(&[
    Id("id", "ID"),
    Id("evaluationId", "EvaluationID"),
    Id("evaluationRoundId", "EvaluationRoundID"),
    Entity("entityId", "EntityID"),
    Plain("versionNumber", "VersionNumber"),
    Plain("name", "Name"),
    Plain("submitterAlias", "SubmitterAlias"),
    Id("teamId", "TeamID"),
    Id("userId", "UserID"),
    Plain("createdOn", "CreatedOn"),
    Plain("entityBundleJSON", "EntityBundleJSON"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation/submission", submit),
        Route::get("/repo/v1/evaluation/submission/{id}", |call| {
            Reply::ok(show(call.tx, &permitted(call, READ_PRIVATE_SUBMISSION)?)?)
        }),
        Route::delete("/repo/v1/evaluation/submission/{id}", |call| {
            call.tx.delete(&permitted(call, DELETE_SUBMISSION)?).and(Reply::DONE)
        }),
        Route::get("/repo/v1/evaluation/submission/{id}/file", download),
        Route::get("/repo/v1/evaluation/{id}/submission", |call| call.page(&own(call)?.0, |row| show(call.tx, row))),
        Route::get("/repo/v1/evaluation/{id}/submission/all", |call| {
            call.page(&of_queue(call, READ_PRIVATE_SUBMISSION)?.0, |row| show(call.tx, row))
        }),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle", |call| bundles(call, own(call)?)),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle/all", |call| {
            bundles(call, of_queue(call, READ_PRIVATE_SUBMISSION)?)
        }),
    ]
}

fn show(tx: &Transaction, submission: &Record) -> Result<Json> {
    let mut json = SUBMISSION.show(submission);
    json["contributors"] = tx.related(submission, "Contributors")?.iter().map(contributor_routes::show).collect();
    Ok(json)
}

fn permitted(call: &Call, access: &str) -> Result<Record> {
    let submission = call.record(SET, "id")?;
    grants::require(call.tx, &call.tx.parent(&submission, "Evaluation")?, access).map(|()| submission)
}

fn submit(call: &Call) -> Result<Reply> {
    let (tx, body) = (call.tx, call.body);
    if body.has("evaluationRoundId") {
        return Err(Code::InvalidValue.because("The server sets evaluationRoundId. Leave it out."));
    }
    body.required::<EntityId>("entityId")?;
    let named = body.list::<Object>("contributors")?.into_iter().map(|entry| entry.required("principalId"));
    let named = named.collect::<Result<BTreeSet<i64>>>()?;
    // An etag that is missing is refused where a stale one is, after the permissions.
    let etag: &str = call.query.optional("etag")?.unwrap_or_default();
    let hash: Option<&str> = call.query.optional("submissionEligibilityHash")?;
    let submission =
        tx.insert(SUBMISSION.fill(tx.draft(SET), body)?.with("EntityETag", etag).with("EligibilityHash", hash))?;
    named.into_iter().try_for_each(|user| contributors::list(tx, &submission, user))?;
    tx.reach(Stage::EndOfRequest)?;
    Reply::created(show(tx, &submission)?)
}

fn download(call: &Call) -> Result<Reply> {
    let submission = call.record(SET, "id")?;
    submissions::permit_download(call.tx, &submission)?;
    let handle = submissions::file(call.tx, &submission)?;
    handles::send(call.tx, &handle.ok_or_else(|| Code::NotFound.because("What was submitted is not a file."))?)
}

fn bundles(call: &Call, (rows, sees_private): Listing) -> Result<Reply> {
    call.page(&rows, |row| {
        Ok(json!({ "submission": show(call.tx, row)?, "submissionStatus": status_routes::show(row, sees_private) }))
    })
}
