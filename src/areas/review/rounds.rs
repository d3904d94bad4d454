//! A round of review. It copies the program's levels when it starts, and opens them one at a time.

use std::collections::BTreeSet;

use uuid::Uuid;

use super::error::{bad_levels, wrong_state};
use super::saving::save;
use super::tables::{
    ContentRevisions, Contents, Contributions, LevelMode, LevelReviewers, Programs, ReviewLevels, Reviews,
    RoundReviewers, Status,
};
use super::{contents, notices, programs, visibility};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::areas::people::{name_of, users};
use crate::base::{Error, Result};
use crate::engine::model::{Declaration, Table};
use crate::engine::write::{Draft, Lookup, Record, Transaction};

/// One level of one round, and the revision that is under review there.
pub(super) struct RoundLevel {
    pub round: i64,
    pub index: i64,
    pub revision: i64,
}

/// A user who reviews at a level.
pub(super) struct Reviewer {
    pub user: i64,
    pub level: i64,
}

pub(super) fn round_reviewers() -> Declaration<RoundReviewers> {
    RoundReviewers::declaration().read_by(OVERSEERS).read_where(MEMBERS, visibility::round_reviewers())
}

pub(super) fn reviews() -> Declaration<Reviews> {
    Reviews::declaration().read_by(OVERSEERS).read_where(MEMBERS, visibility::reviews())
}

fn reviews_in<'a>(tx: &'a Transaction, contribution: &Record<Contributions>, round: i64) -> Lookup<'a, Reviews> {
    tx.rows(Reviews).equal(Reviews::ContributionID, contribution.id()).equal(Reviews::Round, round)
}

fn reviewers_in<'a>(
    tx: &'a Transaction,
    contribution: &Record<Contributions>,
    round: i64,
) -> Lookup<'a, RoundReviewers> {
    tx.rows(RoundReviewers).equal(RoundReviewers::ContributionID, contribution.id()).equal(RoundReviewers::Round, round)
}

