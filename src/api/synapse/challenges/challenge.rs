//! Challenges and their participants.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities;
use crate::areas::challenges::{Challenges, challenge};
use crate::areas::people::{Access, TeamMembers};
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::Record;

const CHALLENGE: Mapping<Challenges> = Mapping(&[
    field::id("id", Challenges::ID),
    field::etag(),
    field::entity_id("projectId", Challenges::ProjectID),
    field::id("participantTeamId", Challenges::ParticipantTeamID),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge", create),
        Route::get("/repo/v1/challenge", of_participant).open(),
        Route::get("/repo/v1/challenge/{id}", read).open(),
        Route::get("/repo/v1/entity/{id}/challenge", of_project).open(),
        Route::put("/repo/v1/challenge/{id}", update),
        Route::delete("/repo/v1/challenge/{id}", delete),
        Route::get("/repo/v1/challenge/{id}/participant", participants).open(),
    ]
}

/// The challenge in the path, if the caller holds `access` on its project.
pub(super) fn challenge_in_path(call: &Call, access: Access) -> Result<Record<Challenges>> {
    challenge::permitted(call.tx, call.path.required("id")?, access)
}

fn create(call: &Call) -> Result<Reply> {
    let challenge = call.tx.insert(CHALLENGE.fill(call.tx.draft(Challenges), call.body)?)?;
    Reply::created(CHALLENGE.show(call.tx, &challenge)?)
}

fn read(call: &Call) -> Result<Reply> {
    Reply::ok(CHALLENGE.show(call.tx, &challenge_in_path(call, Access::Read)?)?)
}

fn update(call: &Call) -> Result<Reply> {
    let old = challenge_in_path(call, Access::Update)?;
    let challenge = call.tx.update(&old, CHALLENGE.revise(&old, call.body)?)?;
    Reply::ok(CHALLENGE.show(call.tx, &challenge)?)
}

fn delete(call: &Call) -> Result<Reply> {
    call.tx.delete(&challenge_in_path(call, Access::Delete)?).and(Reply::BLANK)
}

fn of_project(call: &Call) -> Result<Reply> {
    let project = entities::permitted(call, Access::Read)?;
    Reply::ok(CHALLENGE.show(call.tx, &challenge::of_project(call.tx, &project)?)?)
}

fn of_participant(call: &Call) -> Result<Reply> {
    let joined = challenge::joined_by(call.tx, call.query.required("participantId")?);
    call.page(&joined, |challenge| CHALLENGE.show(call.tx, challenge))
}

fn participants(call: &Call) -> Result<Reply> {
    let challenge = challenge_in_path(call, Access::Read)?;
    let memberships = challenge::participants(call.tx, &challenge, call.query.optional("affiliated")?);
    call.page_of_column(&memberships, TeamMembers::UserID)
}
