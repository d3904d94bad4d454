//! A submission's status and score.

use serde_json::Value as Json;

use super::submission_routes::of_queue;
use super::submissions::SET;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::annotations;
use crate::areas::people::grants::{self, READ, READ_PRIVATE_SUBMISSION, UPDATE_SUBMISSION};
use crate::areas::shapes::Field::{ETag, Entity, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Draft, Record, Transaction};

pub const RECEIVED: &str = "RECEIVED";
pub const IN_PROGRESS: &str = "EVALUATION_IN_PROGRESS";
pub const SCORED: &str = "SCORED";
pub const INVALID: &str = "INVALID";
pub const REJECTED: &str = "REJECTED";
const ALL: [&str; 9] = [RECEIVED, "OPEN", "CLOSED", "VALIDATED", IN_PROGRESS, SCORED, "ACCEPTED", INVALID, REJECTED];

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

pub(super) fn check(status: &str) -> Result<()> {
    if ALL.contains(&status) {
        return Ok(());
    }
    Err(Code::InvalidValue
        .because(format!("A status is one of {}, not '{}'.", ALL.join(", "), excerpt(status)))
        .about("Status"))
}

fn permit_update(tx: &Transaction, submission: &Record) -> Result<()> {
    let queue = tx.parent(submission, "Evaluation")?;
    [UPDATE_SUBMISSION, READ_PRIVATE_SUBMISSION].iter().try_for_each(|access| grants::require(tx, &queue, access))
}

/// The rule for every change of a stored submission.
pub(super) fn revise(tx: &Transaction, old: &Record, new: &mut Draft) -> Result<()> {
    permit_update(tx, old)?;
    check(new.string("Status"))?;
    if new.get("Score").cell().real().is_some_and(|score| !score.is_finite()) {
        return Err(Code::InvalidValue.because("Score must be a finite number.").about("Score"));
    }
    new.put("Counts", ![INVALID, REJECTED].contains(&new.string("Status")));
    new.put("StatusVersion", old.number("StatusVersion") + 1);
    Ok(())
}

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
