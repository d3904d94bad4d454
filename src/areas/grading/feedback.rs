//! What a caller may see of how a submission was graded.

use serde_json::Value as Json;

use super::seat::{Seat, ShownAttempt};
use super::tables::{Graders, Gradings};
use super::{exercises, gradings, links};
use crate::areas::challenges::{Evaluations, SubmissionStatus, Submissions, contributors, submissions};
use crate::areas::people::signatures::Signer;
use crate::areas::people::{Access, access_lists};
use crate::base::Result;
use crate::engine::write::Transaction;

pub struct Feedback {
    pub submission: i64,
    pub exercise_name: String,
    pub status: SubmissionStatus,
    /// Whether a result is expected soon, so that a page should poll for it.
    pub should_wait: bool,
    pub grade: Option<f64>,
    /// `None` if the queue has lost its grader.
    pub max_points: Option<i64>,
    /// HTML that may hold scripts, as is `head`.
    pub content: Option<String>,
    pub head: String,
    pub failure: Option<String>,
    /// The last callback's fields, for staff.
    pub grading_data: Option<Json>,
    /// Only for a contributor. Someone else's feedback may hold their script, which must not get the reader's token.
    pub links: Option<OwnLinks>,
}

/// Addresses that work without credentials.
#[derive(Default)]
pub struct OwnLinks {
    pub feedback_url: String,
    pub post_url: String,
}

/// A token's seat opens only the learner's own submissions to its exercise. `root` is the base of the links.
pub fn read(tx: &Transaction, id: i64, token_seat: Option<&Seat>, root: &str) -> Result<Feedback> {
    let submission = tx.get(Submissions, id)?;
    let queue = tx.parent(&submission, Submissions::Evaluation)?;
    let user = tx.context.caller.id.unwrap_or_default();
    let is_own = contributors::is_contributor(tx, &submission, user)?;
    if token_seat.is_some_and(|seat| seat.exercise != queue.id() || !is_own) {
        return Err(exercises::other_exercise());
    }
    submissions::permit_reading(tx, &submission)?;

    let grading = tx.get(Gradings, id)?;
    let grading_data = match gradings::last_callback(&grading) {
        Some(fields) if token_seat.is_none() && access_lists::holds(tx, &queue, Access::ReadPrivateSubmission)? => {
            Some(fields)
        }
        _ => None,
    };
    let next = Seat::after(&submission, &grading, user, token_seat.map_or(tx.context.now, |seat| seat.since));
    let status = submission.get(Submissions::Status);
    Ok(Feedback {
        submission: id,
        exercise_name: queue.get(Evaluations::Name).to_owned(),
        status,
        should_wait: status == SubmissionStatus::Received
            || (status == SubmissionStatus::InProgress && grading.get(Gradings::AsksToWait)),
        grade: gradings::grade_of(&submission),
        max_points: tx.first_related(&queue, Evaluations::Grader)?.map(|grader| grader.get(Graders::MaxPoints)),
        content: grading.to_text(Gradings::Feedback),
        head: grading.to_text(Gradings::FeedbackHead).unwrap_or_default(),
        failure: grading.to_text(Gradings::Failure),
        grading_data,
        links: is_own.then(|| own_links(tx, root, id, next, token_seat)).transpose()?,
    })
}

/// `next` is the seat of a form in the feedback. A token buys no address for another team than its own.
fn own_links(tx: &Transaction, root: &str, submission: i64, next: Seat, token_seat: Option<&Seat>) -> Result<OwnLinks> {
    let seat = token_seat.unwrap_or(&next).clone();
    let post_url = match seat.team == next.team {
        true => links::post_url(tx, root, Signer::of(tx.context.caller)?, next, ShownAttempt::After(submission))?,
        false => String::new(),
    };
    Ok(OwnLinks { feedback_url: links::feedback_url(tx, root, submission, seat)?, post_url })
}
