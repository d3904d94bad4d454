//! The teams that are registered for a challenge.

use super::{challenge, queues};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{is_admin, members};
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

const SET: &str = "ChallengeTeams";

const REGISTRATION: Shape = Shape(&[
    Id("id", "ID"),
    ETag,
    Id("challengeId", "ChallengeID"),
    Id("teamId", "TeamID"),
    Plain("message", "Message"),
]);

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "ChallengeTeam", "A team's registration for a challenge.")
        .numbered()
        .columns(["ChallengeID", "TeamID"].map(|name| Column::int64(name).required().fixed()))
        .columns([Column::text("Message")])
        .versioned()
        .navigations([
            Navigation::parent("Challenge", "Challenges", &[("ChallengeID", "ID")]).back("Teams"),
            Navigation::parent("Team", "Teams", &[("TeamID", "ID")]).back("Registrations"),
        ])
        .ruled_by(&RegistrationRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &grants::held("Challenge/Project/", READ))
        .written_by(WRITERS, &[Operation::Create])
}

struct RegistrationRules;

impl Rules for RegistrationRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let (challenge, team) = permit(tx, new)?;
        new.check_text("Message", 500)?;
        if old.is_none() && is_registered(tx, &challenge, team.id())? {
            return Err(Code::InvalidValue.because(format!("Team '{}' is registered already.", team.string("Name"))));
        }
        Ok(())
    }
}

/// Returns the challenge and the team.
fn permit(tx: &Transaction, registration: &Record) -> Result<(Record, Record)> {
    let challenge = tx.numbered(challenge::SET, registration.needed("ChallengeID")?)?;
    let (team, caller) = (tx.numbered("Teams", registration.needed("TeamID")?)?, tx.context.caller);
    if !is_admin(tx) && !challenge::is_participant(tx, &challenge, caller.id.unwrap_or_default())? {
        return Err(Code::Forbidden.because(format!("{} is not a participant in the challenge.", caller.name)));
    }
    members::require_team_admin(tx, &team).map(|()| (challenge, team))
}

pub(super) fn is_registered(tx: &Transaction, challenge: &Record, team: i64) -> Result<bool> {
    Ok(tx.find_by(SET, &[("ChallengeID", challenge.get("ID")), ("TeamID", &team.into())])?.is_some())
}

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
            let registrations = call.tx.rows(SET).equal("ChallengeID", challenge::permitted(call, READ)?.id());
            call.page(&registrations, |registration| Ok(REGISTRATION.show(registration)))
        })
        .open(),
        Route::get("/repo/v1/challenge/{id}/challengeTeam/{registration}", |call| {
            Reply::ok(REGISTRATION.show(&in_path(call, &challenge::permitted(call, READ)?)?))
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
    call.page_of_ids(&unregistered.given("challenge", challenge::permitted(call, READ)?.id()), "TeamID")
}
