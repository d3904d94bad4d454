//! Submissions: making one, finding them, and who may have what was submitted.

use super::limits::ALL_TIME;
use super::statuses::ChangedByOrganiser;
use super::tables::{Evaluations, SubmissionStatus, Submissions};
use super::{acceptance, contributors, rounds, visibility};
use crate::areas::downloads::access;
use crate::areas::files::{Entities, FileHandles, bundle, versions};
use crate::areas::people::role::{ALL_BUT_ADMINS, MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{Access, Teams, access_lists};
use crate::areas::requirements::approvals;
use crate::areas::shapes;
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Lookup, Record, Rule, Stage, Transaction, Written};

const LONGEST_NAME: usize = 256;

pub(super) fn set() -> Declaration<Submissions> {
    Submissions::declaration()
        .stamped_by(Submissions::ModifiedDateTime)
        .ruled_by(CheckedOnArrival)
        .ruled_by(ChangedByOrganiser)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, visibility::visible())
        .masked_unless(ALL_BUT_ADMINS, Submissions::AnnotationsJSON, visibility::caller_reads_private())
        .written_by(WRITERS, &[Operation::Create, Operation::Update])
}

/// Stores a submission of the caller's with the contributors that it names, and runs the acceptance rule on it.
pub fn submit(
    tx: &Transaction,
    submission: Draft<Submissions>,
    named: impl IntoIterator<Item = i64>,
) -> Result<Record<Submissions>> {
    let submission = tx.insert(submission)?;
    named.into_iter().try_for_each(|user| contributors::add_on_submitting(tx, &submission, user))?;
    tx.reach(Stage::EndOfRequest)?;
    Ok(submission)
}

/// A submission of the caller's that has no entity, because what was handed in is a form.
pub fn submit_form(
    tx: &Transaction,
    queue: &Record<Evaluations>,
    team: Option<i64>,
    named: &[i64],
) -> Result<Record<Submissions>> {
    let submission = tx
        .draft(Submissions)
        .with(Submissions::EvaluationID, queue.id())
        .with(Submissions::TeamID, team)
        .with(Submissions::IsForm, true);
    submit(tx, submission, named.iter().copied())
}

/// The submission, if the caller holds `access` on its queue.
pub fn permitted(tx: &Transaction, id: i64, access: Access) -> Result<Record<Submissions>> {
    let submission = tx.get(Submissions, id)?;
    access_lists::require(tx, &tx.parent(&submission, Submissions::Evaluation)?, access)?;
    Ok(submission)
}

pub fn of_queue<'a>(
    tx: &'a Transaction,
    queue: &Record<Evaluations>,
    status: Option<SubmissionStatus>,
) -> Lookup<'a, Submissions> {
    let all = tx.rows(Submissions).equal(Submissions::EvaluationID, queue.id());
    match status {
        Some(status) => all.equal(Submissions::Status, status),
        None => all,
    }
}

/// Keeps those that the caller submitted or, with `as_contributor`, is named on.
pub fn only_own(submissions: Lookup<Submissions>, as_contributor: bool) -> Lookup<Submissions> {
    submissions.concerning_caller(if as_contributor {
        visibility::names_caller()
    } else {
        Submissions::UserID.is_caller()
    })
}

/// Fails unless the caller is one of its contributors or may see all of its queue's submissions.
pub fn permit_reading(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    match tx.context.caller.id {
        Some(user) if contributors::is_contributor(tx, submission, user)? => Ok(()),
        _ => access_lists::require(tx, &tx.parent(submission, Submissions::Evaluation)?, Access::ReadPrivateSubmission),
    }
}

/// Fails unless the caller may have the submitted bytes.
pub fn permit_download(tx: &Transaction, submission: &Record<Submissions>) -> Result<()> {
    access::refuse_reporter(tx)?;
    permit_reading(tx, submission)?;
    submission.get(Submissions::EntityID).map_or(Ok(()), |entity| approvals::require_met(tx, entity))
}

