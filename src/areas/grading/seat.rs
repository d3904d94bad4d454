//! Who is at an exercise, and which attempt their form was drawn for.

use super::gradings;
use super::tables::Gradings;
use crate::areas::challenges::{SubmissionContributors, Submissions};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

/// A learner at an exercise, alone or for a team.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seat {
    pub user: i64,
    pub team: Option<i64>,
    /// Those to name on a submission, the learner included, in rising order. `None` means the team's eligible members.
    pub named: Option<Vec<i64>>,
    pub exercise: i64,
    /// A token's life runs from then. A page that was opened with a form token passes its time on.
    pub since: i64,
}

impl Seat {
    /// The seat from which `user` would follow a graded submission with another.
    pub(super) fn after(submission: &Record<Submissions>, grading: &Record<Gradings>, user: i64, since: i64) -> Self {
        let named = grading.get(Gradings::Uid).split('-').filter_map(|id| id.parse().ok()).collect();
        let team = submission.get(Submissions::TeamID);
        Self { user, team, named: None, exercise: submission.get(Submissions::EvaluationID), since }.naming(named)
    }

    pub fn naming(self, mut named: Vec<i64>) -> Self {
        named.push(self.user);
        named.sort_unstable();
        named.dedup();
        Self { named: Some(named), ..self }
    }
}

/// One showing of a form. A grader draws a variant from the contributors and the attempt's number, so an answer is
/// taken only while both are as they were. The seat fixes the first, and this the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShownForm {
    pub(super) attempt: ShownAttempt,
    /// Tells a form that is sent twice from two forms for one attempt.
    pub(super) serial: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ShownAttempt {
    Number(i64),
    /// The form is in this submission's feedback. Its number depends on whether that has used up an attempt.
    After(i64),
}

impl ShownForm {
    pub(super) fn new(attempt: ShownAttempt) -> Self {
        Self { attempt, serial: fastrand::u64(..) }
    }

    pub(super) fn refuse_if_stale(self, tx: &Transaction, seat: &Seat) -> Result<()> {
        if self.number(tx)? == Some(gradings::ordinal(tx, seat.exercise, seat.user, None)?) {
            return Ok(());
        }
        Err(Code::Conflict.because(
            "This form was drawn for another attempt than your next, so it was not submitted and has cost nothing. \
             Open the exercise again.",
        ))
    }

    /// `None` if the submission that it follows is gone, or someone whom it would name again has opted out of that.
    fn number(self, tx: &Transaction) -> Result<Option<i64>> {
        let submission = match self.attempt {
            ShownAttempt::Number(number) => return Ok(Some(number)),
            ShownAttempt::After(submission) => submission,
        };
        let named = tx.rows(SubmissionContributors).equal(SubmissionContributors::SubmissionID, submission).all()?;
        let is_whole = !named.iter().any(|row| row.get(SubmissionContributors::OptOut));
        let has_counted = named.iter().any(|row| row.get(SubmissionContributors::Counts));
        let grading = tx.find(Gradings, submission)?.filter(|_| is_whole);
        Ok(grading.map(|grading| grading.get(Gradings::OrdinalNumber) + i64::from(has_counted)))
    }
}
