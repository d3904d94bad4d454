//! Who could submit right now, and what is left of their quota.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::limits::Limit;
use super::quota::{Ledger, Payer};
use super::{challenge, registrations};
use crate::areas::people::{is_admin, members};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

/// Judges teams and people against a queue's open round and its challenge, if it has one.
pub struct Judge<'a> {
    tx: &'a Transaction<'a>,
    challenge: Option<Record>,
    pub ledger: Ledger<'a>,
}

pub struct Standing {
    /// For a person, whether they are a participant. `None` where there is no challenge.
    pub is_registered: Option<bool>,
    pub filled: Option<Limit>,
    /// `None` for a team.
    pub has_conflict: Option<bool>,
}

impl Standing {
    pub fn is_eligible(&self) -> bool {
        self.is_registered != Some(false) && self.filled.is_none() && self.has_conflict != Some(true)
    }

    fn show(&self, mut json: Json) -> Json {
        let flags = [
            ("isEligible", Some(self.is_eligible())),
            ("isRegistered", self.is_registered),
            ("isQuotaFilled", Some(self.filled.is_some())),
            ("hasConflictingSubmission", self.has_conflict),
        ];
        for (name, flag) in flags.into_iter().filter(|(_, flag)| flag.is_some()) {
            json[name] = flag.into();
        }
        json
    }
}

impl<'a> Judge<'a> {
    /// `None` while no round is open.
    pub fn of(tx: &'a Transaction, queue: &Record) -> Result<Option<Self>> {
        let challenge = tx.first_related(queue, "Challenge")?;
        Ok(Ledger::open(tx, queue)?.map(|ledger| Self { tx, challenge, ledger }))
    }

    pub fn team(&self, team: i64) -> Result<Standing> {
        let is_registered =
            self.challenge.as_ref().map(|challenge| registrations::is_registered(self.tx, challenge, team));
        Ok(Standing {
            is_registered: is_registered.transpose()?,
            filled: self.ledger.filled(Payer::Team(team))?,
            has_conflict: None,
        })
    }

    /// As a contributor to a submission of `team`, or alone.
    pub fn person(&self, user: i64, team: Option<i64>) -> Result<Standing> {
        let takes_part = self.challenge.as_ref().map(|challenge| challenge::is_participant(self.tx, challenge, user));
        Ok(Standing {
            is_registered: takes_part.transpose()?,
            filled: self.ledger.filled(Payer::Person(user))?,
            has_conflict: Some(self.ledger.has_conflict(user, team)?),
        })
    }

    /// The team's eligibility, its members', and a hash of those two.
    pub fn report(&self, team: i64) -> Result<Json> {
        let member = |member: &Record| {
            let user = member.number("UserID");
            Ok(self.person(user, Some(team))?.show(json!({ "principalId": user })))
        };
        let members =
            self.tx.rows("TeamMembers").equal("TeamID", team).all()?.iter().map(member).collect::<Result<Vec<_>>>()?;
        let mut report = json!({ "teamEligibility": self.team(team)?.show(json!({})), "membersEligibility": members });
        let digest = Sha256::digest(report.to_string());
        // The Python client takes 0 for no hash at all.
        report["eligibilityStateHash"] = (i32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]) | 1).into();
        Ok(report)
    }
}

pub fn closed(code: Code, queue: &Record) -> crate::base::Error {
    code.because(format!("No round of '{}' is open now.", queue.string("Name")))
}

pub fn own_team(tx: &Transaction, team: i64) -> Result<i64> {
    let (team, caller) = (tx.numbered("Teams", team)?, tx.context.caller);
    if is_admin(tx) || members::is_member(tx, team.id(), caller.id.unwrap_or_default())? {
        return Ok(team.id());
    }
    Err(Code::Forbidden.because(format!("{} is not a member of team '{}'.", caller.name, team.string("Name"))))
}

/// The members of one of the caller's teams who could be named on its submission now.
pub fn eligible_members(tx: &Transaction, queue: &Record, team: i64) -> Result<Vec<i64>> {
    let (members, mut eligible) = (tx.rows("TeamMembers").equal("TeamID", own_team(tx, team)?).all()?, Vec::new());
    if let Some(judge) = Judge::of(tx, queue)? {
        for user in members.iter().map(|member| member.number("UserID")) {
            eligible.extend(judge.person(user, Some(team))?.is_eligible().then_some(user));
        }
    }
    Ok(eligible)
}
