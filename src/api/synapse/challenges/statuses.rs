//! A submission's status.

use serde_json::Value as Json;

use super::listings::Listing;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::statuses;
use crate::areas::challenges::submissions::{self, SET};
use crate::areas::files::annotations;
use crate::areas::people::grants::READ;
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::Result;
use crate::engine::write::Record;

const STATUS: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Plain("status", "Status"),
    Plain("modifiedOn", "ModifiedDateTime"),
    Entity("entityId", "EntityID"),
    Plain("versionNumber", "VersionNumber"),
    Plain("statusVersion", "StatusVersion"),
    Plain("canCancel", "CanCancel"),
    Plain("cancelRequested", "CancelRequested"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/evaluation/submission/{id}/status", |call| {
            let submission = submissions::permitted(call.tx, call.path.required("id")?, READ)?;
            let queue = call.tx.parent(&submission, "Evaluation")?;
            Reply::ok(show_status(&submission, statuses::may_see_annotations(call.tx, &queue)?))
        })
        .open(),
        Route::put("/repo/v1/evaluation/submission/{id}/status", update),
        Route::get("/repo/v1/evaluation/{id}/submission/status/all", |call| {
            let listing = Listing::all(call, READ)?;
            call.page(&listing.submissions, |submission| Ok(show_status(submission, listing.with_annotations)))
        })
        .open(),
    ]
}

pub(super) fn show_status(submission: &Record, with_annotations: bool) -> Json {
    let mut json = STATUS.show(submission);
    if with_annotations && !submission.get("AnnotationsJSON").is_null() {
        json["submissionAnnotations"] = annotations::show_as(
            submission.id().to_string(),
            submission,
            submission.text("AnnotationsJSON").as_deref(),
        );
    }
    json
}

fn update(call: &Call) -> Result<Reply> {
    let old = call.record(SET, "id")?;
    statuses::permit_update(call.tx, &old)?;
    let annotations = call.body.optional("submissionAnnotations")?.map(annotations::storable).transpose()?;
    let mut draft = STATUS.revise(&old, call.body)?.with("AnnotationsJSON", annotations.flatten());
    for (name, column) in [("canCancel", "CanCancel"), ("cancelRequested", "CancelRequested")] {
        draft.put(column, call.body.optional(name)?.unwrap_or(false));
    }
    Reply::ok(show_status(&call.tx.update(&old, draft)?, true))
}
