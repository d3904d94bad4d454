//! A project's challenge. Its participants are the members of one team.

use crate::areas::files::entities;
use crate::areas::people::grants::{self, CREATE, READ, UPDATE};
use crate::areas::people::members;
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub const SET: &str = "Challenges";

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "Challenge", "A project's challenge, which governs the project's queues.")
        .numbered()
        .columns([Column::int64("ProjectID").required().fixed(), Column::int64("ParticipantTeamID").required()])
        .versioned()
        .navigations([
            Navigation::parent("Project", "Entities", &[("ProjectID", "ID")]).back("Challenge"),
            Navigation::parent("ParticipantTeam", "Teams", &[("ParticipantTeamID", "ID")]),
            Navigation::many("Teams", "ChallengeTeams", &[("ID", "ChallengeID")]).owning(),
            Navigation::many("Evaluations", "Evaluations", &[("ProjectID", "ContentSource")]),
        ])
        .ruled_by(&ChallengeRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &grants::held("Project/", READ))
        .written_by(WRITERS, &[Operation::Create])
}

struct ChallengeRules;

impl Rules for ChallengeRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let project = entities::project(tx, new.needed("ProjectID")?, if old.is_none() { CREATE } else { UPDATE })?;
        tx.numbered("Teams", new.needed("ParticipantTeamID")?)?;
        if old.is_none() && tx.first_related(&project, "Challenge")?.is_some() {
            return Err(Code::InvalidValue.because(format!("syn{} has a challenge already.", project.id())));
        }
        Ok(())
    }
}

pub fn is_participant(tx: &Transaction, challenge: &Record, user: i64) -> Result<bool> {
    members::is_member(tx, challenge.number("ParticipantTeamID"), user)
}
