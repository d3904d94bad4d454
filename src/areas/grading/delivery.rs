//! Sending a submission from the outbox to its grader, and deciding what comes next.
//!
//! A failure that may pass gets up to three tries. A submission that still has no result then waits, and is resent.
//! After three resends it becomes invalid, which gives the learner the attempt back.

use std::sync::Arc;
use std::time::Duration;

use super::alerts::tell_staff;
use super::client::GraderClient;
use super::gradings::{self, Verdict};
use super::links::without_post_urls;
use super::reply::Page;
use super::request::{self, Request};
use super::tables::{Graders, Gradings};
use crate::areas::challenges::{Evaluations, SubmissionStatus, Submissions};
use crate::base::Result;
use crate::engine::Backend;
use crate::engine::write::{Record, Transaction};
use crate::jobs::{Delivery, Failure, Lanes, Next, RetryPolicy};
use crate::store::outbox::Item;

const RESENDS: i64 = 3;
const GIVEN_UP: &str = "The grader gave no result, so this submission does not count.";

pub struct SubmissionDelivery(pub &'static GraderClient);

pub struct GradingRequest {
    request: Request,
    /// The submission's StatusVersion when the request left, which tells whether someone has set its status since.
    status_version: i64,
}

impl Delivery for SubmissionDelivery {
    const KIND: &'static str = gradings::OUTBOX_KIND;
    const PURPOSE: &'static str = "send submissions to graders";
    const HOLD: Duration = Duration::from_secs(6);

    type Message = GradingRequest;
    type Reply = Page;
    /// The feedback, with the parts that are shown only once.
    type Output = String;

    fn lanes(&self) -> &Lanes {
        &self.0.lanes
    }

    fn retry_policy(&self) -> RetryPolicy {
        self.0.retry_policy()
    }

    /// An admin may have moved the grader to another host.
    fn next_lane(&self, tx: &Transaction, item: &Item) -> Result<String> {
        gradings::lane(tx, &tx.get(Gradings, item.subject)?)
    }

    fn prepare(&self, tx: &Transaction, item: &Item) -> Result<Option<GradingRequest>> {
        let Some(Rows { mut grading, submission, grader }) = Rows::of(tx, item)? else { return Ok(None) };
        let is_resend = grading.get(Gradings::IsResting);
        if !gradings::is_waiting(&submission) && (is_resend || !grading.get(Gradings::IsRegrade)) {
            return Ok(None);
        }
        if is_resend {
            let resends = grading.get(Gradings::Resends);
            if resends >= RESENDS {
                return give_up(tx, &grading, &submission, &grader).map(|()| None);
            }
            let again = grading
                .edit()
                .with(Gradings::Resends, resends + 1)
                .with(Gradings::Tries, 0)
                .with(Gradings::IsResting, false);
            grading = tx.update(&grading, again)?;
        }
        let request = request::grade(tx, &self.0.settings, &grader, &grading)?;
        Ok(Some(GradingRequest { request, status_version: submission.get(Submissions::StatusVersion) }))
    }

    async fn send(&self, backend: &Arc<Backend>, message: &GradingRequest) -> Result<Page, Failure> {
        self.0.call(backend, &message.request).await
    }

    fn settle(
        &self,
        tx: &Transaction,
        item: &Item,
        message: &GradingRequest,
        outcome: Result<&Page, &Failure>,
    ) -> Result<(Next, Option<String>)> {
        let Some(rows) = Rows::of(tx, item)? else { return Ok((Next::Finish, None)) };
        let submission = &rows.submission;
        if submission.get(Submissions::StatusVersion) != message.status_version && !gradings::is_waiting(submission) {
            // An organiser has decided in the meantime.
            return Ok((Next::Finish, None));
        }
        let page = match outcome {
            Ok(page) => page,
            Err(failure) => return Ok((self.record_failure(tx, &rows, failure)?, None)),
        };
        let max_points = rows.grader.get(Graders::MaxPoints);
        let verdict = page.verdict(max_points);
        if verdict == Verdict::Error && gradings::has_score(submission) {
            // A grader that has broken since takes no grade away.
            let failure = Failure::permanent("The grader answered with an error.");
            return Ok((self.record_failure(tx, &rows, &failure)?, None));
        }
        let [feedback, head] = [&page.content.lasting, &page.content.head].map(|html| without_post_urls(html));
        let changes = rows
            .grading
            .edit()
            .with(Gradings::Feedback, feedback)
            .with(Gradings::FeedbackHead, head)
            .with(Gradings::IsResting, true);
        gradings::record(tx, &rows.grading, changes, verdict, max_points)?;
        let next = match verdict {
            Verdict::Waiting { .. } => Next::SendAgainAfter(self.0.settings.resend_after),
            _ => Next::Finish,
        };
        Ok((next, Some(page.content.fresh.clone())))
    }
}

impl SubmissionDelivery {
    fn record_failure(&self, tx: &Transaction, rows: &Rows, failure: &Failure) -> Result<Next> {
        let Rows { grading, submission, grader } = rows;
        let tries = grading.get(Gradings::Tries) + 1;
        let changes = grading.edit().with(Gradings::Tries, tries).with(Gradings::Failure, failure.reason.as_str());
        if self.retry_policy().allows_another(tries, failure) {
            return tx.update(grading, changes).map(|_| Next::Retry);
        }
        tell_staff(tx, grader, &format!("Submission {} was not graded. {}", submission.id(), failure.reason))?;
        tx.update(grading, changes.with(Gradings::IsResting, true))?;
        Ok(Next::SendAgainAfter(self.0.settings.resend_after))
    }
}

/// The rows that an item is about.
struct Rows {
    grading: Record<Gradings>,
    submission: Record<Submissions>,
    grader: Record<Graders>,
}

impl Rows {
    /// `None` if the queue has lost its grader, and so is scored by hand from now on.
    fn of(tx: &Transaction, item: &Item) -> Result<Option<Self>> {
        let grading = tx.get(Gradings, item.subject)?;
        let submission = tx.parent(&grading, Gradings::Submission)?;
        let grader = tx.first_related(&tx.parent(&submission, Submissions::Evaluation)?, Evaluations::Grader)?;
        Ok(grader.map(|grader| Self { grading, submission, grader }))
    }
}

fn give_up(
    tx: &Transaction,
    grading: &Record<Gradings>,
    submission: &Record<Submissions>,
    grader: &Record<Graders>,
) -> Result<()> {
    tell_staff(tx, grader, &format!("Submission {} got no result after {RESENDS} resends.", submission.id()))?;
    if gradings::has_score(submission) {
        // A regrade that comes to nothing takes no grade away.
        return tx.update(submission, submission.edit().with(Submissions::Status, SubmissionStatus::Scored)).map(drop);
    }
    gradings::record(tx, grading, grading.edit(), Verdict::Error, 0)?;
    let grading = tx.get(Gradings, submission.id())?;
    tx.update(&grading, grading.edit().with(Gradings::Failure, GIVEN_UP)).map(drop)
}
