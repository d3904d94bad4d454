//! The teams that are registered for a challenge.

use super::challenge;
use super::tables::{ChallengeTeams, Challenges};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{TeamMembers, Teams, Users, is_admin, members};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Lookup, Record, Rule, Transaction};

const LONGEST_MESSAGE: usize = 500;

pub(super) fn set() -> Declaration<ChallengeTeams> {
    ChallengeTeams::declaration()
        .versioned()
        .ruled_by(RegisteredByTeamAdmin)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, ChallengeTeams::Challenge.has(challenge::readable()))
        .written_by(WRITERS, &[Operation::Create])
}

struct RegisteredByTeamAdmin;

impl Rule<ChallengeTeams> for RegisteredByTeamAdmin {
    const SUMMARY: &str = "A team is registered once, by an admin of the team who takes part in the challenge. \
        A challenge's participant team cannot be registered.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<ChallengeTeams>>,
        new: &mut Draft<ChallengeTeams>,
    ) -> Result<()> {
        let challenge = tx.get(Challenges, new.needed(ChallengeTeams::ChallengeID)?)?;
        let team = tx.get(Teams, new.needed(ChallengeTeams::TeamID)?)?;
        permit_writing(tx, &challenge, &team)?;
        new.check_text(ChallengeTeams::Message, LONGEST_MESSAGE)?;
        if old.is_none() && is_registered(tx, &challenge, team.id())? {
            return Err(Code::InvalidValue.because(format!("Team '{}' is registered already.", team.get(Teams::Name))));
        }
        if old.is_none() { challenge::refuse_participant_team(tx, Some(&challenge), &team) } else { Ok(()) }
    }
}

/// Fails unless the caller may register the team, or change its registration.
pub fn permit_writing(tx: &Transaction, challenge: &Record<Challenges>, team: &Record<Teams>) -> Result<()> {
    let caller = tx.context.caller;
    if !is_admin(tx) && !challenge::is_participant(tx, challenge, caller.id.unwrap_or_default())? {
        return Err(Code::Forbidden.because(format!("{} is not a participant in the challenge.", caller.name)));
    }
    members::require_team_admin(tx, team)
}

/// Any admin of the team may do this, even one who has left the challenge.
pub fn delete(tx: &Transaction, registration: &Record<ChallengeTeams>) -> Result<()> {
    members::require_team_admin(tx, &tx.parent(registration, ChallengeTeams::Team)?)?;
    tx.delete(registration)
}

/// The registration with this id, which must be for `challenge`.
pub fn get(tx: &Transaction, challenge: &Record<Challenges>, id: i64) -> Result<Record<ChallengeTeams>> {
    let registration = tx.get(ChallengeTeams, id)?;
    if registration.get(ChallengeTeams::ChallengeID) != challenge.id() {
        return Err(Code::NotFound.because(format!("Challenge {} has no such ChallengeTeam.", challenge.id())));
    }
    Ok(registration)
}

pub fn of_challenge<'a>(tx: &'a Transaction, challenge: &Record<Challenges>) -> Lookup<'a, ChallengeTeams> {
    tx.rows(ChallengeTeams).equal(ChallengeTeams::ChallengeID, challenge.id())
}

pub(super) fn is_registered(tx: &Transaction, challenge: &Record<Challenges>, team: i64) -> Result<bool> {
    Ok(of_challenge(tx, challenge).equal(ChallengeTeams::TeamID, team).one()?.is_some())
}

/// A user's memberships of teams that are registered for the challenge.
pub fn registered_memberships<'a>(
    tx: &'a Transaction,
    challenge: &Record<Challenges>,
    user: i64,
) -> Result<Lookup<'a, TeamMembers>> {
    tx.get(Users, user)?;
    if tx.context.caller.id != Some(user) && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only an admin may list another user's teams."));
    }
    Ok(tx.rows(TeamMembers).equal(TeamMembers::UserID, user).filter(challenge::of_registered_team(challenge)))
}

/// The teams that a user is an admin of, and that could still be registered for the challenge.
pub fn registrable_teams(tx: &Transaction, challenge: &Record<Challenges>, user: i64) -> Result<Vec<i64>> {
    let led = tx.rows(TeamMembers).equal(TeamMembers::UserID, user).equal(TeamMembers::IsAdmin, true);
    let mut teams = Vec::new();
    for membership in led.filter(!challenge::of_registered_team(challenge)).all()? {
        let team = membership.get(TeamMembers::TeamID);
        if !challenge::is_participant_team(tx, Some(challenge), team)? {
            teams.push(team);
        }
    }
    Ok(teams)
}
