//! Teams' registrations for a challenge.

use super::challenge::challenge_in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::registrations::{self, SET};
use crate::areas::challenges::{challenge, queues};
use crate::areas::people::grants::READ;
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::Result;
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
            register(call, &challenge::of_queue(call.tx, &call.record(queues::SET, "id")?)?)
        }),
        Route::get("/repo/v1/challenge/{id}/challengeTeam", |call| {
            let registrations = call.tx.rows(SET).equal("ChallengeID", challenge_in_path(call, READ)?.id());
            call.page(&registrations, |registration| Ok(REGISTRATION.show(registration)))
        })
        .open(),
        Route::get("/repo/v1/challenge/{id}/challengeTeam/{registration}", |call| {
            Reply::ok(REGISTRATION.show(&in_path(call, &challenge_in_path(call, READ)?)?))
        })
        .open(),
        Route::put("/repo/v1/challenge/{id}/challengeTeam/{registration}", update),
        Route::delete("/repo/v1/challengeTeam/{registration}", |call| {
            registrations::delete(call.tx, &call.record(SET, "registration")?).and(Reply::BLANK)
        }),
        Route::get("/repo/v1/challenge/{id}/registratableTeam", registrable),
    ]
}

fn register(call: &Call, challenge: &Record) -> Result<Reply> {
    call.check_same("challengeId", challenge.id())?;
    let draft = REGISTRATION.fill(call.tx.draft(SET).with("ChallengeID", challenge.id()), call.body)?;
    Reply::created(REGISTRATION.show(&call.tx.insert(draft)?))
}

fn in_path(call: &Call, challenge: &Record) -> Result<Record> {
    registrations::get(call.tx, challenge, call.path.required("registration")?)
}

fn update(call: &Call) -> Result<Reply> {
    let challenge = call.record(challenge::SET, "id")?;
    call.check_same("challengeId", challenge.id())?;
    let old = in_path(call, &challenge)?;
    registrations::permit_writing(call.tx, &old)?;
    Reply::ok(REGISTRATION.show(&call.tx.update(&old, REGISTRATION.revise(&old, call.body)?)?))
}

fn registrable(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let challenge = challenge_in_path(call, READ)?;
    call.page_of_ids(&registrations::registrable_memberships(call.tx, &challenge, user), "TeamID")
}
