//! A submission's contributors.

use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::contributors::{draft, find};
use crate::areas::challenges::statuses::SCORED;
use crate::areas::challenges::submissions;
use crate::areas::people::is_admin;
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::write::Record;

const CONTRIBUTOR: Shape = Shape(&[Id("principalId", "PrincipalID"), Plain("createdOn", "CreatedOn")]);

pub(super) fn show(contributor: &Record) -> serde_json::Value {
    let mut json = CONTRIBUTOR.show(contributor);
    if contributor.flag("OptOut") {
        json["optOut"] = true.into();
    }
    json
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation/submission/{id}/contributor/{user}", |call| {
            let contributor = draft(call.tx, &call.record(submissions::SET, "id")?, call.path.required("user")?);
            Reply::created(show(&call.tx.insert(contributor)?))
        }),
        Route::put("/repo/v1/evaluation/submission/{id}/optOut", opt_out),
    ]
}

fn opt_out(call: &Call) -> Result<Reply> {
    let (tx, submission, user) = (call.tx, call.record(submissions::SET, "id")?, call.query.required("userId")?);
    if user != call.user()? && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only that user, or an admin, may opt a user out."));
    }
    if user == submission.number("UserID") {
        return Err(Code::InvalidValue.because("The submitter cannot opt out."));
    }
    let stranger = || Code::InvalidValue.because(format!("User {user} is not a contributor to this submission."));
    let contributor = find(tx, &submission, user)?.ok_or_else(stranger)?;
    if !contributor.flag("OptOut") {
        let (status, queue) = (submission.string("Status"), tx.parent(&submission, "Evaluation")?);
        if status == SCORED || queue.string("OptOutDisallowed").split(',').any(|closed| closed == status) {
            return Err(Code::Forbidden.because(format!("Nobody can opt out while the submission is {status}.")));
        }
        tx.update(&contributor, contributor.edit().with("OptOut", true))?;
    }
    Reply::DONE
}
