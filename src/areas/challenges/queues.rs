//! Queues, which take submissions. Clients know a queue as an Evaluation.

use super::tables::{Evaluations, SubmissionStatus};
use crate::areas::files::{Entities, entities};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{Access, Grants, Guarded, access_lists, is_admin};
use crate::base::{Code, Result};
use crate::engine::model::{Col, Declaration, Int64, Nav, Table};
use crate::engine::write::{Draft, Lookup, Record, Rule, Transaction};

const LONGEST_NAME: usize = 256;
const LONGEST_TEXT: usize = 10_000;

/// What a queue's creator is given, besides what the owner of anything is.
const OF_ORGANISER: [Access; 4] =
    [Access::Submit, Access::ReadPrivateSubmission, Access::UpdateSubmission, Access::DeleteSubmission];

const FOR_MARKING: [Col<Evaluations, Option<Int64>>; 2] = [Evaluations::QuestionID, Evaluations::AssessmentID];

pub(super) fn set() -> Declaration<Evaluations> {
    Evaluations::declaration()
        .versioned()
        .ruled_by(ValidSettings)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, access_lists::held(Access::Read))
}

impl Guarded for Evaluations {
    const ACCESS_LIST: Col<Self, Int64> = Self::AccessListID;
    const GRANTS: Nav<Self, Grants> = Self::Grants;
    const FOR_ALL_SIGNED_IN: &[Access] = &[Access::Read];
}

/// The queue, if the caller holds `access` on it.
pub fn permitted(tx: &Transaction, id: i64, access: Access) -> Result<Record<Evaluations>> {
    let queue = tx.get(Evaluations, id)?;
    access_lists::require(tx, &queue, access)?;
    Ok(queue)
}

/// Those of a project's queues that the caller may read.
pub fn of_project<'a>(tx: &'a Transaction, project: &Record<Entities>) -> Lookup<'a, Evaluations> {
    tx.rows(Evaluations).visible().equal(Evaluations::ContentSource, project.id())
}

pub fn has_quota(queue: &Record<Evaluations>) -> bool {
    Quota::of(&queue.edit()).is_set()
}

/// A way to describe rounds without storing them: they are of equal length, and follow one another.
#[derive(Default, PartialEq)]
pub(super) struct Quota {
    pub submission_limit: Option<i64>,
    pub first_round_start: Option<i64>,
    pub round_duration: Option<i64>,
    pub number_of_rounds: Option<i64>,
}

impl Quota {
    pub fn of(queue: &Draft<Evaluations>) -> Self {
        Self {
            submission_limit: queue.get(Evaluations::SubmissionLimit),
            first_round_start: queue.get(Evaluations::FirstRoundStart),
            round_duration: queue.get(Evaluations::RoundDurationMillis),
            number_of_rounds: queue.get(Evaluations::NumberOfRounds),
        }
    }

    fn is_set(&self) -> bool {
        *self != Self::default()
    }

    fn problem(&self) -> Option<&'static str> {
        if self.submission_limit.is_some_and(i64::is_negative) {
            Some("submissionLimit cannot be negative.")
        } else if self.number_of_rounds.is_some_and(i64::is_negative) {
            Some("numberOfRounds cannot be negative.")
        } else if self.round_duration.is_some_and(|duration| duration < 1) {
            Some("roundDurationMillis must be at least 1.")
        } else if self.first_round_start.is_some() != self.round_duration.is_some() {
            Some("firstRoundStart and roundDurationMillis go together.")
        } else {
            None
        }
    }
}

/// The statuses, besides SCORED, in which the organiser lets no contributor opt out.
pub fn opt_out_disallowed(queue: &Record<Evaluations>) -> Vec<SubmissionStatus> {
    let names = queue.get(Evaluations::OptOutDisallowed).unwrap_or_default();
    names.split(',').filter_map(SubmissionStatus::from_stored).collect()
}

pub fn disallow_opt_out(queue: &mut Draft<Evaluations>, statuses: &[SubmissionStatus]) {
    let mut names = Vec::new();
    for status in statuses {
        if !names.contains(&status.stored()) {
            names.push(status.stored());
        }
    }
    queue.put(Evaluations::OptOutDisallowed, (!names.is_empty()).then(|| names.join(",")));
}

/// Replaces a queue's settings. An organiser's client may drop fields that it does not know, so the question and the
/// assessment stay unless it is an admin who leaves them out.
pub fn replace(
    tx: &Transaction,
    old: &Record<Evaluations>,
    mut new: Draft<Evaluations>,
) -> Result<Record<Evaluations>> {
    if !is_admin(tx) && FOR_MARKING.into_iter().all(|column| new.is_null(column)) {
        FOR_MARKING.into_iter().for_each(|column| new.put(column, old.get(column)));
    }
    tx.update(old, new)
}

struct ValidSettings;

impl Rule<Evaluations> for ValidSettings {
    const SUMMARY: &str = "Creating a queue needs CREATE on its project, and gives it an access list. \
        It has a quota or rounds, never both. Only an admin sets its question and assessment.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<Evaluations>>,
        new: &mut Draft<Evaluations>,
    ) -> Result<()> {
        if old.is_none() {
            entities::project(tx, new.needed(Evaluations::ContentSource)?, Access::Create)?;
            new.put(Evaluations::OwnerID, tx.context.caller.user()?);
            new.put(Evaluations::AccessListID, access_lists::create(tx, &OF_ORGANISER)?);
        }
        let is_changed = |column| old.and_then(|old| old.get(column)) != new.get(column);
        if !is_admin(tx) && FOR_MARKING.into_iter().any(is_changed) {
            return Err(Code::Forbidden.because("Only an admin may set questionId and assessmentId."));
        }
        new.check_text(Evaluations::Name, LONGEST_NAME)?;
        new.check_text(Evaluations::Description, LONGEST_TEXT)?;
        new.check_text(Evaluations::SubmissionInstructionsMessage, LONGEST_TEXT)?;
        new.check_text(Evaluations::SubmissionReceiptMessage, LONGEST_TEXT)?;
        if new.is_null(Evaluations::QuestionID) != new.is_null(Evaluations::AssessmentID) {
            return Err(Code::InvalidValue.because("questionId and assessmentId go together."));
        }
        let quota = Quota::of(new);
        if let Some(problem) = quota.problem() {
            return Err(Code::InvalidValue.because(problem));
        }
        if quota.is_set() && tx.first_related(new, Evaluations::Rounds)?.is_some() {
            return Err(Code::InvalidValue.because("A queue with rounds cannot have a quota."));
        }
        Ok(())
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<Evaluations>) -> Result<()> {
        access_lists::delete(tx, old)
    }
}
