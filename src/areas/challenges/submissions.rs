//! Submissions: what is checked and frozen when one arrives, and who may change it afterwards.

use super::limits::ALL_TIME;
use super::statuses::{self, RECEIVED};
use super::visibility::visible;
use super::{acceptance, contributors, queues, rounds};
use crate::areas::downloads::access;
use crate::areas::files::{Entities, bundle, versions};
use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION, SUBMIT};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::requirements::approvals;
use crate::areas::{audit, shapes};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation, Type};
use crate::engine::write::{Draft, Lookup, Record, Rules, Stage, Transaction};

pub const SET: &str = "Submissions";

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "Submission", "Work handed in to a queue, by a team or by one person.")
        .numbered()
        .columns([Column::int64("EvaluationID").required().fixed(), Column::int64("EvaluationRoundID").computed()])
        .columns([Column::int64("EntityID").fixed(), Column::int32("VersionNumber").fixed()])
        .columns([Column::text("Name").fixed(), Column::text("SubmitterAlias").fixed()])
        .columns([
            Column::int64("TeamID").fixed(),
            Column::int64("UserID").required().computed(),
            Column::timestamp("CreatedOn"),
        ])
        .columns([Column::text("Status").required(), Column::new("Score", Type::Double)])
        .columns([Column::int32("StatusVersion").required().computed().or(0), Column::timestamp("ModifiedDateTime")])
        .columns(["CanCancel", "CancelRequested"].map(|name| Column::flag(name, false).computed()))
        .columns([Column::text("EntityBundleJSON").computed()])
        .columns(["QuestionID", "ResultID", "FileHandleID"].map(|name| Column::int64(name).hidden()))
        .columns([
            Column::time("RoundStart").hidden(),
            Column::flag("Counts", true).hidden(),
            Column::flag("IsForm", false).hidden(),
        ])
        // The first two are what the submitter says that they saw.
        .columns(["EntityETag", "EligibilityHash", "AnnotationsJSON"].map(|name| Column::text(name).hidden()))
        .stamped_by("ModifiedDateTime")
        .navigations([
            Navigation::parent("Evaluation", "Evaluations", &[("EvaluationID", "ID")]).back(SET),
            Navigation::one("Round", rounds::SET, &[("EvaluationRoundID", "ID")]).referring().back(SET),
            Navigation::one("Team", "Teams", &[("TeamID", "ID")]).referring().back(SET),
            Navigation::parent("User", "Users", &[("UserID", "ID")]).back(SET),
            Navigation::one("Entity", "Entities", &[("EntityID", "ID")]).back(SET),
            Navigation::many("Contributors", contributors::SET, &[("ID", "SubmissionID")]).owning(),
        ])
        .ruled_by(&SubmissionRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &visible(""))
        .written_by(WRITERS, &[Operation::Create, Operation::Update])
}

/// The submitted file, which outlives its entity. A project or a folder has none.
pub fn file(tx: &Transaction, submission: &Record) -> Result<Option<Record>> {
    submission.integer("FileHandleID").map(|handle| tx.numbered("FileHandles", handle)).transpose()
}

/// Fails unless the caller is one of its contributors or may see all of its queue's submissions.
pub fn permit_reading(tx: &Transaction, submission: &Record) -> Result<()> {
    match tx.context.caller.id {
        Some(user) if lists(tx, submission, user)? => Ok(()),
        _ => grants::require(tx, &tx.parent(submission, "Evaluation")?, READ_PRIVATE_SUBMISSION),
    }
}

pub fn lists(tx: &Transaction, submission: &Record, user: i64) -> Result<bool> {
    Ok(contributors::find(tx, submission, user)?.is_some())
}

/// Stores a submission of the caller's with the contributors that it names, and runs the acceptance rule on it.
pub fn submit(tx: &Transaction, submission: Draft, named: impl IntoIterator<Item = i64>) -> Result<Record> {
    let submission = tx.insert(submission)?;
    named.into_iter().try_for_each(|user| contributors::list(tx, &submission, user))?;
    tx.reach(Stage::EndOfRequest)?;
    Ok(submission)
}

/// A submission of the caller's that has no entity, because what was handed in is a form.
pub fn submit_form(tx: &Transaction, queue: &Record, team: Option<i64>, named: &[i64]) -> Result<Record> {
    let submission = tx.draft(SET).with("EvaluationID", queue.id()).with("TeamID", team).with("IsForm", true);
    submit(tx, submission, named.iter().copied())
}

