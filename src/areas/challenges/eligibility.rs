//! Who could submit to a queue right now.

use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::limits::Limit;
use super::quota::{Entrant, RoundUsage};
use super::tables::{Challenges, Evaluations};
use super::{challenge, registrations, rounds};
use crate::areas::people::{TeamMembers, Teams, is_admin, members};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

/// Checks teams and people against a queue's open round, and against its challenge if it has one.
pub(super) struct EligibilityCheck<'a> {
    tx: &'a Transaction<'a>,
    challenge: Option<Record<Challenges>>,
    pub usage: RoundUsage<'a>,
}

pub(super) struct Eligibility {
    /// For a person, whether they are a participant. `None` if the queue has no challenge.
    pub is_registered: Option<bool>,
    /// False for a person.
    is_participant_team: bool,
    pub filled_limit: Option<Limit>,
    /// `None` for a team.
    pub has_conflict: Option<bool>,
}

/// What a team is told before it submits. The hash covers this JSON, so a change to a name or to the order of the
/// fields makes every hash that a client holds stale.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TeamReport {
    team_eligibility: Flags,
    members_eligibility: Vec<Flags>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Flags {
    #[serde(skip_serializing_if = "Option::is_none")]
    principal_id: Option<i64>,
    is_eligible: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    is_registered: Option<bool>,
    is_quota_filled: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    has_conflicting_submission: Option<bool>,
}

impl Eligibility {
    fn is_eligible(&self) -> bool {
        self.is_registered != Some(false)
            && !self.is_participant_team
            && self.filled_limit.is_none()
            && self.has_conflict != Some(true)
    }

    fn flags(&self, principal_id: Option<i64>) -> Flags {
        Flags {
            principal_id,
            is_eligible: self.is_eligible(),
            is_registered: self.is_registered,
            is_quota_filled: self.filled_limit.is_some(),
            has_conflicting_submission: self.has_conflict,
        }
    }
}

impl TeamReport {
    /// Always odd, because the Python client takes 0 for no hash at all.
    pub fn state_hash(&self) -> i32 {
        let digest = Sha256::digest(json!(self).to_string());
        i32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]) | 1
    }
}

impl<'a> EligibilityCheck<'a> {
    /// `None` while no round is open.
    pub fn of(tx: &'a Transaction, queue: &Record<Evaluations>) -> Result<Option<Self>> {
        let challenge = tx.first_related(queue, Evaluations::Challenge)?;
        Ok(RoundUsage::of(tx, queue)?.map(|usage| Self { tx, challenge, usage }))
    }

    pub fn refuse_participant_team(&self, team: &Record<Teams>) -> Result<()> {
        challenge::refuse_participant_team(self.tx, self.challenge.as_ref(), team)
    }

    pub fn team(&self, team: i64) -> Result<Eligibility> {
        let is_registered =
            self.challenge.as_ref().map(|challenge| registrations::is_registered(self.tx, challenge, team));
        Ok(Eligibility {
            is_registered: is_registered.transpose()?,
            is_participant_team: challenge::is_participant_team(self.tx, self.challenge.as_ref(), team)?,
            filled_limit: self.usage.filled_limit(Entrant::Team(team))?,
            has_conflict: None,
        })
    }

    /// As a contributor to a submission of `team`, or alone.
    pub fn person(&self, user: i64, team: Option<i64>) -> Result<Eligibility> {
        let takes_part = self.challenge.as_ref().map(|challenge| challenge::is_participant(self.tx, challenge, user));
        Ok(Eligibility {
            is_registered: takes_part.transpose()?,
            is_participant_team: false,
            filled_limit: self.usage.filled_limit(Entrant::Person(user))?,
            has_conflict: Some(self.usage.has_conflict(user, team)?),
        })
    }

    pub fn report(&self, team: i64) -> Result<TeamReport> {
        let member = |user| Ok(self.person(user, Some(team))?.flags(Some(user)));
        let members_eligibility = member_ids(self.tx, team)?.into_iter().map(member).collect::<Result<_>>()?;
        Ok(TeamReport { team_eligibility: self.team(team)?.flags(None), members_eligibility })
    }
}

fn member_ids(tx: &Transaction, team: i64) -> Result<Vec<i64>> {
    let memberships = tx.rows(TeamMembers).equal(TeamMembers::TeamID, team).all()?;
    Ok(memberships.iter().map(|member| member.get(TeamMembers::UserID)).collect())
}

