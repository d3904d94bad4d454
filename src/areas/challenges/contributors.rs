//! The people named on a submission. It counts against each of them until they opt out.

use super::tables::{SubmissionContributors, SubmissionStatus, Submissions};
use super::{queues, visibility};
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::areas::people::{Users, is_admin};
use crate::base::{Code, Result};
use crate::engine::model::{Declaration, Operation, Table};
use crate::engine::write::{Draft, Record, Rule, Transaction};

pub(super) fn set() -> Declaration<SubmissionContributors> {
    SubmissionContributors::declaration()
        .ruled_by(NamedOnSubmitting)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, SubmissionContributors::Submission.has(visibility::visible()))
        .written_by(WRITERS, &[Operation::Create])
}

struct NamedOnSubmitting;

impl Rule<SubmissionContributors> for NamedOnSubmitting {
    const SUMMARY: &str = "Contributors are named when a team submits. Only an admin adds one afterwards.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<SubmissionContributors>>,
        new: &mut Draft<SubmissionContributors>,
    ) -> Result<()> {
        if old.is_some() {
            return Ok(());
        }
        let is_afterwards = !new.is_nested_in(Submissions);
        if is_afterwards && !is_admin(tx) {
            return Err(Code::Forbidden.because("Only an admin may add a contributor to a submission that exists."));
        }
        let submission = tx.get(Submissions, new.needed(SubmissionContributors::SubmissionID)?)?;
        let user = new.needed(SubmissionContributors::PrincipalID)?;
        let has_team = submission.get(Submissions::TeamID).is_some();
        if !is_afterwards && !has_team && user != submission.get(Submissions::UserID) {
            return Err(Code::InvalidValue.because("Without a teamId, the submitter is the only contributor."));
        }
        let user = match tx.get(Users, user) {
            Err(error) if error.code == Code::NotFound && !is_afterwards => {
                return Err(Code::Forbidden.because(format!("User {user} is not a member of the team. {error}")));
            }
            outcome => outcome?,
        };
        match find(tx, &submission, user.id())? {
            None => Ok(()),
            Some(_) if is_afterwards => {
                Err(Code::InvalidValue.because(format!("{} is a contributor already.", user.get(Users::Name))))
            }
            // Someone who is named twice in one submission is listed once.
            Some(earlier) => tx.delete(&earlier),
        }
    }
}

fn find(
    tx: &Transaction,
    submission: &Record<Submissions>,
    user: i64,
) -> Result<Option<Record<SubmissionContributors>>> {
    tx.find(SubmissionContributors, (submission.id(), user))
}

/// True even of one who has opted out.
pub fn is_contributor(tx: &Transaction, submission: &Record<Submissions>, user: i64) -> Result<bool> {
    Ok(find(tx, submission, user)?.is_some())
}

/// The contributors' user ids, in ascending order.
pub fn ids(tx: &Transaction, submission: &Record<Submissions>) -> Result<Vec<i64>> {
    let contributors = tx.related(submission, Submissions::Contributors)?;
    Ok(contributors.iter().map(|contributor| contributor.get(SubmissionContributors::PrincipalID)).collect())
}

fn draft(tx: &Transaction, submission: &Record<Submissions>, user: i64) -> Draft<SubmissionContributors> {
    tx.draft(SubmissionContributors)
        .with(SubmissionContributors::SubmissionID, submission.id())
        .with(SubmissionContributors::PrincipalID, user)
}

/// Names someone on a submission that the acceptance rule has yet to check.
pub(super) fn add_on_submitting(tx: &Transaction, submission: &Record<Submissions>, user: i64) -> Result<()> {
    tx.insert(draft(tx, submission, user).nested_in(Submissions)).map(drop)
}

/// Names someone on a submission that has been accepted, which only an admin may do.
pub fn add(tx: &Transaction, submission: &Record<Submissions>, user: i64) -> Result<Record<SubmissionContributors>> {
    tx.insert(draft(tx, submission, user))
}

/// Stops a submission from counting against one of its contributors. Doing it again changes nothing.
pub fn opt_out(tx: &Transaction, submission: &Record<Submissions>, user: i64) -> Result<()> {
    if tx.context.caller.id != Some(user) && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only that user, or an admin, may opt a user out."));
    }
    if user == submission.get(Submissions::UserID) {
        return Err(Code::InvalidValue.because("The submitter cannot opt out."));
    }
    let Some(contributor) = find(tx, submission, user)? else {
        return Err(Code::InvalidValue.because(format!("User {user} is not a contributor to this submission.")));
    };
    if contributor.get(SubmissionContributors::OptOut) {
        return Ok(());
    }
    let status = submission.get(Submissions::Status);
    let queue = tx.parent(submission, Submissions::Evaluation)?;
    if status == SubmissionStatus::Scored || queues::opt_out_disallowed(&queue).contains(&status) {
        return Err(Code::Forbidden.because(format!("Nobody can opt out while the submission is {status}.")));
    }
    tx.update(&contributor, contributor.edit().with(SubmissionContributors::OptOut, true)).map(drop)
}