/// The submission, if the caller holds `access` on its queue.
pub fn permitted(tx: &Transaction, id: i64, access: &str) -> Result<Record> {
    let submission = tx.numbered(SET, id)?;
    grants::require(tx, &tx.parent(&submission, "Evaluation")?, access)?;
    Ok(submission)
}

pub fn of_queue<'a>(tx: &'a Transaction, queue: &Record, status: Option<&str>) -> Result<Lookup<'a>> {
    let submissions = tx.rows(SET).equal("EvaluationID", queue.id());
    let Some(status) = status else { return Ok(submissions) };
    statuses::check(status)?;
    Ok(submissions.equal("Status", status))
}

/// Keeps those that the caller submitted or, with `as_contributor`, is named on.
pub fn only_own(submissions: Lookup, as_contributor: bool) -> Lookup {
    submissions.such_that(if as_contributor { "Contributors/any(c:c/PrincipalID eq @me)" } else { "UserID eq @me" })
}

/// The submitted file, if the caller may have it.
pub fn file_to_download(tx: &Transaction, submission: &Record) -> Result<Record> {
    permit_download(tx, submission)?;
    file(tx, submission)?.ok_or_else(|| Code::NotFound.because("What was submitted is not a file."))
}

/// Fails unless the caller may have the submitted bytes.
pub fn permit_download(tx: &Transaction, submission: &Record) -> Result<()> {
    access::refuse_reporter(tx)?;
    permit_reading(tx, submission)?;
    submission.integer("EntityID").map_or(Ok(()), |entity| approvals::require_met(tx, entity))
}

struct SubmissionRules;

impl Rules for SubmissionRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        match old {
            Some(old) => statuses::revise(tx, old, new),
            None => receive(tx, new),
        }
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        if old.is_none() {
            // Its contributors are still to come.
            tx.defer(Stage::EndOfRequest, new, acceptance::accept);
        }
        ["Status", "Score"].iter().try_for_each(|column| audit::record(tx, old, new, column))
    }
}

/// The checks that come before the acceptance rule, in their order, and all that the server sets.
fn receive(tx: &Transaction, new: &mut Draft) -> Result<()> {
    let queue = tx.numbered(queues::SET, new.needed("EvaluationID")?)?;
    let entity = if new.flag("IsForm") { None } else { Some(tx.get(Entities, new.needed("EntityID")?)?) };
    grants::require(tx, &queue, SUBMIT)?;
    entity.into_iter().try_for_each(|entity| freeze(tx, new, entity))?;
    new.integer("TeamID").iter().try_for_each(|team| tx.numbered("Teams", *team).map(drop))?;
    if new.get("TeamID").is_null() && !new.get("EligibilityHash").is_null() {
        return Err(Code::InvalidValue.because("A submissionEligibilityHash needs a teamId."));
    }
    ["Name", "SubmitterAlias"].iter().try_for_each(|column| new.check_text(column, 256))?;
    new.put("UserID", tx.context.caller.id);
    new.put("Status", RECEIVED);
    new.put("Score", None::<i64>);
    if let Some(round) = rounds::open(tx, &queue)? {
        new.put("EvaluationRoundID", round.id);
        new.put("RoundStart", (round.span != ALL_TIME).then_some(round.span.start));
    }
    Ok(())
}

fn freeze(tx: &Transaction, new: &mut Draft, current: Record<Entities>) -> Result<()> {
    access::permit(tx, &current)?;
    // Any earlier, and a stranger could count its versions.
    let entity = versions::at(tx, current.clone(), new.integer("VersionNumber").filter(|number| *number != 0))?;
    if new.text("EntityETag").is_some_and(|etag| etag != shapes::etag(&current)) {
        return Err(Code::InvalidValue.because(format!("The etag is not the current one of syn{}.", current.id())));
    }
    if new.get("Name").is_null() {
        new.put("Name", entity.get(Entities::Name));
    }
    new.put("VersionNumber", versions::number(&entity));
    new.put("FileHandleID", entity.get(Entities::FileHandleID));
    // A link's address stays out, since more people see the bundle than may have the file.
    new.put("EntityBundleJSON", bundle::contents(tx, &entity, false)?.to_string());
    Ok(())
}
