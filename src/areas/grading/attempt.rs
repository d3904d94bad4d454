//! Taking a submission from the outbox to its grader, and deciding what comes next.
//!
//! A sending is up to three tries. If it leaves the submission without a verdict, the submission rests
//! and is sent again, and after three of those it becomes an error, which frees its attempt.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::OwnedSemaphorePermit;

use super::Desk;
use super::gradings::{self, GRADE, Verdict};
use super::links::without_post_urls;
use super::reply::Page;
use super::request::{self, Request};
use super::settings::Settings;
use crate::areas::challenges::statuses::SCORED;
use crate::areas::notify::{self, Message};
use crate::base::{Error, Result, clock};
use crate::engine::write::{Draft, Record, Transaction};
use crate::jobs::http::{Failure, TRIES};
use crate::store::outbox::{self, Item};

/// An item is held this long, and again every [`HEARTBEAT`], so that a dead process soon loses it.
pub const HOLD: Duration = Duration::from_secs(6);
const HEARTBEAT: Duration = Duration::from_secs(2);
const RESENDS: i64 = 3;
const GIVEN_UP: &str = "The grader gave no result, so this submission does not count.";

/// Starts an attempt for each item that is due and whose host has a free slot.
pub async fn send_due(desk: Arc<Desk>) -> Result<()> {
    loop {
        let busy = desk.service.busy_hosts();
        let asked = busy.clone();
        if !desk.session.read(move |tx| Ok(outbox::has_due(tx.db, GRADE, &asked, tx.context.now)?)).await? {
            return Ok(());
        }
        let take = move |tx: &Transaction| Ok(outbox::take(tx.db, GRADE, &busy, tx.context.now, held_until())?);
        // An item that finds no slot after all comes due again when its hold ends.
        if let Some(item) = desk.session.write(take).await?
            && let Some(slot) = desk.service.free_slot(&item.lane)
        {
            tokio::spawn(run(Arc::clone(&desk), item, Some(slot)));
        }
    }
}

fn held_until() -> i64 {
    clock::now() + HOLD.as_millis() as i64
}

/// Makes one try with an item that the caller holds. Returns the feedback as the grader has just given it.
pub async fn run(desk: Arc<Desk>, item: Item, slot: Option<OwnedSemaphorePermit>) -> Option<String> {
    if !desk.in_hand.lock().insert(item.id) {
        return None;
    }
    let outcome = tokio::select! {
        outcome = try_once(&desk, &item, slot) => outcome,
        never = keep_holding(&desk, item.id) => never,
    };
    desk.in_hand.lock().remove(&item.id);
    // The item is still in the outbox, and comes due again.
    let report = |error: &Error| tracing::warn!(submission = item.subject, cause = error.message, "could not grade");
    outcome.inspect_err(report).ok().flatten()
}

async fn keep_holding(desk: &Desk, item: i64) -> ! {
    loop {
        tokio::time::sleep(HEARTBEAT).await;
        if let Err(error) = desk.session.write(move |tx| Ok(outbox::hold(tx.db, item, held_until())?)).await {
            tracing::warn!(cause = error.message, "could not keep hold of an outbox item");
        }
    }
}

async fn try_once(desk: &Desk, item: &Item, slot: Option<OwnedSemaphorePermit>) -> Result<Option<String>> {
    let (service, id, submission) = (desk.service, item.id, item.subject);
    let slot = if slot.is_some() { slot } else { service.await_slot(&item.lane).await };
    if slot.is_none() {
        return Ok(None);
    }
    let prepared = desk.session.write(move |tx| prepare(tx, &service.settings, id, submission)).await?;
    let Some((request, status_version)) = prepared else { return Ok(None) };
    let outcome = service.call(&desk.session.backend, &request).await;
    drop(slot);
    desk.session.write(move |tx| settle(tx, &service.settings, id, submission, status_version, outcome.clone())).await
}

/// The grading, its submission and their grader, unless a callback, a regrade or a deletion has overtaken the item.
fn current(tx: &Transaction, item: i64, submission: i64) -> Result<Option<[Record; 3]>> {
    if !outbox::exists(tx.db, item)? {
        return Ok(None);
    }
    let grading = tx.numbered(gradings::SET, submission)?;
    let submission = tx.parent(&grading, "Submission")?;
    let Some(grader) = tx.first_related(&tx.parent(&submission, "Evaluation")?, "Grader")? else {
        // The queue is scored by hand from now on.
        return Ok(outbox::finish(tx.db, item).map(|()| None)?);
    };
    Ok(Some([grading, submission, grader]))
}

