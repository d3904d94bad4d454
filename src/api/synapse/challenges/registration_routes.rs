//! Teams' registrations for a challenge.

use super::challenge_routes;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::registrations::{SET, permit};
use crate::areas::challenges::{challenge, queues};
use crate::areas::people::grants::READ;
use crate::areas::people::members;
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::write::Record;

const REGISTRATION: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Id("challengeId", "ChallengeID"),
    Id("teamId", "TeamID"),
    Plain("message", "Message"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge/{id}/challengeTeam", |call| {
            register(call, &call.record(challenge::SET, "id")?)
        }),
        Route::post("/repo/v1/evaluation/{id}/challengeTeam", |call| {
            let challenge = call.tx.first_related(&call.record(queues::SET, "id")?, "Challenge")?;
            register(call, &challenge.ok_or_else(|| Code::NotFound.because("The queue's project has no challenge."))?)
        }),
        Route::get("/repo/v1/challenge/{id}/challengeTeam", |call| {
            let registrations = call.tx.rows(SET).equal("ChallengeID", challenge_routes::permitted(call, READ)?.id());
            call.page(&registrations, |registration| Ok(REGISTRATION.show(registration)))
        })
        .open(),
        Route::get("/repo/v1/challenge/{id}/challengeTeam/{registration}", |call| {
            Reply::ok(REGISTRATION.show(&in_path(call, &challenge_routes::permitted(call, READ)?)?))
        })
        .open(),
        Route::put("/repo/v1/challenge/{id}/challengeTeam/{registration}", update),
        Route::delete("/repo/v1/challengeTeam/{registration}", |call| {
            let registration = call.record(SET, "registration")?;
            members::require_team_admin(call.tx, &call.tx.parent(&registration, "Team")?)?;
            call.tx.delete(&registration).and(Reply::BLANK)
        }),
        Route::get("/repo/v1/challenge/{id}/registratableTeam", registratable),
    ]
}

fn register(call: &Call, challenge: &Record) -> Result<Reply> {
    call.check_same("challengeId", challenge.id())?;
    let draft = REGISTRATION.fill(call.tx.draft(SET).with("ChallengeID", challenge.id()), call.body)?;
    Reply::created(REGISTRATION.show(&call.tx.insert(draft)?))
}

fn in_path(call: &Call, challenge: &Record) -> Result<Record> {
    let registration = call.record(SET, "registration")?;
    if registration.number("ChallengeID") != challenge.id() {
        return Err(Code::NotFound.because(format!("Challenge {} has no such ChallengeTeam.", challenge.id())));
    }
    Ok(registration)
}

fn update(call: &Call) -> Result<Reply> {
    let challenge = call.record(challenge::SET, "id")?;
    call.check_same("challengeId", challenge.id())?;
    let old = in_path(call, &challenge)?;
    permit(call.tx, &old)?;
    Reply::ok(REGISTRATION.show(&call.tx.update(&old, REGISTRATION.revise(&old, call.body)?)?))
}

fn registratable(call: &Call) -> Result<Reply> {
    let led = call.tx.rows("TeamMembers").equal("UserID", call.user()?).equal("IsAdmin", true);
    let unregistered = led.such_that("not Team/Registrations/any(r:r/ChallengeID eq @challenge)");
    call.page_of_ids(&unregistered.given("challenge", challenge_routes::permitted(call, READ)?.id()), "TeamID")
}
