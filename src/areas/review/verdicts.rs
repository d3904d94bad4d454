//! Verdicts, and publishing what has passed every level.

use super::error::{Parsed, forbidden, wrong_state};
use super::rows::save;
use super::status::Status;
use super::{contents, notices, rounds};
use crate::areas::people::is_admin;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const LONGEST_COMMENT: usize = 10_000;

pub struct Verdict<'a> {
    pub decision: Decision<'a>,
    /// The name to show, if not the caller's own.
    pub reviewer_name: Option<&'a str>,
}

/// Each holds the reviewer's comment. Only an approval may go without one.
#[derive(Clone, Copy)]
pub enum Decision<'a> {
    Approve(Option<&'a str>),
    Reject(&'a str),
    RequestChanges(&'a str),
}

/// Returns the caller's review.
pub fn decide(tx: &Transaction, contribution: &Record, user: i64, verdict: &Verdict) -> Result<Record> {
    let (status, column, comment) = match verdict.decision {
        Decision::Approve(comment) => (Status::Approved, "PublishComments", comment),
        Decision::Reject(reason) => (Status::Rejected, "RejectComments", Some(reason)),
        Decision::RequestChanges(changes) => (Status::RequestChanges, "RequestChanges", Some(changes)),
    };
    let review = own_review(tx, contribution, user)?;
    match Status::of(&review) {
        Status::Submitted => {}
        given if given == status => return Ok(review),
        Status::Withdrawn => return Err(wrong_state("The round has been withdrawn.")),
        given => return Err(wrong_state(format!("Your verdict in this round is {}, and is final.", given.name()))),
    }
    let name = verdict.reviewer_name.unwrap_or(&tx.context.caller.name);
    let decided = review.edit().with("Status", status).with("ReviewerID", user).with("ReviewerName", name);
    let decided = decided.with(column, comment);
    ["ReviewerName", column].iter().try_for_each(|text| decided.check_text(text, LONGEST_COMMENT))?;
    let decided = save(tx, &review, decided)?;

    let (mut advanced, next) = (contribution.edit(), contribution.number("Index") + 1);
    let level_passed = Status::of_round(&rounds::latest_reviews(tx, contribution)?) == Status::Approved;
    if level_passed && rounds::open_level(tx, contribution, next)? {
        advanced.put("Index", next);
    }
    let updated = rounds::refresh_status(tx, contribution, advanced)?;
    if Status::of(&updated) == Status::Approved {
        call_publishers(tx, &updated, user)?;
    }
    let (reviewer, comment) = (&tx.context.caller.name, comment.unwrap_or_default());
    let (subject, news) = match (status, Status::of(&updated)) {
        (Status::Rejected, _) => {
            ("Your contribution was rejected", format!("was rejected by {reviewer}:\n\n{comment}"))
        }
        (Status::RequestChanges, Status::RequestChanges) => {
            ("Your contribution needs changes", format!("needs the changes that {reviewer} asks for:\n\n{comment}"))
        }
        (_, Status::Approved) => ("Your contribution was approved", "has passed every level.".to_owned()),
        _ => return Ok(decided),
    };
    notices::tell(tx, contribution.number("UserID"), contribution, subject, &news).map(|()| decided)
}

/// The last approver has the news in their reply. Generated content is never published.
fn call_publishers(tx: &Transaction, approved: &Record, approver: i64) -> Result<()> {
    if tx.parent(approved, "Content")?.flag("IsGenerated") {
        return Ok(());
    }
    for user in last_level(tx, approved)?.into_iter().filter(|user| *user != approver) {
        notices::tell(tx, user, approved, "A contribution is ready to publish", "has passed every level.")?;
    }
    Ok(())
}

fn last_level(tx: &Transaction, contribution: &Record) -> Result<Vec<i64>> {
    let seats = rounds::seats(tx, contribution)?;
    let last = seats.iter().filter_map(|seat| seat.integer("Index")).max();
    Ok(seats.iter().filter(|seat| seat.integer("Index") == last).map(|seat| seat.number("UserID")).collect())
}

/// The one at the highest open level where the user has a seat.
fn own_review(tx: &Transaction, contribution: &Record, user: i64) -> Result<Record> {
    let seats = rounds::seats(tx, contribution)?;
    let levels: Vec<_> =
        seats.iter().filter(|seat| seat.number("UserID") == user).map(|seat| seat.number("Index")).collect();
    if levels.is_empty() {
        return Err(forbidden(format!("{} is not a reviewer of this contribution.", tx.context.caller.name)));
    }
    let Some(level) = levels.into_iter().filter(|level| *level <= contribution.number("Index")).max() else {
        return Err(wrong_state(match contribution.number("Round") {
            0 => "The contribution has not been submitted.",
            _ => "Your level is not open yet.",
        }));
    };
    let is_own = |review: &Record| {
        review.number("Index") == level && review.integer("ReviewerID").is_none_or(|holder| holder == user)
    };
    let own = rounds::latest_reviews(tx, contribution)?.into_iter().find(is_own);
    own.ok_or_else(|| wrong_state(format!("Another reviewer has decided level {level}.")))
}

fn require_publisher(tx: &Transaction, contribution: &Record, user: i64) -> Result<()> {
    if is_admin(tx) || last_level(tx, contribution)?.contains(&user) {
        return Ok(());
    }
    Err(forbidden("Only a reviewer of the last level, or an admin, publishes."))
}

/// Publishing what is Live already changes nothing, and needs no current version key.
pub fn publish(tx: &Transaction, contribution: &Record, user: i64, key: Parsed<Option<String>>) -> Result<()> {
    require_publisher(tx, contribution, user)?;
    let content = tx.parent(contribution, "Content")?;
    contents::require_authored(&content)?;
    if Status::of(contribution) == Status::Live {
        return Ok(());
    }
    contents::check_key(&content, key?.as_deref())?;
    if Status::of(contribution) != Status::Approved {
        let status = contribution.string("Status");
        return Err(wrong_state(format!("The contribution is {status}, and only what is Approved can be published.")));
    }
    contents::renew_key(tx, &content)?;
    let live = contribution.edit().with("Status", Status::Live).with("LastPublishedBy", user);
    let live = live.with("PublishedRevision", contribution.integer("Revision")).with("LastPublishedOn", tx.context.now);
    rounds::refresh_status(tx, contribution, live)?;
    notices::tell(tx, contribution.number("UserID"), contribution, "Your contribution was published", "is now Live.")
}
