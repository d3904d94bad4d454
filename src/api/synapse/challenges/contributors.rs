//! A submission's contributors.

use crate::api::rest::{Reply, Route};
use crate::areas::challenges::{contributors, submissions};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::Shape;
use crate::engine::write::Record;

const CONTRIBUTOR: Shape = Shape(&[Id("principalId", "PrincipalID"), Plain("createdOn", "CreatedOn")]);

pub(super) fn show_contributor(contributor: &Record) -> serde_json::Value {
    let mut json = CONTRIBUTOR.show(contributor);
    if contributor.flag("OptOut") {
        json["optOut"] = true.into();
    }
    json
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/evaluation/submission/{id}/contributor/{user}", |call| {
            let submission = call.record(submissions::SET, "id")?;
            Reply::created(show_contributor(&contributors::add(call.tx, &submission, call.path.required("user")?)?))
        }),
        Route::put("/repo/v1/evaluation/submission/{id}/optOut", |call| {
            let submission = call.record(submissions::SET, "id")?;
            contributors::opt_out(call.tx, &submission, call.query.required("userId")?).and(Reply::DONE)
        }),
    ]
}