/// In the order in which they were opened.
pub fn latest_reviews(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Record<Reviews>>> {
    reviews_in(tx, contribution, contribution.get(Contributions::Round)).all()
}

/// Refuses a request that was meant for another round. Passes if it names none.
pub(super) fn require_latest(contribution: &Record<Contributions>, named: Option<i64>) -> Result<()> {
    let latest = contribution.get(Contributions::Round);
    match named {
        Some(round) if round != latest => {
            Err(wrong_state(format!("The contribution is in round {latest}, and not in round {round}.")))
        }
        _ => Ok(()),
    }
}

/// Those of the latest round. Before the first round, those of the program.
pub(super) fn reviewers(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Vec<Reviewer>> {
    let round = contribution.get(Contributions::Round);
    if round == 0 {
        let program = contribution.get(Contributions::ProgramID);
        let rows = tx.rows(LevelReviewers).equal(LevelReviewers::ProgramID, program).all()?.into_iter();
        return Ok(rows
            .map(|row| Reviewer { user: row.get(LevelReviewers::UserID), level: row.get(LevelReviewers::Index) })
            .collect());
    }
    let rows = reviewers_in(tx, contribution, round).all()?.into_iter();
    Ok(rows
        .map(|row| Reviewer { user: row.get(RoundReviewers::UserID), level: row.get(RoundReviewers::Index) })
        .collect())
}

/// Submits the content's latest revision, and opens level 1. Nobody reviews their own work, so the content's authors
/// and the `others_concerned` are left out of the round.
pub fn start_round(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    others_concerned: &BTreeSet<i64>,
) -> Result<Record<Contributions>> {
    programs::require_live(&tx.parent(contribution, Contributions::Program)?)?;
    let latest = tx.parent(contribution, Contributions::Content)?.get(Contents::Revision);
    start_round_on(tx, contribution, latest, others_concerned)
}

/// Replaces the open round with one under the program's present levels. It is about the same revision, since a later
/// one has not been submitted. A closed program allows it, so that its open rounds can finish.
pub fn restart_round(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    others_concerned: &BTreeSet<i64>,
) -> Result<Record<Contributions>> {
    let revision = tx.parent(contribution, Contributions::SubmittedContent)?.get(ContentRevisions::Revision);
    start_round_on(tx, &withdraw(tx, contribution)?, revision, others_concerned)
}

fn start_round_on(
    tx: &Transaction,
    contribution: &Record<Contributions>,
    revision: i64,
    others_concerned: &BTreeSet<i64>,
) -> Result<Record<Contributions>> {
    let content = tx.parent(contribution, Contributions::Content)?;
    let left_out = &contents::authors(tx, &content)? | others_concerned;
    let round = contribution.get(Contributions::Round) + 1;
    for level in tx.related(&tx.parent(contribution, Contributions::Program)?, Programs::Levels)? {
        let eligible = eligible_reviewers(tx, &level, &left_out)?;
        if eligible.is_empty() {
            return Err(nobody_reviews(&level));
        }
        for user in eligible {
            let reviewer = tx
                .draft(RoundReviewers)
                .with(RoundReviewers::ContributionID, contribution.id())
                .with(RoundReviewers::Round, round)
                .with(RoundReviewers::Index, level.get(ReviewLevels::Index))
                .with(RoundReviewers::UserID, user)
                .with(RoundReviewers::LevelName, level.get(ReviewLevels::Name))
                .with(RoundReviewers::Mode, level.get(ReviewLevels::Mode))
                .with(RoundReviewers::ContentID, content.id())
                .with(RoundReviewers::Revision, revision);
            tx.insert(reviewer)?;
        }
    }
    contents::renew_key(tx, &content)?;
    open_level(tx, contribution, &RoundLevel { round, index: 1, revision })?;
    let started = contribution
        .edit()
        .with(Contributions::Round, round)
        .with(Contributions::Index, 1)
        .with(Contributions::Revision, revision);
    save_with_status(tx, contribution, started)
}

/// A disabled user is passed over, since the round would wait for them for ever.
fn eligible_reviewers(tx: &Transaction, level: &Record<ReviewLevels>, left_out: &BTreeSet<i64>) -> Result<Vec<i64>> {
    let mut eligible = Vec::new();
    for reviewer in tx.related(level, ReviewLevels::Reviewers)? {
        let user = tx.parent(&reviewer, LevelReviewers::User)?;
        if users::is_enabled(&user) && !left_out.contains(&user.id()) {
            eligible.push(user.id());
        }
    }
    Ok(eligible)
}

fn nobody_reviews(level: &Record<ReviewLevels>) -> Error {
    let name = level.get(ReviewLevels::Name);
    let program = level.get(ReviewLevels::ProgramID);
    bad_levels(format!(
        "The level '{name}' of program {program} has no reviewer but those who are disabled or whose work this is."
    ))
}

/// Whether each of the program's levels would have a reviewer in a round without these users.
pub fn has_reviewers(tx: &Transaction, program: &Record<Programs>, left_out: &BTreeSet<i64>) -> Result<bool> {
    for level in tx.related(program, Programs::Levels)? {
        if eligible_reviewers(tx, &level, left_out)?.is_empty() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Creates the level's reviews and notifies its reviewers. Returns false if the round has no such level.
pub(super) fn open_level(tx: &Transaction, contribution: &Record<Contributions>, level: &RoundLevel) -> Result<bool> {
    let reviewers = reviewers_in(tx, contribution, level.round).equal(RoundReviewers::Index, level.index).all()?;
    let Some(first) = reviewers.first() else { return Ok(false) };
    let users = || reviewers.iter().map(|reviewer| reviewer.get(RoundReviewers::UserID));
    let assignees = match first.get(RoundReviewers::Mode) {
        LevelMode::Any => vec![None],
        LevelMode::All => users().map(Some).collect(),
    };
    for assignee in assignees {
        let review = tx
            .draft(Reviews)
            .with(Reviews::Identifier, format!("RO:{}", Uuid::new_v4()))
            .with(Reviews::ContributionID, contribution.id())
            .with(Reviews::Round, level.round)
            .with(Reviews::Index, level.index)
            .with(Reviews::Revision, level.revision)
            .with(Reviews::Status, Status::Submitted)
            .with(Reviews::ReviewerID, assignee)
            .with(Reviews::ReviewerName, assignee.map(|user| name_of(tx, user)).transpose()?);
        tx.insert(review)?;
    }
    let news = format!("waits for your verdict at the level '{}'.", first.get(RoundReviewers::LevelName));
    for user in users() {
        notices::send(tx, user, contribution, "A contribution waits for your review", &news)?;
    }
    Ok(true)
}

/// Ends the latest round, so that none of its reviewers can decide any more.
pub fn withdraw(tx: &Transaction, contribution: &Record<Contributions>) -> Result<Record<Contributions>> {
    let mut undecided = latest_reviews(tx, contribution)?;
    undecided.retain(|review| review.get(Reviews::Status) == Status::Submitted);
    if undecided.is_empty() {
        return Ok(contribution.clone());
    }
    for review in &undecided {
        save(tx, review, review.edit().with(Reviews::Status, Status::Withdrawn))?;
    }
    save_with_status(tx, contribution, contribution.edit())
}

/// The status that a round with these reviews gives its contribution. A withdrawn round leaves it a Draft.
pub(super) fn status_of(reviews: &[Record<Reviews>]) -> Status {
    let deciding = reviews.iter().map(|review| review.get(Reviews::Status)).max();
    deciding.filter(|status| *status != Status::Withdrawn).unwrap_or(Status::Draft)
}

/// Saves a change, and recomputes the statuses of the contribution and its content. Live lasts until the next round.
pub(super) fn save_with_status(
    tx: &Transaction,
    old: &Record<Contributions>,
    changed: Draft<Contributions>,
) -> Result<Record<Contributions>> {
    let status = match changed.needed(Contributions::Status)? {
        Status::Live if !changed.changes(Some(old), Contributions::Round) => Status::Live,
        _ => status_of(&reviews_in(tx, old, changed.needed(Contributions::Round)?).all()?),
    };
    save_with_content(tx, old, changed.with(Contributions::Status, status))
}

/// Saves a change, and recomputes the status of the contribution's content.
pub(super) fn save_with_content(
    tx: &Transaction,
    old: &Record<Contributions>,
    changed: Draft<Contributions>,
) -> Result<Record<Contributions>> {
    let saved = save(tx, old, changed)?;
    contents::refresh_status(tx, &tx.parent(&saved, Contributions::Content)?)?;
    Ok(saved)
}
