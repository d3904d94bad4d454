//! A submission's contributors.

use serde_json::Value as Json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::{SubmissionContributors, Submissions, contributors};
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const CONTRIBUTOR: Mapping<SubmissionContributors> = Mapping(&[
    field::id("principalId", SubmissionContributors::PrincipalID),
    field::plain("createdOn", SubmissionContributors::CreatedOn),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation/submission/{id}/contributor/{user}", add),
        Route::put("/repo/v1/evaluation/submission/{id}/optOut", opt_out),
    ]
}

pub(super) fn show_contributor(tx: &Transaction, contributor: &Record<SubmissionContributors>) -> Result<Json> {
    let mut json = CONTRIBUTOR.show(tx, contributor)?;
    if contributor.get(SubmissionContributors::OptOut) {
        json["optOut"] = true.into();
    }
    Ok(json)
}

fn add(call: &Call) -> Result<Reply> {
    let submission = call.in_path(Submissions, "id")?;
    let contributor = contributors::add(call.tx, &submission, call.path.required("user")?)?;
    Reply::created(show_contributor(call.tx, &contributor)?)
}

fn opt_out(call: &Call) -> Result<Reply> {
    let submission = call.in_path(Submissions, "id")?;
    contributors::opt_out(call.tx, &submission, call.query.required("userId")?).and(Reply::DONE)
}
