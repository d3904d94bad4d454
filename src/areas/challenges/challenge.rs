//! A project's challenge. Its participants are the members of one team.

use super::tables::{ChallengeTeams, Challenges, Evaluations};
use crate::areas::files::{Entities, entities};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{Access, TeamMembers, Teams, Users, access_lists, members};
use crate::base::{Code, Result};
use crate::engine::model::{Condition, Declaration, Operation, Table};
use crate::engine::write::{Draft, Lookup, Record, Rule, Transaction};

pub(super) fn set() -> Declaration<Challenges> {
    Challenges::declaration()
        .versioned()
        .ruled_by(OnePerProject)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, readable())
        .written_by(WRITERS, &[Operation::Create])
}

pub(super) fn readable() -> Condition<Challenges> {
    Challenges::Project.has(access_lists::held(Access::Read))
}

struct OnePerProject;

impl Rule<Challenges> for OnePerProject {
    const SUMMARY: &str =
        "A project has at most one challenge. Creating it needs CREATE on the project, and changing it UPDATE.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Challenges>>,
        new: &mut Draft<Challenges>,
    ) -> Result<()> {
        let access = if old.is_none() { Access::Create } else { Access::Update };
        let project = entities::project(tx, new.needed(Challenges::ProjectID)?, access)?;
        let team = tx.get(Teams, new.needed(Challenges::ParticipantTeamID)?)?;
        if old.is_none_or(|old| old.get(Challenges::ParticipantTeamID) != team.id()) {
            new.put(Challenges::HasTeamsConsent, members::acts_as_team_admin(tx, &team)?);
        }
        if old.is_none() && tx.first_related(&project, Entities::Challenge)?.is_some() {
            return Err(Code::InvalidValue.because(format!("syn{} has a challenge already.", project.id())));
        }
        Ok(())
    }
}

/// The challenge, if the caller holds `access` on its project.
pub fn permitted(tx: &Transaction, id: i64, access: Access) -> Result<Record<Challenges>> {
    let challenge = tx.get(Challenges, id)?;
    access_lists::require(tx, &tx.parent(&challenge, Challenges::Project)?, access)?;
    Ok(challenge)
}

pub fn of_project(tx: &Transaction, project: &Record<Entities>) -> Result<Record<Challenges>> {
    let challenge = tx.first_related(project, Entities::Challenge)?;
    challenge.ok_or_else(|| Code::NotFound.because(format!("syn{} has no challenge.", project.id())))
}

pub fn of_queue(tx: &Transaction, queue: &Record<Evaluations>) -> Result<Record<Challenges>> {
    let challenge = tx.first_related(queue, Evaluations::Challenge)?;
    challenge.ok_or_else(|| Code::NotFound.because("The queue's project has no challenge."))
}

/// The challenges that `user` takes part in, of those that the caller may read.
pub fn joined_by<'a>(tx: &'a Transaction, user: i64) -> Lookup<'a, Challenges> {
    let has_user = Teams::Members.any(TeamMembers::UserID.eq(user));
    tx.rows(Challenges).visible().filter(Challenges::ParticipantTeam.has(has_user))
}

pub(super) fn is_participant(tx: &Transaction, challenge: &Record<Challenges>, user: i64) -> Result<bool> {
    members::is_member(tx, challenge.get(Challenges::ParticipantTeamID), user)
}

/// Whether the team only gathers a challenge's participants, who have not agreed to work together. `own` is the
/// challenge that it would enter. Another counts only with the team's consent, or anyone could bar a rival by naming
/// it in a challenge of their own.
pub(super) fn is_participant_team(tx: &Transaction, own: Option<&Record<Challenges>>, team: i64) -> Result<bool> {
    let consenting =
        tx.rows(Challenges).equal(Challenges::ParticipantTeamID, team).equal(Challenges::HasTeamsConsent, true);
    Ok(own.is_some_and(|own| own.get(Challenges::ParticipantTeamID) == team) || consenting.one()?.is_some())
}

pub(super) fn refuse_participant_team(
    tx: &Transaction,
    own: Option<&Record<Challenges>>,
    team: &Record<Teams>,
) -> Result<()> {
    if !is_participant_team(tx, own, team.id())? {
        return Ok(());
    }
    let name = team.get(Teams::Name);
    Err(Code::Forbidden
        .because(format!("Team '{name}' holds a challenge's participants, so it cannot enter as a team.")))
}

/// The memberships of the participants' team. `affiliated` keeps only those who are in a registered team, or are not.
pub fn participants<'a>(
    tx: &'a Transaction,
    challenge: &Record<Challenges>,
    affiliated: Option<bool>,
) -> Lookup<'a, TeamMembers> {
    let all = tx.rows(TeamMembers).equal(TeamMembers::TeamID, challenge.get(Challenges::ParticipantTeamID));
    let is_affiliated = TeamMembers::User.has(Users::Memberships.any(of_registered_team(challenge)));
    match affiliated {
        Some(true) => all.filter(is_affiliated),
        Some(false) => all.filter(!is_affiliated),
        None => all,
    }
}

/// True of the memberships of teams that are registered for the challenge.
pub(super) fn of_registered_team(challenge: &Record<Challenges>) -> Condition<TeamMembers> {
    TeamMembers::Team.has(Teams::Registrations.any(ChallengeTeams::ChallengeID.eq(challenge.id())))
}
