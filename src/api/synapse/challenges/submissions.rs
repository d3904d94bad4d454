//! Making, listing, downloading and deleting submissions.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::contributors::show_contributor;
use super::queues::queue_in_path;
use super::statuses::show_status;
use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::handles;
use crate::areas::challenges::{Evaluations, Submissions, statuses, submissions};
use crate::areas::people::Access;
use crate::areas::shapes::{EntityId, Mapping, field};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Lookup, Record, Transaction};

const SUBMISSION: Mapping<Submissions> = Mapping(&[
    field::id("id", Submissions::ID),
    field::id("evaluationId", Submissions::EvaluationID),
    field::id("evaluationRoundId", Submissions::EvaluationRoundID),
    field::entity_id("entityId", Submissions::EntityID),
    field::plain("versionNumber", Submissions::VersionNumber),
    field::plain("name", Submissions::Name),
    field::plain("submitterAlias", Submissions::SubmitterAlias),
    field::id("teamId", Submissions::TeamID),
    field::id("userId", Submissions::UserID),
    field::plain("createdOn", Submissions::CreatedOn),
    field::plain("entityBundleJSON", Submissions::EntityBundleJSON),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation/submission", submit),
        Route::get("/repo/v1/evaluation/submission/{id}", read),
        Route::delete("/repo/v1/evaluation/submission/{id}", delete),
        Route::get("/repo/v1/evaluation/submission/{id}/file", download),
        Route::get("/repo/v1/evaluation/{id}/submission", |call| list_own(call, show)),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle", |call| list_own(call, show_bundle)),
        Route::get("/repo/v1/evaluation/{id}/submission/all", |call| {
            list_all(call, Access::ReadPrivateSubmission, show)
        }),
        Route::get("/repo/v1/evaluation/{id}/submission/bundle/all", |call| {
            list_all(call, Access::ReadPrivateSubmission, show_bundle)
        }),
        Route::get("/repo/v1/evaluation/{id}/submission/status/all", |call| list_all(call, Access::Read, show_status))
            .open(),
    ]
}

fn show(tx: &Transaction, submission: &Record<Submissions>) -> Result<Json> {
    let mut json = SUBMISSION.show(tx, submission)?;
    let contributors = tx.related(submission, Submissions::Contributors)?;
    json["contributors"] = contributors.iter().map(|row| show_contributor(tx, row)).collect::<Result<_>>()?;
    Ok(json)
}

fn show_bundle(tx: &Transaction, submission: &Record<Submissions>) -> Result<Json> {
    Ok(json!({ "submission": show(tx, submission)?, "submissionStatus": show_status(tx, submission)? }))
}

fn submit(call: &Call) -> Result<Reply> {
    let Call { tx, body, .. } = *call;
    if body.has("evaluationRoundId") {
        return Err(Code::InvalidValue.because("The server sets evaluationRoundId. Leave it out."));
    }
    body.required::<EntityId>("entityId")?;
    let named = body.list::<Object>("contributors")?.into_iter().map(|entry| entry.required("principalId"));
    let named = named.collect::<Result<BTreeSet<i64>>>()?;
    // A missing etag is treated as a stale one, so it is refused only after the permissions are checked.
    let etag: &str = call.query.optional("etag")?.unwrap_or_default();
    let hash: Option<&str> = call.query.optional("submissionEligibilityHash")?;
    let draft = SUBMISSION
        .fill(tx.draft(Submissions), body)?
        .with(Submissions::EntityETag, etag)
        .with(Submissions::EligibilityHash, hash);
    Reply::created(show(tx, &submissions::submit(tx, draft, named)?)?)
}

fn read(call: &Call) -> Result<Reply> {
    let submission = submissions::permitted(call.tx, call.path.required("id")?, Access::ReadPrivateSubmission)?;
    Reply::ok(show(call.tx, &submission)?)
}

fn delete(call: &Call) -> Result<Reply> {
    let submission = submissions::permitted(call.tx, call.path.required("id")?, Access::DeleteSubmission)?;
    call.tx.delete(&submission).and(Reply::DONE)
}

fn download(call: &Call) -> Result<Reply> {
    handles::send(call.tx, &submissions::file_to_download(call.tx, &call.in_path(Submissions, "id")?)?)
}

type Show = fn(&Transaction, &Record<Submissions>) -> Result<Json>;

fn list_all(call: &Call, access: Access, show: Show) -> Result<Reply> {
    let all = with_asked_status(call, &queue_in_path(call, access)?)?;
    call.page(&all, |submission| show(call.tx, submission))
}

fn list_own(call: &Call, show: Show) -> Result<Reply> {
    let all = with_asked_status(call, &call.in_path(Evaluations, "id")?)?;
    let own = submissions::only_own(all, call.query.optional("asContributor")?.unwrap_or(false));
    call.page(&own, |submission| show(call.tx, submission))
}

fn with_asked_status<'a>(call: &Call<'a>, queue: &Record<Evaluations>) -> Result<Lookup<'a, Submissions>> {
    let status = call.query.optional("status")?.map(statuses::parse).transpose()?;
    Ok(submissions::of_queue(call.tx, queue, status))
}
