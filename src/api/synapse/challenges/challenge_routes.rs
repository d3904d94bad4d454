//! Challenges and their participants.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities;
use crate::areas::challenges::challenge::SET;
use crate::areas::people::grants::{self, DELETE, READ, UPDATE};
use crate::areas::shapes::Field::{ETag, Entity, Id};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::write::Record;

const CHALLENGE: Shape =
    Shape(&[Id("id", "ID"), ETag, Entity("projectId", "ProjectID"), Id("participantTeamId", "ParticipantTeamID")]);

/// The challenge in the path, if the caller holds `access` on its project.
pub(super) fn permitted(call: &Call, access: &str) -> Result<Record> {
    let challenge = call.record(SET, "id")?;
    grants::require(call.tx, &call.tx.parent(&challenge, "Project")?, access).map(|()| challenge)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge", |call| {
            Reply::created(CHALLENGE.show(&call.tx.insert(CHALLENGE.fill(call.tx.draft(SET), call.body)?)?))
        }),
        Route::get("/repo/v1/challenge", of_participant).open(),
        Route::get("/repo/v1/challenge/{id}", |call| Reply::ok(CHALLENGE.show(&permitted(call, READ)?))).open(),
        Route::get("/repo/v1/entity/{id}/challenge", of_project).open(),
        Route::put("/repo/v1/challenge/{id}", |call| {
            let old = permitted(call, UPDATE)?;
            Reply::ok(CHALLENGE.show(&call.tx.update(&old, CHALLENGE.revise(&old, call.body)?)?))
        }),
        Route::delete("/repo/v1/challenge/{id}", |call| call.tx.delete(&permitted(call, DELETE)?).and(Reply::BLANK)),
        Route::get("/repo/v1/challenge/{id}/participant", participants).open(),
    ]
}

fn of_project(call: &Call) -> Result<Reply> {
    let project = entities::permitted(call, READ)?;
    let challenge = call.tx.first_related(&project, "Challenge")?;
    Reply::ok(
        CHALLENGE
            .show(&challenge.ok_or_else(|| Code::NotFound.because(format!("syn{} has no challenge.", project.id())))?),
    )
}

fn of_participant(call: &Call) -> Result<Reply> {
    let readable = if grants::holds_everywhere(call.tx, READ) { "true".into() } else { grants::held("Project/", READ) };
    let joined = call.tx.rows(SET).such_that("ParticipantTeam/Members/any(m:m/UserID eq @user)").such_that(&readable);
    call.page(&joined.given("user", call.query.required::<i64>("participantId")?), |challenge| {
        Ok(CHALLENGE.show(challenge))
    })
}

fn participants(call: &Call) -> Result<Reply> {
    const AFFILIATED: &str = "User/Memberships/any(m:m/Team/Registrations/any(r:r/ChallengeID eq @challenge))";
    let challenge = permitted(call, READ)?;
    let filter = match call.query.optional("affiliated")? {
        Some(true) => AFFILIATED.into(),
        Some(false) => format!("not {AFFILIATED}"),
        None => "true".into(),
    };
    let members = call.tx.rows("TeamMembers").equal("TeamID", challenge.number("ParticipantTeamID"));
    call.page_of_ids(&members.such_that(&filter).given("challenge", challenge.id()), "UserID")
}