/// Only a team's members, and admins, may ask about its eligibility and its quota.
fn require_member(tx: &Transaction, team: i64) -> Result<()> {
    let team = tx.get(Teams, team)?;
    let caller = tx.context.caller;
    if is_admin(tx) || members::is_member(tx, team.id(), caller.id.unwrap_or_default())? {
        return Ok(());
    }
    Err(Code::Forbidden.because(format!("{} is not a member of team '{}'.", caller.name, team.get(Teams::Name))))
}

/// The eligibility of one of the caller's teams, and of each of its members.
pub fn team_report(tx: &Transaction, queue: &Record<Evaluations>, team: i64) -> Result<TeamReport> {
    require_member(tx, team)?;
    EligibilityCheck::of(tx, queue)?.ok_or_else(|| rounds::none_open(Code::InvalidValue, queue))?.report(team)
}

/// The open round, for the caller to see how much of it they or one of their teams have used.
pub fn usage_for<'a>(tx: &'a Transaction, queue: &Record<Evaluations>, entrant: Entrant) -> Result<RoundUsage<'a>> {
    if let Entrant::Team(team) = entrant {
        require_member(tx, team)?;
    }
    RoundUsage::of(tx, queue)?.ok_or_else(|| rounds::none_open(Code::InvalidValue, queue))
}

/// Those whom a submission for one of the caller's teams would name: the members whom they have `chosen`, or else all
/// who are eligible now. Whether the chosen are eligible is left to the acceptance rule.
pub fn members_to_name(
    tx: &Transaction,
    queue: &Record<Evaluations>,
    team: i64,
    chosen: Option<&[i64]>,
) -> Result<Vec<i64>> {
    require_member(tx, team)?;
    let challenge = tx.first_related(queue, Evaluations::Challenge)?;
    challenge::refuse_participant_team(tx, challenge.as_ref(), &tx.get(Teams, team)?)?;
    let Some(chosen) = chosen else { return eligible_members(tx, queue, team) };
    for &user in chosen {
        if !members::is_member(tx, team, user)? {
            return Err(Code::Forbidden.because(format!("User {user} is not a member of the team.")));
        }
    }
    Ok(chosen.to_vec())
}

fn eligible_members(tx: &Transaction, queue: &Record<Evaluations>, team: i64) -> Result<Vec<i64>> {
    let Some(check) = EligibilityCheck::of(tx, queue)? else { return Ok(Vec::new()) };
    let mut eligible = Vec::new();
    for user in member_ids(tx, team)? {
        if check.person(user, Some(team))?.is_eligible() {
            eligible.push(user);
        }
    }
    Ok(eligible)
}

/// Those of `teams` for which `user` could submit now to one of the challenge's queues.
pub fn eligible_teams(
    tx: &Transaction,
    challenge: &Record<Challenges>,
    queue: i64,
    user: i64,
    teams: &[i64],
) -> Result<Vec<i64>> {
    let queue = tx.get(Evaluations, queue)?;
    if queue.get(Evaluations::ContentSource) != challenge.get(Challenges::ProjectID) {
        return Err(Code::InvalidValue.because(format!("Evaluation {} is not a queue of this challenge.", queue.id())));
    }
    let Some(check) = EligibilityCheck::of(tx, &queue)? else { return Ok(Vec::new()) };
    let mut eligible = Vec::new();
    for &team in teams {
        if check.team(team)?.is_eligible() && check.person(user, Some(team))?.is_eligible() {
            eligible.push(team);
        }
    }
    Ok(eligible)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Clients keep a hash between requests, so it has to survive an upgrade.
    #[test]
    fn the_hash_of_a_state_is_pinned() {
        let report = |is_registered| {
            let team =
                Eligibility { is_registered, is_participant_team: false, filled_limit: None, has_conflict: None };
            let member =
                Eligibility { is_registered, is_participant_team: false, filled_limit: None, has_conflict: Some(true) };
            TeamReport { team_eligibility: team.flags(None), members_eligibility: vec![member.flags(Some(7))] }
        };
        assert_eq!(report(Some(true)).state_hash(), -2_060_820_765);
        assert_eq!(report(None).state_hash(), -371_997_841);
    }
}