/// The request to send, if there still is one, and the version of the status that it leaves from.
fn prepare(tx: &Transaction, settings: &Settings, item: i64, submission: i64) -> Result<Option<(Request, i64)>> {
    let Some([mut grading, submission, grader]) = current(tx, item, submission)? else { return Ok(None) };
    let is_resend = grading.flag("IsResting");
    if !gradings::is_waiting(&submission) && (is_resend || !grading.flag("IsRegrade")) {
        return Ok(outbox::finish(tx.db, item).map(|()| None)?);
    }
    if is_resend && grading.number("Resends") >= RESENDS {
        return give_up(tx, &grading, &submission, &grader).map(|()| None);
    }
    if is_resend {
        let again =
            grading.edit().with("Resends", grading.number("Resends") + 1).with("Tries", 0).with("IsResting", false);
        grading = tx.update(&grading, again)?;
    }
    Ok(Some((request::grade(tx, settings, &grader, &grading)?, submission.number("StatusVersion"))))
}

fn give_up(tx: &Transaction, grading: &Record, submission: &Record, grader: &Record) -> Result<()> {
    tell_staff(tx, grader, &format!("Submission {} got no result after {RESENDS} resends.", submission.id()))?;
    if !submission.get("Score").is_null() {
        // A regrade that comes to nothing takes no grade away.
        outbox::cancel(tx.db, GRADE, submission.id())?;
        return tx.update(submission, submission.edit().with("Status", SCORED)).map(drop);
    }
    gradings::record(tx, grading, grading.edit(), Verdict::Error, 0)?;
    let grading = tx.numbered(gradings::SET, submission.id())?;
    tx.update(&grading, grading.edit().with("Failure", GIVEN_UP)).map(drop)
}

fn settle(
    tx: &Transaction,
    settings: &Settings,
    item: i64,
    submission: i64,
    status_version: i64,
    outcome: Result<Page, Failure>,
) -> Result<Option<String>> {
    let Some([grading, submission, grader]) = current(tx, item, submission)? else { return Ok(None) };
    let rest = |changes: Draft| {
        gradings::schedule(tx, &grading, settings.resend_after).map(|_| changes.with("IsResting", true))
    };
    if submission.number("StatusVersion") != status_version && !gradings::is_waiting(&submission) {
        // An organiser has decided in the meantime.
        return Ok(outbox::finish(tx.db, item).map(|()| None)?);
    }
    let most = grader.number("MaxPoints");
    let outcome = outcome.and_then(|page| match page.verdict(most) {
        // A grader that has broken since takes no grade away.
        Verdict::Error if !submission.get("Score").is_null() => {
            Err(Failure::lasting("The grader answered with an error."))
        }
        verdict => Ok((page, verdict)),
    });
    match outcome {
        Ok((page, verdict)) => {
            let [feedback, head] = [&page.content.lasting, &page.content.head].map(|html| without_post_urls(html));
            let changes = rest(grading.edit().with("Feedback", feedback).with("FeedbackHead", head))?;
            gradings::record(tx, &grading, changes, verdict, most)?;
            Ok(Some(page.content.fresh))
        }
        Err(Failure { reason, may_pass }) => {
            let tries = grading.number("Tries") + 1;
            let mut changes = grading.edit().with("Tries", tries).with("Failure", reason.as_str());
            if may_pass && tries < TRIES {
                gradings::schedule(tx, &grading, settings.retry_after)?;
            } else {
                changes = rest(changes)?;
                tell_staff(tx, &grader, &format!("Submission {} was not graded. {reason}", submission.id()))?;
            }
            tx.update(&grading, changes).map(|_| None)
        }
    }
}

/// Every fault goes to the log. The queue's owner hears of at most one an hour.
pub fn tell_staff(tx: &Transaction, grader: &Record, fault: &str) -> Result<()> {
    let queue = tx.parent(grader, "Evaluation")?;
    tracing::warn!(tenant = tx.context.site.tenant, exercise = queue.id(), fault, "a grader is in trouble");
    let body = format!(
        "The grader of '{}' is in trouble. {fault}\n\nGradings?$filter=Failure ne null lists the submissions concerned, and each can be regraded.\n",
        queue.string("Name")
    );
    let topic = format!("grader {} in hour {}", queue.id(), tx.context.now / 3_600_000);
    notify::send(
        tx,
        queue.number("OwnerID"),
        Message { subject: "A grader is failing", body, link: None, topic: Some(topic) },
    )
}
