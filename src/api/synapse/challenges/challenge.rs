//! Challenges and their participants.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities;
use crate::areas::challenges::challenge::{self, SET};
use crate::areas::people::Access;
use crate::areas::people::grants::{DELETE, READ, UPDATE};
use crate::areas::shapes::Field::{ETag, Entity, Id};
use crate::areas::shapes::Shape;
use crate::base::Result;
use crate::engine::write::{Record, RowOf};

const CHALLENGE: Shape =
    Shape(&[Id("id", "ID"), ETag, Entity("projectId", "ProjectID"), Id("participantTeamId", "ParticipantTeamID")]);

/// The challenge in the path, if the caller holds `access` on its project.
pub(super) fn challenge_in_path(call: &Call, access: &str) -> Result<Record> {
    challenge::permitted(call.tx, call.path.required("id")?, access)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge", |call| {
            Reply::created(CHALLENGE.show(&call.tx.insert(CHALLENGE.fill(call.tx.draft(SET), call.body)?)?))
        }),
        Route::get("/repo/v1/challenge", of_participant).open(),
        Route::get("/repo/v1/challenge/{id}", |call| Reply::ok(CHALLENGE.show(&challenge_in_path(call, READ)?))).open(),
        Route::get("/repo/v1/entity/{id}/challenge", of_project).open(),
        Route::put("/repo/v1/challenge/{id}", |call| {
            let old = challenge_in_path(call, UPDATE)?;
            Reply::ok(CHALLENGE.show(&call.tx.update(&old, CHALLENGE.revise(&old, call.body)?)?))
        }),
        Route::delete("/repo/v1/challenge/{id}", |call| {
            call.tx.delete(&challenge_in_path(call, DELETE)?).and(Reply::BLANK)
        }),
        Route::get("/repo/v1/challenge/{id}/participant", participants).open(),
    ]
}

fn of_project(call: &Call) -> Result<Reply> {
    let project = entities::permitted(call, Access::Read)?.untyped();
    Reply::ok(CHALLENGE.show(&challenge::of_project(call.tx, &project)?))
}

fn of_participant(call: &Call) -> Result<Reply> {
    let joined = challenge::joined_by(call.tx, call.query.required("participantId")?);
    call.page(&joined, |challenge| Ok(CHALLENGE.show(challenge)))
}

fn participants(call: &Call) -> Result<Reply> {
    let challenge = challenge_in_path(call, READ)?;
    call.page_of_ids(&challenge::participants(call.tx, &challenge, call.query.optional("affiliated")?), "UserID")
}
