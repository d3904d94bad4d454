//! A submission's status.

use serde_json::Value as Json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::{Submissions, statuses, submissions};
use crate::areas::files::annotations;
use crate::areas::people::Access;
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const STATUS: Mapping<Submissions> = Mapping(&[
    field::id("id", Submissions::ID),
    field::etag(),
    field::plain("status", Submissions::Status),
    field::plain("modifiedOn", Submissions::ModifiedDateTime),
    field::entity_id("entityId", Submissions::EntityID),
    field::plain("versionNumber", Submissions::VersionNumber),
    field::plain("statusVersion", Submissions::StatusVersion),
    field::plain("canCancel", Submissions::CanCancel),
    field::plain("cancelRequested", Submissions::CancelRequested),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/evaluation/submission/{id}/status", read).open(),
        Route::put("/repo/v1/evaluation/submission/{id}/status", update),
    ]
}

pub(super) fn show_status(tx: &Transaction, submission: &Record<Submissions>) -> Result<Json> {
    let submission = tx.masked(submission)?;
    let mut json = STATUS.show_unmasked(&submission);
    let stored = submission.get(Submissions::AnnotationsJSON);
    if stored.is_some() {
        json["submissionAnnotations"] = annotations::show_as(submission.id().to_string(), &submission, stored);
    }
    Ok(json)
}

fn read(call: &Call) -> Result<Reply> {
    let submission = submissions::permitted(call.tx, call.path.required("id")?, Access::Read)?;
    Reply::ok(show_status(call.tx, &submission)?)
}

fn update(call: &Call) -> Result<Reply> {
    let old = call.in_path(Submissions, "id")?;
    // The rule checks this too, but a missing permission is reported before a fault in the body.
    statuses::permit_update(call.tx, &old)?;
    let annotations = call.body.optional("submissionAnnotations")?.map(annotations::storable).transpose()?;
    let new = STATUS
        .revise(&old, call.body)?
        .with(Submissions::AnnotationsJSON, annotations.flatten())
        .with(Submissions::CanCancel, call.body.optional("canCancel")?.unwrap_or(false))
        .with(Submissions::CancelRequested, call.body.optional("cancelRequested")?.unwrap_or(false));
    Reply::ok(show_status(call.tx, &call.tx.update(&old, new)?)?)
}
