//! Verdicts, and publishing what has passed every level.

use super::error::{Parsed, forbidden, wrong_state};
use super::rounds::{self, RoundLevel};
use super::saving::save;
use super::tables::{Contents, Contributions, Reviews, Status};
use super::{contents, notices};
use crate::areas::people::is_admin;
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const LONGEST_COMMENT: usize = 10_000;

pub struct Verdict<'a> {
    pub decision: Decision<'a>,
    /// The name that the reviewer signs with, if not their account's.
    pub reviewer_name: Option<&'a str>,
    /// The round and the level that it is meant for, if the reviewer says.
    pub round: Option<i64>,
    pub level: Option<i64>,
}

/// Each holds the reviewer's comment. Only an approval may go without one.
#[derive(Clone, Copy)]
pub enum Decision<'a> {
    Approve(Option<&'a str>),
    Reject(&'a str),
    RequestChanges(&'a str),
}

/// Records the user's verdict, and returns their review. Giving the same verdict again changes nothing, so it is
/// refused if it brings a new comment, which would be lost.
pub fn decide(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    user: i64,
    verdict: &Verdict,
) -> Result<Record<Reviews>> {
    let (status, comment_column, comment) = match verdict.decision {
        Decision::Approve(comment) => (Status::Approved, Reviews::PublishComments, comment),
        Decision::Reject(reason) => (Status::Rejected, Reviews::RejectComments, Some(reason)),
        Decision::RequestChanges(changes) => (Status::RequestChanges, Reviews::RequestChanges, Some(changes)),
    };
    let review = own_review(tx, contribution, user, verdict)?;
    let has_new_comment = comment.is_some() && comment != review.get(comment_column);
    match review.get(Reviews::Status) {
        Status::Submitted => {}
        given if given == status && !has_new_comment => return Ok(review),
        Status::Withdrawn => return Err(wrong_state("The round has been withdrawn.")),
        given => return Err(wrong_state(format!("You have decided already. Your verdict is {given}, and is final."))),
    }
    let decided = review
        .edit()
        .with(Reviews::Status, status)
        .with(Reviews::ReviewerID, user)
        .with(Reviews::ReviewerName, verdict.reviewer_name.unwrap_or(&tx.context.caller.name))
        .with(comment_column, comment);
    decided.check_text(Reviews::ReviewerName, LONGEST_COMMENT)?;
    decided.check_text(comment_column, LONGEST_COMMENT)?;
    let decided = save(tx, &review, decided)?;
    let contribution = advance(tx, contribution, decided.get(Reviews::Revision))?;
    if contribution.get(Contributions::Status) == Status::Approved {
        notify_publishers(tx, &contribution, user)?;
    }
    notify_contributor(tx, &contribution, verdict.decision)?;
    Ok(decided)
}

/// Opens the next level if every review so far is an approval, and recomputes the contribution's status.
fn advance(tx: &Transaction, contribution: &Record<Contributions>, revision: i64) -> Result<Record<Contributions>> {
    let round = contribution.get(Contributions::Round);
    let next = RoundLevel { round, index: contribution.get(Contributions::Index) + 1, revision };
    let has_passed = rounds::status_of(&rounds::latest_reviews(tx, contribution)?) == Status::Approved;
    let mut changed = contribution.edit();
    if has_passed && rounds::open_level(tx, contribution, &next)? {
        changed.put(Contributions::Index, next.index);
    }
    rounds::save_with_status(tx, contribution, changed)
}

fn notify_contributor(tx: &Transaction, contribution: &Record<Contributions>, decision: Decision) -> Result<()> {
    let reviewer = &tx.context.caller.name;
    let (subject, news) = match (decision, contribution.get(Contributions::Status)) {
        (Decision::Reject(reason), _) => {
            ("Your contribution was rejected", format!("was rejected by {reviewer}:\n\n{reason}"))
        }
        (Decision::RequestChanges(changes), Status::RequestChanges) => {
            ("Your contribution needs changes", format!("needs the changes that {reviewer} asks for:\n\n{changes}"))
        }
        (_, Status::Approved) => ("Your contribution was approved", "has passed every level.".to_owned()),
        _ => return Ok(()),
    };
    notices::send(tx, contribution.get(Contributions::UserID), contribution, subject, &news)
}

/// The last approver is left out, since their reply tells them. Generated content is never published.
fn notify_publishers(tx: &Transaction, approved: &Record<Contributions>, approver: i64) -> Result<()> {
    if tx.parent(approved, Contributions::Content)?.get(Contents::IsGenerated) {
        return Ok(());
    }
    for user in last_level_reviewers(tx, approved)?.into_iter().filter(|user| *user != approver) {
        notices::send(tx, user, approved, "A contribution is ready to publish", "has passed every level.")?;
    }
    Ok(())
}

fn last_level_reviewers(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<i64>> {
    let reviewers = rounds::reviewers(tx, contribution)?;
    let last = reviewers.iter().map(|reviewer| reviewer.level).max();
    Ok(reviewers.iter().filter(|reviewer| Some(reviewer.level) == last).map(|reviewer| reviewer.user).collect())
}

/// The user's review at the level that the verdict names, or else at the highest opened level that they review.
fn own_review(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    user: i64,
    verdict: &Verdict,
) -> Result<Record<Reviews>> {
    let reviewers = rounds::reviewers(tx, contribution)?;
    let levels: Vec<_> = reviewers.iter().filter(|reviewer| reviewer.user == user).map(|own| own.level).collect();
    if levels.is_empty() {
        return Err(forbidden(format!("{} is not a reviewer of this contribution.", tx.context.caller.name)));
    }
    rounds::require_latest(contribution, verdict.round)?;
    let open = contribution.get(Contributions::Index);
    let Some(level) = levels.into_iter().filter(|level| *level <= open).max() else {
        return Err(wrong_state(match contribution.get(Contributions::Round) {
            0 => "The contribution has not been submitted.",
            _ => "Your level is not open yet.",
        }));
    };
    match verdict.level {
        Some(named) if named != open => {
            return Err(wrong_state(format!("Level {named} is not open. Level {open} is.")));
        }
        Some(named) if named != level => return Err(wrong_state(format!("You are not a reviewer of level {named}."))),
        _ => {}
    }
    let is_own = |review: &Record<Reviews>| {
        review.get(Reviews::Index) == level && review.get(Reviews::ReviewerID).is_none_or(|assignee| assignee == user)
    };
    let own = rounds::latest_reviews(tx, contribution)?.into_iter().find(is_own);
    own.ok_or_else(|| wrong_state(format!("Another reviewer has decided level {level}.")))
}

/// Publishing what is Live already changes nothing, and needs no current version key.
pub fn publish(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    user: i64,
    key: Parsed<Option<String>>,
    round: Parsed<Option<i64>>,
) -> Result<()> {
    if !is_admin(tx) && !last_level_reviewers(tx, contribution)?.contains(&user) {
        return Err(forbidden("Only a reviewer of the last level, or an admin, publishes."));
    }
    let content = tx.parent(contribution, Contributions::Content)?;
    contents::require_authored(&content)?;
    let status = contribution.get(Contributions::Status);
    if status == Status::Live {
        return Ok(());
    }
    contents::check_key(&content, key?.as_deref())?;
    rounds::require_latest(contribution, round?)?;
    if status != Status::Approved {
        return Err(wrong_state(format!("The contribution is {status}, and only what is Approved can be published.")));
    }
    contents::renew_key(tx, &content)?;
    let live = contribution
        .edit()
        .with(Contributions::Status, Status::Live)
        .with(Contributions::PublishedRevision, contribution.get(Contributions::Revision))
        .with(Contributions::LastPublishedBy, user)
        .with(Contributions::LastPublishedOn, tx.context.now);
    rounds::save_with_status(tx, contribution, live)?;
    let contributor = contribution.get(Contributions::UserID);
    notices::send(tx, contributor, contribution, "Your contribution was published", "is now Live.")
}
