//! A submission's status.

use serde_json::Value as Json;

use super::listings::of_queue;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::statuses::permit_update;
use crate::areas::challenges::submissions::SET;
use crate::areas::files::annotations;
use crate::areas::people::grants::{self, READ, READ_PRIVATE_SUBMISSION};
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
            let submission = call.record(SET, "id")?;
            let queue = call.tx.parent(&submission, "Evaluation")?;
            grants::require(call.tx, &queue, READ)?;
            Reply::ok(show(&submission, grants::holds(call.tx, &queue, READ_PRIVATE_SUBMISSION)?))
        })
        .open(),
        Route::put("/repo/v1/evaluation/submission/{id}/status", update),
        Route::get("/repo/v1/evaluation/{id}/submission/status/all", |call| {
            let (submissions, sees_private) = of_queue(call, READ)?;
            call.page(&submissions, |submission| Ok(show(submission, sees_private)))
        })
        .open(),
    ]
}

pub(super) fn show(submission: &Record, with_annotations: bool) -> Json {
    let mut json = STATUS.show(submission);
    if with_annotations && !submission.get("AnnotationsJSON").is_null() {
        json["submissionAnnotations"] = annotations::show_as(submission.id().to_string(), submission);
    }
    json
}

fn update(call: &Call) -> Result<Reply> {
    let old = call.record(SET, "id")?;
    permit_update(call.tx, &old)?;
    let annotations = call.body.optional("submissionAnnotations")?.map(annotations::storable).transpose()?;
    let mut draft = STATUS.revise(&old, call.body)?.with("AnnotationsJSON", annotations.flatten());
    for (name, column) in [("canCancel", "CanCancel"), ("cancelRequested", "CancelRequested")] {
        draft.put(column, call.body.optional(name)?.unwrap_or(false));
    }
    Reply::ok(show(&call.tx.update(&old, draft)?, true))
}
