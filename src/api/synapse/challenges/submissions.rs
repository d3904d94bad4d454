//! The routes that make, list, download and delete submissions.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::contributors::show_contributor;
use super::listings::Listing;
use super::statuses::show_status;
use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::handles;
use crate::areas::challenges::submissions::{self, SET};
use crate::areas::people::grants::{DELETE_SUBMISSION, READ_PRIVATE_SUBMISSION};
use crate::areas::shapes::Field::{Entity, Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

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
            Reply::ok(show(call.tx, &in_path(call, READ_PRIVATE_SUBMISSION)?)?)
        }),
        Route::delete("/repo/v1/evaluation/submission/{id}", |call| {
            call.tx.delete(&in_path(call, DELETE_SUBMISSION)?).and(Reply::DONE)
        }),
        Route::get("/repo/v1/evaluation/submission/{id}/file", download),
        Route::get("/repo/v1/evaluation/{id}/submission", |call| {
            call.page(&Listing::own(call)?.submissions, |row| show(call.tx, row))
        }),
        Route::get("/repo/v1/evaluation/{id}/submission/all", |call| {
            call.page(&Listing::all(call, READ_PRIVATE_SUBMISSION)?.submissions, |row| show(call.tx, row))
        }),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle", |call| bundles(call, Listing::own(call)?)),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle/all", |call| {
            bundles(call, Listing::all(call, READ_PRIVATE_SUBMISSION)?)
        }),
    ]
}

fn show(tx: &Transaction, submission: &Record) -> Result<Json> {
    let mut json = SUBMISSION.show(submission);
    json["contributors"] = tx.related(submission, "Contributors")?.iter().map(show_contributor).collect();
    Ok(json)
}

fn in_path(call: &Call, access: &str) -> Result<Record> {
    submissions::permitted(call.tx, call.path.required("id")?, access)
}

fn submit(call: &Call) -> Result<Reply> {
    let Call { tx, body, .. } = *call;
    if body.has("evaluationRoundId") {
        return Err(Code::InvalidValue.because("The server sets evaluationRoundId. Leave it out."));
    }
    body.required::<EntityId>("entityId")?;
    let named = body.list::<Object>("contributors")?.into_iter().map(|entry| entry.required("principalId"));
    let named = named.collect::<Result<BTreeSet<i64>>>()?;
    // An etag that is missing is refused where a stale one is, after the permissions.
    let etag: &str = call.query.optional("etag")?.unwrap_or_default();
    let hash: Option<&str> = call.query.optional("submissionEligibilityHash")?;
    let draft = SUBMISSION.fill(tx.draft(SET), body)?.with("EntityETag", etag).with("EligibilityHash", hash);
    let submission = submissions::submit(tx, draft, named)?;
    Reply::created(show(tx, &submission)?)
}

fn download(call: &Call) -> Result<Reply> {
    handles::send(call.tx, &submissions::file_to_download(call.tx, &call.record(SET, "id")?)?.typed())
}

fn bundles(call: &Call, listing: Listing) -> Result<Reply> {
    call.page(&listing.submissions, |row| {
        Ok(json!({ "submission": show(call.tx, row)?, "submissionStatus": show_status(row, listing.with_annotations) }))
    })
}
