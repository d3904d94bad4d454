//! The teams that are registered for a challenge.

use super::challenge;
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{is_admin, members};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Lookup, Record, Rules, Transaction};

pub const SET: &str = "ChallengeTeams";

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
        let (challenge, team) = permit_writing(tx, new)?;
        new.check_text("Message", 500)?;
        if old.is_none() && is_registered(tx, &challenge, team.id())? {
            return Err(Code::InvalidValue.because(format!("Team '{}' is registered already.", team.string("Name"))));
        }
        Ok(())
    }
}

/// A registration is written by an admin of the team who takes part in the challenge. Returns the challenge and the team.
pub fn permit_writing(tx: &Transaction, registration: &Record) -> Result<(Record, Record)> {
    let challenge = tx.numbered(challenge::SET, registration.needed("ChallengeID")?)?;
    let team = tx.numbered("Teams", registration.needed("TeamID")?)?;
    let caller = tx.context.caller;
    if !is_admin(tx) && !challenge::is_participant(tx, &challenge, caller.id.unwrap_or_default())? {
        return Err(Code::Forbidden.because(format!("{} is not a participant in the challenge.", caller.name)));
    }
    members::require_team_admin(tx, &team.typed())?;
    Ok((challenge, team))
}

pub fn is_registered(tx: &Transaction, challenge: &Record, team: i64) -> Result<bool> {
    Ok(tx.find_by(SET, &[("ChallengeID", challenge.get("ID")), ("TeamID", &team.into())])?.is_some())
}

/// Any admin of the team may do this, even one who has left the challenge.
pub fn delete(tx: &Transaction, registration: &Record) -> Result<()> {
    members::require_team_admin(tx, &tx.parent(registration, "Team")?.typed())?;
    tx.delete(registration)
}

/// The registration with this id, which must be for `challenge`.
pub fn get(tx: &Transaction, challenge: &Record, id: i64) -> Result<Record> {
    let registration = tx.numbered(SET, id)?;
    if registration.number("ChallengeID") != challenge.id() {
        return Err(Code::NotFound.because(format!("Challenge {} has no such ChallengeTeam.", challenge.id())));
    }
    Ok(registration)
}

/// A user's memberships of teams that are registered for the challenge.
pub fn registered_memberships<'a>(tx: &'a Transaction, challenge: &Record, user: i64) -> Result<Lookup<'a>> {
    tx.numbered("Users", user)?;
    if tx.context.caller.id != Some(user) && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only an admin may list another user's teams."));
    }
    let registered = tx.rows("TeamMembers").such_that("Team/Registrations/any(r:r/ChallengeID eq @challenge)");
    Ok(registered.equal("UserID", user).given("challenge", challenge.id()))
}

/// A user's memberships of teams that they are an admin of, and that are not registered for the challenge yet.
pub fn registrable_memberships<'a>(tx: &'a Transaction, challenge: &Record, user: i64) -> Lookup<'a> {
    let led = tx.rows("TeamMembers").equal("UserID", user).equal("IsAdmin", true);
    led.such_that("not Team/Registrations/any(r:r/ChallengeID eq @challenge)").given("challenge", challenge.id())
}
