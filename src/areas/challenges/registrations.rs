//! The teams that are registered for a challenge.

use super::challenge;
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{is_admin, members};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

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
        let (challenge, team) = permit(tx, new)?;
        new.check_text("Message", 500)?;
        if old.is_none() && is_registered(tx, &challenge, team.id())? {
            return Err(Code::InvalidValue.because(format!("Team '{}' is registered already.", team.string("Name"))));
        }
        Ok(())
    }
}

/// Returns the challenge and the team.
pub fn permit(tx: &Transaction, registration: &Record) -> Result<(Record, Record)> {
    let challenge = tx.numbered(challenge::SET, registration.needed("ChallengeID")?)?;
    let (team, caller) = (tx.numbered("Teams", registration.needed("TeamID")?)?, tx.context.caller);
    if !is_admin(tx) && !challenge::is_participant(tx, &challenge, caller.id.unwrap_or_default())? {
        return Err(Code::Forbidden.because(format!("{} is not a participant in the challenge.", caller.name)));
    }
    members::require_team_admin(tx, &team).map(|()| (challenge, team))
}

pub fn is_registered(tx: &Transaction, challenge: &Record, team: i64) -> Result<bool> {
    Ok(tx.find_by(SET, &[("ChallengeID", challenge.get("ID")), ("TeamID", &team.into())])?.is_some())
}
