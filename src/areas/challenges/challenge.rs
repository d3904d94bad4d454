//! A project's challenge. Its participants are the members of one team.

use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::entities;
use crate::areas::people::grants::{self, CREATE, DELETE, READ, UPDATE};
use crate::areas::people::members;
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::shapes::Field::{ETag, Entity, Id};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub(super) const SET: &str = "Challenges";

const CHALLENGE: Shape =
    Shape(&[Id("id", "ID"), ETag, Entity("projectId", "ProjectID"), Id("participantTeamId", "ParticipantTeamID")]);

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

pub(super) fn is_participant(tx: &Transaction, challenge: &Record, user: i64) -> Result<bool> {
    members::is_member(tx, challenge.number("ParticipantTeamID"), user)
}

/// The challenge in the path, if the caller holds `access` on its project.
pub(super) fn permitted(call: &Call, access: &str) -> Result<Record> {
    let challenge = call.record(SET, "id")?;
    grants::require(call.tx, &call.tx.parent(&challenge, "Project")?, access).map(|()| challenge)
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/challenge", |call| {
            Reply::created(CHALLENGE.show(&call.tx.insert(CHALLENGE.fill(call.tx.draft(SET), call.body)?)?))
        }),
        Route::get("/repo/v1/challenge", of_participant).open(),
        Route::get("/repo/v1/challenge/{id}", |call| Reply::ok(CHALLENGE.show(&permitted(call, READ)?))).open(),
        Route::get("/repo/v1/entity/{id}/challenge", of_project).open(),
        Route::put("/repo/v1/challenge/{id}", |call| {
            let old = permitted(call, UPDATE)?;
            Reply::ok(CHALLENGE.show(&call.tx.update(&old, CHALLENGE.revise(&old, call.body)?)?))
        }),
        Route::delete("/repo/v1/challenge/{id}", |call| call.tx.delete(&permitted(call, DELETE)?).and(Reply::BLANK)),
        Route::get("/repo/v1/challenge/{id}/participant", participants).open(),
    ]
}

fn of_project(call: &Call) -> Result<Reply> {
    let project = permitted(call, READ)?;
    let challenge = call.tx.first_related(&project, "Challenge")?;
    Reply::ok(
        CHALLENGE
            .show(&challenge.ok_or_else(|| Code::NotFound.because(format!("syn{} has no challenge.", project.id())))?),
    )
}

fn of_participant(call: &Call) -> Result<Reply> {
    let readable = if grants::holds_everywhere(call.tx, READ) { "true".into() } else { grants::held("Project/", READ) };
    let joined = call.tx.rows(SET).such_that("ParticipantTeam/Members/any(m:m/UserID eq @user)").such_that(&readable);
    call.page(&joined.given("user", call.query.required::<i64>("participantId")?), |challenge| {
        Ok(CHALLENGE.show(challenge))
    })
}

fn participants(call: &Call) -> Result<Reply> {
    const AFFILIATED: &str = "User/Memberships/any(m:m/Team/Registrations/any(r:r/ChallengeID eq @challenge))";
    let challenge = permitted(call, READ)?;
    let filter = match call.query.optional("affiliated")? {
        Some(true) => AFFILIATED.into(),
        Some(false) => format!("not {AFFILIATED}"),
        None => "true".into(),
    };
    let members = call.tx.rows("TeamMembers").equal("TeamID", challenge.number("ParticipantTeamID"));
    call.page_of_ids(&members.such_that(&filter).given("challenge", challenge.id()), "UserID")
}
