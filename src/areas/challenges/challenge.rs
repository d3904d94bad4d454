//! A project's challenge. Its participants are the members of one team.

use std::sync::LazyLock;

use crate::areas::files::entities;
use crate::areas::people::grants::{self, READ};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{Access, members};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Lookup, Record, RowOf, Rules, Transaction};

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
        let project = entities::project(
            tx,
            new.needed("ProjectID")?,
            if old.is_none() { Access::Create } else { Access::Update },
        )?
        .untyped();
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

/// The challenge, if the caller holds `access` on its project.
pub fn permitted(tx: &Transaction, id: i64, access: &str) -> Result<Record> {
    let challenge = tx.numbered(SET, id)?;
    grants::require(tx, &tx.parent(&challenge, "Project")?, access)?;
    Ok(challenge)
}

pub fn of_project(tx: &Transaction, project: &Record) -> Result<Record> {
    let challenge = tx.first_related(project, "Challenge")?;
    challenge.ok_or_else(|| Code::NotFound.because(format!("syn{} has no challenge.", project.id())))
}

pub fn of_queue(tx: &Transaction, queue: &Record) -> Result<Record> {
    tx.first_related(queue, "Challenge")?.ok_or_else(|| Code::NotFound.because("The queue's project has no challenge."))
}

/// The challenges that `user` takes part in, of those that the caller may read.
pub fn joined_by<'a>(tx: &'a Transaction, user: i64) -> Lookup<'a> {
    static READABLE: LazyLock<String> = LazyLock::new(|| grants::held("Project/", READ));
    let joined = tx.rows(SET).such_that("ParticipantTeam/Members/any(m:m/UserID eq @user)").given("user", user);
    if grants::holds_everywhere(tx, READ) { joined } else { joined.such_that(&READABLE) }
}

/// The memberships of the participants' team. `affiliated` keeps only those who are in a registered team, or are not.
pub fn participants<'a>(tx: &'a Transaction, challenge: &Record, affiliated: Option<bool>) -> Lookup<'a> {
    let filter = match affiliated {
        Some(true) => "User/Memberships/any(m:m/Team/Registrations/any(r:r/ChallengeID eq @challenge))",
        Some(false) => "not User/Memberships/any(m:m/Team/Registrations/any(r:r/ChallengeID eq @challenge))",
        None => "true",
    };
    let members = tx.rows("TeamMembers").equal("TeamID", challenge.number("ParticipantTeamID"));
    members.such_that(filter).given("challenge", challenge.id())
}