/// The submitted file, which outlives its entity. A project or a folder has none.
pub fn file(tx: &Transaction, submission: &Record<Submissions>) -> Result<Option<Record<FileHandles>>> {
    submission.get(Submissions::FileHandleID).map(|handle| tx.get(FileHandles, handle)).transpose()
}

/// The submitted file, if the caller may have it.
pub fn file_to_download(tx: &Transaction, submission: &Record<Submissions>) -> Result<Record<FileHandles>> {
    permit_download(tx, submission)?;
    file(tx, submission)?.ok_or_else(|| Code::NotFound.because("What was submitted is not a file."))
}

struct CheckedOnArrival;

impl Rule<Submissions> for CheckedOnArrival {
    const SUMMARY: &str = "Submitting needs SUBMIT on the queue, an open round, and an eligible team and contributors. \
        The submission keeps a snapshot of its entity.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &mut Draft<Submissions>,
    ) -> Result<()> {
        if old.is_none() { receive(tx, new) } else { Ok(()) }
    }

    fn after_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Submissions>>,
        new: &Written<Submissions>,
    ) -> Result<()> {
        if old.is_none() {
            // Its contributors are not stored yet.
            tx.defer(Stage::EndOfRequest, new, acceptance::accept);
        }
        Ok(())
    }
}

/// Makes the checks that come before the acceptance rule, and fills in what the server sets.
fn receive(tx: &Transaction, new: &mut Draft<Submissions>) -> Result<()> {
    let queue = tx.get(Evaluations, new.needed(Submissions::EvaluationID)?)?;
    let is_form = new.needed(Submissions::IsForm)?;
    let entity = if is_form { None } else { Some(tx.get(Entities, new.needed(Submissions::EntityID)?)?) };
    access_lists::require(tx, &queue, Access::Submit)?;
    if let Some(entity) = entity {
        take_snapshot(tx, new, entity)?;
    }
    if let Some(team) = new.get(Submissions::TeamID) {
        tx.get(Teams, team)?;
    } else if !new.is_null(Submissions::EligibilityHash) {
        return Err(Code::InvalidValue.because("A submissionEligibilityHash needs a teamId."));
    }
    new.check_text(Submissions::Name, LONGEST_NAME)?;
    new.check_text(Submissions::SubmitterAlias, LONGEST_NAME)?;
    new.put(Submissions::UserID, tx.context.caller.user()?);
    new.put(Submissions::Status, SubmissionStatus::Received);
    new.clear(Submissions::Score);
    if let Some(round) = rounds::open(tx, &queue)? {
        new.put(Submissions::EvaluationRoundID, round.id);
        new.put(Submissions::RoundStart, (round.span != ALL_TIME).then_some(round.span.start));
    }
    Ok(())
}

/// Copies the submitted version of the entity into the submission, so that later changes to it have no effect.
fn take_snapshot(tx: &Transaction, new: &mut Draft<Submissions>, current: Record<Entities>) -> Result<()> {
    // This comes first, or the error for a missing version would tell a stranger how many there are.
    access::permit(tx, &current)?;
    let entity = versions::at(tx, current.clone(), new.get(Submissions::VersionNumber).filter(|number| *number != 0))?;
    if new.get(Submissions::EntityETag).is_some_and(|etag| etag != shapes::etag(&current)) {
        return Err(Code::InvalidValue.because(format!("The etag is not the current one of syn{}.", current.id())));
    }
    if new.is_null(Submissions::Name) {
        new.put(Submissions::Name, entity.get(Entities::Name));
    }
    new.put(Submissions::VersionNumber, versions::number(&entity));
    new.put(Submissions::FileHandleID, entity.get(Entities::FileHandleID));
    // A link's address is left out, since more people see the bundle than may have the file.
    new.put(Submissions::EntityBundleJSON, bundle::contents(tx, &entity, false)?.to_string());
    Ok(())
}
