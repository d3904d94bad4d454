//! Teams' registrations for a challenge.

use super::challenge::challenge_in_path;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::{ChallengeTeams, Challenges, Evaluations, challenge, registrations};
use crate::areas::people::Access;
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::Record;

const REGISTRATION: Mapping<ChallengeTeams> = Mapping(&[
    field::id("id", ChallengeTeams::ID),
    field::etag(),
    field::id("challengeId", ChallengeTeams::ChallengeID),
    field::id("teamId", ChallengeTeams::TeamID),
    field::plain("message", ChallengeTeams::Message),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge/{id}/challengeTeam", |call| register(call, &call.in_path(Challenges, "id")?)),
        Route::post("/repo/v1/evaluation/{id}/challengeTeam", |call| {
            register(call, &challenge::of_queue(call.tx, &call.in_path(Evaluations, "id")?)?)
        }),
        Route::get("/repo/v1/challenge/{id}/challengeTeam", list).open(),
        Route::get("/repo/v1/challenge/{id}/challengeTeam/{registration}", read).open(),
        Route::put("/repo/v1/challenge/{id}/challengeTeam/{registration}", update),
        Route::delete("/repo/v1/challengeTeam/{registration}", delete),
        Route::get("/repo/v1/challenge/{id}/registratableTeam", registrable),
    ]
}

fn register(call: &Call, challenge: &Record<Challenges>) -> Result<Reply> {
    call.check_same("challengeId", challenge.id())?;
    let draft = call.tx.draft(ChallengeTeams).with(ChallengeTeams::ChallengeID, challenge.id());
    let registration = call.tx.insert(REGISTRATION.fill(draft, call.body)?)?;
    Reply::created(REGISTRATION.show(call.tx, &registration)?)
}

fn list(call: &Call) -> Result<Reply> {
    let all = registrations::of_challenge(call.tx, &challenge_in_path(call, Access::Read)?);
    call.page(&all, |registration| REGISTRATION.show(call.tx, registration))
}

fn read(call: &Call) -> Result<Reply> {
    let challenge = challenge_in_path(call, Access::Read)?;
    let registration = registrations::get(call.tx, &challenge, call.path.required("registration")?)?;
    Reply::ok(REGISTRATION.show(call.tx, &registration)?)
}

fn update(call: &Call) -> Result<Reply> {
    let challenge = call.in_path(Challenges, "id")?;
    call.check_same("challengeId", challenge.id())?;
    let old = registrations::get(call.tx, &challenge, call.path.required("registration")?)?;
    // The rule checks this too, but a missing permission is reported before a fault in the body.
    registrations::permit_writing(call.tx, &challenge, &call.tx.parent(&old, ChallengeTeams::Team)?)?;
    let registration = call.tx.update(&old, REGISTRATION.revise(&old, call.body)?)?;
    Reply::ok(REGISTRATION.show(call.tx, &registration)?)
}

fn delete(call: &Call) -> Result<Reply> {
    registrations::delete(call.tx, &call.in_path(ChallengeTeams, "registration")?).and(Reply::BLANK)
}

fn registrable(call: &Call) -> Result<Reply> {
    let user = call.user()?;
    let challenge = challenge_in_path(call, Access::Read)?;
    let teams = registrations::registrable_teams(call.tx, &challenge, user)?;
    call.page_of(teams.iter().map(|team| team.to_string().into()).collect())
}
