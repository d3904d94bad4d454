//! The people named on a submission, each of whom it counts against until they opt out.

use super::statuses::SCORED;
use super::{queues, visibility};
use crate::areas::people::is_admin;
use crate::areas::people::role::{MEMBERS, OVERSEERS, WRITERS};
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Operation};
use crate::engine::write::{Draft, Record, Rules, Transaction};

pub const SET: &str = "SubmissionContributors";

const SUBMISSIONS: &str = "Submissions";
const OF_SUBMISSION: &[(&str, &str)] =
    &[("EvaluationID", "EvaluationID"), ("TeamID", "TeamID"), ("SubmittedOn", "CreatedOn"), ("Counts", "Counts")];

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "SubmissionContributor", "The people named on a submission, its submitter among them.")
        .key([Column::int64("SubmissionID"), Column::int64("PrincipalID")])
        .columns([Column::timestamp("CreatedOn"), Column::flag("OptOut", false).computed()])
        .columns([Column::int64("EvaluationID").required().hidden(), Column::int64("TeamID").hidden()])
        .columns([Column::time("SubmittedOn").required().hidden(), Column::flag("Counts", true).hidden()])
        .navigations([
            Navigation::parent("Submission", SUBMISSIONS, &[("SubmissionID", "ID")])
                .back("Contributors")
                .copying(OF_SUBMISSION),
            Navigation::parent("User", "Users", &[("PrincipalID", "ID")]),
        ])
        .ruled_by(&ContributorRules)
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &visibility::visible("Submission/"))
        .written_by(WRITERS, &[Operation::Create])
}

struct ContributorRules;

impl Rules for ContributorRules {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        let is_afterwards = *new.nested_in_by_name() != Some(SUBMISSIONS);
        if old.is_some() {
            return Ok(());
        }
        if is_afterwards && !is_admin(tx) {
            return Err(Code::Forbidden.because("Only an admin may add a contributor to a submission that exists."));
        }
        let (submission, user) = (tx.numbered(SUBMISSIONS, new.needed("SubmissionID")?)?, new.needed("PrincipalID")?);
        if !is_afterwards && submission.get("TeamID").is_null() && user != submission.number("UserID") {
            return Err(Code::InvalidValue.because("Without a teamId, the submitter is the only contributor."));
        }
        let user = match tx.numbered("Users", user) {
            Err(error) if error.code == Code::NotFound && !is_afterwards => {
                return Err(Code::Forbidden.because(format!("User {user} is not a member of the team. {error}")));
            }
            found => found?,
        };
        match find(tx, &submission, user.id())? {
            None => Ok(()),
            Some(_) if is_afterwards => {
                Err(Code::InvalidValue.because(format!("{} is a contributor already.", user.string("Name"))))
            }
            // Someone who is named twice in one submission is listed once.
            Some(earlier) => tx.delete(&earlier),
        }
    }
}

pub fn find(tx: &Transaction, submission: &Record, user: i64) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(SET), &[submission.id().into(), user.into()])
}

fn draft(tx: &Transaction, submission: &Record, user: i64) -> Draft {
    tx.draft(SET).with("SubmissionID", submission.id()).with("PrincipalID", user)
}

/// Names someone on a submission that the acceptance rule has yet to judge.
pub fn list(tx: &Transaction, submission: &Record, user: i64) -> Result<()> {
    let mut contributor = draft(tx, submission, user);
    *contributor.nested_in_by_name() = Some(SUBMISSIONS);
    tx.insert(contributor).map(drop)
}

/// Names someone on a submission that has been accepted, which only an admin may do.
pub fn add(tx: &Transaction, submission: &Record, user: i64) -> Result<Record> {
    tx.insert(draft(tx, submission, user))
}

/// Stops a submission from counting against one of its contributors. Doing it again changes nothing.
pub fn opt_out(tx: &Transaction, submission: &Record, user: i64) -> Result<()> {
    if tx.context.caller.id != Some(user) && !is_admin(tx) {
        return Err(Code::Forbidden.because("Only that user, or an admin, may opt a user out."));
    }
    if user == submission.number("UserID") {
        return Err(Code::InvalidValue.because("The submitter cannot opt out."));
    }
    let Some(contributor) = find(tx, submission, user)? else {
        return Err(Code::InvalidValue.because(format!("User {user} is not a contributor to this submission.")));
    };
    if contributor.flag("OptOut") {
        return Ok(());
    }
    let status = submission.string("Status");
    if status == SCORED || queues::opt_out_disallowed(&tx.parent(submission, "Evaluation")?).contains(&status) {
        return Err(Code::Forbidden.because(format!("Nobody can opt out while the submission is {status}.")));
    }
    tx.update(&contributor, contributor.edit().with("OptOut", true)).map(drop)
}
